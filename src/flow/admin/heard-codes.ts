import { isShownCode } from '../core/methods';
import { readCode } from '../core/read-input';
import { credentialKey } from '../kinds';
import { hashCodes } from '../limits/used-codes';
import { hasTemporaryCode, type Account } from '../records/account';
import type { RateLimitState } from '../records/rate-limit-state';

/** Keeps the record small, however often a code is entered. */
const MAX_HEARD = 200;

/**
 * Makes logins refuse a code that an agent has entered, whether or not it passed. The caller may have read it from any
 * of their tokens or authenticator apps, so it is noted for each. A token that has a temporary code is skipped: the
 * entered code may be that temporary code, which must still sign the user in.
 *
 * Call it before the input is checked, since one of two codes may be right while the other is mistyped.
 */
export function noteHeard(
  rateLimits: RateLimitState,
  { factors }: Account,
  given: { code?: unknown; nextCode?: unknown },
): void {
  const codes = [readCode(given.code), readCode(given.nextCode)].flatMap((read) =>
    read.ok ? read.code : [],
  );
  const added = factors
    .filter((factor) => isShownCode(factor.type) && !hasTemporaryCode(factor))
    .flatMap((token) => hashCodes(credentialKey(token), ...codes))
    .map((mark) => ({ mark, at: Date.now(), isOnlyHeard: true as const }));
  const heard = rateLimits.usedCodes.filter(({ isOnlyHeard }) => isOnlyHeard);
  const used = rateLimits.usedCodes.filter(({ isOnlyHeard }) => !isOnlyHeard);
  rateLimits.usedCodes = [...used, ...[...heard, ...added].slice(-MAX_HEARD)];
}
