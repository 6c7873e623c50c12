/* Getting past a guard. */
import {
  canUse,
  checkIn,
  holding,
  LISTED_FOR,
  LISTED_GUARDS,
  LISTS,
  OTHER_FACTORS,
  plainGuard,
  policyListing,
  prove,
  signIn,
  suits,
  WAYS,
  waysThat,
  type Way,
} from './parts';
import { story } from './plan';
import { clientOf, GUARDS, isConfirm, namesOf, SECONDS, type List, type Site, type Step } from './terms';

const FOB: Way = { method: 'token', factor: 'key fob' };

/** Every guard that can take the list gets it, so that few sites are needed. */
export function siteListing(list: List | undefined): Site {
  const kinds = Object.values(GUARDS).map(({ kind }) => kind);
  return list
    ? { lists: Object.fromEntries(kinds.filter((kind) => suits(list, kind)).map((kind) => [kind, list])) }
    : {};
}

export const GUARD_STORIES = {
  'a check that a guard asks for': story({
    dimensions: {
      guard: LISTED_GUARDS,
      way: namesOf(WAYS),
      list: LISTS,
      listedIn: ['guard', 'policy', "policy's other purposes", 'guard, narrowed by the policy'],
      others: OTHER_FACTORS,
    },
    cross: [
      ['guard', 'listedIn', 'reason'],
      ['way', 'listedIn'],
    ],
    tell({ guard, way, list, listedIn, others }) {
      const who = clientOf(guard);
      const isInGuard = listedIn.startsWith('guard');
      if (!canUse(who, WAYS[way]) || (isInGuard && !suits(list, GUARDS[guard].kind))) return undefined;
      if (!list && listedIn !== 'guard') return undefined;
      const policy = policyListing(
        listedIn === 'guard' ? undefined : isInGuard ? ['passkey'] : list,
        isConfirm(guard) ? 'confirmation' : 'step_up',
        LISTED_FOR[Number(listedIn.includes('other'))],
      );
      const holds = holding(WAYS[way].factor, ...others);
      const first = Object.values(WAYS).find(({ factor }) => factor === holds[0])!;
      const visit: Step = ['visit', who, guard];
      return {
        site: siteListing(isInGuard ? list : undefined),
        holds,
        before: [...signIn(who, first), ['wait', SECONDS.guard], ['setPolicy', policy], visit],
        test: [...prove(who, WAYS[way]), visit],
        after: [visit],
      };
    },
  }),

  'a check that was passed earlier': story({
    dimensions: {
      guard: LISTED_GUARDS.filter((guard) => GUARDS[guard].maxAgeSeconds),
      way: waysThat('signsIn'),
      list: LISTS,
      listedIn: ['guard', 'policy'],
      others: OTHER_FACTORS,
      since: ['nothing', 'time has passed', "a token's check"],
    },
    cross: [
      ['guard', 'since', 'reason'],
      ['way', 'listedIn', 'outcome'],
    ],
    tell({ guard, way, list, listedIn, others, since }) {
      const who = clientOf(guard);
      if (!canUse(who, WAYS[way]) || !suits(list, 'stepUp')) return undefined;
      const laterCheck: Step[] = [
        ['visit', who, plainGuard(who)],
        ['visit', who, plainGuard(who)],
        ...prove(who, FOB),
      ];
      const between = {
        nothing: [],
        'time has passed': [['wait', SECONDS.guard]],
        "a token's check": laterCheck,
      };
      return {
        site: siteListing(listedIn === 'guard' ? list : undefined),
        holds: holding(WAYS[way].factor, ...others, since === "a token's check" ? FOB.factor : undefined),
        before: [
          ...checkIn(who, WAYS[way]),
          ...(between[since] as Step[]),
          ['setPolicy', policyListing(listedIn === 'policy' ? list : undefined, 'step_up')],
        ],
        test: [['visit', who, guard]],
      };
    },
  }),

  'a login that was no check': story({
    dimensions: {
      login: ['remembered device', 'skip', 'no factor'],
      tries: ['stepUp', 'helpDesk', 'a change'],
    },
    cross: [['login', 'tries']],
    tell({ login, tries }) {
      const enroll: Step[] = [
        ['password', 'other browser'],
        ['checked', 'other browser'],
        ['change', 'other browser', 'add', 'key fob'],
      ];
      const logins: Record<string, Step[]> = {
        'remembered device': [
          ...signIn('browser', FOB, 'remember'),
          ['logOut', 'browser'],
          ['password', 'browser'],
        ],
        skip: [
          ['setPolicy', { enrollment: 'in grace' }],
          ['password', 'browser'],
          ['skip', 'browser'],
          ...enroll,
        ],
        'no factor': [['setPolicy', { enrollment: 'optional' }], ['password', 'browser'], ...enroll],
      };
      const step: Step =
        tries === 'a change' ? ['change', 'browser', 'add', 'mobile'] : ['visit', 'browser', tries];
      const holds = login === 'remembered device' ? holding(FOB.factor) : [];
      return { holds, before: logins[login], test: [step], after: [...prove('browser', FOB), step] };
    },
  }),

  "a user who holds nothing on a guard's list": story({
    dimensions: {
      guard: LISTED_GUARDS.filter((guard) => !isConfirm(guard)),
      list: [['passkey'], ['totp'], ['sms'], ['passkey', 'sms'], ['external']] as List[],
      has: ['no factor', 'a token', 'a token, and an old check'],
      adds: ['passkey', 'authenticator app', 'mobile'],
    },
    cross: [
      ['guard', 'has', 'outcome'],
      ['list', 'has', 'adds'],
    ],
    tell({ guard, list, has, adds }) {
      const who = clientOf(guard);
      const way = Object.values(WAYS).find(({ factor }) => factor === adds)!;
      const [site, visit] = [siteListing(list), ['visit', who, guard] as Step];
      const add: Step = ['change', who, 'add', adds];
      if (has === 'no factor') {
        const before: Step[] = [
          ['setPolicy', { enrollment: 'optional' }],
          ['password', who],
          visit,
          ['look', who],
        ];
        return { site, holds: [], before, test: [add, visit] };
      }
      if (has !== 'a token') {
        if (who === 'api') return undefined;
        const before: Step[] = [...checkIn(who, FOB), ['wait', SECONDS.fresh], visit, ['look', who]];
        return { site, holds: holding(FOB.factor), before, test: [add] };
      }
      // An API client needs its passed token for the change, so it adds the factor before it takes another.
      const asked: Step[] = who === 'api' ? [] : [visit, ['look', who]];
      const test = [add, visit, ...prove(who, way), visit];
      return { site, holds: holding(FOB.factor), before: [...checkIn(who, FOB), ...asked], test };
    },
  }),

  'requests that arrive together': story({
    dimensions: {
      guard: LISTED_GUARDS.filter((guard) => GUARDS[guard].kind !== 'helpDesk'),
      way: ['token (key fob)', 'push (phone app)', 'totp (authenticator app)', 'passkey (passkey)'],
      first: ['nothing', 'another route'],
    },
    cross: [
      ['guard', 'way'],
      ['guard', 'first'],
    ],
    tell({ guard, way, first }) {
      const who = clientOf(guard);
      const visit: Step = ['visit', who, guard];
      const passed: Step[] = [
        ...signIn(who, WAYS[way]),
        ['wait', SECONDS.guard],
        visit,
        ...prove(who, WAYS[way]),
      ];
      const test: Step[] = [first === 'nothing' ? ['visit', who, guard, 6] : ['visit', who, plainGuard(who)]];
      return {
        holds: holding(WAYS[way].factor),
        before: passed,
        test,
        after: first === 'nothing' ? [visit] : [],
      };
    },
  }),

  'a challenge token at the other API': story({
    dimensions: {
      namesApis: [false, true],
      token: ['login', 'open step-up', 'passed step-up', 'passed step-up, for a change'],
      at: ['its own API', 'the other API'],
    },
    cross: [['namesApis', 'token', 'at']],
    tell({ namesApis, token, at }) {
      const visit: Step = ['visit', 'api', 'api.stepUp'];
      const parts: Record<string, [Step[], Step[]]> = {
        login: [[['password', 'api']], prove('api', FOB)],
        'open step-up': [
          [...signIn('api', FOB), visit],
          [...prove('api', FOB), visit],
        ],
        'passed step-up': [checkIn('api', FOB), [visit]],
        'passed step-up, for a change': [checkIn('api', FOB), [['change', 'api', 'make recovery codes']]],
      };
      const [before, test] = parts[token];
      const move: Step[] = at === 'its own API' ? [] : [['switchApi']];
      return { site: { namesApis }, holds: holding(FOB.factor), before: [...before, ...move], test };
    },
  }),
};
