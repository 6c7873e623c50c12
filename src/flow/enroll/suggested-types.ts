import { lacksListedMethod, listedTypes } from '../access/allowed-methods';
import type { LoginPolicy } from '../access/policy';
import type { RequestContext } from '../core/context';
import type { EnrollableType } from '../core/methods';
import type { Account } from '../records/account';
import { enrollableTypes } from './enrollment';

/** What to offer a user who has none of the policy's methods. */
export async function suggestedTypes(
  context: RequestContext,
  account: Account,
  policy: LoginPolicy,
): Promise<EnrollableType[]> {
  if (!lacksListedMethod(context, account, policy)) return [];
  return listedTypes(await enrollableTypes(context, account), policy.methods);
}
