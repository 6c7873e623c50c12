import { digest } from '../../support/secrets';
import { MINUTE } from '../../support/time';
import type { SignedInContext } from '../core/context';
import type { PolicyMethod } from '../core/methods';
import { refuse, type Refusal } from '../core/refusal';
import { userKey, type Account } from '../records/account';
import { expiringRecord, RecordGroup } from '../records/expiring-records';
import { allows, signInAllowance } from './allowed-methods';
import { readAccountIfLive } from './liveness';
import type { Demand } from './policy';
import { warnIfListIsUnprotected, warnIfListsConflict } from './policy-warnings';
import { lastCheckMethod, wasCheckedWithin } from './proof';

/* Does this check satisfy this guard? `stepUp`, `api.stepUp`, the help desk and changes to the account all ask here. */

export interface StepUpGuard {
  /** With 0, each step-up lets one request through. */
  maxAgeSeconds: number;
  methods: readonly PolicyMethod[] | undefined;
}

/** How long a step-up waits for its one request, under a `maxAgeSeconds` of 0. */
export const SINGLE_USE_SECONDS = 60;

/** Far longer than that, since the clocks of two processes may differ. */
const SPENT_MARK_LIFE = 10 * MINUTE;

/** Asks for a step-up unless the session's last check is recent enough, and its method meets the demand. */
export function refuseUnlessChecked(
  context: SignedInContext,
  account: Account,
  demand: Demand,
  maxAgeSeconds: number,
): Refusal | undefined {
  const allowance = signInAllowance(context, account, demand);
  if (allowance.allowed?.length === 0) warnIfListsConflict(context, demand);
  const counts =
    wasCheckedWithin(context.proof, maxAgeSeconds) && allows(allowance, lastCheckMethod(context.proof));
  return counts ? undefined : refuse('step_up_required', { demand });
}

/**
 * Why a request may not pass a guard, if there is a reason. `spendStepUp` takes the one request that a step-up buys
 * under a `maxAgeSeconds` of 0. It must be atomic, and give `false` if the step-up was spent or is another route's.
 */
export async function refuseAtGuard(
  context: SignedInContext,
  { maxAgeSeconds, methods }: StepUpGuard,
  spendStepUp: () => Promise<boolean>,
): Promise<Refusal | undefined> {
  const demand = { policy: await context.policy('step_up'), guardMethods: methods };
  await warnIfListIsUnprotected(context, demand);
  const live = await readAccountIfLive(context);
  if (!live.ok) return live;

  const unchecked = refuseUnlessChecked(context, live.account, demand, maxAgeSeconds || SINGLE_USE_SECONDS);
  if (unchecked || maxAgeSeconds > 0) return unchecked;
  return (await spendStepUp()) ? undefined : refuse('step_up_required', { demand });
}

/**
 * Marks a session's last check as spent, and gives `true` to one of any number of requests. The session itself cannot
 * hold that mark, because each parallel request has read a copy of its own.
 */
export function spendLastCheck({ storage, userId, proof }: SignedInContext): Promise<boolean> {
  const key = `spent:${digest(proof.id, proof.stepUps, proof.checkedAt)}`;
  const types = { spent: expiringRecord<{ expiresAt: number }>(key) };
  return new RecordGroup(storage, userKey(userId), types).change((draft) => {
    if (draft.spent) return false;
    draft.spent = { expiresAt: Date.now() + SPENT_MARK_LIFE };
    return true;
  });
}
