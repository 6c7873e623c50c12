import { stateAtVip } from '../../flow/account/inactive-factors';
import { SUSPEND_REASONS } from '../../flow/admin/factors';
import type { Admin, InspectedFactor, UserExport } from '../../flow/admin/public-types';
import { addableTypes, readNewFactor } from '../../flow/admin/read-input';
import { AdminError } from '../../flow/core/admin-error';
import type { Fields, UserContext } from '../../flow/core/context';
import type { PhoneOptions } from '../../flow/core/settings';
import { isVipError } from '../../flow/core/vip-errors';
import { canSignIn, kindOf } from '../../flow/kinds';
import { locksAfterMisses } from '../../flow/kinds/check-typed-code';
import { readAccount } from '../../flow/records/account';
import { HOUR } from '../../support/time';
import type { HelpDeskAction, HelpDeskPages } from '../pages/help-desk-locals';
import { done, doneWithVipStatus, type Result } from './results';

export interface ActionInput {
  admin: Admin;
  /** For reads only. Every change goes through `admin`. */
  context: UserContext;
  userId: string;
  factorId: string;
  fields: Fields;
  phone: PhoneOptions;
}

export type ActionOutcome = Result | { code: string; expiresAt: Date } | { file: UserExport };

interface Action {
  /** Set if the action is about one factor: whether the user's page offers the action for that factor. */
  appliesTo?: (factor: InspectedFactor) => boolean;
  isDestructive?: true;
  run(input: ActionInput): Promise<ActionOutcome>;
}

/** The types that an agent can add, those that sign in first. */
const TYPES = addableTypes().sort((a, b) => Number(canSignIn({ type: b })) - Number(canSignIn({ type: a })));
const HOURS = ['1', '8', '24', '72'];

const deliveries = ({ gateway }: PhoneOptions): ('show' | 'sms' | 'voice')[] =>
  gateway ? ['show', 'sms', 'voice'] : ['show', 'voice'];

export const choicesFor = (phone: PhoneOptions): HelpDeskPages['help-desk-action']['choices'] => ({
  type: [...TYPES],
  reason: [...SUSPEND_REASONS],
  hours: HOURS,
  delivery: deliveries(phone),
});

function chosen<Choice extends string>(fields: Fields, name: string, offered: readonly Choice[]): Choice {
  const choice = offered.find((each) => each === (fields[name] ?? offered[0]));
  if (choice !== undefined) return choice;
  throw new AdminError('malformed_request', `The ${name} must be one of: ${offered.join(', ')}.`);
}

const text = (value: unknown): string => (typeof value === 'string' ? value : '');

const hasCredentialId = ({ credentialId }: InspectedFactor): boolean => credentialId !== undefined;

const isSuspendedOrDisabled = (factor: InspectedFactor): boolean =>
  factor.suspended === true || (hasCredentialId(factor) && factor.vip.state === 'disabled');

/** A VIP token whose state could not be read may be locked, too. */
const needsUnlocking = (factor: InspectedFactor): boolean =>
  (locksAfterMisses(factor) ? ['locked', 'inactive', 'new', undefined] : ['locked', 'inactive']).includes(
    factor.vip.state,
  );

/*
 * `vip.admin` does not check that an action is useful. The next three functions do, so that agents see no false
 * success.
 */

/** Why this credential would not work as a factor, if VIP knows a reason. */
async function refuseUnusable(context: UserContext, given: object): Promise<Result | undefined> {
  const wanted = readNewFactor(given, context.settings.phone);
  const credential = kindOf(wanted).atVip?.(wanted);
  if (!credential) return undefined;
  const because = (cause: string): Result => ({
    tone: 'error',
    texts: [`not_added.${cause}`],
    field: 'credential',
  });
  try {
    const { state, expiresAt, adapter } = await context.client.getTokenInformation({ credential });
    if (expiresAt && expiresAt.getTime() <= Date.now()) return because('expired');
    if (state === 'disabled' || state === 'locked') return because('stopped');
    if (state !== 'enabled') return because('not_active');
    const isSigner = adapter?.toUpperCase().includes('OCRA');
    return isSigner === canSignIn(wanted) ? because('other_type') : undefined;
  } catch (error) {
    if (isVipError(error, 'unknown_credential', 'not_registered', 'credential_not_authorized'))
      return because('unknown');
    throw error;
  }
}

/** We cannot tell a mistyped id from a user who has never enrolled, so the action runs, and the agent is warned. */
async function warnIfUnknownUser(context: UserContext, act: () => Promise<Result>): Promise<Result> {
  const { factors } = await readAccount(context);
  const result = await act();
  return factors.length > 0 ? result : { tone: 'warning', texts: ['unknown_user'] };
}

/** Adds to a removal's result a warning about the VIP tokens that it has left disabled or locked at VIP. */
async function warnIfLeftUnusable(context: UserContext, remove: () => Promise<Result>): Promise<Result> {
  const before = await readAccount(context);
  const result = await remove();
  const kept = new Set((await readAccount(context)).factors.map(({ id }) => id));
  const removed = before.factors.filter((factor) => kindOf(factor).hasCredentialId && !kept.has(factor.id));
  const states = await Promise.all(removed.map((factor) => stateAtVip(context, factor)));
  const stopped = removed.filter((_factor, index) => ['disabled', 'locked'].includes(states[index] ?? ''));
  if (stopped.length === 0) return result;
  const tokens = stopped.map(({ credential }) => credential).join(', ');
  return { ...result, tone: 'warning', texts: [...result.texts, 'left_stopped'], tokens };
}

async function giveTemporaryCode({
  admin,
  userId,
  factorId,
  fields,
  phone,
}: ActionInput): Promise<ActionOutcome> {
  const delivery = chosen(fields, 'delivery', deliveries(phone));
  const { code, expiresAt } = await admin.temporaryCode(userId, factorId, {
    expiresAt: new Date(Date.now() + Number(chosen(fields, 'hours', HOURS)) * HOUR),
    sendTo: delivery === 'show' ? undefined : { id: text(fields.phone), type: delivery },
  });
  return code === undefined ? done('temporary-code') : { code, expiresAt };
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
    appliesTo: needsUnlocking,
    async run({ admin, context, userId, factorId, fields }) {
      const { factors } = await readAccount(context);
      const hasCodes = factors.some((factor) => factor.id === factorId && locksAfterMisses(factor));
      const proof = hasCodes ? { code: text(fields.code), nextCode: text(fields.nextCode) } : undefined;
      await admin.unlock(userId, factorId, proof);
      return done(hasCodes ? 'unlock' : 'unlock_other');
    },
  },
  'temporary-code': {
    appliesTo: (factor) => canSignIn(factor) && kindOf(factor).atVip !== undefined,
    run: giveTemporaryCode,
  },
  'clear-code': {
    appliesTo: ({ temporaryCodeExpiresAt }) => temporaryCodeExpiresAt !== undefined,
    run: async ({ admin, userId, factorId }) =>
      doneWithVipStatus('clear-code', [await admin.clearTemporaryCode(userId, factorId)]),
  },
  suspend: {
    // Also offered for a suspended factor that is still enabled at VIP, so that the agent can retry.
    appliesTo: (factor) => !factor.suspended || (hasCredentialId(factor) && factor.vip.state === 'enabled'),
    isDestructive: true,
    async run({ admin, userId, factorId, fields }) {
      const reason = chosen(fields, 'reason', SUSPEND_REASONS);
      return doneWithVipStatus('suspend', [await admin.suspend(userId, factorId, { reason })]);
    },
  },
  resume: {
    appliesTo: isSuspendedOrDisabled,
    run: async ({ admin, userId, factorId }) =>
      doneWithVipStatus('resume', [await admin.resume(userId, factorId)]),
  },
  remove: {
    appliesTo: () => true,
    isDestructive: true,
    run: ({ admin, context, userId, factorId }) =>
      warnIfLeftUnusable(context, async () =>
        doneWithVipStatus('remove', [await admin.remove(userId, factorId)]),
      ),
  },

  add: {
    async run({ admin, context, userId, fields }) {
      const type = chosen(fields, 'type', TYPES) as Parameters<Admin['addFactor']>[1]['type'];
      const factor = { type, credential: text(fields.credential), label: text(fields.label) };
      return (
        (await refuseUnusable(context, factor)) ?? admin.addFactor(userId, factor).then(() => done('add'))
      );
    },
  },
  enable: {
    run: ({ admin, userId, fields }) =>
      admin.enableToken(userId, { credentialId: text(fields.credential) }).then(() => done('enable')),
  },
  'clear-lockout': {
    run: ({ admin, context, userId }) =>
      warnIfUnknownUser(context, () => admin.clearLockout(userId).then(() => done('clear-lockout'))),
  },
  revoke: {
    isDestructive: true,
    run: ({ admin, context, userId }) =>
      warnIfUnknownUser(context, () => admin.revokeSessions(userId).then(() => done('revoke'))),
  },
  export: { run: async ({ admin, userId }) => ({ file: await admin.exportUser(userId) }) },
  reset: {
    isDestructive: true,
    run: ({ admin, context, userId }) =>
      warnIfUnknownUser(context, () =>
        warnIfLeftUnusable(context, async () =>
          doneWithVipStatus('reset', (await admin.reset(userId)).removed),
        ),
      ),
  },
  erase: {
    isDestructive: true,
    run: (input) =>
      warnIfUnknownUser(input.context, () => warnIfLeftUnusable(input.context, () => erase(input))),
  },
};

export const ACTION_NAMES = Object.keys(ACTIONS) as HelpDeskAction[];
