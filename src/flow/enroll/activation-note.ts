import type { UserContext } from '../core/context';
import { bestEffort } from '../core/outages';
import { isVipError } from '../core/vip-errors';
import { credentialKey, kindOf } from '../kinds';
import type { Proved } from '../kinds/kind';
import type { CredentialRef } from '../records/account';
import { loadEnrollmentNote } from '../records/enrollment-notes';

/*
 * If a store fails or a reply is lost after ActivateToken, the next try finds the token enabled, as if by somebody
 * else, and its removal would leave it active. So the activation is noted first.
 */

export interface ActivationNote {
  /** Runs a kind's proof, which calls `beforeActivating` if it comes to that. */
  during(prove: (beforeActivating: () => Promise<void>) => Promise<Proved>): Promise<Proved>;
  /** For when the account holds the factor, and so says itself who activated it. */
  close(): Promise<void>;
}

export async function openActivationNote(context: UserContext, ref: CredentialRef): Promise<ActivationNote> {
  if (!kindOf(ref).hasCredentialId) {
    const nothing = (): Promise<void> => Promise.resolve();
    return { during: (prove) => prove(nothing), close: nothing };
  }
  const keeper = await loadEnrollmentNote(context, credentialKey(ref));
  const earlier = keeper.note?.activated;
  const close = (): Promise<void> => bestEffort(context, keeper.drop());
  return {
    close,
    async during(prove) {
      const proved = await prove(() => keeper.write({ activated: true })).catch(async (error: unknown) => {
        if (!earlier && !(isVipError(error) && error.outcome === 'unknown')) await close();
        throw error;
      });
      if (!earlier && !(proved.ok && proved.activated)) await close();
      return proved.ok ? { ...proved, activated: proved.activated ?? earlier } : proved;
    },
  };
}
