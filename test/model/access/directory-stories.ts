/* Users of VIP's directory, whose state changes between two requests. */
import {
  canUse,
  LISTED_GUARDS,
  prove,
  signedIn,
  signIn,
  signInWithStepUpToken,
  WAYS,
  type Way,
} from './parts';
import { narrowed, story } from './plan';
import {
  clientOf,
  isConfirm,
  METHODS,
  namesOf,
  SECONDS,
  type Factor,
  type Scenario,
  type Site,
  type Step,
  type Who,
} from './terms';

export const SITE: Site = { directory: true };

const FOB = WAYS['token (key fob)'];
const PASSKEY = WAYS['passkey (passkey)'];
const APP = WAYS['totp (authenticator app)'];
const SETTLE: Step = ['wait', SECONDS.reuse];
const LEARN: Step[] = [SETTLE, ['deskInspects']];

/** With `namesNoFactor`, the code is typed into a form that has only that field. */
type DirectoryWay = Way & { namesNoFactor?: true };

export const DIRECTORY_WAYS: Record<string, DirectoryWay> = {
  ...Object.fromEntries(Object.entries(WAYS).filter(([name]) => !/unknown|signer|temporary/.test(name))),
  'token, unnamed': { ...FOB, namesNoFactor: true },
  'totp, unnamed': { ...APP, namesNoFactor: true },
  "VIP's temporary code": { method: 'temporary_code', namesNoFactor: true },
};

const waysThat = (serve: 'signsIn' | 'approves') =>
  namesOf(DIRECTORY_WAYS).filter((name) => METHODS[DIRECTORY_WAYS[name].method][serve]);

export const proveBy = (who: Who, way: DirectoryWay, remember?: 'remember'): Step[] =>
  way.namesNoFactor
    ? [
        ['typeCode', who, way.factor],
        ['finish', who],
      ]
    : prove(who, way, remember);

const isOwn = (factor?: Factor) => factor === 'passkey' || factor === 'mailbox' || factor === APP.factor;

/** The managed factor that a change is aimed at, and a user who has it, a spare, a passkey and recovery codes. */
function userFor({ method, factor }: Way) {
  const used: Factor = !factor || isOwn(factor) ? 'key fob' : factor;
  const spare: Factor = used === 'phone app' ? 'key fob' : 'phone app';
  const holds: Factor[] = isOwn(factor) && factor !== 'passkey' ? [factor!, 'passkey'] : ['passkey'];
  const given: Step[] = method === 'temporary_code' ? [['vipGivesTemporaryCode']] : [];
  return {
    used,
    spare,
    user: { site: SITE, holds, listed: [used, spare] },
    seen: [...given, ['deskInspects']] as Step[],
  };
}

const DISABLE: Step = ['vipSetsUser', 'disabled'];
const LOCK: Step = ['vipSetsUser', 'locked'];
const DELETE: Step = ['vipSetsUser', 'deleted'];
const ACTIVATE: Step = ['vipSetsUser', 'active'];
const UNLINK: Step = ['setProfile', 'no vipUserId'];
const FAIL: Step = ['vipFails', 'soap_fault'];
const RUN_OUT: Step[] = [['vipTimesLocks'], LOCK, ['wait', SECONDS.lock]];

/** Each happens to a user whom the app has mirrored. */
const EVENTS = {
  nothing: () => [],
  disabled: () => [DISABLE],
  locked: () => [LOCK],
  deleted: () => [DELETE],
  'loses the vipUserId': () => [UNLINK],
  'a timed lock runs out': () => RUN_OUT,
  'disabled, and enabled again': () => [DISABLE, ...LEARN, ACTIVATE],
  'deleted, and listed again': () => [DELETE, ...LEARN, ACTIVATE],
  'regains the vipUserId': () => [UNLINK, ...LEARN, ['setProfile', 'a vipUserId']],
  'VIP fails': () => [FAIL],
  'disabled, and VIP fails': () => [DISABLE, ...LEARN, ['vipFails', 'garbage']],
  'locked, and VIP fails': () => [LOCK, ...LEARN, ['vipFails', 'truncated']],
  'gets a temporary code': () => [['vipGivesTemporaryCode']],
  unbound: (used) => [['vipSets', used, 'unbound']],
  'binding disabled': (used) => [['vipSets', used, 'binding disabled']],
  'credential disabled': (used) => [['vipSets', used, 'disabled']],
  'a spare is unbound': (_used, spare) => [['vipSets', spare, 'unbound']],
  reset: () => [['deskResets']],
  'disabled, and reset': () => [DISABLE, ...LEARN, ['deskResets']],
  'reset, and VIP fails': () => [['deskResets'], FAIL],
  'suspended, and reset': (used) => [['deskSuspends', used], ['deskResets']],
  'suspended, and bound anew': (used) => [
    ['deskSuspends', used],
    ['vipSets', used, 'unbound'],
    ...LEARN,
    ['vipSets', used, 'enabled'],
  ],
  'suspended, with a temporary code': (used) => [['deskSuspends', used], ['vipGivesTemporaryCode']],
  'suspended, and a timed lock runs out': (used) => [['deskSuspends', used], ...RUN_OUT],
} as Record<string, (used: Factor, spare: Factor) => Step[]>;

/** The events that a request in progress is crossed with. */
const PLAIN_EVENTS = [
  'nothing',
  'disabled',
  'locked',
  'deleted',
  'loses the vipUserId',
  'unbound',
  'binding disabled',
  'a spare is unbound',
  'disabled, and enabled again',
  'VIP fails',
];

/** How the app comes to know of an event, if not by the request under test. */
const LEARNS = {
  'not yet': [],
  'by the help desk': [['deskInspects']],
  'by another login': [['password', 'other browser']],
  'by the strategy': [['strategy']],
} as Record<string, Step[]>;

/** Puts `between` before one of the steps, or into the time in which VIP checks the last one. */
function interrupt(steps: Step[], at: number | 'VIP is checking', way: Way, between: Step[]) {
  if (at !== 'VIP is checking')
    return at < steps.length ? [...steps.slice(0, at), ...between, ...steps.slice(at)] : undefined;
  if (METHODS[way.method].isLocal) return undefined;
  return [...steps.slice(0, -1), ['hold', steps.at(-1)], ...between, ['release']] as Step[];
}

const endingIn = (steps: Step[]): Pick<Scenario, 'before' | 'test'> => ({
  before: steps.slice(0, -1),
  test: steps.slice(-1),
});

/** Each gives the steps of an earlier day and those of the login, or nothing for a way that it cannot use. */
const LOGINS = {
  session: (way) =>
    way.method === 'external' ? undefined : [[], [['password', 'browser'], ...proveBy('browser', way)]],
  api: (way) => (way.method === 'external' ? undefined : [[], [['password', 'api'], ...proveBy('api', way)]]),
  checked: (way) => (way.method === 'external' ? [[], [['checked', 'browser']]] : undefined),
  'remembered device': (way) =>
    way.factor && !way.namesNoFactor
      ? [[...signIn('browser', way, 'remember'), ['logOut', 'browser']], [['password', 'browser']]]
      : undefined,
  strategy: (way) => (way.method === 'token' ? [[], [['strategy', way.factor]]] : undefined),
} as Record<string, (way: DirectoryWay) => [Step[], Step[]] | undefined>;

const whoStarts = (start: string): Who => (start === 'api' || start === 'strategy' ? 'api' : 'browser');

/** How a user came to have no factor that works. Each begins with a key fob at VIP, which the app has not seen. */
const PASTS = {
  'has nothing at VIP': [['vipSets', 'key fob', 'unbound']],
  'is unknown at VIP': [DELETE],
  'has never been looked up': [FAIL],
  'is disabled': [['vipSets', 'key fob', 'unbound'], DISABLE],
  'has lost the token': [['deskInspects'], ['vipSets', 'key fob', 'unbound']],
  'has lost the token, and VIP fails': [['deskInspects'], ['vipSets', 'key fob', 'unbound'], ...LEARN, FAIL],
  'has lost the token, and is reset': [['deskInspects'], ['vipSets', 'key fob', 'unbound'], ['deskResets']],
  'has a disabled token': [['vipSets', 'key fob', 'disabled']],
  'is deleted': [['deskInspects'], DELETE],
  'is deleted, and reset': [['deskInspects'], DELETE, ...LEARN, ['deskResets']],
  'has lost the vipUserId': [['deskInspects'], UNLINK],
  'has lost the vipUserId, and is reset': [['deskInspects'], UNLINK, ...LEARN, ['deskResets']],
} as Record<string, Step[]>;

const invited = (who: Who, factor: Factor, between: Step[] = []): Step[] => [
  ['deskInvites'],
  ['giveInvitation', who, 0],
  ...between,
  ['change', who, 'add', factor],
];

const MOVES = {
  none: () => [],
  look: (who) => [['look', who]],
  skip: (who) => [['skip', who]],
  'enroll a passkey': (who) => [['change', who, 'add', 'passkey']],
  'enroll a token': (who) => [['change', who, 'add', 'phone app']],
  'enroll a passkey, invited': (who) => invited(who, 'passkey'),
  'enroll an app': (who) => [['change', who, 'add', 'authenticator app']],
  'enroll an app, invited': (who) => invited(who, 'authenticator app'),
  'enroll a phone, invited': (who) => invited(who, 'mobile'),
  'enroll, invited and then disabled': (who) => invited(who, 'passkey', [DISABLE, ...LEARN]),
  'enroll, invited and then given a token': (who) =>
    invited(who, 'passkey', [['vipSets', 'phone app', 'enabled'], ...LEARN]),
  'skip, once given a token': (who) => [['vipSets', 'phone app', 'enabled'], ...LEARN, ['skip', who]],
} as Record<string, (who: Who) => Step[]>;

const STORIES = {
  'a login after a change': story({
    dimensions: {
      start: namesOf(LOGINS),
      way: waysThat('signsIn'),
      event: namesOf(EVENTS),
      learns: ['not yet', 'by the help desk'],
    },
    cross: [
      ['start', 'reason'],
      ['way', 'reason'],
    ],
    tell({ start, way, event, learns }) {
      const login = LOGINS[start](DIRECTORY_WAYS[way]);
      if (!login) return undefined;
      const { used, spare, user, seen } = userFor(DIRECTORY_WAYS[way]);
      const steps = [
        ...seen,
        ...login[0],
        ...EVENTS[event](used, spare),
        SETTLE,
        ...LEARNS[learns],
        ...login[1],
      ];
      return { ...user, ...endingIn(steps), after: signedIn(whoStarts(start)) };
    },
  }),

  'a first login': story({
    dimensions: {
      start: ['session', 'api', 'strategy'],
      way: ['token (key fob)', 'push (phone app)', 'sms (mobile)', 'voice (landline)'],
      was: ['only at VIP', 'imported', 'imported, and not listed'],
      event: ['nothing', 'disabled', 'locked', 'deleted', 'VIP fails'],
    },
    cross: [
      ['was', 'event'],
      ['way', 'was', 'outcome'],
    ],
    tell({ start, way, was, event }) {
      const [login, factor] = [LOGINS[start](WAYS[way]), WAYS[way].factor!];
      const user = {
        site: SITE,
        holds: was === 'only at VIP' ? [] : [factor],
        listed: was.includes('not') ? [] : [factor],
      };
      return login && { ...user, ...endingIn([...EVENTS[event](factor, factor), ...login[1]]) };
    },
  }),

  'a change during a login': story({
    dimensions: {
      start: ['session', 'api'],
      way: waysThat('signsIn'),
      at: [1, 2, 3, 'VIP is checking'],
      event: PLAIN_EVENTS,
      learns: namesOf(LEARNS),
    },
    cross: [['at', 'event']],
    tell({ start, way, at, event, learns }) {
      const login = LOGINS[start](DIRECTORY_WAYS[way]);
      const { used, spare, user, seen } = userFor(DIRECTORY_WAYS[way]);
      const between = [...EVENTS[event](used, spare), SETTLE, ...LEARNS[learns]];
      const steps = login && interrupt(login[1], at, DIRECTORY_WAYS[way], between);
      const who = whoStarts(start);
      return steps && { ...user, ...endingIn([...seen, ...steps]), after: [...LEARN, ...signedIn(who)] };
    },
  }),

  'a change during a step-up or a confirmation': story({
    dimensions: {
      guard: LISTED_GUARDS,
      way: namesOf(DIRECTORY_WAYS),
      at: [0, 1, 2, 3, 'VIP is checking'],
      event: [...PLAIN_EVENTS, 'a timed lock runs out', 'gets a temporary code'],
      learns: ['not yet', 'by the help desk'],
    },
    cross: [['reason'], ['guard', 'at']],
    tell({ guard, way, at, event, learns }) {
      const [who, by] = [clientOf(guard), DIRECTORY_WAYS[way]];
      if (!canUse(who, by) || !METHODS[by.method][isConfirm(guard) ? 'approves' : 'signsIn'])
        return undefined;
      // Only the guard's own request learns of the event, or else somebody has to.
      if ((at === 0) !== (learns === 'not yet')) return undefined;
      const { used, spare, user, seen } = userFor(by);
      const visit: Step = ['visit', who, guard];
      const between = [...EVENTS[event](used, spare), SETTLE, ...LEARNS[learns]];
      const steps = interrupt([visit, ...proveBy(who, by)], at, by, between);
      const before: Step[] = [...seen, ...signIn(who, PASSKEY), ['wait', SECONDS.guard]];
      return (
        steps && {
          ...user,
          before: [...before, ...steps.slice(0, -1)],
          test: [steps.at(-1)!, visit],
          after: signedIn(who),
        }
      );
    },
  }),

  'a guard whose own request learns of a change': story({
    dimensions: {
      guard: ['stepUp', 'api.stepUp', 'confirm', 'api.confirm'],
      event: ['disabled', 'deleted', 'locked', 'unbound'],
    },
    cross: [['guard', 'event']],
    tell({ guard, event }) {
      const [who, { used, spare, user }] = [clientOf(guard), userFor(FOB)];
      const visit: Step = ['visit', who, guard];
      const before: Step[] = [
        ...signIn(who, PASSKEY),
        ['wait', SECONDS.guard],
        ...EVENTS[event](used, spare),
      ];
      return { ...user, before, test: [visit, ...prove(who, PASSKEY), visit], after: signedIn(who) };
    },
  }),

  "an authenticator app's code, while VIP would take no other": story({
    dimensions: {
      place: ['session', 'api', 'stepUp', 'api.stepUp', 'confirm', 'api.confirm'],
      way: ['totp (authenticator app)', 'totp, unnamed'],
      event: ['locked', 'locked, and VIP fails', 'disabled'],
    },
    cross: [['place', 'way', 'event']],
    tell({ place, way, event }) {
      const by = DIRECTORY_WAYS[way];
      const { used, spare, user, seen } = userFor(by);
      const change = [...EVENTS[event](used, spare), ...LEARN];
      if (place === 'session' || place === 'api')
        return { ...user, ...endingIn([...seen, ...change, ...LOGINS[place](by)![1]]) };
      const who = clientOf(place);
      const visit: Step = ['visit', who, place];
      const before: Step[] = [...signIn(who, PASSKEY), ['wait', SECONDS.guard], ...change, visit];
      return { ...user, before, test: [...proveBy(who, by), visit] };
    },
  }),

  'a change after a check': story({
    dimensions: {
      tries: [
        'a plain route',
        'stepUp',
        'api.stepUp',
        'confirm',
        'api.confirm',
        'make recovery codes',
        'remove',
        'rename',
        'add',
        'add an app',
      ],
      way: ['token (key fob)', 'sms (mobile)', 'passkey (passkey)'],
      event: PLAIN_EVENTS,
      learns: namesOf(LEARNS),
    },
    cross: [['tries', 'reason']],
    tell({ tries, way, event, learns }) {
      const who = tries.startsWith('api.') ? 'api' : 'browser';
      const { used, spare, user } = userFor(WAYS[way]);
      const steps: Record<string, Step> = {
        'a plain route': ['isSignedIn', who],
        'make recovery codes': ['change', who, 'make recovery codes'],
        remove: ['change', who, 'remove', used],
        rename: ['change', who, 'rename', used],
        add: ['change', who, 'add', 'landline'],
        'add an app': ['change', who, 'add', 'authenticator app'],
      };
      const step = steps[tries] ?? ['visit', who, tries];
      const check = who === 'api' || tries === 'confirm' ? [step, ...prove(who, WAYS[way])] : [];
      const change = [...EVENTS[event](used, spare), SETTLE, ...LEARNS[learns]];
      return {
        ...user,
        before: [...signIn(who, WAYS[way]), ...check, ...signedIn(who), ...change],
        test: [step],
      };
    },
  }),

  "a change after an API's login": story({
    dimensions: {
      tries: ['the stepUpToken', 'list the factors', 'a change'],
      event: PLAIN_EVENTS,
      learns: ['not yet', 'by the help desk'],
    },
    cross: [['tries', 'learns', 'reason']],
    tell({ tries, event, learns }) {
      const { used, spare, user } = userFor(FOB);
      const login = tries === 'the stepUpToken' ? signInWithStepUpToken(FOB) : signIn('api', FOB);
      const change: Step = ['change', 'api', 'make recovery codes'];
      const tests: Record<string, Step[]> = {
        'the stepUpToken': [['visit', 'api', 'api.stepUp']],
        'list the factors': [['listFactors']],
        'a change': [change, ...prove('api', PASSKEY), change],
      };
      return {
        ...user,
        site: { ...SITE, authenticates: true },
        before: [...login, ...EVENTS[event](used, spare), SETTLE, ...LEARNS[learns]],
        test: tests[tries],
      };
    },
  }),

  'a user with no factor that works': story({
    dimensions: {
      start: ['session', 'api', 'strategy'],
      past: namesOf(PASTS),
      enrollment: ['required', 'optional', 'in grace'],
      move: namesOf(MOVES),
    },
    cross: [
      ['move', 'reason'],
      ['start', 'reason'],
    ],
    tell({ start, past, enrollment, move }) {
      const who = whoStarts(start);
      if (start === 'strategy' && move !== 'none') return undefined;
      const steps: Step[] = [
        ['setPolicy', { enrollment }],
        ...PASTS[past],
        SETTLE,
        start === 'strategy' ? ['strategy'] : ['password', who],
        ...MOVES[move](who),
      ];
      return { site: SITE, holds: [], listed: ['key fob'], ...endingIn(steps), after: signedIn(who) };
    },
  }),

  'the password alone, where a factor is optional': story({
    dimensions: { past: namesOf(PASTS), start: ['session', 'api', 'strategy'] },
    cross: [['past']],
    tell: ({ past, start }) => ({
      site: SITE,
      holds: [],
      listed: ['key fob'],
      before: [['setPolicy', { enrollment: 'optional' }], ...PASTS[past], SETTLE],
      test: [start === 'strategy' ? ['strategy'] : ['password', whoStarts(start)]],
    }),
  }),

  'an answer that is two seconds old': story({
    dimensions: { start: ['session', 'api', 'strategy'] },
    cross: [['start']],
    tell({ start }) {
      // Each instance is likely to have an answer of its own, and the last is just too old.
      const asked = Array.from({ length: 4 }, (): Step => ['strategy']);
      return { ...userFor(FOB).user, ...endingIn([...asked, DISABLE, SETTLE, ...LOGINS[start](FOB)![1]]) };
    },
  }),

  'a login at once after a reset': story({
    dimensions: { start: ['session', 'api', 'strategy'], state: ['active', 'disabled'] },
    cross: [['start', 'state']],
    tell({ start, state }) {
      const [first, ...rest] = LOGINS[start](FOB)![1];
      const before: Step[] = [
        ['setPolicy', { enrollment: 'optional' }],
        ['vipSetsUser', state],
        ['deskInspects'],
        ['deskResets'],
      ];
      return {
        site: SITE,
        holds: [],
        listed: ['key fob'],
        ...endingIn([...before, ['strategy'], ['deskResets'], first, ...rest]),
      };
    },
  }),
};

export const DIRECTORY_STORIES = {
  ...STORIES,
  "a change during an API's confirmation": narrowed(STORIES['a change during a step-up or a confirmation'], {
    guard: ['api.confirm'],
  }),
};
