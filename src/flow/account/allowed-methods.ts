import type { Services } from '../core/context';
import { allows, type Allowance, type LoginPolicy } from '../core/policy';
import { kindOf, loginFactors } from '../kinds';
import type { Method } from '../kinds/kind';
import { hasTemporaryCode, type Account, type StoredFactor } from '../records/account';

/* What a policy's list of methods means for one user. */

/** The ways back in for a user who has lost the listed factor. */
const LAST_RESORTS = ['recovery_code', 'temporary_code'];

const methodsOf = ({ settings }: Services, factor: StoredFactor): Method[] =>
  kindOf(factor).methods.filter((method) => method.worksFor?.(factor, settings) ?? true);

/** A factor whose kind this build cannot use still goes by its type, so that it does not open the way to weaker ones. */
function heldMethods(services: Services, { factors }: Account, suits: (method: Method) => boolean): string[] {
  return factors.flatMap((factor) => {
    const methods = methodsOf(services, factor);
    return methods.length === 0 ? [factor.type] : methods.filter(suits).map(({ name }) => name);
  });
}

/** Suspended factors count as held, or getting one suspended would be a way round the list. */
const listedOrHeld = (listed: readonly string[], held: string[]): readonly string[] =>
  held.some((method) => listed.includes(method)) ? listed : [...listed, ...held];

/** What passes a login or a step-up, and what a recent check or a remembered device must have come from. */
export function loginAllowance(services: Services, account: Account, { methods }: LoginPolicy): Allowance {
  if (!methods) return { allowed: undefined };
  const held = heldMethods(services, account, ({ signsIn }) => signsIn);
  return { allowed: [...listedOrHeld(methods, held), ...LAST_RESORTS] };
}

export function confirmationAllowance(
  services: Services,
  account: Account,
  { methods }: LoginPolicy = {},
): Allowance {
  return {
    allowed:
      methods &&
      listedOrHeld(
        methods,
        heldMethods(services, account, () => true),
      ),
  };
}

/** The factors that a login offers under a policy, the preferred one first. */
export const allowedFactors = (services: Services, account: Account, allowance: Allowance): StoredFactor[] =>
  loginFactors(account).filter(
    (factor) =>
      allowance.allowed === undefined ||
      hasTemporaryCode(factor) ||
      methodsOf(services, factor).some(({ name, signsIn }) => signsIn && allows(allowance, name)),
  );

/** Whether the user signs in by other methods, for want of a listed one. */
export const lacksListedMethod = (services: Services, account: Account, { methods }: LoginPolicy): boolean =>
  methods !== undefined &&
  !heldMethods(services, account, ({ signsIn }) => signsIn).some((held) =>
    allows({ allowed: methods }, held),
  );
