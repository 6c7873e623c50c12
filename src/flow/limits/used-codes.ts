import { digest, randomId } from '../../support/secrets';
import type { Services } from '../core/context';
import { expiringRecord, RecordGroup } from '../records/expiring-records';
import { USED_CODE_LIFE, type RateLimitState } from '../records/rate-limit-state';

/* Replay protection. VIP may accept one code twice, so we keep the hash of each accepted code for a while. */

export const hashCodes = (credentialKey: string, ...codes: (string | undefined)[]): string[] =>
  codes.filter((code) => code !== undefined).map((code) => digest(credentialKey, code));

export const wasUsed = ({ usedCodes }: RateLimitState, codeHashes: readonly string[]): boolean =>
  usedCodes.some(({ mark }) => codeHashes.includes(mark));

export function noteUsed({ usedCodes }: RateLimitState, codeHashes: readonly string[]): void {
  usedCodes.push(...codeHashes.map((mark) => ({ mark, at: Date.now() })));
}

/** Uses up codes that VIP has accepted for the help desk. Gives `false` if one had been used. */
export function claimAtDesk(rateLimits: RateLimitState, codeHashes: readonly string[]): boolean {
  const isReplay = rateLimits.usedCodes.some(
    ({ mark, isOnlyHeard }) => !isOnlyHeard && codeHashes.includes(mark),
  );
  if (!isReplay) noteUsed(rateLimits, codeHashes);
  return !isReplay;
}

/** Marks codes as used for every user. Resolves to `false` if one already was. */
export async function claimForEveryone(
  { storage }: Services,
  codeHashes: readonly string[],
): Promise<boolean> {
  for (const hash of codeHashes) {
    const types = { claim: expiringRecord<{ id: string; expiresAt: number }>('claim') };
    const isFirst = await new RecordGroup(storage, `code:${hash}`, types).change((draft) => {
      if (draft.claim) return false;
      draft.claim = { id: randomId(6), expiresAt: Date.now() + USED_CODE_LIFE };
      return true;
    });
    if (!isFirst) return false;
  }
  return true;
}
