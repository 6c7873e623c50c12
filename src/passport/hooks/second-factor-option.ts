import type { Request } from 'express';
import { readAccountIfLive } from '../../flow/access/liveness';
import { decisionFor } from '../../flow/access/passed-check';
import { withCheck } from '../../flow/access/proof';
import type { SignedInContext } from '../../flow/core/context';
import { emit } from '../../flow/core/events';
import { bestEffort } from '../../flow/core/outages';
import type { VipInstance } from '../instance';
import type { LogInOptions } from '../passport-internals';
import { copySession, readState } from '../session/express-session';
import { dropChallenge, runPassportLogIn } from '../session/sign-in';

/** The error for a `secondFactor` that means nothing. A value that is no string only gets a warning. */
export function secondFactorFault(
  instance: VipInstance,
  options: LogInOptions | undefined,
): TypeError | undefined {
  const value = options?.secondFactor;
  if (value === undefined || value === null || value === 'skip' || value === 'checked') return undefined;
  const advice =
    "The login option secondFactor must be 'skip' or 'checked', or be left out for the usual check";
  if (typeof value === 'string') return new TypeError(`${advice}. It is ${JSON.stringify(value)}.`);
  instance.services.events.warnOnce(`${advice}. A value that is not a string is ignored.`);
  return undefined;
}

/**
 * Takes `secondFactor: 'checked'` as a signed-in user's step-up.
 * Resolves to `false`, with nothing changed, if the session has been ended meanwhile.
 */
export async function stepUpByExternalCheck(
  instance: VipInstance,
  req: Request,
  context: SignedInContext,
  { user, options }: { user: unknown; options: LogInOptions },
): Promise<boolean> {
  const live = await readAccountIfLive(context);
  if (!live.ok) return false;

  const { waiting, ...state } = readState(req) ?? {};
  const proof = withCheck(context.proof, decisionFor(live.account, 'external'));
  const steppedUp = { route: waiting?.route, at: Date.now() };
  await dropChallenge(instance, req);
  // The old session goes last, so that a failure of the session store signs nobody out.
  const copy = copySession(req);
  await runPassportLogIn(req, user, options, { ...state, proof, steppedUp }).catch((error: unknown) => {
    copy.revert();
    throw error;
  });
  await bestEffort(context, copy.destroyOld());
  emit(context, 'step_up', { method: 'external' });
  return true;
}
