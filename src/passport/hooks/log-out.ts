import type { Request } from 'express';
import { hasEndedInCache, recordLogout } from '../../flow/access/liveness';
import { proofIdAfter } from '../../flow/access/proof';
import { bestEffort } from '../../flow/core/outages';
import { cancelChallenge } from '../../flow/login/challenge';
import { withdrawPushesOfSession } from '../../flow/push/confirm';
import { asError } from '../../support/as-error';
import { beforeReply } from '../before-reply';
import { userContext } from '../context';
import type { VipInstance } from '../instance';
import type { Done, Passport } from '../passport-internals';
import { passportOf } from '../request-state';
import { hasSession, readForeignState, readState, storedUser, writeState } from '../session/express-session';
import type { SessionState } from '../session/state';
import { findInstanceByName } from '../set-up-checks/instances';

/*
 * A logout. Deleting the session is not enough: a request that is under way would save its own copy, and so bring the
 * login back. So `endLoginInStores` also writes the logout into the user's account, and `restoreUser` refuses every
 * copy of the session: at once in this process, and within `limits.revocationSeconds` in the others.
 *
 * `hookLogOut` catches `req.logOut`. `watchForLogout` catches an app that destroys the session instead.
 */

type Login = Pick<SessionState, 'proof' | 'waiting'>;

/** Ends a login and its challenge in our stores. */
export async function endLoginInStores(
  instance: VipInstance,
  req: Request,
  state: Login = {},
): Promise<void> {
  const { proof, waiting } = state;
  const { pendingLogouts } = instance.services.revocations;
  const userId = (proof ?? waiting)?.userId;
  if (userId === undefined) return;
  const context = userContext(instance, req, userId);

  if (waiting && !proof) pendingLogouts.addParked(proofIdAfter(waiting.challengeId));
  await Promise.all([
    proof && recordLogout(context, proof),
    proof && bestEffort(context, withdrawPushesOfSession({ ...context, proof })),
    waiting && bestEffort(context, cancelChallenge(context, waiting.challengeId)),
  ]);
}

/** A session holds one login, so a login or logout here ends the one that another instance keeps in it. */
export async function endForeignLogin(
  instance: VipInstance,
  req: Request,
  state = readForeignState(req, instance.name),
): Promise<void> {
  if (state?.instance === undefined) return;
  instance.services.events.warnOnce(
    `A login or logout at "${instance.name}" ended a login at another instance of createVip, since a session holds only one. Give each instance a session cookie of its own. If you have only changed name or routerUrl, ignore this.`,
  );
  const owner = findInstanceByName(state.instance);
  if (owner) await endLoginInStores(owner, req, state);
}

/** Wraps `logOut` of Passport's session manager, where every `req.logOut` ends. Its callback waits for our stores. */
export function hookLogOut(instance: VipInstance, manager: Passport['_sm']): void {
  const passportLogOut = manager.logOut;
  manager.logOut = (req, ...rest) => {
    if (!hasSession(req)) return passportLogOut.call(manager, req, ...rest);
    const dropped = Promise.all([
      endForeignLogin(instance, req as Request),
      endLoginInStores(instance, req as Request, readState(req)),
    ]);
    writeState(req, undefined);
    const afterDrop = (arg: unknown): unknown =>
      typeof arg === 'function' ? (error: unknown) => void dropped.then(() => (arg as Done)(error)) : arg;
    return passportLogOut.call(manager, req, ...rest.map(afterDrop));
  };
}

/** Whether the app has removed the request's login from the session, without our stores knowing yet. */
function wasDropped({ services }: VipInstance, req: Request, { proof, waiting }: Login): boolean {
  const now = hasSession(req) ? readState(req) : undefined;
  if (proof) {
    const isKept = now?.proof?.id === proof.id && storedUser(req, passportOf(req)._key) !== undefined;
    return !isKept && !hasEndedInCache(services, proof);
  }
  if (!waiting || (now?.proof ?? now?.waiting)?.userId === waiting.userId) return false;
  return !services.revocations.pendingLogouts.has(proofIdAfter(waiting.challengeId));
}

/**
 * Runs `endIfDropped` as the reply is sent. Until then, the app may still copy the login into a new session. It gives
 * `undefined` if there was no logout, so that the usual reply waits for nothing.
 */
function watch(instance: VipInstance, req: Request, endIfDropped: () => Promise<void> | undefined): void {
  const warn = (error: unknown): void =>
    instance.services.events.warnOnce(`A logout was not stored: ${asError(error).message}`);
  beforeReply(req, () => {
    try {
      // After a server error the session may only look empty because its store failed, which is no logout.
      return (req.res?.statusCode ?? 500) < 500 ? endIfDropped()?.catch(warn) : undefined;
    } catch (error) {
      warn(error);
      return undefined;
    }
  });
}

/** Catches the logouts that bypass Passport: `req.session.destroy()`, `regenerate()`, another user's login. */
export function watchForLogout(instance: VipInstance, req: Request, state: Login): void {
  watch(instance, req, () =>
    wasDropped(instance, req, state) ? endLoginInStores(instance, req, state) : undefined,
  );
}

/** Like `watchForLogout`, for a session that holds another instance's login. */
export function watchForForeignLogout(instance: VipInstance, req: Request): void {
  const state = readForeignState(req, instance.name);
  watch(instance, req, () =>
    hasSession(req) && readForeignState(req, instance.name)
      ? undefined
      : endForeignLogin(instance, req, state),
  );
}
