import { cancelChallenge } from '../flow/login/challenge';
import type { Carrier } from './carrier';
import type { VipInstance } from './instance';
import { currentContext } from './context';
import { openStepUp } from './step-up';
import { completeAndSpendCode } from './spend-recovery-code';
import { skipNeedlessSaves, updateState, writeState, saveSession, hasSession, readState } from './session';
import { rememberIfAsked } from './browser-cookies';
import { refreshProof, signOut } from './sign-in';

/** Carries challenges in the app's session. */
export const sessionCarrier = (instance: () => VipInstance): Carrier => ({
  find: (req) => currentContext(instance(), req),
  openStepUp,
  async complete(request, challenge, urlOf) {
    const { req, context, fields } = request;
    const completed = await completeAndSpendCode(instance(), request, challenge, urlOf);
    if (!completed.ok) return completed;
    skipNeedlessSaves(req);
    await rememberIfAsked(req, context, fields, challenge.decision);
    return completed;
  },
  async cancel(req, context) {
    if (context.challengeId !== undefined) await cancelChallenge(context, context.challengeId);
    if (context.proof) updateState(req, { waiting: undefined });
    else writeState(req, undefined);
  },
  refreshProof,
  signOut,
  async save(req, { isFinal }) {
    await saveSession(req);
    if (isFinal) skipNeedlessSaves(req);
  },
  pageState: (req) => (hasSession(req) ? (readState(req) ?? {}) : undefined),
  updatePageState: updateState,
});
