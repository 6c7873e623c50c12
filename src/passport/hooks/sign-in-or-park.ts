import type { Request } from 'express';
import { endingCount } from '../../flow/access/ended-sessions';
import { refuseIfEnded } from '../../flow/access/liveness';
import { acceptsExternal } from '../../flow/access/login-requirement';
import { addsDemands, type PolicyPurpose } from '../../flow/access/policy';
import type { RequestContext } from '../../flow/core/context';
import { emit } from '../../flow/core/events';
import { readAccountForLogin } from '../../flow/directory/sync';
import { loadChallenge, renewChallenge, startLoginChallenge } from '../../flow/login/challenge';
import { decideLogin } from '../../flow/login/decide-login';
import { autoSend } from '../../flow/login/send-code';
import type { Account } from '../../flow/records/account';
import { safeTarget } from '../../support/urls';
import { hasId, requestContext, serialize, userIdOf } from '../context';
import type { VipInstance } from '../instance';
import { runOnLogin } from '../on-login';
import { renewsSessions, setUser, type LogInOptions } from '../passport-internals';
import { passportOf } from '../request-state';
import {
  readReturnTo,
  readState,
  renewSession,
  saveSession,
  skipNeedlessSaves,
  storedUser,
  takeReturnTo,
  writeState,
} from '../session/express-session';
import { clearSessionLogin, dropChallenge, runPassportLogIn, signInWithProof } from '../session/sign-in';
import type { ReturnTarget } from '../session/state';
import { checkOwnLogin, warnIfNameIsShared } from '../set-up-checks/instances';
import { checkCookieArrives } from '../set-up-checks/middleware';
import { checkSameUser } from '../set-up-checks/user-ids';
import { endForeignLogin } from './log-out';
import { secondFactorFault, stepUpByExternalCheck } from './second-factor-option';

/** A login that has passed the first factor. */
export interface Login {
  user: unknown;
  /** Passport's options. Unset for a bare `req.logIn(user, done)`. */
  options: LogInOptions | undefined;
  /** From `vip.logIn`. */
  returnTo?: unknown;
  state?: unknown;
}

/** `answered`: the user is signed in, and `onLogin` has replied. */
export type LoginResult = 'signed_in' | 'answered' | 'parked';

/** Where a login leads once it is complete. */
export function returnTargetOf(
  instance: VipInstance,
  req: Request,
  { user, options, returnTo }: Login,
): ReturnTarget | undefined {
  const { origins } = instance;
  const asked = safeTarget(returnTo, origins) ?? safeTarget(readReturnTo(req), origins);
  if (asked !== undefined) return { url: asked, isDeepLink: true };
  const { proof, waiting, cancelled } = readState(req) ?? {};
  const lastTry = proof ? undefined : (waiting ?? cancelled);
  if (lastTry?.target?.isDeepLink && hasId(instance, user, lastTry.userId)) return lastTry.target;

  const url = options?.successReturnToOrRedirect ?? options?.successRedirect;
  if (!url) return undefined;
  if (url.startsWith('/') || URL.canParse(url)) return { url };
  // A relative URL would be read against the router's URL, not the login route's.
  const { pathname, search, hash } = new URL(url, `http://app/${req.originalUrl.replace(/^[/\\]+/, '')}`);
  return { url: pathname + search + hash, lacksPrefix: true };
}

/**
 * Every login into a session goes through here. The user is signed in, or the login is parked: it waits for a second
 * factor, with `req.user` unset.
 */
export async function signInOrPark(instance: VipInstance, req: Request, login: Login): Promise<LoginResult> {
  const { user, options = {} } = login;
  // NestJS sets `req.user` before it logs in, but nobody is signed in without a proof.
  setUser(req, undefined);
  const fault = secondFactorFault(instance, options);
  if (fault) throw fault;
  checkOwnLogin(req);
  const userId = userIdOf(instance, user);
  const state = readState(req);
  if (state?.proof?.userId === userId)
    await checkSameUser(instance, req, user, storedUser(req, passportOf(req)._key));

  const context = requestContext(instance, req, userId, user);
  const isChecked = async (purpose: PolicyPurpose): Promise<boolean> =>
    options.secondFactor === 'checked' && acceptsExternal(await context.policy(purpose));

  // A repeated login asks VIP's directory too, or it would go on serving a user who has been disabled since.
  const isParked = !state?.proof && state?.waiting?.userId === userId;
  const isRepeated = isParked || (state?.proof?.userId === userId && login.options !== undefined);
  const read = isRepeated && context.settings.directory ? await readAccountForLogin(context) : undefined;
  const hasEnded = read && refuseIfEnded({ ...context, proof: state?.proof }, read);

  // A signed-in user may log in again with no check, which is how apps update the stored user. In a session from
  // before the package, that holds only for a bare `req.logIn(user, done)`: a login with options needs a factor.
  if (state?.proof?.userId === userId && !(state.proof.isOld && login.options) && !hasEnded) {
    if (!(await isChecked('step_up'))) {
      await runPassportLogIn(req, user, options, state);
      return 'signed_in';
    }
    // A session that has been ended is not revived: what follows is a new login.
    if (await stepUpByExternalCheck(instance, req, { ...context, proof: state.proof }, { user, options }))
      return 'signed_in';
  }
  if (!req.res)
    throw new Error('A login needs an Express request, since it may have to be answered with a challenge.');
  if (instance.isRouterUrl(req)) {
    throw new Error(
      'A login ran on one of the URLs of vip.router, which is mounted too late. Mount it right after passport.session(), before any middleware that logs users in, such as remember-me.',
    );
  }

  const isExempt = options.secondFactor === 'skip' || (await isChecked('login'));
  // Remember-me middleware logs in on every request. Starting over each time would end the challenge under the user.
  const open =
    isParked && !isExempt && (await loadChallenge({ ...context, challengeId: state.waiting.challengeId }));
  if (open && open.ok && !addsDemands(open.demand.policy, await context.policy('login'))) {
    await checkSameUser(instance, req, user, open.challenge.user);
    // The challenge was live just now, so it counts as a login that begins after all that has ended sessions so far.
    if (await renewChallenge(context, open, { endingsSeen: endingCount(open.account) })) return 'parked';
  }

  // A login that nothing can pass is parked too, so that the router's page tells the user why.
  const evidence = { secondFactor: options.secondFactor, deviceToken: context.browser.deviceToken };
  const { account, decision } = await decideLogin(context, evidence, read);
  warnIfNameIsShared(instance, req);
  await endForeignLogin(instance, req);
  await dropChallenge(instance, req);
  if (!decision) {
    await park(instance, req, context, account, login);
    return 'parked';
  }
  await signInWithProof(req, { user, userId, decision }, options);
  emit(context, 'login', { method: decision.method, factorId: decision.factorId });
  return (await runOnLogin(instance, req, { method: decision.method, state: login.state }))
    ? 'signed_in'
    : 'answered';
}

async function park(
  instance: VipInstance,
  req: Request,
  context: RequestContext,
  account: Account,
  login: Login,
): Promise<void> {
  const user = await serialize(req, login.user);
  const challengeId = await startLoginChallenge(context, account, { user, state: login.state });
  const target = returnTargetOf(instance, req, login);
  takeReturnTo(req);

  clearSessionLogin(req);
  const keepData = !renewsSessions(passportOf(req)) || Boolean(login.options?.keepSessionInfo);
  await renewSession(req, { keepData });
  writeState(req, {
    waiting: { challengeId, userId: context.userId, target },
  });
  await saveSession(req);
  skipNeedlessSaves(req);
  checkCookieArrives(instance, req);

  await autoSend({ ...context, challengeId }, account);
}
