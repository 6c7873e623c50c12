import type { Request } from 'express';
import { StoreError } from '../../errors/store-error';
import { reportOutage } from '../../flow/core/outages';
import type { VipInstance } from '../instance';
import { hasSession, takeReturnTo } from '../session/express-session';
import { checkOwnRequest } from '../set-up-checks/instances';
import { returnTargetOf, signInOrPark } from './sign-in-or-park';

const MAX_STATE_BYTES = 8192;

export interface VipLogInOptions {
  /** Where to go after the login: a local path, or a URL in `origins`. Anything else is ignored. */
  returnTo?: string;
  /** JSON of at most 8 kB, which `onLogin` finds in `req.vip.state`. */
  state?: unknown;
  /** As in Passport: keeps what the session holds. */
  keepSessionInfo?: boolean;
  /** `skip` asks for no second factor. `checked` says that the app has just checked one. */
  secondFactor?: 'skip' | 'checked';
}

export interface VipLogInResult {
  status: 'signed_in' | 'parked';
  /** Where to send the browser. */
  location: string;
}

/** Passes `state` through JSON, so that `onLogin` gets the same value whether or not the login was parked. */
function asStored(state: unknown): unknown {
  if (state === undefined) return undefined;
  const text = JSON.stringify(state) as string | undefined;
  if (text !== undefined && Buffer.byteLength(text) <= MAX_STATE_BYTES) return JSON.parse(text);
  throw new TypeError(`The state for vip.logIn must be JSON of at most ${MAX_STATE_BYTES} bytes.`);
}

/** `vip.logIn`: a login that leaves the reply to the app. */
export async function logInWithoutReply(
  instance: VipInstance,
  req: Request,
  user: unknown,
  { returnTo, state, keepSessionInfo, secondFactor }: VipLogInOptions = {},
): Promise<VipLogInResult> {
  checkOwnRequest(instance, req);
  const asked = { user, options: { keepSessionInfo, secondFactor }, state: asStored(state), returnTo };
  // Read now: signing in empties the session.
  const target = returnTargetOf(instance, req, asked);
  try {
    const result = await signInOrPark(instance, req, asked);
    if (result === 'parked') return { status: 'parked', location: instance.routerUrl };
    if (hasSession(req)) takeReturnTo(req);
    return { status: 'signed_in', location: target?.url ?? instance.successRedirect };
  } catch (error) {
    if (error instanceof StoreError) reportOutage({ ...instance.services, ip: req.ip }, error);
    throw error;
  }
}
