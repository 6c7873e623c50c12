import type { Request } from 'express';
import { StoreError } from '../errors/store-error';
import { reportOutage } from '../flow/core/outages';
import type { Gate } from './host';
import { checkOwnRequest } from './instances';
import { logIn, targetOf } from './log-in';
import { hasSession, takeReturnTo } from './session';

const MAX_STATE_BYTES = 8192;

export interface VipLogInOptions {
  /** Where to go after the login: a local path, or a URL in `origins`. Anything else is ignored. */
  returnTo?: string;
  /** JSON of at most 8 kB, which `onLogin` finds in `req.vip.state`. */
  state?: unknown;
  /** As in Passport: keeps what the session holds. */
  keepSessionInfo?: boolean;
  /** Signs the user in with no second factor. */
  secondFactor?: 'skip';
}

export interface VipLogInResult {
  status: 'signed_in' | 'parked';
  /** Where to send the browser. */
  location: string;
}

/** The same value whether or not the login is parked: what JSON keeps of it. */
function asStored(state: unknown): unknown {
  if (state === undefined) return undefined;
  const text = JSON.stringify(state) as string | undefined;
  if (text !== undefined && Buffer.byteLength(text) <= MAX_STATE_BYTES) return JSON.parse(text);
  throw new TypeError(`The state for vip.logIn must be JSON of at most ${MAX_STATE_BYTES} bytes.`);
}

/** `vip.logIn`: a login that leaves the reply to the app. */
export async function awaitedLogIn(
  gate: Gate,
  req: Request,
  user: unknown,
  { returnTo, state, keepSessionInfo, secondFactor }: VipLogInOptions = {},
): Promise<VipLogInResult> {
  checkOwnRequest(gate, req);
  const asked = { user, options: { keepSessionInfo, secondFactor }, state: asStored(state), returnTo };
  // Read now: signing in empties the session.
  const target = targetOf(gate, req, asked);
  try {
    const result = await logIn(gate, req, asked);
    if (result === 'parked') return { status: 'parked', location: gate.routerUrl };
    if (hasSession(req)) takeReturnTo(req);
    return { status: 'signed_in', location: target?.url ?? gate.successRedirect };
  } catch (error) {
    if (error instanceof StoreError) reportOutage({ ...gate.services, ip: req.ip }, error);
    throw error;
  }
}
