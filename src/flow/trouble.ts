import { StoreError } from '../errors/store-error';
import { VipError, type VipErrorCode } from '../errors/vip-error';
import { emit } from './events';
import type { StoredFactor } from './records/account';
import { refuse, type RefusalReason, type Refusal } from './refusal';
import type { Scope, Services } from './services';

const REASONS: Partial<Record<VipErrorCode, RefusalReason>> = {
  invalid_code: 'invalid_code',
  code_expired: 'code_expired',
  transaction_expired: 'code_expired',
  next_code_required: 'next_code_required',
  credential_locked: 'factor_locked',
  credential_disabled: 'factor_disabled',
  number_deactivated: 'number_given_up',
  send_failed: 'send_failed',
  unsupported_destination: 'send_failed',
};

const ABOUT_THE_CODE = new Set<RefusalReason>(['invalid_code', 'code_expired', 'next_code_required']);

/** These take only codes of the token's own length, and call any other an invalid parameter. */
const PICKY_OPERATIONS = new Set<unknown>(['ActivateToken', 'Synchronize', 'ValidateCR']);

export const isVipError = (error: unknown, ...codes: VipErrorCode[]): error is VipError =>
  error instanceof VipError && (codes.length === 0 || codes.includes(error.code));

/** Whether VIP surely did not look at the request. */
export const neverJudged = (error: unknown): boolean =>
  isVipError(error, 'service_unavailable', 'secondary_site') ||
  (isVipError(error) && error.outcome === 'not_sent');

/** Tells the app of a failure of VIP or a store, and gives the user's answer. Any other error is thrown on. */
export function reportOutage(from: Services & Partial<Scope>, error: unknown): Refusal {
  if (!(error instanceof VipError || error instanceof StoreError)) throw error;
  const part = error instanceof StoreError ? error.store : 'vip';
  emit(from, 'outage', { part, code: error.code, message: error.message });
  return refuse('unavailable');
}

/** For a step whose failure must not undo the step before it. */
export async function ifPossible<Result>(scope: Scope, work: Promise<Result>): Promise<Result | undefined> {
  try {
    return await work;
  } catch (error) {
    reportOutage(scope, error);
    return undefined;
  }
}

/** What to tell the user of a call to VIP that failed. */
export function refusalFor(scope: Scope, error: unknown, factorId?: string): Refusal {
  if (!isVipError(error)) return reportOutage(scope, error);
  const code =
    error.code === 'invalid_parameter' && PICKY_OPERATIONS.has(error.operation) ? 'invalid_code' : error.code;
  const reason = REASONS[code] ?? (error.kind === 'credential' ? 'factor_unusable' : undefined);
  if (!reason) return reportOutage(scope, error);
  return refuse(reason, { factorId, field: ABOUT_THE_CODE.has(reason) ? 'code' : undefined });
}

export const refuseSuspended = ({ id, suspended }: StoredFactor): Refusal =>
  refuse(suspended?.by === 'carrier' ? 'number_given_up' : 'factor_suspended', { factorId: id });
