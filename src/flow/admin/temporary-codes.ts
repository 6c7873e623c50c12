import type { PhoneDestination, VipCredential } from '../../client';
import { isDate } from '../../support/check-options';
import { randomCode } from '../../support/secrets';
import { HOUR } from '../../support/time';
import type { VipFollowUp } from '../account/mirror-to-vip';
import { AdminError } from '../core/admin-error';
import type { UserContext } from '../core/context';
import { emit } from '../core/events';
import { readProfile } from '../core/profiles';
import { isVipError } from '../core/vip-errors';
import { mayBelongToDirectory, requireNotInDirectory } from '../directory/read-only';
import { canSignIn, factorEventFields, kindOf } from '../kinds';
import { locksAfterMisses } from '../kinds/check-typed-code';
import { readUnprovenPhone } from '../kinds/phone-numbers';
import { voiceFor } from '../kinds/phone-wording';
import { reopenToken } from '../limits/vip-token-lock';
import { changeAccount, readAccount, type StoredFactor } from '../records/account';
import { changeRateLimits } from '../records/rate-limit-state';
import { reclaimIfRecycled } from './factors';
import type { TemporaryCodeOptions } from './public-types';
import { factorIn } from './read-input';

function readDestination(
  { settings }: UserContext,
  sendTo: NonNullable<TemporaryCodeOptions['sendTo']>,
): PhoneDestination {
  const { id, type }: { id?: unknown; type?: unknown } =
    typeof sendTo === 'string' ? { id: sendTo, type: 'sms' } : { ...sendTo };
  const channel = (['sms', 'voice'] as const).find((each) => each === type);
  if (!channel) {
    throw new AdminError(
      'malformed_request',
      "sendTo must be a phone number, or { id, type: 'sms' or 'voice' }.",
    );
  }
  if (channel === 'sms' && !settings.phone.gateway) {
    throw new AdminError(
      'no_method',
      'VIP sends a temporary code by SMS only with the option phone.gateway.',
    );
  }
  return { id: readUnprovenPhone(id, channel, settings.phone), type: channel };
}

/** Marks the factor's temporary code as spent, for as long as VIP might still accept the code. */
function invalidateTemporaryCode(
  context: UserContext,
  factorId: string,
  until = 0,
): Promise<{ factor: StoredFactor; credential: VipCredential }> {
  return changeAccount(context, (account) => {
    const factor = factorIn(account, factorId);
    const credential = canSignIn(factor) && kindOf(factor).atVip?.(factor);
    if (!credential)
      throw new AdminError(
        'malformed_request',
        `A ${factor.type} cannot sign anybody in by a temporary code.`,
      );
    const expiresAt = Math.max(until, factor.temporary?.expiresAt ?? 0);
    factor.temporary = { ...factor.temporary, expiresAt, spent: true };
    return { factor, credential };
  });
}

export async function issueTemporaryCode(
  context: UserContext,
  factorId: string,
  { expiresAt = new Date(Date.now() + HOUR), sendTo }: TemporaryCodeOptions,
): Promise<{ expiresAt: Date; code?: string }> {
  if (!isDate(expiresAt) || expiresAt.getTime() <= Date.now()) {
    throw new AdminError('malformed_request', 'expiresAt must be a Date in the future.');
  }
  const to = sendTo === undefined ? undefined : readDestination(context, sendTo);
  const { gateway } = context.settings.phone;
  const voice = to && voiceFor(context, context.languageFor((await readProfile(context))?.locale).locale);
  await requireNotInDirectory(context, factorIn(await readAccount(context), factorId));
  await reclaimIfRecycled(context, factorId);

  // Until VIP has confirmed the new code, neither it nor the old one works.
  const { factor, credential } = await invalidateTemporaryCode(context, factorId, expiresAt.getTime());
  if (locksAfterMisses(factor)) {
    // The user may type the code in an unknown browser, and wrong codes may have closed the VIP token to those.
    await changeRateLimits(context, (rateLimits) =>
      reopenToken(rateLimits, factorId, context.settings.limits),
    );
  }
  // We choose the code, since VIP will not make one for an expired VIP token.
  const code = randomCode();
  if (to) {
    await context.client.sendTemporaryPassword({
      credential,
      to,
      expiresAt,
      voice,
      gateway: to.type === 'sms' ? gateway : undefined,
    });
  } else {
    await context.client.setTemporaryPassword({ credential, password: code, expiresAt, oneTimeUse: true });
  }
  await changeAccount(context, (account) => {
    const stored = factorIn(account, factorId);
    stored.temporary = { ...stored.temporary, expiresAt: expiresAt.getTime(), spent: undefined };
  });

  emit(context, 'temporary_code_issued', { ...factorEventFields(factor), expiresAt, sent: to !== undefined });
  return to ? { expiresAt } : { expiresAt, code };
}

export async function clearTemporaryCode(context: UserContext, factorId: string): Promise<VipFollowUp> {
  const stored = factorIn(await readAccount(context), factorId);
  // Its temporary code can only be VIP Manager's, which would go on working.
  if (stored.managed) await requireNotInDirectory(context, stored);
  const { factor, credential } = await invalidateTemporaryCode(context, factorId);
  emit(context, 'temporary_code_cleared', factorEventFields(factor));
  if (await mayBelongToDirectory(context, factor)) return { vip: 'left_alone' };
  try {
    await context.client.setTemporaryPassword({ credential, password: '' });
    return { vip: 'followed' };
  } catch (error) {
    if (!isVipError(error)) throw error;
    return error.code === 'no_temporary_password'
      ? { vip: 'followed' }
      : { vip: 'failed', error: error.code };
  }
}
