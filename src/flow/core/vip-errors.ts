import { VipError, type VipErrorCode } from '../../errors/vip-error';
import type { UserContext } from './context';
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

/*
 * VIP answers "not authorized" both of one credential and of our whole account. The details that its guide lists
 * tell some cases apart. Any other is an outage, until VIP shows that it singles the credential out: it refuses
 * it, accepts a code of another, and refuses it again. Each process keeps that evidence for itself.
 */

const CREDENTIAL_DETAILS = [
  'credential id not found',
  'credential does not belong to a vip issuer',
  'your account did not issue this credential',
];

const MAX_REFUSED = 1000;

interface Evidence {
  acceptedCodes: number;
  /** For each refused factor, what `acceptedCodes` was at its first refusal. */
  refused: Map<string, number>;
}

const evidenceByClient = new WeakMap<object, Evidence>();

function evidenceOf({ client }: UserContext): Evidence {
  const evidence = evidenceByClient.get(client) ?? { acceptedCodes: 0, refused: new Map<string, number>() };
  evidenceByClient.set(client, evidence);
  return evidence;
}

const keyOf = ({ userId }: UserContext, factorId: string): string => JSON.stringify([userId, factorId]);

/** Whether this is a "not authorized" that may as well be about our account. */
export const isUnexplained = (error: unknown): boolean =>
  error instanceof VipError &&
  error.code === 'credential_not_authorized' &&
  !CREDENTIAL_DETAILS.some((detail) => error.detail?.trim().toLowerCase().startsWith(detail));

export function noteAccepted(context: UserContext, factorId: string): void {
  const evidence = evidenceOf(context);
  evidence.acceptedCodes += 1;
  evidence.refused.delete(keyOf(context, factorId));
}

/** Notes an unexplained refusal, and says whether VIP has accepted other credentials since it first refused this one. */
export function noteRefused(context: UserContext, factorId: string): { isSingledOut: boolean } {
  const { acceptedCodes, refused } = evidenceOf(context);
  const key = keyOf(context, factorId);
  const atFirst = refused.get(key) ?? acceptedCodes;
  refused.set(key, atFirst);
  const [oldest = key] = refused.keys();
  if (refused.size > MAX_REFUSED) refused.delete(oldest);
  return { isSingledOut: acceptedCodes > atFirst };
}
