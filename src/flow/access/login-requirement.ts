import type { RequestContext } from '../core/context';
import type { UncheckedLogin } from '../core/methods';
import type { EnrollmentPolicy } from '../core/settings';
import { isBlocked } from '../directory/state';
import { isEnrolled } from '../kinds';
import { knownBrowserId } from '../limits/known-browsers';
import { isLockedOut } from '../limits/wrong-code-limits';
import type { Account } from '../records/account';
import { rememberedDevice } from '../records/devices';
import { readRateLimits } from '../records/rate-limit-state';
import { allows, signInAllowance } from './allowed-methods';
import { decisionFor } from './passed-check';
import type { LoginPolicy } from './policy';
import { warnIfListIsNotRequired } from './policy-warnings';
import type { LoginDecision } from './proof';

/* What must this login pass? Sessions, `/skip`, the `'vip'` strategy and `api.login` all ask here. */

/** The ways in that ask the user for nothing. */
type Exemption = UncheckedLogin | 'external';

export type LoginRequirement =
  | { needs: 'nothing'; method: Exemption }
  | { needs: 'check' }
  /** VIP's directory has disabled the user, so nothing will do. */
  | { needs: 'enabling' }
  /** With `skipUntil`, the user may put it off. */
  | { needs: 'enrollment'; skipUntil?: Date };

/** What a login brings with it, beside the first factor. */
export interface LoginEvidence {
  /** The app's own word, from the login option of that name. */
  secondFactor?: unknown;
  deviceToken?: string;
}

/** Whether this user must have a factor. A grace period that is over counts as `required`. */
export async function enrollmentRule(
  context: RequestContext,
  policy: LoginPolicy,
): Promise<EnrollmentPolicy> {
  if (policy.required) return 'required';
  const rule = await context.enrollmentPolicy();
  return typeof rule !== 'string' && rule.getTime() <= Date.now() ? 'required' : rule;
}

/** Whether the policy takes the app's word that it has checked a second factor. No fallback ever adds `external`. */
export const acceptsExternal = ({ methods }: LoginPolicy): boolean =>
  allows({ allowed: methods }, 'external');

async function trustsDevice(
  context: RequestContext,
  account: Account,
  policy: LoginPolicy,
  deviceToken: string | undefined,
): Promise<boolean> {
  const device = rememberedDevice(context, account, deviceToken);
  if (!device || policy.trustDevice === false) return false;
  if (!allows(signInAllowance(context, account, { policy }), device.method)) return false;
  // Only the device's own wrong codes count against it.
  const rateLimits = await readRateLimits(context);
  return !isLockedOut(rateLimits, context.settings.limits, knownBrowserId(context, account, rateLimits));
}

export async function loginRequirement(
  context: RequestContext,
  account: Account,
  policy: LoginPolicy,
  { secondFactor, deviceToken }: LoginEvidence = {},
): Promise<LoginRequirement> {
  if (isBlocked(account)) return { needs: 'enabling' };
  if (secondFactor === 'skip') return { needs: 'nothing', method: 'skip' };
  if (secondFactor === 'checked' && acceptsExternal(policy)) return { needs: 'nothing', method: 'external' };

  if (isEnrolled(account)) {
    const isTrusted = await trustsDevice(context, account, policy, deviceToken);
    return isTrusted ? { needs: 'nothing', method: 'device' } : { needs: 'check' };
  }
  const rule = await enrollmentRule(context, policy);
  if (rule === 'optional') return { needs: 'nothing', method: 'no_factor' };
  return { needs: 'enrollment', skipUntil: rule === 'required' ? undefined : rule };
}

/** Whether a user who has no factor gets in by declining to enroll one. */
export const maySkipEnrollment = (requirement: LoginRequirement): boolean =>
  requirement.needs === 'enrollment'
    ? requirement.skipUntil !== undefined
    : requirement.needs === 'nothing' && requirement.method === 'no_factor';

/** The decision to let a user in whom `loginRequirement` has exempted. */
export function exempt(
  context: RequestContext,
  account: Account,
  policy: LoginPolicy,
  method: Exemption,
): LoginDecision {
  if (method === 'no_factor') warnIfListIsNotRequired(context, policy);
  return { ...decisionFor(account, method), policy };
}
