import { hasManagedOwner } from '../account/credential-owners';
import { AdminError } from '../core/admin-error';
import type { UserContext } from '../core/context';
import { reportOutage } from '../core/outages';
import { readProfile } from '../core/profiles';
import { readAccount, type CredentialRef, type StoredFactor } from '../records/account';

/* We only read VIP's directory: a credential there also opens the company's VPN. Every change at VIP asks here first. */

/** It also knows a user whom VIP has not been asked about yet. Rejects if the option `users` or the store fails. */
async function isDirectoryUser(context: UserContext): Promise<boolean> {
  if ((await readAccount(context)).directory?.state !== undefined) return true;
  return typeof (await readProfile(context))?.vipUserId === 'string';
}

async function belongsToDirectory(
  context: UserContext,
  factor: CredentialRef & Pick<StoredFactor, 'managed'>,
): Promise<boolean> {
  if (factor.managed) return true;
  if (!context.settings.directory) return false;
  return (await isDirectoryUser(context)) || hasManagedOwner(context, factor);
}

/** For a change that has been made here already, and must not fail now. If we cannot find out, VIP is left alone. */
export const mayBelongToDirectory = (context: UserContext, factor: StoredFactor): Promise<boolean> =>
  belongsToDirectory(context, factor).catch((error: unknown) => {
    reportOutage(context, error);
    return true;
  });

export async function requireNotInDirectory(context: UserContext, factor: CredentialRef): Promise<void> {
  if (!(await belongsToDirectory(context, factor))) return;
  throw new AdminError(
    'forbidden',
    "This user or credential is in VIP's directory, which this app only reads. Make the change in VIP Manager.",
  );
}
