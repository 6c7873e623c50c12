import { stateAtVip } from '../../flow/account/inactive-factors';
import { readNewFactor } from '../../flow/admin/read-input';
import type { UserContext } from '../../flow/core/context';
import { isVipError } from '../../flow/core/vip-errors';
import { canSignIn, kindOf } from '../../flow/kinds';
import { readAccount } from '../../flow/records/account';
import type { Result } from './results';

/* `vip.admin` does as it is told. The pages look first, so that they never tell an agent of a success that is none. */

/** Why this credential would not work as a factor, if VIP knows a reason. */
export async function refuseUnusable(context: UserContext, given: object): Promise<Result | undefined> {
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
export async function warnIfUnknown(context: UserContext, act: () => Promise<Result>): Promise<Result> {
  const { factors } = await readAccount(context);
  const result = await act();
  return factors.length > 0 ? result : { tone: 'warning', texts: ['unknown_user'] };
}

/** Adds to a removal's result the tokens that it has left disabled or locked at VIP. */
export async function warnIfLeftStopped(
  context: UserContext,
  remove: () => Promise<Result>,
): Promise<Result> {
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
