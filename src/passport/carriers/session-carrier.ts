import { unescape } from 'node:querystring';
import type { Request } from 'express';
import { cancelChallenge } from '../../flow/login/challenge';
import { sessionContext, loadParkedUser } from '../context';
import { browserCookies, rememberIfAsked } from '../cookies';
import type { VipInstance } from '../instance';
import {
  abandonSession,
  hasSession,
  readState,
  saveSession,
  sessionId,
  skipNeedlessSaves,
  updateState,
} from '../session/express-session';
import { refreshProof, clearSessionLogin } from '../session/sign-in';
import { openStepUp } from '../session/step-up';
import { leadToOwnTab } from '../session/step-up-tabs';
import { completeAndSpendCode } from '../spend-recovery-code';
import type { Carrier } from './carrier';

/** express-session keeps its cookie's name to itself. Once the session is gone, any signed cookie may be it. */
function signedCookies(req: Request): string[] {
  const cookies = [...(req.headers.cookie ?? '').matchAll(/=\s*"?(s(?::|%3A)[^;"]+)/gi)];
  return cookies.map(([, value = '']) => unescape(value));
}

/** The cookie of a live session. Unlike the id alone, it cannot be read from the session store. */
const sessionSecret = (req: Request): string | undefined =>
  signedCookies(req).find((value) => value.startsWith(`s:${sessionId(req)}.`)) ?? sessionId(req);

/** Carries challenges in the app's session. */
export const sessionCarrier = (instance: () => VipInstance): Carrier => ({
  usesCookies: true,
  load: (req) => loadParkedUser(instance(), req),
  find: (req) => sessionContext(instance(), req),
  browser: browserCookies,

  openStepUp,
  async complete(request, challenge, urlOf) {
    const { req, context, fields } = request;
    leadToOwnTab(req);
    const completed = await completeAndSpendCode(instance(), request, challenge, urlOf);
    if (!completed.ok) return completed;
    skipNeedlessSaves(req);
    await rememberIfAsked(req, context, fields, challenge.decision);
    return completed;
  },
  async cancel(req, context) {
    if (context.challengeId !== undefined) await cancelChallenge(context, context.challengeId);
    const { target } = readState(req)?.waiting ?? {};
    if (context.proof)
      updateState(req, {
        waiting: undefined,
        landing: undefined,
        returnedForms: undefined,
        afterEnrollment: undefined,
      });
    else
      updateState(req, {
        waiting: undefined,
        flash: undefined,
        cancelled: { userId: context.userId, target },
      });
  },
  refreshProof,
  signOut: clearSessionLogin,
  secret: sessionSecret,
  formerSecrets: signedCookies,
  repeatWindow: () => 0,
  abandon: abandonSession,
  async save(req, { isFinal }) {
    await saveSession(req);
    if (isFinal) skipNeedlessSaves(req);
  },
  pageState: (req) => (hasSession(req) ? (readState(req) ?? {}) : undefined),
  updatePageState: updateState,
});
