import type { Services } from '../core/context';
import {
  LAST_RESORTS,
  LOWEST_RANK,
  methodsOfType,
  rankOf,
  SIGN_IN_METHODS,
  signsIn,
  type EnrollableType,
  type PolicyMethod,
} from '../core/methods';
import { refuse, type Refusal } from '../core/refusal';
import { codeMethodOf, loginFactors, methodsOf } from '../kinds';
import { mayTakePush } from '../push/state';
import { hasTemporaryCode, type Account, type StoredFactor } from '../records/account';
import { needsFirstFactor } from './first-factor';
import type { Demand, LoginPolicy } from './policy';

/* What the app's lists of methods mean for one user. Nothing else turns a list into a yes or a no. */

/** The methods that meet a demand, for one user. */
export interface Allowance {
  /** Unset if every method serves. */
  allowed: readonly string[] | undefined;
}

type List = readonly string[];

/** `method` is unset for a check or a device whose method was not recorded. */
export const allows = ({ allowed }: Partial<Allowance>, method: string | undefined): boolean =>
  allowed === undefined || (method !== undefined && allowed.includes(method));

/** To be asked before anything is sent, tried or counted. */
export const refuseMethod = (
  allowance: Partial<Allowance>,
  method: string | undefined,
): Refusal | undefined => (allows(allowance, method) ? undefined : refuse('method_forbidden'));

/** A VIP token has push until VIP says that it has not. Otherwise a failed lookup would open the way to weaker methods. */
const methodsOfFactor = (services: Services, factor: StoredFactor): PolicyMethod[] =>
  methodsOf(factor).filter((method) => method !== 'push' || mayTakePush(services, factor));

/**
 * The methods that the user holds. A suspended factor counts, and so does one whose kind is turned off or unknown,
 * by its type: losing the use of a strong factor must not open the way to weaker ones.
 */
function heldMethods(services: Services, { factors }: Account, suits: (method: string) => boolean): string[] {
  return factors.flatMap((factor): string[] => {
    const methods = methodsOfFactor(services, factor);
    return methods.length === 0 ? [factor.type] : methods.filter(suits);
  });
}

const allHeld = (services: Services, account: Account): string[] =>
  heldMethods(services, account, () => true);

const heldForSignIn = (services: Services, account: Account): string[] =>
  heldMethods(services, account, signsIn);

const overlap = (one: List, other: List): boolean => one.some((method) => other.includes(method));

const keepAllowed = (methods: List, allowed: List | undefined): List =>
  methods.filter((method) => allows({ allowed }, method));

/** A policy's list. A user who holds none of its methods falls back on those that they do hold. */
const withFallback = (listed: List, held: List): List =>
  overlap(held, listed) ? listed : [...new Set([...listed, ...held])];

/** The lists that a change of factors must not get round: every guard's, and the policy's for `'change'`. */
const protectedLists = ({ lists }: Services, { methods }: LoginPolicy): List[] =>
  methods ? [...lists.ofGuards, methods] : lists.ofGuards;

export const isNamedByList = (services: Services, changePolicy: LoginPolicy, method: PolicyMethod): boolean =>
  protectedLists(services, changePolicy).some((list) => list.includes(method));

/**
 * The rank that a check needs to change this user's factors or recovery codes. A list is only as strong as the weakest
 * of its methods that the user holds, so that is what it demands, but never more than the user can sign in with.
 */
function rankForChanges(services: Services, account: Account, changePolicy: LoginPolicy): number {
  const held = allHeld(services, account);
  const demanded = protectedLists(services, changePolicy)
    .map((list) => keepAllowed(list, held))
    .filter((ownMethods) => ownMethods.length > 0)
    .map((ownMethods) => Math.min(...ownMethods.map(rankOf)));
  const usable = account.factors.flatMap((factor) => methodsOfFactor(services, factor));
  const best = usable.filter(signsIn).map(rankOf);
  return Math.min(Math.max(LOWEST_RANK, ...demanded), Math.max(LOWEST_RANK, ...best));
}

/** The methods that pass a login or a step-up. A recent check, or a remembered device, must have come from one. */
export function signInAllowance(services: Services, account: Account, demand: Demand): Allowance {
  const { policy, guardMethods, changesFactors } = demand;
  const held = heldForSignIn(services, account);
  const byPolicy = policy.methods && withFallback(policy.methods, held);
  if (guardMethods) return { allowed: keepAllowed(guardMethods, byPolicy) };

  const rank = changesFactors ? rankForChanges(services, account, policy) : LOWEST_RANK;
  if (rank === LOWEST_RANK) return { allowed: byPolicy && [...byPolicy, ...LAST_RESORTS] };

  const strongEnough = SIGN_IN_METHODS.filter((method) => rankOf(method) >= rank);
  const meetsBoth = keepAllowed(strongEnough, byPolicy);
  // If the policy lists only weaker methods than the rank demands, the rank wins.
  return { allowed: [...(overlap(held, meetsBoth) ? meetsBoth : strongEnough), ...LAST_RESORTS] };
}

/** The methods that approve a transaction. */
export function approvalAllowance(services: Services, account: Account, demand: Demand): Allowance {
  const { policy, guardMethods } = demand;
  const byPolicy = policy.methods && withFallback(policy.methods, allHeld(services, account));
  return { allowed: guardMethods ? keepAllowed(guardMethods, byPolicy) : byPolicy };
}

/** Whether the help desk has given out a code for this factor, and it counts here. */
export const takesTemporaryCode = (allowance: Allowance, factor: StoredFactor): boolean =>
  hasTemporaryCode(factor) && allows(allowance, 'temporary_code');

/** A factor that a policy bars still takes the help desk's code. */
export const takesCode = (allowance: Allowance, factor: StoredFactor): boolean =>
  takesTemporaryCode(allowance, factor) || allows(allowance, codeMethodOf(factor)?.name);

/** Whether this token serves here by push, and not by its code. Push is then offered even if no lookup has succeeded. */
export const takesOnlyPush = (services: Services, allowance: Allowance, factor: StoredFactor): boolean =>
  mayTakePush(services, factor) && allows(allowance, 'push') && !takesCode(allowance, factor);

/** The factors that a challenge offers, the preferred one first. */
export const allowedFactors = (services: Services, account: Account, allowance: Allowance): StoredFactor[] =>
  loginFactors(account).filter(
    (factor) =>
      takesTemporaryCode(allowance, factor) ||
      methodsOfFactor(services, factor).some((method) => signsIn(method) && allows(allowance, method)),
  );

/** Whether the user signs in by other methods, for want of one that the policy lists. */
export const lacksListedMethod = (services: Services, account: Account, { methods }: LoginPolicy): boolean =>
  methods !== undefined && !overlap(heldForSignIn(services, account), methods);

/** Whether the user must add a factor before they can meet the demand. */
export function mustEnroll(services: Services, account: Account, demand: Demand): boolean {
  if (needsFirstFactor(account)) return true;
  const allowance = signInAllowance(services, account, demand);
  const holdsOne = heldForSignIn(services, account).some((method) => allows(allowance, method));
  return demand.guardMethods !== undefined && !holdsOne;
}

/** Whether a new VIP token would meet the demand only by push, which only the phone app takes. */
export function needsPhoneApp(services: Services, account: Account, demand: Demand): boolean {
  const allowance = signInAllowance(services, account, demand);
  return allows(allowance, 'push') && !allows(allowance, 'token');
}

/** Those of `types` that bring a method which signs in and is listed. */
export const listedTypes = (types: readonly EnrollableType[], list: List | undefined): EnrollableType[] =>
  types.filter((type) =>
    methodsOfType(type).some((method) => signsIn(method) && allows({ allowed: list }, method)),
  );

/** Those of `types` by which the user could meet the demand. A first factor gets no fallback from a policy's list. */
export function typesThatMeet(
  services: Services,
  account: Account,
  { policy, guardMethods }: Demand,
  types: readonly EnrollableType[],
): EnrollableType[] {
  const fallsBack = !needsFirstFactor(account) && lacksListedMethod(services, account, policy);
  const byPolicy = fallsBack ? undefined : policy.methods;
  return listedTypes(types, guardMethods ? keepAllowed(guardMethods, byPolicy) : byPolicy);
}
