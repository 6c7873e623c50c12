import {
  exempt,
  loginRequirement,
  maySkipEnrollment,
  type LoginEvidence,
  type LoginRequirement,
} from '../access/login-requirement';
import type { LoginDecision } from '../access/proof';
import type { RequestContext } from '../core/context';
import { refuse, type Outcome, type Refusal } from '../core/refusal';
import { readAccountForLogin } from '../directory/sync';
import { catchUpOnPushes } from '../push/follow';
import { withPushLookups } from '../push/lookups';
import type { Account } from '../records/account';
import { loadChallenge, spendChallenge, type OpenChallenge, type Passed } from './challenge';

/* The ways in that take no code. */

/**
 * Decides, right after the first factor, whether the login must wait. With a `decision`, it need not. With a `refusal`,
 * nothing can pass it. `readBefore` is what `readAccountForLogin` has given, if the caller has asked already.
 */
export async function decideLogin(
  context: RequestContext,
  evidence: LoginEvidence = {},
  readBefore?: Account,
): Promise<{ account: Account; decision?: LoginDecision; refusal?: Refusal }> {
  const policy = await context.policy('login');
  const [stored] = await Promise.all([readBefore ?? readAccountForLogin(context), catchUpOnPushes(context)]);
  // A login on the app's own word offers no push, so it does not wait to learn which tokens take one.
  const isVouchedFor = evidence.secondFactor === 'skip' || evidence.secondFactor === 'checked';
  const account = isVouchedFor ? stored : await withPushLookups(context, stored);
  const requirement = await loginRequirement(context, account, policy, evidence);
  if (requirement.needs === 'enabling') return { account, refusal: refuse('user_disabled') };
  if (requirement.needs !== 'nothing') return { account };
  return { account, decision: exempt(context, account, policy, requirement.method) };
}

/** What a parked login must pass as things stand now. A step-up has no exemptions, and gets `undefined`. */
export async function requirementOf(
  context: RequestContext,
  { challenge, account, demand }: OpenChallenge,
): Promise<LoginRequirement | undefined> {
  if (challenge.purpose !== 'login') return undefined;
  return loginRequirement(context, account, demand.policy, { deviceToken: context.browser.deviceToken });
}

/** Completes a parked login that `requirementOf` has exempted. */
export function passWithoutCheck(
  context: RequestContext,
  open: OpenChallenge,
  method: 'device' | 'no_factor',
): Promise<Outcome<Passed>> {
  const decision = exempt(context, open.account, open.demand.policy, method);
  return open.group.change((draft) => spendChallenge(context, draft, decision, open));
}

export async function skipEnrollment(context: RequestContext): Promise<Outcome<Passed>> {
  const open = await loadChallenge(context);
  if (!open.ok) return open;
  const requirement = await requirementOf(context, open);
  if (!requirement || !maySkipEnrollment(requirement)) return refuse('skip_forbidden');
  return passWithoutCheck(context, open, 'no_factor');
}
