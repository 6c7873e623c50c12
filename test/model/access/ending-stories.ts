/* Each thing that ends a session, at each moment. */
import {
  canUse,
  checkIn,
  holding,
  LISTED_GUARDS,
  NEWCOMERS_MOVES,
  NEWCOMERS_STARTS,
  prove,
  signedIn,
  signIn,
  STARTS,
  WAYS,
  waysThat,
  type Way,
} from './parts';
import { story } from './plan';
import {
  clientOf,
  GUARDS,
  isConfirm,
  METHODS,
  namesOf,
  SECONDS,
  type Factor,
  type Guard,
  type Step,
  type Who,
} from './terms';

/** Where a check is interrupted: each gives the steps before and after, or nothing if the way has no such moment. */
const CHECK_MOMENTS = {
  waiting: (steps: Step[]) => [[], steps],
  'code or push sent': (steps: Step[], { method }: Way) =>
    method === 'external' ? undefined : [steps.slice(0, 1), steps.slice(1)],
  'answered on the phone': (steps: Step[], { method }: Way) =>
    METHODS[method].isPolled && [steps.slice(0, -1), steps.slice(-1)],
  'VIP is checking': (steps: Step[], { method }: Way) =>
    METHODS[method].isLocal ? undefined : [[...steps.slice(0, -1), ['hold', steps.at(-1)]], [['release']]],
  passed: (steps: Step[]) => [steps, []],
} as Record<string, (steps: Step[], way: Way) => [Step[], Step[]] | undefined>;

interface Victim {
  who: Who;
  /** The factor that it has used or is using, and one that it has not. */
  used: Factor;
  spare: Factor;
}

const elsewhere = (step: Step): Step[] => [...signIn('other browser', WAYS.recovery_code), step];

export const ENDINGS = {
  nothing: () => [],
  logout: ({ who }) => (who === 'api' ? undefined : [['logOut', who]]),
  "another user's login": ({ who }) => (who === 'api' ? undefined : [['logInAsAnother', who]]),
  cancel: ({ who }) => [['cancel', who]],
  'end-others': () => elsewhere(['change', 'other browser', 'end others']),
  'the user removes the factor': ({ used }) => elsewhere(['change', 'other browser', 'remove', used]),
  'the user removes a spare': ({ spare }) => elsewhere(['change', 'other browser', 'remove', spare]),
  'the desk removes the factor': ({ used }) => [['deskRemoves', used]],
  'the desk removes a spare': ({ spare }) => [['deskRemoves', spare]],
  'the desk suspends the factor': ({ used }) => [['deskSuspends', used]],
  'the desk suspends a spare': ({ spare }) => [['deskSuspends', spare]],
  revocation: () => [['deskRevokes']],
  reset: () => [['deskResets']],
} as Record<string, (victim: Victim) => Step[] | undefined>;

export const ENDING_STORIES = {
  'an ending during a login': story({
    dimensions: {
      start: namesOf(STARTS),
      way: waysThat('signsIn'),
      moment: ['before the password', ...namesOf(CHECK_MOMENTS)],
      ending: namesOf(ENDINGS),
    },
    cross: [
      ['start', 'moment', 'ending'],
      ['way', 'moment'],
    ],
    tell({ start, way, moment, ending }) {
      const login = STARTS[start](WAYS[way]);
      if (!login || !canUse(login.who, WAYS[way])) return undefined;
      const { who, earlier = [], opening, check } = login;
      const used = WAYS[way].factor ?? 'key fob';
      const spare: Factor = used === 'mobile' ? 'landline' : 'mobile';
      const end = ENDINGS[ending]({ who, used, spare });
      const scenario = (before: Step[], rest: Step[]) => ({
        holds: holding(used, spare),
        before: [...earlier, ...before, ...end!],
        test: rest.length > 0 ? rest : signedIn(who),
        after: rest.length > 0 ? signedIn(who) : [],
      });

      if (!end) return undefined;
      if (moment === 'before the password') return scenario([], [...opening, ...check]);
      // An API's login leaves nothing of ours to end, and a login in one request has no moments between.
      if (moment === 'passed')
        return who === 'api' ? undefined : scenario([...opening, ...check, ...signedIn(who)], []);
      if (opening.length === 0 && !(start === 'strategy' && moment === 'VIP is checking')) return undefined;
      if (start === 'strategy' && ending === 'cancel') return undefined;
      const parts = CHECK_MOMENTS[moment](check, WAYS[way]);
      return parts && scenario([...opening, ...parts[0]], parts[1]);
    },
  }),

  'an ending while a user with no factor is parked': story({
    dimensions: {
      start: ['session', 'api'],
      move: ['skip', 'enroll a key fob'],
      ending: ['nothing', 'logout', 'cancel', 'revocation', 'reset'],
    },
    cross: [['start', 'move', 'ending']],
    tell({ start, move, ending }) {
      const [who, first] = NEWCOMERS_STARTS[start];
      const end = ENDINGS[ending]({ who, used: 'key fob', spare: 'mobile' });
      if (!end) return undefined;
      const before: Step[] = [['setPolicy', { enrollment: 'in grace' }], first, ...end];
      return { holds: [], before, test: NEWCOMERS_MOVES[move](who), after: signedIn(who) };
    },
  }),

  'an ending during a step-up or a confirmation': story({
    dimensions: {
      guard: LISTED_GUARDS,
      way: namesOf(WAYS),
      signedInBy: ['the same factor', 'another factor'],
      moment: namesOf(CHECK_MOMENTS),
      ending: namesOf(ENDINGS),
    },
    cross: [
      ['guard', 'ending'],
      ['moment', 'ending'],
      ['guard', 'moment', 'outcome'],
      ['way', 'moment'],
    ],
    tell({ guard, way, signedInBy, moment, ending }) {
      const [who, { method, factor }] = [clientOf(guard), WAYS[way]];
      if (!canUse(who, WAYS[way]) || !METHODS[method][isConfirm(guard) ? 'approves' : 'signsIn'])
        return undefined;
      const used = factor ?? 'key fob';
      const [spare, another] = (['mobile', 'landline', 'key fob'] as const).filter((each) => each !== used);
      const opener = signedInBy === 'the same factor' ? used : another;
      const first = Object.values(WAYS).find((each) => each.factor === opener)!;
      const parts = CHECK_MOMENTS[moment](prove(who, WAYS[way]), WAYS[way]);
      const end = ENDINGS[ending]({ who, used, spare });
      if (!parts || !end || !METHODS[first.method].signsIn) return undefined;
      const visit: Step = ['visit', who, guard];
      const warm: Step[] = who === 'api' ? [] : [['isSignedIn', who]];
      return {
        holds: holding(used, spare, opener),
        before: [...signIn(who, first), ['wait', SECONDS.guard], visit, ...warm, ...parts[0], ...end],
        test: [...parts[1], visit],
        after: warm,
      };
    },
  }),

  'an ending after a check': story({
    dimensions: {
      tries: ['stepUp', 'helpDesk', 'api.stepUp', 'confirm', 'api.confirm', 'a change', "an API's change"],
      way: waysThat('signsIn'),
      ending: namesOf(ENDINGS).filter((name) => name !== 'cancel'),
    },
    cross: [['tries', 'ending']],
    tell({ tries, way, ending }) {
      const who = /api/i.test(tries) ? 'api' : 'browser';
      const used = WAYS[way].factor ?? 'key fob';
      const spare = used === 'mobile' ? 'landline' : 'mobile';
      const end = ENDINGS[ending]({ who, used, spare });
      if (!end || !canUse(who, WAYS[way])) return undefined;
      const step: Step =
        tries in GUARDS ? ['visit', who, tries as Guard] : ['change', who, 'make recovery codes'];
      // Both instances have the account in their caches when it ends.
      const warm: Step[] = who === 'api' ? [['visit', who, 'api.stepUp', 2]] : [['isSignedIn', who]];
      const confirms = tries.endsWith('confirm');
      if (confirms && !METHODS[WAYS[way].method].approves) return undefined;
      const approval = confirms ? [step, ...prove(who, WAYS[way])] : [];
      return {
        holds: holding(used, spare),
        before: [...checkIn(who, WAYS[way]), ...approval, ...warm, ...end],
        test: [step],
      };
    },
  }),

  'an ending while VIP checks a new factor': story({
    dimensions: {
      who: ['browser', 'api'],
      ending: namesOf(ENDINGS).filter((name) => !/cancel|log/.test(name)),
    },
    cross: [['who', 'ending']],
    tell({ who, ending }) {
      const used = 'key fob';
      const add: Step = ['hold', ['change', who, 'add', 'landline']];
      const before = [...checkIn(who, { method: 'token', factor: used }), add];
      return {
        holds: holding(used, 'mobile'),
        before: [...before, ...ENDINGS[ending]({ who, used, spare: 'mobile' })!],
        test: [['release']],
      };
    },
  }),
};
