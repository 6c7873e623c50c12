import { findCredential } from '../../flow/account/add-remove-factors';
import { SUSPEND_REASONS } from '../../flow/admin/factors';
import type { Admin, InspectedFactor, UserExport } from '../../flow/admin/public-types';
import { addableTypes, readCredential, readNewFactor } from '../../flow/admin/read-input';
import type { AdminAction } from '../../flow/core/admin-actions';
import { AdminError } from '../../flow/core/admin-error';
import type { Fields, UserContext } from '../../flow/core/context';
import type { PhoneOptions, Settings } from '../../flow/core/settings';
import { MANAGED_TYPES } from '../../flow/directory/state';
import { takesInvitations } from '../../flow/invitation/state';
import { canSignIn, kindOf } from '../../flow/kinds';
import { locksAfterMisses } from '../../flow/kinds/check-typed-code';
import { readAccount } from '../../flow/records/account';
import { DAY, HOUR } from '../../support/time';
import type { HelpDeskAction, HelpDeskPages } from '../pages/help-desk-locals';
import type { FindObstacle } from './desk';
import { done, doneWithVipStatus, textIn, type Result } from './results';
import {
  hasExpired,
  lookUp,
  refuseUnusable,
  warnIfLeftUnusable,
  warnIfPhoneStillWorks,
  warnIfUnknownUser,
  whatStillStops,
  whyCodeIsRefused,
} from './warnings';

export interface ActionInput {
  admin: Admin;
  /** Like `admin`, but each call is refused if `findObstacle` gives a reason. */
  adminUnless: (findObstacle: FindObstacle) => Admin;
  /** For reads only. Every change goes through `admin`. */
  context: UserContext;
  userId: string;
  factorId: string;
  fields: Fields;
  phone: PhoneOptions;
}

/** A code that the agent is shown once. */
export interface ShownCode {
  code: string;
  expiresAt: Date;
  /** Set for an invitation. `wasNotSent`: the agent asked for it to be sent, and that failed. */
  invitation?: { wasNotSent: boolean };
}

export type ActionOutcome = Result | ShownCode | { file: UserExport };

interface Action {
  /** The method of `vip.admin` that it calls, which is also its name for `allow`. */
  method: AdminAction;
  /** Set if the action is about one factor: whether the user's page offers the action for that factor. */
  appliesTo?: (factor: InspectedFactor) => boolean;
  isDestructive?: true;
  run(input: ActionInput): Promise<ActionOutcome>;
}

/** The types that an agent can add, those that sign in first. */
const TYPES = addableTypes().sort((a, b) => Number(canSignIn({ type: b })) - Number(canSignIn({ type: a })));
const HOURS = ['1', '8', '24', '72'];
const DAYS = ['3', '1', '7', '14'];

const deliveries = ({ gateway }: PhoneOptions): ('show' | 'sms' | 'voice')[] =>
  gateway ? ['show', 'sms', 'voice'] : ['show', 'voice'];

const invitationDeliveries = ({ notify }: Settings): ('send' | 'show')[] =>
  notify ? ['send', 'show'] : ['show'];

export const choicesFor = (
  settings: Settings,
  { isInDirectory }: { isInDirectory: boolean },
): HelpDeskPages['help-desk-action']['choices'] => ({
  type: TYPES.filter((type) => !(isInDirectory && MANAGED_TYPES.includes(type))),
  reason: [...SUSPEND_REASONS],
  hours: HOURS,
  delivery: deliveries(settings.phone),
  days: DAYS,
  invitationDelivery: invitationDeliveries(settings),
});

function chosen<Choice extends string>(fields: Fields, name: string, offered: readonly Choice[]): Choice {
  const choice = offered.find((each) => each === (fields[name] ?? offered[0]));
  if (choice !== undefined) return choice;
  throw new AdminError('malformed_request', `The ${name} must be one of: ${offered.join(', ')}.`);
}

const hasCredentialId = ({ credentialId }: InspectedFactor): boolean => credentialId !== undefined;

const isSuspendedOrDisabled = (factor: InspectedFactor): boolean =>
  factor.suspended === true || (hasCredentialId(factor) && factor.vip.state === 'disabled');

/** A VIP token whose state could not be read may be locked, too. */
const needsUnlocking = (factor: InspectedFactor): boolean =>
  (locksAfterMisses(factor) ? ['locked', 'inactive', 'new', undefined] : ['locked', 'inactive']).includes(
    factor.vip.state,
  );

async function giveTemporaryCode({
  admin,
  context,
  userId,
  factorId,
  fields,
  phone,
}: ActionInput): Promise<ActionOutcome> {
  const delivery = chosen(fields, 'delivery', deliveries(phone));
  const { code, expiresAt } = await admin.temporaryCode(userId, factorId, {
    expiresAt: new Date(Date.now() + Number(chosen(fields, 'hours', HOURS)) * HOUR),
    sendTo: delivery === 'show' ? undefined : { id: textIn(fields.phone), type: delivery },
  });
  if (code !== undefined) return { code, expiresAt };
  const [sent, obstacle] = [done('temporary-code'), await whyCodeIsRefused(context)];
  return obstacle ? { ...obstacle, texts: [...sent.texts, ...obstacle.texts] } : sent;
}

async function invite({ admin, context, userId, fields }: ActionInput): Promise<ActionOutcome> {
  const send = chosen(fields, 'invitationDelivery', invitationDeliveries(context.settings)) === 'send';
  const expiresAt = new Date(Date.now() + Number(chosen(fields, 'days', DAYS)) * DAY);
  const { code, sent } = await admin.invite(userId, { expiresAt, send });
  return sent ? done('invite') : { code, expiresAt, invitation: { wasNotSent: send } };
}

async function unlock({ admin, context, userId, factorId, fields }: ActionInput): Promise<Result> {
  const { factors } = await readAccount(context);
  const hasCodes = factors.some((factor) => factor.id === factorId && locksAfterMisses(factor));
  const proof = hasCodes ? { code: textIn(fields.code), nextCode: textIn(fields.nextCode) } : undefined;
  await admin.unlock(userId, factorId, proof);
  const obstacle = await whatStillStops(context, factorId);
  if (obstacle) return { tone: 'warning', texts: ['done.unlock_only', obstacle] };
  return done(hasCodes ? 'unlock' : 'unlock_other');
}

async function resume({ admin, context, userId, factorId }: ActionInput): Promise<Result> {
  const result = doneWithVipStatus('resume', [await admin.resume(userId, factorId)]);
  // If VIP did not follow, the result says why already.
  const obstacle = result.tone === 'success' && (await whatStillStops(context, factorId));
  return obstacle ? { tone: 'warning', texts: [...result.texts, obstacle] } : result;
}

async function add({ adminUnless, context, userId, fields, phone }: ActionInput): Promise<Result> {
  const type = chosen(fields, 'type', TYPES) as Parameters<Admin['addFactor']>[1]['type'];
  const factor = { type, credential: textIn(fields.credential), label: textIn(fields.label) };
  let hadIt = false as boolean;
  const admin = adminUnless(async () => {
    hadIt = findCredential(await readAccount(context), readNewFactor(factor, phone))?.type === type;
    return hadIt ? undefined : refuseUnusable(context, factor);
  });
  const { suspended } = await admin.addFactor(userId, factor);
  return hadIt
    ? { tone: 'warning', texts: ['had_factor', ...(suspended ? ['still.suspended'] : [])] }
    : done('add');
}

async function enable({ adminUnless, context, userId, fields, phone }: ActionInput): Promise<Result> {
  const credentialId = textIn(fields.credential);
  let isSigner = false as boolean;
  const admin = adminUnless(async () => {
    const found = await lookUp(context, readCredential('token', credentialId, phone));
    isSigner = found?.isSigner ?? false;
    return found?.isExpired
      ? { tone: 'error', texts: ['not_added.expired'], field: 'credential' }
      : undefined;
  });
  await admin.enableToken(userId, { credentialId });
  return done(isSigner ? 'enable_signer' : 'enable');
}

async function erase({ admin, userId }: ActionInput): Promise<Result> {
  const { vipStillHolds } = await admin.erase(userId);
  // For the other types, VIP holds nothing that identifies the user.
  const hints = vipStillHolds.filter(({ type }) => TYPES.includes(type)).map(({ hint }) => hint);
  return hints.length > 0 ? done('erase_but', hints.join(', ')) : done('erase');
}

/** In the order in which the user's page lists them. */
export const ACTIONS: Record<HelpDeskAction, Action> = {
  unlock: {
    method: 'unlock',
    appliesTo: (factor) => needsUnlocking(factor) && !hasExpired(factor),
    run: unlock,
  },
  'temporary-code': {
    method: 'temporaryCode',
    appliesTo: (factor) => canSignIn(factor) && kindOf(factor).atVip !== undefined,
    run: giveTemporaryCode,
  },
  'clear-code': {
    method: 'clearTemporaryCode',
    appliesTo: ({ temporaryCodeExpiresAt }) => temporaryCodeExpiresAt !== undefined,
    run: async ({ admin, userId, factorId }) =>
      doneWithVipStatus('clear-code', [await admin.clearTemporaryCode(userId, factorId)]),
  },
  suspend: {
    method: 'suspend',
    // Also offered for a suspended factor that is still enabled at VIP, so that the agent can retry.
    appliesTo: (factor) => !factor.suspended || (hasCredentialId(factor) && factor.vip.state === 'enabled'),
    isDestructive: true,
    async run({ admin, context, userId, factorId, fields }) {
      const reason = chosen(fields, 'reason', SUSPEND_REASONS);
      const result = doneWithVipStatus('suspend', [await admin.suspend(userId, factorId, { reason })]);
      return warnIfPhoneStillWorks(context, factorId, result);
    },
  },
  resume: {
    method: 'resume',
    appliesTo: isSuspendedOrDisabled,
    run: resume,
  },
  remove: {
    method: 'remove',
    appliesTo: () => true,
    isDestructive: true,
    run: ({ admin, context, userId, factorId }) =>
      warnIfLeftUnusable(context, async () =>
        doneWithVipStatus('remove', [await admin.remove(userId, factorId)]),
      ),
  },

  invite: { method: 'invite', run: invite },
  add: {
    method: 'addFactor',
    run: add,
  },
  enable: {
    method: 'enableToken',
    run: enable,
  },
  'clear-lockout': {
    method: 'clearLockout',
    run: ({ admin, context, userId }) =>
      warnIfUnknownUser(context, () => admin.clearLockout(userId).then(() => done('clear-lockout'))),
  },
  revoke: {
    method: 'revokeSessions',
    isDestructive: true,
    run: ({ admin, context, userId }) =>
      warnIfUnknownUser(context, () => admin.revokeSessions(userId).then(() => done('revoke'))),
  },
  export: {
    method: 'exportUser',
    run: async ({ admin, userId }) => ({ file: await admin.exportUser(userId) }),
  },
  reset: {
    method: 'reset',
    isDestructive: true,
    run: ({ admin, context, userId }) =>
      warnIfUnknownUser(context, () =>
        warnIfLeftUnusable(context, async () =>
          doneWithVipStatus('reset', (await admin.reset(userId)).removed),
        ),
      ),
  },
  erase: {
    method: 'erase',
    isDestructive: true,
    run: (input) =>
      warnIfUnknownUser(input.context, () => warnIfLeftUnusable(input.context, () => erase(input))),
  },
};

/** The actions that the app's options turn on. */
export const actionsFor = (settings: Settings): HelpDeskAction[] =>
  (Object.keys(ACTIONS) as HelpDeskAction[]).filter(
    (action) => action !== 'invite' || takesInvitations(settings),
  );
