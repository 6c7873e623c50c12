import type { PhoneDestination } from '../../client';
import { isDate } from '../../support/check-options';
import { randomCode } from '../../support/secrets';
import { HOUR } from '../../support/time';
import { emit } from '../core/events';
import type { VipFollowUp } from '../account/add-remove-factors';

import {
  factorEventFields,
  changeAccount,
  isLoginFactor,
  vipCredential,
  type StoredFactor,
} from '../records/account';
import { loadUsage } from '../records/usage';
import type { UserContext } from '../core/context';
import { reopenToken } from '../limits/token-limits';
import { isVipError } from '../core/outages';
import { AdminError } from '../core/admin-error';
import { factorIn, readNumber } from './read-input';
import type { TemporaryCodeOptions } from './public-types';

function readDestination(
  { settings }: UserContext,
  sendTo: NonNullable<TemporaryCodeOptions['sendTo']>,
): PhoneDestination {
  const { id, type }: { id?: unknown; type?: unknown } =
    typeof sendTo === 'string' ? { id: sendTo, type: 'sms' } : { ...sendTo };
  if (type !== 'sms' && type !== 'voice') {
    throw new AdminError(
      'malformed_request',
      "sendTo must be a phone number, or { id, type: 'sms' or 'voice' }.",
    );
  }
  if (type === 'sms' && !settings.phone.gateway) {
    throw new AdminError(
      'no_method',
      'VIP sends a temporary code by SMS only with the option phone.gateway.',
    );
  }
  return { id: readNumber(id, type, settings.phone), type };
}

/** Refuses the factor's temporary code from now on, for as long as VIP might take it. */
function retire(context: UserContext, factorId: string, until = 0): Promise<StoredFactor> {
  return changeAccount(context, (account) => {
    const factor = factorIn(account, factorId);
    if (!isLoginFactor(factor)) throw new AdminError('malformed_request', 'A signer cannot sign anybody in.');
    const expiresAt = Math.max(until, factor.temporary?.expiresAt ?? 0);
    factor.temporary = { ...factor.temporary, expiresAt, spent: true };
    return factor;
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
  const { gateway, voice } = context.settings.phone;

  // Until VIP has confirmed the new code, neither it nor the old one works.
  const factor = await retire(context, factorId, expiresAt.getTime());
  if (factor.type === 'token') {
    // The user may well type it in a new browser, where a token that strangers have tried would refuse it.
    const group = await loadUsage(context);
    await group.change(({ usage }) => reopenToken(usage, factorId, context.settings.limits));
  }
  const credential = vipCredential(factor);
  // We choose the code, since VIP will not make one for an expired token.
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
  const factor = await retire(context, factorId);
  emit(context, 'temporary_code_cleared', factorEventFields(factor));
  try {
    await context.client.setTemporaryPassword({ credential: vipCredential(factor), password: '' });
    return { vip: 'followed' };
  } catch (error) {
    if (!isVipError(error)) throw error;
    return error.code === 'no_temporary_password'
      ? { vip: 'followed' }
      : { vip: 'failed', error: error.code };
  }
}
