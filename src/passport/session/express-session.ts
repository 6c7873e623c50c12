import type { IncomingMessage } from 'node:http';
import { unescape } from 'node:querystring';
import { guarded } from '../../flow/core/storage';
import { parseObject } from '../../support/json';
import { randomId } from '../../support/secrets';
import { findInstance, passportOf, requestState } from '../request-state';
import type { SessionState } from './state';

type Callback = (error?: unknown) => void;

interface Session extends Record<string, unknown> {
  cookie?: { secure?: unknown; sameSite?: unknown; originalMaxAge?: unknown };
  regenerate?: (done: Callback) => void;
  save?: (done: Callback) => void;
}

type WithSession = IncomingMessage & {
  session?: Session;
  sessionID?: string;
  sessionStore?: {
    generate?: (req: IncomingMessage) => void;
    destroy?: (id: string, done: Callback) => void;
  };
};

const KEY = 'passport-symantec-vip';
const FORMAT = 1;

/** Why this request has no session that we can use, if there is a reason. */
export function sessionFault(request: IncomingMessage): Error | undefined {
  const req = request as WithSession;
  if (req.session && req.sessionStore) return undefined;
  if (req.session) {
    return new Error(
      'passport-symantec-vip needs express-session. With cookie-session the session lives in the browser, where an old copy can be sent again after a logout.',
    );
  }
  return new Error(
    req.sessionStore
      ? 'This request has no session any more. It was destroyed, or its store is disconnected.'
      : 'This request has no session. Mount express-session before passport.session(), and check that its store is connected and that its cookie path covers this URL.',
  );
}

function sessionOf(req: IncomingMessage): Session {
  const { session } = req as WithSession;
  if (session?.cookie) return session;
  throw sessionFault(req) ?? new Error('req.session is not one of express-session.');
}

export const hasSession = (req: IncomingMessage): boolean => Boolean((req as WithSession).session);

/**
 * Gives the same object until the stored text changes, so nobody may edit it. State that is damaged, or of a newer
 * format, is read as empty, which signs the session out.
 */
function parseState(req: IncomingMessage): Readonly<SessionState> | undefined {
  const text = sessionOf(req)[KEY];
  if (text === undefined) return undefined;
  const last = requestState(req).parsedSession;
  if (last?.text === text) return last.state;
  const parsed = parseObject(text) as (SessionState & { v: unknown }) | undefined;
  const state = parsed?.v === FORMAT ? parsed : { csrf: '' };
  requestState(req).parsedSession = { text, state };
  return state;
}

function isForeign(req: IncomingMessage, state: SessionState | undefined): boolean {
  const name = findInstance(req)?.name;
  return name !== undefined && state?.instance !== undefined && state.instance !== name;
}

/** Another instance's state reads as one with no proof and no challenge. */
export function readState(req: IncomingMessage): Readonly<SessionState> | undefined {
  const state = parseState(req);
  return isForeign(req, state) ? { csrf: '' } : state;
}

/** The session's state, if it belongs to another instance than the one of this name. */
export function readForeignState(req: IncomingMessage, name: string): Readonly<SessionState> | undefined {
  const state = parseState(req);
  return (state?.instance ?? name) === name ? undefined : state;
}

/** Marks state that names no instance as this one's. Gives `false` if the state is another instance's. */
export function claimState(req: IncomingMessage): boolean {
  const state = parseState(req);
  if (state?.instance === undefined && (state?.proof ?? state?.waiting)) writeState(req, state);
  return !isForeign(req, state);
}

/** Replaces our part of the session. It is one string, since express-session walks every key of it on each request. */
export function writeState(req: IncomingMessage, state: Partial<SessionState> | undefined): void {
  const session = sessionOf(req);
  const instance = findInstance(req)?.name ?? state?.instance;
  if (state) session[KEY] = JSON.stringify({ ...state, instance, v: FORMAT, csrf: state.csrf ?? randomId() });
  else Reflect.deleteProperty(session, KEY);
}

export const updateState = (req: IncomingMessage, changes: Partial<SessionState>): void =>
  writeState(req, { ...readState(req), ...changes });

/** The serialized user that Passport keeps under `passportKey`. */
export function storedUser(req: IncomingMessage, passportKey: string): unknown {
  const user = (sessionOf(req)[passportKey] as { user?: unknown } | undefined)?.user;
  return user || user === 0 ? user : undefined;
}

/** Signing out must remove it, since other code, such as a socket.io handshake, reads it straight from the session. */
export function deleteStoredUser(req: IncomingMessage, passportKey: string): void {
  delete (sessionOf(req)[passportKey] as { user?: unknown } | undefined)?.user;
}

export const readReturnTo = (req: IncomingMessage): unknown => sessionOf(req).returnTo;

export function takeReturnTo(req: IncomingMessage): unknown {
  const session = sessionOf(req);
  const { returnTo } = session;
  delete session.returnTo;
  return returnTo;
}

export const hasSecureCookie = (req: IncomingMessage): boolean =>
  (req as WithSession).session?.cookie?.secure === true;

export function hasStrictCookie(req: IncomingMessage): boolean {
  const sameSite = (req as WithSession).session?.cookie?.sameSite;
  return sameSite === true || String(sameSite).toLowerCase() === 'strict';
}

/**
 * Whether express-session goes by `req.secure`, as it does without its option `proxy`, which we cannot read. From 1.19
 * on, we find out by having it make a session for a stand-in request. Earlier versions always give `false`.
 */
export function reliesOnTrustProxy(req: IncomingMessage): boolean {
  let wasAsked = false;
  const standIn = Object.create(req, {
    session: { value: undefined, writable: true },
    // Until the session has its cookie, it is the app's `genid` or `cookie` function that asks.
    secure: { get: () => void (wasAsked = standIn.session?.cookie !== undefined) },
  }) as WithSession;
  standIn.sessionStore?.generate?.(standIn);
  return wasAsked;
}

export const sessionId = (req: IncomingMessage): string | undefined => (req as WithSession).sessionID;

export function setSessionId(req: IncomingMessage, id: string | undefined): void {
  (req as WithSession).sessionID = id;
}

/** Keeps express-session from saving this request's copy of the session, or sending its cookie. */
export const abandonSession = (req: IncomingMessage): void => setSessionId(req, undefined);

/** Awaits a call that ends in the session store, under the deadline of our own stores. */
export const inSessionStore = (call: (done: Callback) => void): Promise<void> =>
  guarded(
    'sessions',
    () =>
      new Promise<void>((resolve, reject) => {
        call((error) =>
          error ? reject(error instanceof Error ? error : new Error('It failed.')) : resolve(),
        );
      }),
  );

/** The cookie's expiry changes on every request, so only its lifetime counts. */
const contentsOf = (session: Session): string =>
  JSON.stringify({ ...session, cookie: session.cookie?.originalMaxAge });

export async function saveSession(req: IncomingMessage): Promise<void> {
  if (!hasSession(req)) return;
  const contents = contentsOf(sessionOf(req));
  await inSessionStore((done) => sessionOf(req).save?.(done));
  requestState(req).savedSession = contents;
}

/**
 * Runs Passport's `logIn` under `keepSessionInfo`, which copies the old session into a new one and saves that. `state`
 * goes along in that copy, which spares the login a second save.
 */
export async function saveAlongWithLogIn(
  req: IncomingMessage,
  state: Partial<SessionState>,
  logIn: () => Promise<void>,
): Promise<void> {
  const old = sessionOf(req);
  writeState(req, state);
  try {
    await logIn();
  } catch (error) {
    // Passport may still make its copy after our deadline has passed. Empty state signs that session out. With no state
    // at all, it would pass for a session from before the package.
    old[KEY] = '';
    throw error;
  }
  requestState(req).savedSession = contentsOf(sessionOf(req));
}

/** Whether the request has a session that is not as `saveSession` last stored it. */
export function hasUnsavedChanges(req: IncomingMessage): boolean {
  const { session } = req as WithSession;
  return session?.cookie !== undefined && contentsOf(session) !== requestState(req).savedSession;
}

/** Gives a function that tells whether the request still has the same session, with the same contents. */
export function snapshotSession(req: IncomingMessage): () => boolean {
  const { session } = req as WithSession;
  const before = session && contentsOf(session);
  return () =>
    session !== undefined && (req as WithSession).session === session && contentsOf(session) === before;
}

/** A session's cookie holds its id, and then a signature. */
export const startOfCookieValue = (id: string): string => encodeURIComponent(`s:${id}.`);

/** Whether the request came with the cookie of the session that it has now. */
export function hasCurrentCookie(req: IncomingMessage): boolean {
  return req.headers.cookie?.includes(startOfCookieValue(sessionId(req) ?? '')) === true;
}

/**
 * For a session that has just been saved: it is written again only if it changes. express-session would save or
 * touch it once more as the reply goes out, and a process that died there would take the reply with it.
 */
export function skipNeedlessSaves(req: IncomingMessage): void {
  const { session } = req as WithSession;
  const save = session?.save?.bind(session);
  if (!session || !save) return;
  // A browser that has the cookie needs nothing more from express-session.
  if (hasCurrentCookie(req)) return abandonSession(req);

  const saved = contentsOf(session);
  const value = (done?: Callback): void =>
    contentsOf(session) === saved ? done?.() : save(done ?? (() => undefined));
  Object.defineProperty(session, 'save', { value, configurable: true, writable: true, enumerable: false });
}

/** Whether the session began with this request. If so, none of the request's cookies holds its id, encoded or not. */
function isNewSession(req: IncomingMessage): boolean {
  const { cookies, signedCookies } = req as { cookies?: unknown; signedCookies?: unknown };
  const sent = unescape(req.headers.cookie ?? '') + JSON.stringify([cookies, signedCookies]);
  return !sent.includes(sessionId(req) ?? '');
}

/** Gives the session a new id, so that whoever knew the old one gains nothing from this login. */
export async function renewSession(req: IncomingMessage, { keepData }: { keepData: boolean }): Promise<void> {
  const old = sessionOf(req);
  const { sessionStore } = req as WithSession;
  // A session that began with this request is not in the store yet, so there is nothing to delete.
  if (isNewSession(req) && sessionStore?.generate) sessionStore.generate(req);
  else await inSessionStore((done) => old.regenerate?.(done));
  if (keepData) Object.assign(sessionOf(req), old);
}

/** A session that has been given a new id, while the old one is still in the store. */
export interface SessionCopy {
  /** Goes back to the old session, whose cookie the browser still has. */
  revert(): void;
  destroyOld(): Promise<void>;
}

/** Like `renewSession`, for a signed-in user, who must stay so if the session store fails halfway. */
export function copySession(request: IncomingMessage): SessionCopy {
  const req = request as WithSession;
  const { sessionID = '', sessionStore } = req;
  const old = sessionOf(req);
  sessionStore?.generate?.(req);
  // Passport edits its own entry in place, which must not show in the old session.
  const { _key } = passportOf(req);
  Object.assign(sessionOf(req), old, { [_key]: { ...(old[_key] as object) } });
  return {
    revert: () => void Object.assign(req, { session: old, sessionID }),
    destroyOld: () => inSessionStore((done) => sessionStore?.destroy?.(sessionID, done)),
  };
}
