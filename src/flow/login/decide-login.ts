import { loginAllowance } from '../account/allowed-methods';
import { withPhoneLookups } from '../account/token-facts';
import type { RequestContext } from '../core/context';
import { allows, type LoginPolicy } from '../core/policy';
import type { LoginDecision } from '../core/proof';
import { refuse, type Outcome } from '../core/refusal';
import { isRequired } from '../core/settings';
import { isEnrolled } from '../kinds';
import { knownBrowserId } from '../limits/known-browsers';
import { isLockedOut } from '../limits/miss-limits';
import { readAccount, type Account } from '../records/account';
import { rememberedDevice } from '../records/devices';
import { readUsage, type Usage } from '../records/attempts-and-sends';
import { complete, decide, loadChallenge, type OpenChallenge, type Passed } from './challenge';

/* The ways in that take no code. */

/** Only the device's own misses count against it. */
const isDeviceLockedOut = (context: RequestContext, account: Account, usage: Usage): boolean =>
  isLockedOut(usage, context.settings.limits, knownBrowserId(context, account, usage));

function trustsDevice(
  context: RequestContext,
  account: Account,
  policy: LoginPolicy,
  token: string | undefined,
): boolean {
  const device = rememberedDevice(context, account, token);
  if (!device || policy.trustDevice === false) return false;
  return allows(loginAllowance(context, account, policy), device.method);
}

/** Whether the policy takes the app's word that it has checked a second factor. */
export const acceptsExternal = async (context: RequestContext): Promise<boolean> =>
  allows({ allowed: (await context.loginPolicy()).methods }, 'external');

/** Decides, right after the first factor, whether the login must wait. With a `decision`, it need not. */
export async function decideLogin(
  context: RequestContext,
  asked: { skip: boolean; checked?: boolean; deviceToken?: string },
): Promise<{ account: Account; decision?: LoginDecision }> {
  const stored = await readAccount(context);
  const policy = await context.loginPolicy();
  if (asked.skip) return { account: stored, decision: decide(stored, 'skip') };
  if (asked.checked && (await acceptsExternal(context)))
    return { account: stored, decision: decide(stored, 'external') };
  const account = await withPhoneLookups(context, stored);
  const enrollment = await context.enrollmentPolicy();
  if (!isEnrolled(account))
    return enrollment === 'optional' ? { account, decision: decide(account, 'no_factor') } : { account };
  if (!trustsDevice(context, account, policy, asked.deviceToken)) return { account };
  const usage = await readUsage(context);
  if (isDeviceLockedOut(context, account, usage)) return { account };
  return { account, decision: decide(account, 'device') };
}

/** A login that another site posted came without the device's cookie. The request after it has one. */
export async function passByDevice(
  context: RequestContext,
  { challenge, account, group, policy, allowed }: OpenChallenge,
  deviceToken: string | undefined,
): Promise<Outcome<Passed> | undefined> {
  if (challenge.purpose !== 'login' || !trustsDevice(context, account, policy, deviceToken)) return undefined;
  if (isDeviceLockedOut(context, account, group.current().usage)) return undefined;
  return group.change((draft) => complete(context, draft, decide(account, 'device'), { allowed }));
}

/** Whether enrollment may be put off, and until when if there is a date. */
export async function graceOf(
  context: RequestContext,
  { challenge, account }: OpenChallenge,
): Promise<{ until?: Date } | undefined> {
  if (challenge.purpose !== 'login' || isEnrolled(account)) return undefined;
  const policy = await context.enrollmentPolicy();
  return isRequired(policy) ? undefined : { until: typeof policy === 'string' ? undefined : policy };
}

export async function skipEnrollment(context: RequestContext): Promise<Outcome<Passed>> {
  const open = await loadChallenge(context);
  if (!open.ok) return open;
  if (!(await graceOf(context, open))) return refuse('skip_forbidden');
  return open.group.change((draft) => complete(context, draft, decide(open.account, 'no_factor'), open));
}
