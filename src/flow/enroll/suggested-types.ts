import { lacksListedMethod } from '../account/allowed-methods';
import type { RequestContext } from '../core/context';
import type { LoginPolicy } from '../core/policy';
import type { EnrollableType } from '../core/public-types';
import type { Account } from '../records/account';
import { enrollableTypes, listedTypes } from './enrollment';

/** What to offer a user who has none of the policy's methods. */
export async function suggestedTypes(
  context: RequestContext,
  account: Account,
  policy: LoginPolicy,
): Promise<EnrollableType[]> {
  if (!lacksListedMethod(context, account, policy)) return [];
  return listedTypes(await enrollableTypes(context, account), policy);
}
