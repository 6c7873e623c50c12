import type { Services } from '../core/context';
import { allAccounts } from '../records/account';
import { adminView } from './inspect';
import type { ListedUser } from './public-types';

export async function* listUsers(services: Services): AsyncIterable<ListedUser> {
  for await (const account of allAccounts(services)) {
    yield { userId: account.userId, factors: account.factors.map((factor) => adminView(factor, account)) };
  }
}
