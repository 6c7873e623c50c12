import type { Request } from 'express';
import { refuseIfRevoked } from '../flow/account/recent-check';
import { loadChallenge, startChallenge } from '../flow/login/challenge';
import { wasCheckedWithin } from '../flow/core/proof';
import { readAccount } from '../flow/records/account';
import { refuse, type Refusal } from '../flow/core/refusal';
import type { SignedInContext } from '../flow/core/context';
import { MINUTE } from '../support/time';
import { readState, saveSession, updateState } from './session';
import type { ReturnTarget } from './session-state';

const routeOf = (req: Request): string => `${req.method} ${req.originalUrl.replace(/\?.*/, '')}`;

/** With a `maxAgeSeconds` of 0 no check is ever recent enough, so a step-up lets one request through to the route that asked. */
export function isRecentlyChecked(req: Request, { proof }: SignedInContext, maxAgeSeconds: number): boolean {
  if (maxAgeSeconds > 0) return wasCheckedWithin(proof, maxAgeSeconds);
  const steppedUp = readState(req)?.steppedUp;
  if (steppedUp?.route !== routeOf(req)) return false;
  updateState(req, { steppedUp: undefined });
  return Date.now() - steppedUp.at < MINUTE;
}

export async function openStepUp(
  req: Request,
  context: SignedInContext,
  target: ReturnTarget | undefined,
): Promise<Refusal> {
  const open = await loadChallenge(context);
  const revoked = refuseIfRevoked(context, open.ok ? open.account : await readAccount(context));
  if (revoked) return revoked;

  const { generation } = context.proof;
  const challengeId = open.ok ? open.id : await startChallenge(context, { purpose: 'step_up', generation });
  updateState(req, { waiting: { challengeId, userId: context.userId, target, route: routeOf(req) } });
  await saveSession(req);
  return refuse('step_up_required');
}
