import type { Request } from 'express';
import { refuseIfRevoked } from '../flow/freshness';
import { cancelChallenge, loadChallenge, startChallenge } from '../flow/login/challenge';
import { wasCheckedWithin } from '../flow/proof';
import { readAccount } from '../flow/records/account';
import { refuse, type Refusal } from '../flow/refusal';
import type { SignedInVisit, Visit } from '../flow/services';
import { MINUTE } from '../support/time';
import { readState, saveSession, updateState, writeState, type Target } from './session';

const routeOf = (req: Request): string => `${req.method} ${req.originalUrl.replace(/\?.*/, '')}`;

/** With a `maxAgeSeconds` of 0 no check is ever recent enough, so a step-up lets one request through to the route that asked. */
export function isRecentlyChecked(req: Request, { proof }: SignedInVisit, maxAgeSeconds: number): boolean {
  if (maxAgeSeconds > 0) return wasCheckedWithin(proof, maxAgeSeconds);
  const steppedUp = readState(req)?.steppedUp;
  if (steppedUp?.route !== routeOf(req)) return false;
  updateState(req, { steppedUp: undefined });
  return Date.now() - steppedUp.at < MINUTE;
}

/** Opens a challenge for a signed-in user, unless one is open, and gives the refusal to answer with. */
export async function openStepUp(
  req: Request,
  visit: SignedInVisit,
  target: Target | undefined,
): Promise<Refusal> {
  const open = await loadChallenge(visit);
  const revoked = refuseIfRevoked(visit, open.ok ? open.account : await readAccount(visit));
  if (revoked) return revoked;

  const { generation } = visit.proof;
  const challengeId = open.ok ? open.id : await startChallenge(visit, { purpose: 'step_up', generation });
  updateState(req, { waiting: { challengeId, userId: visit.userId, target, route: routeOf(req) } });
  await saveSession(req);
  return refuse('step_up_required');
}

/** Ends the open challenge. A signed-in user stays signed in. */
export async function cancel(req: Request, visit: Visit): Promise<void> {
  if (visit.challengeId !== undefined) await cancelChallenge(visit, visit.challengeId);
  if (visit.proof) updateState(req, { waiting: undefined });
  else writeState(req, undefined);
}
