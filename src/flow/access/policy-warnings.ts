import type { Services, SignedInContext } from '../core/context';
import { allows, listedTypes } from './allowed-methods';
import type { Demand, LoginPolicy } from './policy';

/* Some set-ups work as the manual says, and yet do not do what their author meant. Each gets one warning. */

const inCode = (methods: readonly string[]): string => `['${methods.join("', '")}']`;

/** For a login that the password alone has just passed. */
export function warnIfListIsNotRequired({ events }: Services, { methods, required }: LoginPolicy): void {
  if (!methods || required !== undefined) return;
  events.warnOnce(
    `The option policy gave methods: ${inCode(methods)} for a user who has no factor, and the option enrollment let that user in on the password alone. Add required: true to the policy's answer, or required: false if you mean this.`,
    'policy.required',
  );
}

/** For a user who has no factor, and must enroll one. A list with `external` is meant to leave that to the app. */
export function warnIfListCannotBeEnrolled({ events, settings }: Services, { methods }: LoginPolicy): void {
  if (!methods || methods.includes('external')) return;
  if (listedTypes(settings.enrollableTypes, methods).length > 0) return;
  events.warnOnce(
    `The option policy gave methods: ${inCode(methods)} for a user who has no factor, but users cannot enroll any of those, so that user cannot get in. Turn one on, or list a method that signs in and is among the types ${inCode(settings.enrollableTypes)}.`,
    'policy.enrollable',
  );
}

/** For a guard that no method can pass. */
export function warnIfListsConflict({ events }: Services, { policy, guardMethods = [] }: Demand): void {
  events.warnOnce(
    `A guard has methods: ${inCode(guardMethods)}, and the option policy gave methods: ${inCode(policy.methods ?? [])} for its route. A check must be on both lists, so this user cannot pass. Add one of the guard's methods to the policy's answer.`,
    'policy.conflict',
  );
}

/** Whether every method that passes `list` is among `methods`. */
const isAsStrict = (list: readonly string[] | undefined, methods: readonly string[]): boolean =>
  list?.every((method) => allows({ allowed: methods }, method)) ?? false;

/** A policy's list that holds on some routes only can be got round, by changing factors after a weaker check. */
export async function warnIfListIsUnprotected(
  context: SignedInContext,
  { policy: { methods }, guardMethods }: Demand,
): Promise<void> {
  if (!methods || isAsStrict(guardMethods, methods)) return;
  if (isAsStrict(context.proof.loginPolicy?.methods, methods) || !context.lists.isNew(methods)) return;
  // This question is ours, so the request must not fail with it.
  const forChanges = await context.policyAtRouter('change').catch((): LoginPolicy => ({}));
  if (isAsStrict(forChanges.methods, methods)) return;
  context.events.warnOnce(
    `The option policy gave methods: ${inCode(methods)} for a step-up or a confirmation, which is stricter than for the session's login. Somebody who passes the weaker check can get round that list by changing the user's factors. Give the guard that list, as in vip.stepUp({ methods }) or vip.confirm(describe, { methods }), or have policy give the same list when purpose is 'change'.`,
    'policy.change',
  );
}
