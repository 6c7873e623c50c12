/* Getting signed in. */
import {
  ENROLLMENTS,
  holding,
  LISTED_FOR,
  LISTS,
  NEWCOMERS_MOVES,
  NEWCOMERS_STARTS,
  OTHER_FACTORS,
  policyListing,
  signedIn,
  STARTS,
  WAYS,
  waysThat,
} from './parts';
import { story } from './plan';
import { namesOf, type Step } from './terms';

export const LOGIN_STORIES = {
  'a login under a policy': story({
    dimensions: {
      start: namesOf(STARTS),
      way: waysThat('signsIn'),
      list: LISTS,
      listedFor: LISTED_FOR,
      others: OTHER_FACTORS,
      othersAre: ['usable', 'suspended'],
      trustDevice: [undefined, false],
      thenPolicy: ['stays', 'drops its list'],
    },
    cross: [
      ['start', 'reason'],
      ['way', 'reason'],
      ['list', 'reason'],
      ['othersAre', 'thenPolicy', 'reason'],
      ['start', 'listedFor', 'outcome'],
    ],
    tell({ start, way, list, listedFor, others, othersAre, trustDevice, thenPolicy }) {
      const { factor } = WAYS[way];
      const login = STARTS[start](WAYS[way]);
      if (!login || (thenPolicy !== 'stays' && login.opening.length === 0)) return undefined;
      if (listedFor !== 'this purpose' && list?.join() !== 'passkey') return undefined;
      const suspended = othersAre === 'suspended' ? others.filter((other) => other !== factor) : [];
      if (othersAre === 'suspended' && suspended.length === 0) return undefined;
      return {
        holds: holding(factor, ...others),
        before: [
          ...suspended.map((other): Step => ['deskSuspends', other]),
          ...(login.earlier ?? []),
          ['setPolicy', { ...policyListing(list, 'login', listedFor), trustDevice }],
          ...login.opening,
          ...(thenPolicy === 'stays' ? [] : [['setPolicy', {}] as Step]),
        ],
        test: login.check,
        after: signedIn(login.who),
      };
    },
  }),

  'a list of push, and each kind of token': story({
    dimensions: {
      start: ['session', 'api'],
      token: ['phone app', 'key fob', 'unknown token'],
      by: ['sms', 'token'],
    },
    cross: [['start', 'token', 'by']],
    tell({ start, token, by }) {
      const { opening, check } = STARTS[start]({ method: by, factor: by === 'sms' ? 'mobile' : token })!;
      const policy = policyListing(['push'], 'login');
      return { holds: [token, 'mobile'], before: [['setPolicy', policy], ...opening], test: check };
    },
  }),

  'a user with no factor': story({
    dimensions: {
      start: namesOf(NEWCOMERS_STARTS),
      enrollment: ENROLLMENTS,
      required: [undefined, false, true],
      list: LISTS.filter((list) => !list?.includes('call')),
      move: namesOf(NEWCOMERS_MOVES),
    },
    cross: [
      ['start', 'enrollment', 'required'],
      ['start', 'reason'],
      ['move', 'reason'],
    ],
    tell({ start, enrollment, required, list, move }) {
      const [who, first] = NEWCOMERS_STARTS[start];
      const policy = { ...policyListing(list, 'login'), enrollment, required };
      const isParked = start !== 'strategy' && (required || enrollment !== 'optional');
      if (move !== 'none' && !isParked) return undefined;
      const rest: Step[] = move === 'none' ? [] : [['look', who], ...NEWCOMERS_MOVES[move](who)];
      return { holds: [], before: [['setPolicy', policy]], test: [first, ...rest], after: signedIn(who) };
    },
  }),

  'skipping with a factor, or once another browser has enrolled one': story({
    dimensions: {
      start: ['session', 'api'],
      move: ['skip', 'enroll a mobile'],
      enrolled: ['before', 'meanwhile'],
    },
    cross: [['start', 'move', 'enrolled']],
    tell({ start, move, enrolled }) {
      const [who, first] = NEWCOMERS_STARTS[start];
      const enroll: Step[] = [
        ['password', 'other browser'],
        ['change', 'other browser', 'add', 'key fob'],
      ];
      const both = enrolled === 'before' ? [...enroll, first] : [first, ...enroll];
      const before: Step[] = [['setPolicy', { enrollment: 'in grace' }], ...both];
      return { holds: [], before, test: NEWCOMERS_MOVES[move](who), after: signedIn(who) };
    },
  }),
};
