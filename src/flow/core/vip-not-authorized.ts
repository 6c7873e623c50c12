import { VipError } from '../../errors/vip-error';
import type { UserContext } from './context';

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
