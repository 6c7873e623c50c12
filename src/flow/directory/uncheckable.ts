import type { UserContext } from '../core/context';
import { emit } from '../core/events';
import { bestEffort } from '../core/outages';
import { refuse, type Refusal } from '../core/refusal';
import { changeAccount, type StoredFactor } from '../records/account';
import { updateSuspensions } from './state';

const MESSAGE =
  "VIP's directory lists a token that its Validate operation does not know. That is probably Google's or Microsoft's authenticator, enrolled in My VIP. The user must sign in another way, such as with VIP Access.";

/**
 * For a managed token to whose code VIP has answered "unknown credential". It is suspended, so that no page offers it
 * again and its user can be invited. For a token that takes pushes, or has worked before, the answer is a passing fault.
 */
export async function refuseUncheckable(context: UserContext, token: StoredFactor): Promise<Refusal> {
  emit(context, 'outage', { part: 'vip', code: 'unknown_credential', message: MESSAGE });
  const marking = changeAccount(context, (account) => {
    const managed = account.factors.find(({ id }) => id === token.id)?.managed;
    if (managed && !token.pushLookup?.canPush && token.lastUsedAt === undefined) managed.isUncheckable = true;
    updateSuspensions(account);
  });
  await bestEffort(context, marking);
  return refuse('factor_not_supported', { factorId: token.id });
}
