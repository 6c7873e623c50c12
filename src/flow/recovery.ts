import { randomInt } from 'node:crypto';
import { digest, isSameSecret } from '../support/secrets';
import { attempt } from './attempt';
import { emit } from './events';
import { changeWhenFresh } from './freshness';
import { readRecoveryCode } from './input/text';
import { complete, loadChallenge, refuseClosed, type Passed } from './login/challenge';
import { changeAccount, hasLoginFactor } from './records/account';
import { refuse, type Outcome } from './refusal';
import type { Fields, SignedInVisit, Visit } from './services';

const COUNT = 10;
/** Crockford's base 32. Its 24 characters carry 120 bits, so a fast hash is enough. */
const ALPHABET = '0123456789ABCDEFGHJKMNPQRSTVWXYZ';
const GROUPS = 6;

const hashOf = (code: string): string => digest('recovery', code.replaceAll('-', ''));

export function makeRecoveryCodes(): { codes: string[]; hashes: string[] } {
  const group = (): string =>
    Array.from({ length: 4 }, () => ALPHABET.charAt(randomInt(ALPHABET.length))).join('');
  const codes = Array.from({ length: COUNT }, () => Array.from({ length: GROUPS }, group).join('-'));
  return { codes, hashes: codes.map(hashOf) };
}

export async function replaceRecoveryCodes(
  visit: SignedInVisit,
): Promise<Outcome<{ recoveryCodes: string[] }>> {
  const { codes, hashes } = makeRecoveryCodes();
  const outcome = await changeWhenFresh(visit, (account) => {
    if (!hasLoginFactor(account)) return refuse('no_factor_yet');
    account.recoveryHashes = hashes;
    return { ok: true, recoveryCodes: codes };
  });
  if (outcome.ok) emit(visit, 'recovery_codes_made', {});
  return outcome;
}

/** For codes that never reached the user. The pages then say that there are none, and offer some. */
export function withdrawRecoveryCodes(visit: Visit, codes: readonly string[]): Promise<void> {
  const unseen = codes.map(hashOf);
  return changeAccount(visit, (account) => {
    account.recoveryHashes = account.recoveryHashes.filter((hash) => !unseen.includes(hash));
  });
}

/** Needs no call to VIP, so it works while VIP is down. */
export async function recover(visit: Visit, fields: Fields): Promise<Outcome<Passed>> {
  const open = await loadChallenge(visit);
  if (!open.ok) return open;
  const typed = readRecoveryCode(fields.code);
  if (!typed.ok) return typed;
  const hash = hashOf(typed.code);

  return attempt(visit, open.sheet, {
    purpose: open.challenge.purpose,
    counter: 'recovery',
    secret: open.id,
    request: ['recover', typed.code],
    plan: ({ challenge }) => (challenge ? { ok: true } : refuseClosed(visit)),
    async check(_plan, meter): Promise<Outcome<{ marks: string[] }>> {
      const recoveryCodesLeft = await changeAccount(visit, (account) => {
        const others = account.recoveryHashes.filter((stored) => !isSameSecret(stored, hash));
        if (others.length === account.recoveryHashes.length) return undefined;
        account.recoveryHashes = others;
        return others.length;
      });
      meter.isSpent = true;
      if (recoveryCodesLeft === undefined) return refuse('invalid_recovery_code', { field: 'code' });
      emit(visit, 'recovery_code_used', { recoveryCodesLeft });
      return { ok: true, marks: [] };
    },
    finish: (draft) => complete(visit, draft, { method: 'recovery_code', checkedAt: Date.now() }),
  });
}
