import type { IncomingMessage } from 'node:http';
import type { SignedInContext } from '../flow/core/context';
import type { ChallengeToken, StoredChallengeToken } from '../flow/login/challenge-tokens';
import type { SpentCode } from '../flow/recovery/issue-and-spend';
import type { Carrier } from './carriers/carrier';
import type { VipInstance } from './instance';
import type { Passport } from './passport-internals';
import type { SessionState } from './session/state';

/** All that the package remembers about one request while it is being handled. */
interface RequestState {
  /** The instance and the Passport whose protected `passport.session()` the request has passed. */
  protectedBy?: { instance: VipInstance; passport: Passport };
  /** The user who has passed the first factor, and is kept out of `req.user`. Set only for the option `locale`. */
  waitingUser?: unknown;
  /** Set at an API's router, where only a token names the user, whoever the app's session holds. */
  ignoresSessionUser?: true;
  /** Whether Passport's `logIn` is running because we called it, after the second factor. */
  isInOwnLogIn?: boolean;
  /** A cache of our part of the session, which a request reads many times. */
  parsedSession?: { text: unknown; state: SessionState };
  /** The session's contents, as we last saved them. */
  savedSession?: string;
  /** What runs as the reply is sent. See before-reply.ts. */
  beforeReply?: { steps: (() => Promise<unknown> | undefined)[]; isUrgent?: true; sent?: Promise<unknown> };
  /** The long-lived cookies that the browser will have after the reply, by name. See cookie-jar.ts. */
  cookieJar?: Map<string, string>;
  /** The challenge token that each `vip.api` has found in the request. */
  heldTokens?: Map<Carrier, HeldToken>;
  /** The user whom an API's router has found by a confirmation token, or by the app's own token. */
  admitted?: SignedInContext;
}

/** A request's live challenge token, and its user. */
export interface HeldToken {
  token: ChallengeToken;
  stored: StoredChallengeToken;
  user: unknown;
  /** Set once this request has passed the token's challenge. */
  passed?: { spentCode?: SpentCode };
}

// Not a property of the request: adding one to an object whose prototype Express has changed is slow.
const states = new WeakMap<IncomingMessage, RequestState>();

export function requestState(req: IncomingMessage): RequestState {
  let state = states.get(req);
  if (!state) states.set(req, (state = {}));
  return state;
}

function protectorOf(req: IncomingMessage): NonNullable<RequestState['protectedBy']> {
  const { protectedBy } = requestState(req);
  if (protectedBy) return protectedBy;
  throw new Error(
    'No protected passport.session() has run for this request. Call vip.protect(passport), and mount the session middleware, then passport.session(), then vip.router and your routes.',
  );
}

export const findInstance = (req: IncomingMessage): VipInstance | undefined =>
  requestState(req).protectedBy?.instance;

export const instanceOf = (req: IncomingMessage): VipInstance => protectorOf(req).instance;

export const passportOf = (req: IncomingMessage): Passport => protectorOf(req).passport;
