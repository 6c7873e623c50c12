import { stateAtVip } from '../account/inactive-factors';
import type { UserContext } from '../core/context';
import { bestEffort } from '../core/outages';
import { isAboutCredential } from '../core/vip-errors';
import { credentialKey } from '../kinds';
import type { CredentialRef } from '../records/account';
import { loadEnrollmentNote } from '../records/enrollment-notes';

/* Each service ID that is registered costs the account a credential, so a user's tries at one address share one. */

/** The candidate with the service ID of an earlier try, if that can still be used. */
export async function reuseServiceId<Ref extends CredentialRef>(
  context: UserContext,
  ref: Ref,
): Promise<Ref> {
  if (ref.serviceId === undefined) return ref;
  const { serviceId } = (await loadEnrollmentNote(context, credentialKey(ref))).note ?? {};
  if (serviceId === undefined || serviceId === ref.serviceId) return ref;
  const earlier = { ...ref, serviceId };
  const state = (await stateAtVip(context, earlier)) ?? 'new';
  return state === 'new' || state === 'enabled' ? earlier : ref;
}

/** Runs `send`, and keeps the service ID for the next try unless VIP refuses it. */
export async function keepingServiceId<Sent>(
  context: UserContext,
  ref: CredentialRef,
  send: () => Promise<Sent>,
): Promise<Sent> {
  const { serviceId } = ref;
  if (serviceId === undefined) return send();
  const keeper = await bestEffort(context, loadEnrollmentNote(context, credentialKey(ref)));
  if (!keeper) return send();
  await bestEffort(context, keeper.write({ serviceId }));
  return send().catch(async (error: unknown) => {
    if (isAboutCredential(error)) await bestEffort(context, keeper.drop());
    throw error;
  });
}
