/* Changing the account. */
import {
  canUse,
  checkIn,
  ENROLLMENTS,
  holding,
  LISTS,
  plainGuard,
  policyListing,
  prove,
  suits,
  WAYS,
  waysThat,
} from './parts';
import { story } from './plan';
import { namesOf, SECONDS, type Change, type Factor, type GuardKind, type List, type Step } from './terms';

/** Each is aimed at the factor that somebody with a weaker one would like to be rid of. */
export const CHANGES: Record<string, (target: Factor) => Change> = {
  remove: (target) => ['remove', target],
  rename: (target) => ['rename', target],
  prefer: (target) => ['prefer', target],
  'add a passkey': () => ['add', 'passkey'],
  'add an app': () => ['add', 'authenticator app'],
  'add a phone': () => ['add', 'mobile'],
  'make recovery codes': () => ['make recovery codes'],
  'end others': () => ['end others'],
};

const GUARD_KINDS: GuardKind[] = ['stepUp', 'api.stepUp', 'helpDesk', 'confirm', 'api.confirm'];

const TARGETS: Factor[] = ['passkey', 'phone app', 'authenticator app', 'signer', 'mobile'];

const RANKED_LISTS: List[] = [['passkey'], ['token'], ['totp'], ['passkey', 'sms'], ['signer']];

export const CHANGE_STORIES = {
  'a change under one list': story({
    dimensions: {
      who: ['browser', 'api'],
      change: namesOf(CHANGES),
      way: waysThat('signsIn'),
      target: TARGETS,
      targetIs: ['usable', 'suspended'],
      list: RANKED_LISTS,
      listedIn: [...GUARD_KINDS, 'policy', "policy's other purposes"],
      meanwhile: ['nothing', 'a step-up is open'],
    },
    cross: [
      ['change', 'reason'],
      ['listedIn', 'reason'],
      ['way', 'reason'],
      ['who', 'reason'],
      ['list', 'target', 'targetIs', 'reason'],
      ['meanwhile', 'change', 'outcome'],
    ],
    tell({ who, change, way, target, targetIs, list, listedIn, meanwhile }) {
      const isInPolicy = listedIn.startsWith('policy');
      if (!canUse(who, WAYS[way]) || !(isInPolicy || suits(list, listedIn))) return undefined;
      if (change === 'prefer' && (target === 'signer' || targetIs === 'suspended')) return undefined;
      if (WAYS[way].factor === target && targetIs === 'suspended') return undefined;
      if (meanwhile !== 'nothing' && (who === 'api' || listedIn.includes('other'))) return undefined;
      const listedFor = listedIn === 'policy' ? 'this purpose' : 'other purposes';
      return {
        site: isInPolicy ? {} : { lists: { [listedIn]: list } },
        holds: holding(WAYS[way].factor ?? 'key fob', target),
        before: [
          ...(targetIs === 'suspended' ? [['deskSuspends', target] as Step] : []),
          ...checkIn(who, WAYS[way]),
          ['setPolicy', policyListing(isInPolicy ? list : undefined, 'change', listedFor)],
          ...(meanwhile === 'nothing' ? [] : [['visit', who, plainGuard(who)] as Step]),
        ],
        test: [['change', who, ...CHANGES[change](target)]],
      };
    },
  }),

  'a change under several lists, and the step-up that it asks for': story({
    dimensions: {
      who: ['browser', 'api'],
      change: ['rename', 'add a phone', 'make recovery codes', 'end others'],
      guards: ['none', 'token', 'sms and passkey'],
      list: LISTS,
      way: waysThat('signsIn'),
      others: [[], ['passkey'], ['key fob'], ['passkey', 'key fob']] as Factor[][],
    },
    cross: [
      ['guards', 'reason'],
      ['who', 'change', 'outcome'],
    ],
    tell({ who, change, guards, list, way, others }) {
      if (!canUse(who, WAYS[way])) return undefined;
      // `secondFactor: 'checked'` is a step-up of the app's own, not an answer to this one.
      if (way === 'external') return undefined;
      const lists = {
        none: {},
        token: { stepUp: ['token'] },
        'sms and passkey': { stepUp: ['sms'], confirm: ['passkey'] },
      };
      const step: Step = ['change', who, ...CHANGES[change]('mobile')];
      const stale: Step[] = [['wait', SECONDS.fresh], ['setPolicy', policyListing(list, 'change')], step];
      return {
        site: guards === 'none' ? {} : { lists: lists[guards] as Record<string, List> },
        holds: holding('mobile', WAYS[way].factor, ...others),
        before: [...checkIn(who, WAYS['sms (mobile)']), ...stale],
        test: [...prove(who, WAYS[way]), step],
      };
    },
  }),

  "a rank that the policy's list cannot meet": story({
    dimensions: {
      who: ['browser', 'api'],
      checkAge: [0, SECONDS.fresh],
      way: ['sms (mobile)', 'passkey (passkey)'],
    },
    cross: [['who', 'checkAge', 'way']],
    tell({ who, checkAge, way }) {
      const step: Step = ['change', who, 'make recovery codes'];
      const policy = policyListing(['sms'], 'change');
      return {
        site: { lists: { stepUp: ['passkey'] } },
        holds: ['mobile', 'passkey'],
        before: [...checkIn(who, WAYS['sms (mobile)']), ['wait', checkAge], ['setPolicy', policy], step],
        test: [...prove(who, WAYS[way]), step],
      };
    },
  }),

  'the last factor': story({
    dimensions: { who: ['browser', 'api'], enrollment: ENROLLMENTS, required: [undefined, false, true] },
    cross: [
      ['enrollment', 'required'],
      ['who', 'reason'],
    ],
    tell: ({ who, enrollment, required }) => ({
      holds: ['key fob'],
      before: [['setPolicy', { enrollment, required }], ...checkIn(who, WAYS['token (key fob)'])],
      test: [['change', who, 'remove', 'key fob']],
    }),
  }),

  'a first factor in a session that needed none': story({
    dimensions: {
      list: [undefined, ['passkey'], ['push'], ['external']] as (List | undefined)[],
      adds: ['key fob', 'authenticator app', 'mobile', 'passkey'],
    },
    cross: [['list', 'adds']],
    tell: ({ list, adds }) => ({
      holds: [],
      before: [
        ['setPolicy', { ...policyListing(list, 'change'), enrollment: 'optional' }],
        ['password', 'browser'],
      ],
      test: [['change', 'browser', 'add', adds]],
    }),
  }),
};
