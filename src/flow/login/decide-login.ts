import type { RequestContext } from '../core/context';
import type { LoginDecision } from '../core/proof';
import { refuse, type Outcome } from '../core/refusal';
import { isRequired } from '../core/settings';
import { isEnrolled } from '../kinds';
import { knownBrowserId } from '../limits/known-browsers';
import { isLockedOut } from '../limits/miss-limits';
import { readAccount, type Account } from '../records/account';
import { isRemembered } from '../records/devices';
import { readUsage, type Usage } from '../records/attempts-and-sends';
import { complete, decide, loadChallenge, type OpenChallenge, type Passed } from './challenge';

/* The ways in that take no code. */

/** Only the device's own misses count against it. */
const isDeviceLockedOut = (context: RequestContext, account: Account, usage: Usage): boolean =>
  isLockedOut(usage, context.settings.limits, knownBrowserId(context, account, usage));

/** Decides, right after the first factor, whether the login must wait. With a `decision`, it need not. */
export async function decideLogin(
  context: RequestContext,
  asked: { skip: boolean; deviceToken?: string },
): Promise<{ account: Account; decision?: LoginDecision }> {
  const account = await readAccount(context);
  if (asked.skip) return { account, decision: decide(account, 'skip') };
  const policy = await context.policy();
  if (!isEnrolled(account))
    return policy === 'optional' ? { account, decision: decide(account, 'no_factor') } : { account };
  if (!isRemembered(context, account, asked.deviceToken)) return { account };
  const usage = await readUsage(context);
  if (isDeviceLockedOut(context, account, usage)) return { account };
  return { account, decision: decide(account, 'device') };
}

/** A login that another site posted came without the device's cookie. The request after it has one. */
export async function passByDevice(
  context: RequestContext,
  { challenge, account, group }: OpenChallenge,
  deviceToken: string | undefined,
): Promise<Outcome<Passed> | undefined> {
  if (challenge.purpose !== 'login' || !isRemembered(context, account, deviceToken)) return undefined;
  if (isDeviceLockedOut(context, account, group.current().usage)) return undefined;
  return group.change((draft) => complete(context, draft, decide(account, 'device')));
}

/** Whether enrollment may be put off, and until when if there is a date. */
export async function graceOf(
  context: RequestContext,
  { challenge, account }: OpenChallenge,
): Promise<{ until?: Date } | undefined> {
  if (challenge.purpose !== 'login' || isEnrolled(account)) return undefined;
  const policy = await context.policy();
  return isRequired(policy) ? undefined : { until: typeof policy === 'string' ? undefined : policy };
}

export async function skipEnrollment(context: RequestContext): Promise<Outcome<Passed>> {
  const open = await loadChallenge(context);
  if (!open.ok) return open;
  if (!(await graceOf(context, open))) return refuse('skip_forbidden');
  return open.group.change((draft) => complete(context, draft, decide(open.account, 'no_factor')));
}
