import { digest, randomId } from '../../support/secrets';
import type { Services } from '../core/context';
import { expiringRecord, RecordGroup } from '../records/expiring-records';
import { USED_CODE_LIFE, type RateLimitState } from '../records/rate-limit-state';

/* Replay protection. VIP may accept one code twice, so we keep the hash of each accepted code for a while. */

export const hashCodes = (credentialKey: string, ...codes: (string | undefined)[]): string[] =>
  codes.filter((code) => code !== undefined).map((code) => digest(credentialKey, code));

/** What an accepted code uses up. */
export interface CodeUse {
  codeHashes: string[];
  /** For an authenticator app: the code's time step, and with it every earlier one. */
  upTo?: { credentialKey: string; step: number };
}

export const codeUse = (credentialKey: string, code: string, step?: number): CodeUse => ({
  codeHashes: hashCodes(credentialKey, code),
  upTo: step === undefined ? undefined : { credentialKey, step },
});

type UsedCode = RateLimitState['usedCodes'][number];

const covers = ({ mark, step = -1 }: UsedCode, { codeHashes, upTo }: CodeUse): boolean =>
  codeHashes.includes(mark) || (mark === upTo?.credentialKey && step >= upTo.step);

export const wasUsed = ({ usedCodes }: RateLimitState, use: CodeUse): boolean =>
  usedCodes.some((used) => covers(used, use));

export function noteUsed({ usedCodes }: RateLimitState, { codeHashes, upTo }: CodeUse): void {
  usedCodes.push(...codeHashes.map((mark) => ({ mark, at: Date.now() })));
  if (upTo) usedCodes.push({ mark: upTo.credentialKey, step: upTo.step, at: Date.now() });
}

/** Uses up codes that were accepted for the help desk. Gives `false` if one had been used. */
export function claimAtDesk(rateLimits: RateLimitState, use: CodeUse): boolean {
  const isReplay = rateLimits.usedCodes.some((used) => !used.isOnlyHeard && covers(used, use));
  if (!isReplay) noteUsed(rateLimits, use);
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
