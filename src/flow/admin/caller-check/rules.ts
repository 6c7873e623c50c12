import { randomId } from '../../../support/secrets';
import { AdminError } from '../../core/admin-error';
import type { Services, UserContext } from '../../core/context';
import { optionNeededBy, worksAtDesk } from '../../core/methods';
import type { CallerCheckMethod } from '../../core/public-types';
import type { Refusal } from '../../core/refusal';
import { isVipError } from '../../core/vip-errors';
import { factorView, kindOf, onSameDevice, summaryOf } from '../../kinds';
import { refuseDuringWait } from '../../limits/wrong-code-limits';
import type { Account, StoredFactor } from '../../records/account';
import type { CallerCheck } from '../../records/caller-checks';
import {
  loadUser,
  rateLimitRecord,
  type RateLimitState,
  type UserRecords,
  type WithRateLimits,
} from '../../records/rate-limit-state';
import { factorIn } from '../read-input';

/*
 * The help desk checks that a caller is the user: by a push, by a code that is sent to them, or by their token's code.
 * A check proves the caller to one agent, and nothing else. This file has what sending and answering share.
 */

type CodeMethod = Exclude<CallerCheckMethod, 'push'>;

/** How a caller can give a code of this factor. A passkey or a signer cannot be proved over the phone. */
export function codeMethodAtDesk({ settings }: Services, { type }: { type: string }): CodeMethod | undefined {
  if (!worksAtDesk(type) || type === 'push') return undefined;
  const option = optionNeededBy(type);
  return option && !settings[option] ? undefined : type;
}

export function codeMethodFor(services: Services, factor: StoredFactor): CodeMethod {
  const method = codeMethodAtDesk(services, factor);
  if (method) return method;
  throw new AdminError(
    'no_method',
    'A caller is checked by a token, an authenticator app, a phone number or an e-mail address.',
  );
}

/**
 * Gives `false` if this factor is suspended, or if another on the same device is. A phone that is suspended for SMS may
 * be in a thief's hands, so a call to it proves nothing either.
 */
export function isUnsuspended(account: Account, factorId: string): boolean {
  const factor = account.factors.find(({ id }) => id === factorId);
  return factor !== undefined && !onSameDevice(account, factor).some(({ suspended }) => suspended);
}

export async function loadForCheck(
  context: UserContext,
  factorId: string,
): Promise<{ factor: StoredFactor; records: UserRecords<WithRateLimits> }> {
  const records = await loadUser(context, { rateLimits: rateLimitRecord });
  const factor = factorIn(records.account, factorId);
  if (!isUnsuspended(records.account, factorId)) {
    const what = factor.suspended ? 'This factor' : 'Another factor on this number';
    throw new AdminError('factor_unusable', `${what} is suspended, so it proves nothing about a caller.`);
  }
  return { factor, records };
}

/** An administrator disables a stolen credential in VIP Manager. The operations that we use here would not notice. */
export async function requireNotDisabled({ client }: UserContext, factor: StoredFactor): Promise<void> {
  const credential = kindOf(factor).atVip?.(factor);
  if (!credential) return;
  const found = await client.getTokenInformation({ credential }).catch((error: unknown) => {
    // VIP may refuse to speak of a credential that is not active in the account.
    if (isVipError(error, 'credential_not_authorized')) return undefined;
    throw error;
  });
  if (found?.state === 'disabled')
    throw new AdminError(
      'factor_unusable',
      'This factor is disabled at VIP, so it proves nothing about a caller.',
    );
}

/** The same backoff as for a login's wrong codes, on a count of its own. */
export const refuseDuringWaitAtDesk = (
  { settings }: Services,
  { callerChecks }: RateLimitState,
): Refusal | undefined => callerChecks && refuseDuringWait(callerChecks.misses, settings.limits);

export const newCheck = (
  context: UserContext,
  factor: StoredFactor,
  method: CallerCheckMethod,
  life: number,
): CallerCheck => ({
  id: randomId(9),
  actor: context.actor,
  instanceName: context.instanceName,
  method,
  factor: summaryOf(factorView(factor)),
  state: 'waiting',
  at: Date.now(),
  expiresAt: Date.now() + life,
});
