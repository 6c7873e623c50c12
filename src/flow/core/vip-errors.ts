import { VipError, type VipErrorCode } from '../../errors/vip-error';
import type { UserContext } from './context';
import { isUnexplained, noteRefused } from './vip-not-authorized';
import { reportOutage } from './outages';
import { refuse, type Refusal, type RefusalReason } from './refusal';

/* What VIP's refusals mean for the user. */

const REASONS: Partial<Record<VipErrorCode, RefusalReason>> = {
  invalid_code: 'invalid_code',
  code_expired: 'code_expired',
  transaction_expired: 'code_expired',
  next_code_required: 'next_code_required',
  credential_locked: 'factor_locked',
  credential_disabled: 'factor_disabled',
  credential_inactive: 'factor_inactive',
  number_deactivated: 'number_given_up',
  send_failed: 'send_failed',
  unsupported_destination: 'send_failed',
};

const ABOUT_THE_CODE = new Set<RefusalReason | undefined>([
  'invalid_code',
  'code_expired',
  'next_code_required',
]);

/** These take only codes of the token's own length, and call any other an invalid parameter. */
const PICKY_OPERATIONS = new Set<unknown>(['ActivateToken', 'Synchronize', 'ValidateCR']);

export const isVipError = (error: unknown, ...codes: VipErrorCode[]): error is VipError =>
  error instanceof VipError && (codes.length === 0 || codes.includes(error.code));

export const isAboutCredential = (error: unknown): boolean =>
  isVipError(error) && error.kind === 'credential' && !isUnexplained(error);

/** What a failed call means for the user. It is `undefined` if the fault is VIP's or ours. */
function reasonFor(error: unknown): RefusalReason | undefined {
  if (!isVipError(error)) return undefined;
  if (error.code === 'invalid_parameter' && PICKY_OPERATIONS.has(error.operation)) return 'invalid_code';
  return REASONS[error.code] ?? (isAboutCredential(error) ? 'factor_unusable' : undefined);
}

/** Whether VIP looked at the code, and said no. */
export const isWrongCode = (error: unknown): boolean => ABOUT_THE_CODE.has(reasonFor(error));

/** What to tell the user of a call to VIP that failed. */
export function refusalFor(context: UserContext, error: unknown, factorId?: string): Refusal {
  const isSingledOut =
    factorId !== undefined && isUnexplained(error) && noteRefused(context, factorId).isSingledOut;
  const reason = isSingledOut ? 'factor_unusable' : reasonFor(error);
  if (!reason) return reportOutage(context, error);
  return refuse(reason, { factorId, field: ABOUT_THE_CODE.has(reason) ? 'code' : undefined });
}
