/* The tables and the runs of steps from which the stories are made. */
import {
  FACTORS,
  GUARDS,
  METHODS,
  namesOf,
  type Factor,
  type Guard,
  type List,
  type Method,
  type Policy,
  type Purpose,
  type Step,
  type Who,
} from './terms';

/** A method, and the factor that gives it. */
export interface Way {
  method: Method;
  factor?: Factor;
}

export const WAYS: Record<string, Way> = Object.fromEntries([
  ...namesOf(FACTORS).flatMap((factor) =>
    FACTORS[factor].gives.map((method) => [`${method} (${factor})`, { method, factor }]),
  ),
  ['recovery_code', { method: 'recovery_code' }],
  ['temporary_code', { method: 'temporary_code', factor: 'key fob' }],
  ['external', { method: 'external' }],
]);

export const waysThat = (serve: 'signsIn' | 'approves') =>
  namesOf(WAYS).filter((name) => METHODS[WAYS[name].method][serve]);

/** What the user holds besides the factors that a scenario uses. */
export const OTHER_FACTORS: Factor[][] = [
  [],
  ...namesOf(FACTORS).map((factor) => [factor]),
  ['passkey', 'key fob'],
];

/** In the order of the table, and never a signer alone, which would leave the user no way in. */
export function holding(...wanted: (Factor | undefined)[]): Factor[] {
  const holds = namesOf(FACTORS).filter((factor) => wanted.includes(factor));
  return holds.some((factor) => factor !== 'signer') ? holds : ['key fob', ...holds];
}

export const LISTS: (List | undefined)[] = [
  undefined,
  ['passkey'],
  ['token'],
  ['push'],
  ['totp'],
  ['sms'],
  ['email'],
  ['passkey', 'sms'],
  ['token', 'external'],
  ['external'],
  ['signer'],
  ['call', 'voice'],
];

/** A guard takes only a list of methods that serve it. */
export const suits = (list: List | undefined, kind: string) =>
  (list ?? []).every((method) => METHODS[method][kind.endsWith('confirm') ? 'approves' : 'signsIn']);

const PURPOSES: Purpose[] = ['login', 'step_up', 'confirmation', 'change'];

/** Whether the policy gives its list for the purpose under test, or for all the others, where it must not matter. */
export const LISTED_FOR = ['this purpose', 'other purposes'] as const;

export function policyListing(list: List | undefined, purpose: Purpose, listedFor = 'this purpose'): Policy {
  const purposes = PURPOSES.filter((each) => (each === purpose) === (listedFor === 'this purpose'));
  return { lists: Object.fromEntries(list ? purposes.map((each) => [each, list]) : []) };
}

export const ENROLLMENTS = ['required', 'optional', 'in grace', 'grace over'] as const;

export const LISTED_GUARDS = namesOf(GUARDS).filter((guard) => !GUARDS[guard].hasNoList);

export const plainGuard = (who: Who): Guard => (who === 'api' ? 'plain api.stepUp(0)' : 'plain stepUp(0)');

/** The steps that pass a challenge or approve a confirmation. The last one decides. */
export function prove(who: Who, { method, factor }: Way, remember?: 'remember'): Step[] {
  if (method === 'external') return [['checked', who]];
  const answer: Step[] = METHODS[method].isPolled ? [['answerPhone', who]] : [];
  return [['begin', who, method, factor, remember], ...answer, ['finish', who]];
}

export const signIn = (who: Who, way: Way, remember?: 'remember'): Step[] =>
  way.method === 'external' ? prove(who, way) : [['password', who], ...prove(who, way, remember)];

/** Leaves a client with a last check by this way. An API client gets it by a step-up. */
export const checkIn = (who: Who, way: Way): Step[] =>
  who === 'api'
    ? [...signIn(who, way), ['visit', who, plainGuard(who)], ...prove(who, way)]
    : signIn(who, way);

/** Leaves the API client with the `stepUpToken` of its login. */
export const signInWithStepUpToken = (way: Way): Step[] => [...signIn('api', way), ['takeStepUpToken']];

/** Only a browser has `secondFactor: 'checked'`. */
export const canUse = (who: Who, { method }: Way) => who !== 'api' || method !== 'external';

interface Login {
  who: Who;
  /** What happened on an earlier day. */
  earlier?: Step[];
  /** The first factor, if it is a step of its own, and the rest. */
  opening: Step[];
  check: Step[];
}

const withPassword = (who: Who) => (way: Way) =>
  way.method === 'external' ? undefined : { who, opening: [['password', who]], check: prove(who, way) };

/** Each gives nothing for a way that it cannot use. */
export const STARTS = {
  session: withPassword('browser'),
  api: withPassword('api'),
  checked: (way: Way) =>
    way.method === 'external' ? { who: 'browser', opening: [], check: prove('browser', way) } : undefined,
  'remembered device': (way: Way) =>
    way.factor && METHODS[way.method].rank !== 'rescue'
      ? {
          who: 'browser',
          earlier: [...signIn('browser', way, 'remember'), ['logOut', 'browser']],
          opening: [],
          check: [['password', 'browser']],
        }
      : undefined,
  strategy: ({ method, factor }: Way) =>
    method === 'token' ? { who: 'api', opening: [], check: [['strategy', factor]] } : undefined,
} as Record<string, (way: Way) => Login | undefined>;

export const signedIn = (who: Who): Step[] => (who === 'api' ? [] : [['isSignedIn', who]]);

/** What a user with no factor tries after the first step. */
export const NEWCOMERS_MOVES = {
  none: () => [],
  skip: (who: Who) => [['skip', who]],
  ...Object.fromEntries(
    (['key fob', 'authenticator app', 'mobile', 'landline', 'mailbox', 'passkey'] as const).map((factor) => [
      `enroll ${/^[aeiou]/.test(factor) ? 'an' : 'a'} ${factor}`,
      (who: Who) => [['change', who, 'add', factor]],
    ]),
  ),
} as Record<string, (who: Who) => Step[]>;

export const NEWCOMERS_STARTS: Record<string, [Who, Step]> = {
  session: ['browser', ['password', 'browser']],
  api: ['api', ['password', 'api']],
  checked: ['browser', ['checked', 'browser']],
  strategy: ['api', ['strategy']],
};
