import type { PhoneDestination } from '../../client';
import { isDate } from '../../support/check-options';
import { randomCode } from '../../support/secrets';
import { HOUR } from '../../support/time';
import { emit } from '../events';
import type { VipFollowUp } from '../holdings';

import { about, changeAccount, isLoginFactor, vipCredential, type StoredFactor } from '../records/account';
import { openLedger } from '../records/ledger';
import type { Scope } from '../services';
import { reopenToken } from '../token-limits';
import { isVipError } from '../trouble';
import { AdminError } from './admin-error';
import { factorIn, readNumber } from './input';
import type { TemporaryCodeOptions } from './types';

function readDestination(
  { settings }: Scope,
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
function retire(scope: Scope, factorId: string, until = 0): Promise<StoredFactor> {
  return changeAccount(scope, (account) => {
    const factor = factorIn(account, factorId);
    if (!isLoginFactor(factor)) throw new AdminError('malformed_request', 'A signer cannot sign anybody in.');
    factor.temporary = { expiresAt: Math.max(until, factor.temporary?.expiresAt ?? 0), spent: true };
    return factor;
  });
}

export async function issueTemporaryCode(
  scope: Scope,
  factorId: string,
  { expiresAt = new Date(Date.now() + HOUR), sendTo }: TemporaryCodeOptions,
): Promise<{ expiresAt: Date; code?: string }> {
  if (!isDate(expiresAt) || expiresAt.getTime() <= Date.now()) {
    throw new AdminError('malformed_request', 'expiresAt must be a Date in the future.');
  }
  const to = sendTo === undefined ? undefined : readDestination(scope, sendTo);
  const { gateway, voice } = scope.settings.phone;

  // Until VIP has confirmed the new code, neither it nor the old one works.
  const factor = await retire(scope, factorId, expiresAt.getTime());
  if (factor.type === 'token') {
    // The user may well type it in a new browser, where a token that strangers have tried would refuse it.
    const sheet = await openLedger(scope);
    await sheet.change(({ ledger }) => reopenToken(ledger, factorId, scope.settings.limits));
  }
  const credential = vipCredential(factor);
  // We choose the code, since VIP will not make one for an expired token.
  const code = randomCode();
  if (to) {
    await scope.client.sendTemporaryPassword({
      credential,
      to,
      expiresAt,
      voice,
      gateway: to.type === 'sms' ? gateway : undefined,
    });
  } else {
    await scope.client.setTemporaryPassword({ credential, password: code, expiresAt, oneTimeUse: true });
  }
  await changeAccount(scope, (account) => {
    factorIn(account, factorId).temporary = { expiresAt: expiresAt.getTime() };
  });

  emit(scope, 'temporary_code_issued', { ...about(factor), expiresAt, sent: to !== undefined });
  return to ? { expiresAt } : { expiresAt, code };
}

export async function clearTemporaryCode(scope: Scope, factorId: string): Promise<VipFollowUp> {
  const factor = await retire(scope, factorId);
  emit(scope, 'temporary_code_cleared', about(factor));
  try {
    await scope.client.setTemporaryPassword({ credential: vipCredential(factor), password: '' });
    return { vip: 'followed' };
  } catch (error) {
    if (!isVipError(error)) throw error;
    return error.code === 'no_temporary_password'
      ? { vip: 'followed' }
      : { vip: 'failed', error: error.code };
  }
}
