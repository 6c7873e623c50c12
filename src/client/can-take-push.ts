import { VipError } from '../errors/vip-error';
import type { VipClient } from './vip-client';

/** Whether a VIP token is the VIP Access app on a phone. Rejects if VIP cannot say. */
export async function canTakePush(client: VipClient, credential: string): Promise<boolean> {
  try {
    return (await client.getCredentialInfo({ credential })).canPush;
  } catch (error) {
    if (!(error instanceof VipError && error.kind === 'credential')) throw error;
    // User Services may not know a credential that is bound to no VIP user, though a push would reach it.
    return (await client.getTokenInformation({ credential })).category?.formFactor === 'MOBILE';
  }
}
