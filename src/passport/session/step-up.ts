import type { Request } from 'express';
import { mustEnroll, needsPhoneApp } from '../../flow/access/allowed-methods';
import { needsFirstFactor } from '../../flow/access/first-factor';
import { spendLastCheck } from '../../flow/access/guards';
import type { Demand } from '../../flow/access/policy';
import type { SignedInContext } from '../../flow/core/context';
import { refuse } from '../../flow/core/refusal';
import { startOrKeepStepUp } from '../../flow/login/challenge';
import { SECOND } from '../../support/time';
import type { Challenged } from '../carriers/carrier';
import { readState, saveSession, updateState } from './express-session';
import type { ReturnTarget } from './state';
import { joinTabs } from './step-up-tabs';

/** Long enough for somebody who clicks again because the first reply is slow. */
const DOUBLE_CLICK_TIME = 30 * SECOND;

export const routeOf = (req: Request): string => `${req.method} ${req.originalUrl.replace(/\?.*/, '')}`;

/** For `maxAgeSeconds: 0`, under which a step-up lets one request through to the route that asked for it. */
export async function spendStepUp(req: Request, context: SignedInContext): Promise<boolean> {
  const route = routeOf(req);
  if (readState(req)?.steppedUp?.route !== route) return false;
  const isFirst = await spendLastCheck(context);
  updateState(req, { steppedUp: undefined, spentStepUp: { route, at: Date.now() } });
  // Saved now, since a save after a slow handler would overwrite the step-up that a second click has opened.
  if (isFirst) await saveSession(req);
  return isFirst;
}

/** Whether another request to this route has just spent a step-up, as the first click of a double click does. */
export function followsSpentStepUp(req: Request): boolean {
  const spent = readState(req)?.spentStepUp;
  return spent?.route === routeOf(req) && Date.now() - spent.at < DOUBLE_CLICK_TIME;
}

export async function openStepUp(
  req: Request,
  context: SignedInContext,
  demand: Demand,
  target: ReturnTarget | undefined,
  { isPage, from }: { isPage: boolean; from?: ReturnTarget } = { isPage: false },
): Promise<Challenged> {
  const started = await startOrKeepStepUp(context, demand);
  if (!started.ok) return started;
  const { challengeId, account } = started;
  const waiting = { challengeId, userId: context.userId, target, route: routeOf(req), from };
  const { stepUpTabs, tab } = joinTabs(readState(req) ?? {}, waiting, isPage);
  updateState(req, { waiting, stepUpTabs });
  if (!needsFirstFactor(account) && mustEnroll(context, account, demand))
    updateState(req, {
      afterEnrollment: { target, at: Date.now(), needsPhoneApp: needsPhoneApp(context, account, demand) },
    });
  await saveSession(req);
  return { ...refuse('step_up_required'), tab };
}
