/* What only an API client has: a confirmation token, the `stepUpToken` of its login, and the app's bearer token. */
import { CHANGES } from './change-stories';
import { ENDING_STORIES, ENDINGS } from './ending-stories';
import { GUARD_STORIES, siteListing } from './guard-stories';
import {
  holding,
  NEWCOMERS_MOVES,
  policyListing,
  prove,
  signIn,
  signInWithStepUpToken,
  WAYS,
  waysThat,
} from './parts';
import { narrowed, story } from './plan';
import { namesOf, SECONDS, type Factor, type List, type Site, type Step } from './terms';

const FOB = WAYS['token (key fob)'];
const PASSKEY = WAYS['passkey (passkey)'];

const CONFIRM: Step = ['visit', 'api', 'api.confirm'];
const STEP_UP: Step = ['visit', 'api', 'api.stepUp'];
const CHANGE: Step = ['change', 'api', 'make recovery codes'];

const SITES = { 'without authenticate': {}, 'with authenticate': { authenticates: true } } satisfies Record<
  string,
  Site
>;

const API_WAYS = waysThat('signsIn').filter((way) => way !== 'external');

/** The endings that are not the client's own doing. */
const OTHERS_ENDINGS = namesOf(ENDINGS).filter((name) => !/cancel|log/.test(name));

/** What happens to a confirmation, besides the endings that it shares with a session's. */
const FATES = {
  'the factor is removed': [['deskRemoves', 'key fob']],
  revocation: [['deskRevokes']],
  'a browser logs out': [...signIn('browser', FOB), ['logOut', 'browser']],
  'its own client ends the others': [['change', 'api', 'end others']],
  'its own client removes a spare': [['change', 'api', 'remove', 'mobile']],
  'it is used': [CONFIRM],
  'it is taken to the other API': [['switchApi']],
  'it is mixed up with another': [['mixUpConfirmations']],
} as Record<string, Step[]>;

/** What a client may try with a token that is meant for something else. */
const MISUSES = {
  'a login': prove('api', FOB),
  'a step-up': [STEP_UP],
  'a change': [CHANGE],
  'an enrollment': [['change', 'api', 'add', 'mobile']],
  'the list of factors': [['dropBearerToken'], ['listFactors']],
} as Record<string, Step[]>;

const LISTS: (List | undefined)[] = [undefined, ['passkey'], ['token'], ['sms']];

const CONFIRMATION_STORIES = {
  'each method and list at api.confirm': narrowed(GUARD_STORIES['a check that a guard asks for'], {
    guard: ['api.confirm'],
  }),

  'each ending and moment at api.confirm': narrowed(
    ENDING_STORIES['an ending during a step-up or a confirmation'],
    { guard: ['api.confirm'] },
    [['moment', 'ending']],
  ),

  'a confirmation token, and beginning anew': story({
    dimensions: { fate: namesOf(FATES), state: ['open', 'approved'], api: namesOf(SITES) },
    cross: [['fate', 'state']],
    tell({ fate, state, api }) {
      const approve = prove('api', PASSKEY);
      const opened = [...signInWithStepUpToken(FOB), CONFIRM, ...(state === 'open' ? [] : approve)];
      // Only a token that has died is tried at the router once it is approved.
      const atRouter = state === 'open' || fate === 'it is used' ? approve : [];
      return {
        site: SITES[api],
        holds: holding(FOB.factor, 'mobile', 'passkey'),
        before: [...opened, ...FATES[fate]],
        test: [...atRouter, CONFIRM],
        after: [...approve, CONFIRM],
      };
    },
  }),

  'an approved confirmation token, with another request': story({
    dimensions: { alteration: ['another body', "another user's bearer token", 'no confirmation token'] },
    cross: [['alteration']],
    tell: ({ alteration }) => ({
      holds: ['key fob'],
      before: [...signIn('api', FOB), CONFIRM, ...prove('api', FOB)],
      test: [['resendWith', alteration]],
      after: [CONFIRM],
    }),
  }),

  'a confirmation token outside its confirmation': story({
    dimensions: {
      misuse: namesOf(MISUSES),
      header: ['X-VIP-Confirmation', 'X-VIP-Challenge'],
      state: ['open', 'approved'],
      api: namesOf(SITES),
    },
    cross: [
      ['misuse', 'header'],
      ['misuse', 'state'],
      ['misuse', 'api'],
    ],
    tell: ({ misuse, header, state, api }) => ({
      site: SITES[api],
      holds: ['key fob'],
      before: [
        ...signIn('api', FOB),
        CONFIRM,
        ...(state === 'open' ? [] : prove('api', FOB)),
        ['misuseConfirmationToken', header],
      ],
      test: MISUSES[misuse],
    }),
  }),
};

const STEP_UP_TOKEN_STORIES = {
  'which logins get a stepUpToken': story({
    dimensions: { move: namesOf(NEWCOMERS_MOVES) },
    cross: [['move']],
    tell: ({ move }) => ({
      holds: [],
      before: [
        ['setPolicy', { enrollment: move === 'none' ? 'optional' : 'in grace' }],
        ['password', 'api'],
        ...NEWCOMERS_MOVES[move]('api'),
      ],
      test: [['takeStepUpToken']],
      after: [STEP_UP],
    }),
  }),

  'a stepUpToken under a list': story({
    dimensions: {
      use: ['a guard', 'a change'],
      way: API_WAYS,
      methods: LISTS,
      givenBy: ['guard', 'policy'],
    },
    cross: [['use', 'givenBy', 'reason']],
    tell({ use, way, methods, givenBy }) {
      const policy = policyListing(
        givenBy === 'policy' ? methods : undefined,
        use === 'a guard' ? 'step_up' : 'change',
      );
      return {
        site: siteListing(givenBy === 'guard' ? methods : undefined),
        holds: holding(WAYS[way].factor, 'key fob', 'passkey'),
        before: [...signInWithStepUpToken(WAYS[way]), ['setPolicy', policy]],
        test: [use === 'a guard' ? STEP_UP : CHANGE],
      };
    },
  }),

  'where a stepUpToken counts, and for how long': story({
    dimensions: {
      use: ['api.stepUp', 'api.stepUp(0)', 'api.confirm', 'a change'],
      age: [0, SECONDS.guard - 1, SECONDS.guard, SECONDS.fresh - 1, SECONDS.fresh],
      at: ['its own API', 'the other API'],
    },
    cross: [['use', 'age', 'at']],
    tell({ use, age, at }) {
      const isTimed = at === 'its own API' && (use === 'api.stepUp' || use === 'a change');
      if (age > 0 && !isTimed) return undefined;
      const move: Step[] = at === 'its own API' ? [] : [['switchApi']];
      return {
        holds: ['key fob'],
        before: [...signInWithStepUpToken(FOB), ['wait', age], ...move],
        test: [use === 'a change' ? CHANGE : ['visit', 'api', use]],
      };
    },
  }),

  'an ending after a stepUpToken': story({
    dimensions: {
      use: ['a guard', 'a change'],
      by: ['token (key fob)', 'passkey (passkey)', 'recovery_code'],
      ending: OTHERS_ENDINGS,
    },
    cross: [['use', 'ending']],
    tell({ use, by, ending }) {
      const used = WAYS[by].factor ?? 'key fob';
      return {
        holds: holding(used, 'mobile'),
        before: [
          ...signInWithStepUpToken(WAYS[by]),
          ...ENDINGS[ending]({ who: 'api', used, spare: 'mobile' })!,
        ],
        test: [use === 'a guard' ? STEP_UP : CHANGE],
      };
    },
  }),
};

/** How a client comes to have no challenge token that counts. */
const BEARERS = {
  'never had one': signIn('api', FOB),
  'has an old one': [...signInWithStepUpToken(FOB), ['wait', SECONDS.fresh]],
  'has a revoked one': [...signInWithStepUpToken(FOB), ['deskRevokes']],
} as Record<string, Step[]>;

const BEARER_STORIES = {
  'the list of factors, by the bearer token': story({
    dimensions: { client: [...namesOf(BEARERS), 'is parked'], api: namesOf(SITES) },
    cross: [['client', 'api']],
    tell: ({ client, api }) => ({
      site: SITES[api],
      holds: ['key fob'],
      before: BEARERS[client] ?? [['password', 'api']],
      test: [['listFactors']],
    }),
  }),

  'a change by the bearer token': story({
    dimensions: {
      change: namesOf(CHANGES),
      client: namesOf(BEARERS),
      by: ['token (key fob)', 'passkey (passkey)'],
    },
    cross: [],
    tell({ change, client, by }) {
      const step: Step = ['change', 'api', ...CHANGES[change]('key fob')];
      return {
        site: { authenticates: true, lists: { 'api.confirm': ['passkey'] } },
        holds: ['key fob', 'passkey'],
        before: BEARERS[client],
        test: [step, ...prove('api', WAYS[by]), step],
      };
    },
  }),

  'the bearer token of a user with no factor': story({
    dimensions: {
      first: ['the enrollment', 'an invitation', 'end others'],
      kind: ['key fob', 'authenticator app', 'mobile', 'mailbox', 'passkey'] as Factor[],
      invites: [undefined, 'by a string'],
    },
    cross: [
      ['first', 'invites'],
      ['first', 'kind'],
    ],
    tell({ first, kind, invites }) {
      if ((first === 'an invitation' && !invites) || (first !== 'the enrollment' && kind !== 'key fob'))
        return undefined;
      const [add, give]: Step[] = [
        ['change', 'api', 'add', kind],
        ['giveInvitation', 'api', 0],
      ];
      const firsts: Record<string, Step> = {
        'the enrollment': add,
        'an invitation': give,
        'end others': ['change', 'api', 'end others'],
      };
      const invite: Step[] = invites ? [['deskInvites']] : [];
      return {
        site: { authenticates: true, invites },
        holds: [],
        before: [['setPolicy', { enrollment: 'optional' }], ...invite, ['password', 'api'], ['listFactors']],
        test: [firsts[first], ...(invites ? [give] : []), add],
      };
    },
  }),
};

export const API_STORIES = { ...CONFIRMATION_STORIES, ...STEP_UP_TOKEN_STORIES, ...BEARER_STORIES };
