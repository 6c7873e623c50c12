import { stateAtVip } from '../../flow/account/inactive-factors';
import { readLockout } from '../../flow/admin/inspect';
import type { AdminFactor, Inspection } from '../../flow/admin/public-types';
import { readNewFactor } from '../../flow/admin/read-input';
import type { UserContext } from '../../flow/core/context';
import { bestEffort } from '../../flow/core/outages';
import { isVipError } from '../../flow/core/vip-errors';
import { liveInvitation } from '../../flow/invitation/state';
import { canSignIn, kindOf, onSameDevice } from '../../flow/kinds';
import { readAccount, type CredentialRef } from '../../flow/records/account';
import type { HelpDeskAction } from '../pages/help-desk-locals';
import type { UserRequest } from './desk';
import { directoryWarnings } from './directory';
import { translate, type Result } from './results';

/* `vip.admin` does what it is told, useful or not. This file looks further, so that agents are told no false success. */

const nameOf = ({ label, hint }: AdminFactor): string => (label === hint ? hint : `${label} (${hint})`);

export const hasExpired = ({ expiresAt }: { expiresAt?: Date }): boolean =>
  expiresAt !== undefined && expiresAt.getTime() <= Date.now();

const minutesOf = (seconds: number): number => Math.ceil(seconds / 60);

/** What stands in the user's way, for the top of their page. */
export function userWarnings(http: UserRequest, { lockout, factors, directory }: Inspection): string[] {
  const { t } = http.instance.languageOf(http.req);
  const wait = lockout.lockedOut
    ? t('desk.locked_out')
    : lockout.retryAfter && t('desk.waiting', { count: minutesOf(lockout.retryAfter) });
  const aboutTokens = factors.flatMap((factor) => {
    if (factor.type !== 'token' || factor.suspended || hasExpired(factor)) return [];
    const token = nameOf(factor);
    if (factor.vip.state === 'locked') return [t('desk.token_locked', { token })];
    const isClosed =
      lockout.closedTokenIds?.includes(factor.id) && [undefined, 'enabled'].includes(factor.vip.state);
    return isClosed ? [`${token}: ${t('desk.token_closed')}`] : [];
  });
  return [
    ...(http.about.isOwnAccount ? [t('desk.own_account')] : []),
    ...(http.isDeleted ? [t('desk.deleted_user')] : []),
    ...directoryWarnings(t, directory),
    ...(wait ? [`${wait} ${t('desk.other_browsers')}`] : []),
    ...aboutTokens,
  ];
}

/** A temporary code is a code like any other, so the limit on wrong codes holds it up too. */
export async function whyCodeIsRefused(context: UserContext): Promise<Result | undefined> {
  const { lockedOut, retryAfter } = await readLockout(context);
  if (lockedOut) return { tone: 'warning', texts: ['code_locked_out'] };
  return retryAfter ? { tone: 'warning', texts: ['code_waits'], count: minutesOf(retryAfter) } : undefined;
}

const ENDS_FACTORS: HelpDeskAction[] = ['suspend', 'remove', 'reset', 'erase'];

/** What the agent should know before sending an action's form. `factor` is the one that the action is about. */
export async function formWarnings(
  http: UserRequest,
  action: HelpDeskAction,
  factors: AdminFactor[],
  factor: AdminFactor | undefined,
): Promise<string[]> {
  const { t } = http.instance.languageOf(http.req);
  const warnings = [];
  if (http.about.isOwnAccount) {
    const keepsWayIn =
      factor && factors.some((other) => other !== factor && canSignIn(other) && !other.suspended);
    const isLast = ENDS_FACTORS.includes(action) && !keepsWayIn;
    warnings.push([t('desk.own_account'), ...(isLast ? [t('desk.own_last_factor')] : [])].join(' '));
  }
  if (action === 'suspend' && factors.some(({ temporaryCodeExpiresAt }) => temporaryCodeExpiresAt))
    warnings.push(t('desk.code_outlasts_suspension'));
  if (['invite', 'revoke'].includes(action) && liveInvitation(await readAccount(http.user)))
    warnings.push(t('desk.ends_invitation'));
  if (action === 'reset' || action === 'erase') {
    const state = (await readAccount(http.user)).directory?.state;
    if (state === 'deleted' || state === 'unlinked') warnings.push(t('desk.directory.lets_leaver_in'));
  }
  if (action === 'invite' && http.user.settings.notify && !http.about.userEmail)
    warnings.push(t('desk.no_email'));
  const obstacle = action === 'temporary-code' && (await whyCodeIsRefused(http.user));
  if (obstacle) warnings.push(translate(http, obstacle).message);
  return warnings;
}

interface AtVip {
  state: string;
  isExpired: boolean;
  isSigner: boolean;
}

/** Gives `undefined` if VIP does not know the credential. Rejects if VIP is down. */
export async function lookUp({ client }: UserContext, ref: CredentialRef): Promise<AtVip | undefined> {
  const credential = kindOf(ref).atVip?.(ref);
  if (!credential) return undefined;
  try {
    const { state, expiresAt, adapter } = await client.getTokenInformation({ credential });
    return {
      state,
      isExpired: hasExpired({ expiresAt }),
      isSigner: adapter?.toUpperCase().includes('OCRA') ?? false,
    };
  } catch (error) {
    if (isVipError(error, 'unknown_credential', 'not_registered', 'credential_not_authorized'))
      return undefined;
    throw error;
  }
}

/** Why this credential would not work as a factor, if VIP knows a reason. */
export async function refuseUnusable(context: UserContext, given: object): Promise<Result | undefined> {
  const wanted = readNewFactor(given, context.settings.phone);
  const found = await lookUp(context, wanted);
  const because = (cause: string): Result => ({
    tone: 'error',
    texts: [`not_added.${cause}`],
    field: 'credential',
  });
  if (!found) return because('unknown');
  if (found.isExpired) return because('expired');
  if (found.state === 'disabled' || found.state === 'locked') return because('stopped');
  if (found.state !== 'enabled') return because('not_active');
  return found.isSigner === canSignIn(wanted) ? because('other_type') : undefined;
}

/** After one obstacle is gone: the text that names another which still stops the factor, if there is one. */
export async function whatStillStops(context: UserContext, factorId: string): Promise<string | undefined> {
  const factor = (await readAccount(context)).factors.find(({ id }) => id === factorId);
  if (!factor) return undefined;
  if (factor.suspended) return 'still.suspended';
  const found = await lookUp(context, factor).catch((error: unknown) => {
    if (isVipError(error)) return undefined;
    throw error;
  });
  if (found?.isExpired) return 'still.expired';
  return found && ['locked', 'disabled', 'inactive'].includes(found.state)
    ? `still.${found.state}`
    : undefined;
}

/** Adds to a suspension's result a warning, if the same phone still gets codes under another factor. */
export async function warnIfPhoneStillWorks(
  context: UserContext,
  factorId: string,
  result: Result,
): Promise<Result> {
  const account = await bestEffort(context, readAccount(context));
  const factor = account?.factors.find(({ id }) => id === factorId);
  const stillWorks = account && factor && onSameDevice(account, factor).some(({ suspended }) => !suspended);
  return stillWorks ? { ...result, tone: 'warning', texts: [...result.texts, 'phone_still_works'] } : result;
}

/** Without the option `users`, a mistyped id looks like a user who has never enrolled. So the agent is warned. */
export async function warnIfUnknownUser(context: UserContext, act: () => Promise<Result>): Promise<Result> {
  const isKnown = context.settings.users !== undefined || (await readAccount(context)).factors.length > 0;
  const result = await act();
  return isKnown ? result : { tone: 'warning', texts: ['unknown_user'] };
}

/** Adds to a removal's result a warning about the VIP tokens that it has left disabled or locked at VIP. */
export async function warnIfLeftUnusable(
  context: UserContext,
  remove: () => Promise<Result>,
): Promise<Result> {
  const before = await readAccount(context);
  const result = await remove();
  const kept = new Set((await readAccount(context)).factors.map(({ id }) => id));
  const removed = before.factors.filter(
    (factor) => kindOf(factor).hasCredentialId && !factor.managed && !kept.has(factor.id),
  );
  const states = await Promise.all(removed.map((factor) => stateAtVip(context, factor)));
  const stopped = removed.filter((_factor, index) => ['disabled', 'locked'].includes(states[index] ?? ''));
  if (stopped.length === 0) return result;
  const tokens = stopped.map(({ credential }) => credential).join(', ');
  return { ...result, tone: 'warning', texts: [...result.texts, 'left_stopped'], tokens };
}
