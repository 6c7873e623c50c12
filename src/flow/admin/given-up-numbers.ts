import { claimCredential, hasNewHolder } from '../account/credential-owners';
import { AdminError } from '../core/admin-error';
import type { UserContext } from '../core/context';
import { readAccount } from '../records/account';
import { factorIn } from './read-input';

/** Comes before a factor is put back to use. It throws if the factor's number has passed to another user. */
export async function reclaimIfGivenUp(context: UserContext, factorId: string): Promise<void> {
  const factor = factorIn(await readAccount(context), factorId);
  if (factor.suspended?.by !== 'carrier') return;
  // The fresh claim keeps a new holder from enrolling the number in the same moment.
  if (!(await hasNewHolder(context, factor)) && (await claimCredential(context, factor, { isProven: true })))
    return;
  throw new AdminError(
    'factor_unusable',
    'The carrier gave this number up, and another user has it. Remove the factor, or add another.',
  );
}
