import type { Request } from 'express';
import { readAccountIfStillPassed } from '../flow/access/liveness';
import type { RequestContext } from '../flow/core/context';
import { refuse, type Outcome } from '../flow/core/refusal';
import type { CompletedChallenge } from '../flow/login/challenge';
import type { Account } from '../flow/records/account';
import { spendRecoveryCode } from '../flow/recovery/issue-and-spend';
import { reloadUser } from './context';
import type { VipInstance } from './instance';
import { abandonSession, readState, saveSession, writeState } from './session/express-session';
import { completeInSession, clearSessionLogin } from './session/sign-in';
import type { ReturnTarget, SessionState } from './session/state';

/** Another request spent the code first. */
class CodeSpentError extends Error {}

/** Takes back a login or step-up. If the stored session may still hold it, the browser never gets that session's cookie. */
async function undoCompletion(req: Request, before: SessionState | undefined): Promise<void> {
  if (before?.proof && readState(req)?.proof) {
    writeState(req, { ...before, waiting: undefined });
    await saveSession(req).catch(() => abandonSession(req));
  } else {
    clearSessionLogin(req);
    abandonSession(req);
  }
}

/**
 * Completes a challenge, and gives the place to go on to. A recovery code is spent after the session is saved, so
 * that no failure on the way costs the user a code, and before anybody hears of the login, so that it works once.
 */
export async function completeAndSpendCode(
  instance: VipInstance,
  { req, context }: { req: Request; context: RequestContext },
  completed: CompletedChallenge,
  urlOf: (target: ReturnTarget | undefined) => string,
): Promise<Outcome<{ location: string; account: Account }>> {
  const { challenge, recoveryHash } = completed;
  const isLogin = challenge.purpose === 'login';
  const user = isLogin ? await reloadUser(instance, req, context.userId, challenge.user) : undefined;
  const live = await readAccountIfStillPassed(context, completed);
  if (!live.ok) return live;
  const passed = { ...completed, user };
  if (recoveryHash === undefined)
    return { ...live, location: await completeInSession(instance, req, passed, urlOf) };

  const before = readState(req);
  const spend = async (): Promise<void> => {
    if (!(await spendRecoveryCode(context, recoveryHash))) throw new CodeSpentError();
  };
  try {
    return { ...live, location: await completeInSession(instance, req, passed, urlOf, spend) };
  } catch (error) {
    await undoCompletion(req, before);
    if (error instanceof CodeSpentError) return refuse('invalid_recovery_code', { field: 'code' });
    throw error;
  }
}
