import { digest, randomId } from '../support/secrets';
import { credentialKey, type CredentialRef } from './records/account';
import { USED_CODE_LIFE, type Ledger } from './records/ledger';
import { expiringSlot, Sheet } from './records/sheet';
import type { Services } from './services';

/* VIP may accept one code twice. We do not: each accepted code leaves a mark. */

export const marksOf = (ref: CredentialRef, ...codes: (string | undefined)[]): string[] =>
  codes.filter((code) => code !== undefined).map((code) => digest(credentialKey(ref), code));

export const wasUsed = ({ usedCodes }: Ledger, marks: readonly string[]): boolean =>
  usedCodes.some(({ mark }) => marks.includes(mark));

/** Whether other users can have this user's credentials. If not, the user's own ledger knows all about them. */
export const sharesCredentials = ({ settings }: Services): boolean => settings.limits.usersPerCredential > 1;

/** `claimForEveryone`, without the round trip where the user's own ledger is enough. */
export const claimIfShared = async (services: Services, marks: readonly string[]): Promise<boolean> =>
  !sharesCredentials(services) || claimForEveryone(services, marks);

/** Marks codes as used for every user. Resolves to `false` if one already was. */
export async function claimForEveryone({ storage }: Services, marks: readonly string[]): Promise<boolean> {
  for (const mark of marks) {
    const slots = { claim: expiringSlot<{ id: string; expiresAt: number }>('claim') };
    const isFirst = await new Sheet(storage, `code:${mark}`, slots).change((draft) => {
      if (draft.claim) return false;
      draft.claim = { id: randomId(6), expiresAt: Date.now() + USED_CODE_LIFE };
      return true;
    });
    if (!isFirst) return false;
  }
  return true;
}
