/* A first factor, on a site that asks for an invitation. */
import { plainGuard, policyListing, signedIn } from './parts';
import { story } from './plan';
import {
  FACTORS,
  METHODS,
  namesOf,
  SECONDS,
  WRONG_INVITATIONS,
  type Factor,
  type List,
  type Policy,
  type Purpose,
  type Site,
  type Step,
  type Who,
} from './terms';

const SITE: Site = { invites: 'by a string' };
const OTHER: Who = 'other browser';

const CLIENTS = { session: 'browser', api: 'api' } as const;

const KINDS: Factor[] = ['key fob', 'authenticator app', 'mobile', 'landline', 'mailbox', 'passkey'];

interface Standing {
  enrollment: Policy['enrollment'];
  /** Whose list of methods applies. A change has no challenge, and so an API client has no token for it. */
  purpose: Purpose;
  skips?: true;
}

/** Where a user with no factor stands when they come to enroll. */
const STANDINGS = {
  'must enroll': { enrollment: 'required', purpose: 'login' },
  'could skip': { enrollment: 'in grace', purpose: 'login' },
  skipped: { enrollment: 'in grace', purpose: 'change', skips: true },
  'needs no factor': { enrollment: 'optional', purpose: 'change' },
  'skipped, and steps up': { enrollment: 'in grace', purpose: 'step_up', skips: true },
  'needs no factor, and steps up': { enrollment: 'optional', purpose: 'step_up' },
} as Record<string, Standing>;

const canStand = (who: Who, standing: string) => who !== 'api' || STANDINGS[standing].purpose !== 'change';

/** Gets there with the password alone. */
function arrive(who: Who, standing: string, list?: List): Step[] {
  const { enrollment, purpose, skips } = STANDINGS[standing];
  return [
    ['setPolicy', { ...policyListing(list, purpose), enrollment }],
    ['password', who],
    ...(skips ? [['skip', who] as Step] : []),
    ...(purpose === 'step_up' ? [['visit', who, plainGuard(who)] as Step] : []),
  ];
}

const give = (who: Who, which: number | 'wrong' = 0): Step => ['giveInvitation', who, which];
const add = (who: Who, factor: Factor): Step => ['change', who, 'add', factor];
const guess = (who: Who, times: number): Step[] => Array.from({ length: times }, () => give(who, 'wrong'));
const look = (who: Who, standing: string): Step[] =>
  STANDINGS[standing].purpose === 'change' ? [] : [['look', who]];

/** How the user came to have no factor. */
const PASTS = {
  new: [],
  reset: [['deskAdds', 'landline'], ['deskResets']],
  'the desk removed the factor': [['deskAdds', 'landline'], ['deskRemovesAll']],
  'the store lost the record': [['deskAdds', 'landline'], ['loseRecords']],
} as Record<string, Step[]>;

/** Short enough that every challenge outlives the invitation. */
const LIFE = 60;

const ENDINGS = {
  nothing: [],
  'a newer invitation': [['deskInvites']],
  expiry: [['wait', LIFE]],
  revocation: [['deskRevokes']],
  reset: [['deskResets']],
  'the desk adds a factor': [['deskAdds', 'landline']],
  'another browser enrolls': [['setPolicy', {}], ['password', OTHER], give(OTHER), add(OTHER, 'key fob')],
} as Record<string, Step[]>;

/** Each gives the steps before the ending and after it, or nothing if this kind of factor has no such moment. */
const MOMENTS = {
  'before it is given': (who) => [[], [give(who), add(who, 'key fob')]],
  'once it is given': (who, factor) => [[give(who)], [add(who, factor)]],
  "between the enrollment's requests": (who, factor) =>
    FACTORS[factor].type === 'token' ? undefined : [[give(who), ['pause', add(who, factor)]], [['release']]],
  'VIP is checking': (who, factor) =>
    METHODS[FACTORS[factor].gives[0]].isLocal
      ? undefined
      : [[give(who), ['hold', add(who, factor)]], [['release']]],
} as Record<string, (who: Who, factor: Factor) => [Step[], Step[]] | undefined>;

/** What somebody does who has the password and no invitation. */
const INTRUSIONS = {
  enrolls: [add(OTHER, 'mobile')],
  guesses: [...guess(OTHER, WRONG_INVITATIONS + 1), add(OTHER, 'key fob')],
  'ends the other sessions': [['change', OTHER, 'end others']],
  'logs out': [['logOut', OTHER]],
} as Record<string, Step[]>;

/** What a client does between giving the invitation and enrolling. */
const DETOURS = {
  'waits almost too long': () => [['wait', SECONDS.challenge - 10]],
  'waits too long': () => [['wait', SECONDS.challenge]],
  'starts again': (who, standing) => [...(who === 'api' ? [] : [['logOut', who]]), ...arrive(who, standing)],
  skips: (who, standing) => (standing === 'could skip' ? [['skip', who]] : undefined),
  'goes to the other API': (who) => (who === 'api' ? [['switchApi']] : undefined),
} as Record<string, (who: Who, standing: string) => Step[] | undefined>;

const WHERE = { start: namesOf(CLIENTS), standing: namesOf(STANDINGS) };

export const INVITATION_STORIES = {
  'a first factor, without and with an invitation': story({
    dimensions: {
      ...WHERE,
      adds: KINDS,
      list: [undefined, ['passkey'], ['push'], ['email'], ['passkey', 'sms']] as (List | undefined)[],
      past: namesOf(PASTS),
      invites: ['by a string', 'by a function'],
    },
    cross: [
      ['start', 'standing', 'outcome'],
      ['start', 'adds', 'outcome'],
      ['standing', 'adds'],
      ['start', 'past'],
    ],
    tell({ start, standing, adds, list, past, invites }) {
      const who = CLIENTS[start];
      if (!canStand(who, standing)) return undefined;
      const tries = [...look(who, standing), add(who, adds)];
      return {
        site: { invites },
        holds: [],
        before: [...PASTS[past], ...arrive(who, standing, list)],
        test: [...tries, ['deskInvites'], add(who, adds), give(who), ...tries],
        after: signedIn(who),
      };
    },
  }),

  'an ending of an invitation': story({
    dimensions: {
      ...WHERE,
      adds: KINDS,
      moment: namesOf(MOMENTS),
      endedBy: namesOf(ENDINGS),
    },
    cross: [
      ['start', 'moment', 'endedBy'],
      ['standing', 'endedBy'],
      ['standing', 'moment'],
      ['adds', 'moment'],
    ],
    tell({ start, standing, adds, moment, endedBy }) {
      const who = CLIENTS[start];
      const parts = MOMENTS[moment](who, adds);
      if (!parts || !canStand(who, standing)) return undefined;
      return {
        site: SITE,
        holds: [],
        before: [['deskInvites', LIFE], ...arrive(who, standing), ...parts[0], ...ENDINGS[endedBy]],
        test: parts[1],
        after: signedIn(who),
      };
    },
  }),

  'an ended invitation in a new login': story({
    dimensions: {
      start: WHERE.start,
      endedBy: [...namesOf(ENDINGS), 'the store loses it'],
      next: ['the same code', 'a new invitation'],
    },
    cross: [
      ['start', 'endedBy'],
      ['endedBy', 'next'],
    ],
    tell({ start, endedBy, next }) {
      const who = CLIENTS[start];
      const end = ENDINGS[endedBy] ?? [['loseRecords']];
      const newest = endedBy === 'a newer invitation' ? 2 : 1;
      const again: Step[] = next === 'the same code' ? [] : [['deskInvites'], give(who, newest)];
      return {
        site: SITE,
        holds: [],
        // With its factor gone, only the invitation's own state can refuse it.
        before: [['deskInvites', LIFE], ...end, ['deskRemovesAll'], ['password', who]],
        test: [give(who), ...again, add(who, 'key fob')],
      };
    },
  }),

  'ending the other sessions, once the invitation has ended': story({
    dimensions: { endedBy: ['nothing', 'a newer invitation', 'expiry', 'revocation', 'reset'] },
    cross: [['endedBy']],
    tell: ({ endedBy }) => ({
      site: SITE,
      holds: [],
      before: [
        ['deskInvites', LIFE],
        ...ENDINGS[endedBy],
        ...arrive('browser', 'needs no factor'),
        ...arrive(OTHER, 'needs no factor'),
      ],
      test: INTRUSIONS['ends the other sessions'],
      after: signedIn('browser'),
    }),
  }),

  'what an invitation opens, and for how long': story({
    dimensions: { ...WHERE, detour: namesOf(DETOURS) },
    cross: [
      ['start', 'detour'],
      ['standing', 'detour'],
    ],
    tell({ start, standing, detour }) {
      const who = CLIENTS[start];
      const steps = DETOURS[detour](who, standing);
      if (!steps || !canStand(who, standing)) return undefined;
      return {
        site: SITE,
        holds: [],
        before: [['deskInvites'], ...arrive(who, standing), give(who), ...steps],
        test: [add(who, 'key fob')],
      };
    },
  }),

  "the owner's own wrong invitations": story({
    dimensions: { ...WHERE, wrong: [WRONG_INVITATIONS - 1, WRONG_INVITATIONS] },
    cross: [['start', 'wrong']],
    tell({ start, standing, wrong }) {
      const who = CLIENTS[start];
      if (!canStand(who, standing)) return undefined;
      return {
        site: SITE,
        holds: [],
        before: [['deskInvites'], ...arrive(who, standing)],
        test: [...guess(who, wrong), give(who), add(who, 'key fob')],
      };
    },
  }),

  'an invitation, and a browser that has only the password': story({
    dimensions: {
      ...WHERE,
      intruder: ['must enroll', 'skipped', 'needs no factor', 'needs no factor, and steps up'],
      intrusion: namesOf(INTRUSIONS),
      when: ['before it is given', 'once it is given', 'VIP is checking'],
    },
    cross: [
      ['intruder', 'intrusion'],
      ['start', 'intrusion', 'when'],
    ],
    tell({ start, standing, intruder, intrusion, when }) {
      const who = CLIENTS[start];
      if (!canStand(who, standing)) return undefined;
      const [first, rest] = MOMENTS[when](who, 'key fob')!;
      return {
        site: SITE,
        holds: [],
        before: [['deskInvites'], ...arrive(OTHER, intruder), ...arrive(who, standing), ...first],
        test: [...INTRUSIONS[intrusion], ...rest],
        after: signedIn(who),
      };
    },
  }),
};
