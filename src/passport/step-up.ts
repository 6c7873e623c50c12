import type { Request } from 'express';
import { lastCheckCounts } from '../flow/account/recent-check';
import { startOrKeepStepUp } from '../flow/login/challenge';
import { wasCheckedWithin } from '../flow/core/proof';
import { refuse } from '../flow/core/refusal';
import type { SignedInContext } from '../flow/core/context';
import { MINUTE } from '../support/time';
import type { Challenged } from './carrier';
import { readState, saveSession, updateState } from './session';
import type { ReturnTarget } from './session-state';
import { joinTabs } from './step-up-tabs';

export const routeOf = (req: Request): string => `${req.method} ${req.originalUrl.replace(/\?.*/, '')}`;

/** With a `maxAgeSeconds` of 0 no check is ever recent enough, so a step-up lets one request through to the route that asked. */
export async function isRecentlyChecked(
  req: Request,
  context: SignedInContext,
  maxAgeSeconds: number,
): Promise<boolean> {
  if (!(await lastCheckCounts(context))) return false;
  if (maxAgeSeconds > 0) return wasCheckedWithin(context.proof, maxAgeSeconds);
  const steppedUp = readState(req)?.steppedUp;
  if (steppedUp?.route !== routeOf(req)) return false;
  updateState(req, { steppedUp: undefined });
  return Date.now() - steppedUp.at < MINUTE;
}

export async function openStepUp(
  req: Request,
  context: SignedInContext,
  target: ReturnTarget | undefined,
  { isPage } = { isPage: false },
): Promise<Challenged> {
  const started = await startOrKeepStepUp(context);
  if (!started.ok) return started;
  const { challengeId } = started;
  const waiting = { challengeId, userId: context.userId, target, route: routeOf(req) };
  const { stepUpTabs, tab } = joinTabs(readState(req) ?? {}, waiting, isPage);
  updateState(req, { waiting, stepUpTabs });
  await saveSession(req);
  return { ...refuse('step_up_required'), tab };
}
