import type { Services, UserContext } from '../core/context';
import { endSession, hasEnded, type SessionValidity } from '../core/ended-sessions';
import { bestEffort } from '../core/outages';
import type { Proof } from '../core/proof';
import { changeAccount, readAccount } from '../records/account';

async function readValidity(context: UserContext): Promise<SessionValidity> {
  const readAt = Date.now();
  return context.revocations.learn(context.userId, await readAccount(context), readAt);
}

export const trustsOldSessions = ({ settings }: Services): boolean =>
  Date.now() < (settings.trustOldSessionsUntil?.getTime() ?? 0);

const holdsAt = (services: Services, proof: Proof, validity: SessionValidity | undefined): boolean =>
  validity !== undefined &&
  !hasEnded(proof, validity) &&
  !services.revocations.logouts.has(proof.id) &&
  (!proof.isOld || trustsOldSessions(services));

/** Whether a session's proof holds by what this process has read lately. */
export const isKnownToHold = (services: Services, proof: Proof): boolean =>
  holdsAt(services, proof, services.revocations.recall(proof.userId));

export function isKnownToHaveEnded({ revocations }: Services, proof: Proof): boolean {
  const validity = revocations.recall(proof.userId);
  return revocations.logouts.has(proof.id) || (validity !== undefined && hasEnded(proof, validity));
}

/** Whether a session's proof still holds. It asks the store once per user and `limits.revocationSeconds`. */
export async function stillHolds(services: Services, proof: Proof): Promise<boolean> {
  const { userId } = proof;
  const validity = services.revocations.recall(userId) ?? (await readValidity({ ...services, userId }));
  return holdsAt(services, proof, validity);
}

/** Notes a logout in the account, where every process finds it. */
async function storeLogout(context: UserContext, proof: Proof): Promise<true> {
  const readAt = Date.now();
  const account = await changeAccount(context, (draft) => {
    endSession(draft, proof);
    return draft;
  });
  // Also if nothing changed: an earlier try may have been stored, and only its reply lost.
  context.revocations.learn(context.userId, account, readAt);
  return true;
}

/** Ends a session for good. A store that is down does not fail it. */
export async function recordLogout(context: UserContext, proof: Proof): Promise<void> {
  const adding = context.revocations.logouts.add(proof.id, () => storeLogout(context, proof));
  await bestEffort(context, adding);
}
