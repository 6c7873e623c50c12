import { aBoolean, aListOf, checkOptions, oneOf } from '../../support/check-options';
import { ALL_METHODS, type PolicyMethod } from '../core/methods';

/** Why the option `policy` is asked. `change` is a change of factors, recovery codes or sessions. */
export type PolicyPurpose = 'login' | 'step_up' | 'confirmation' | 'change';

/** What the app demands of one login, step-up, confirmation or change. */
export interface LoginPolicy {
  /** The only methods that are offered or accepted, unless the user has factors and none is listed. Default: all. */
  methods?: readonly PolicyMethod[];
  /** `true`: this user needs a factor, whatever the option `enrollment` says. Otherwise that option decides. */
  required?: boolean;
  /** `false` asks for a factor even on a remembered device. */
  trustDevice?: boolean;
}

/** All that is asked of one check. It is stored with the challenge. */
export interface Demand {
  policy: LoginPolicy;
  /** The guard's own `methods`. Unlike a policy's list, it has no fallback and takes no recovery code. */
  guardMethods?: readonly PolicyMethod[];
  /** The check is to allow a change of factors or recovery codes, so it must have the rank that the lists demand. */
  changesFactors?: true;
}

const CHECKS = {
  methods: aListOf(oneOf(ALL_METHODS), { atLeastOne: true }),
  required: aBoolean,
  trustDevice: aBoolean,
};

/** Sorted and without repeats, so that equal lists are equal texts. */
export const tidyList = (methods: readonly PolicyMethod[]): PolicyMethod[] => [...new Set(methods)].sort();

/** Throws unless the app's answer is a policy, since a slip in it must not let anybody in. */
export function readPolicy(answer: unknown): LoginPolicy {
  if (answer === undefined) return {};
  if (typeof answer !== 'object' || answer === null || Array.isArray(answer))
    throw new TypeError(
      "The option policy must give an object, such as { methods: ['passkey'] }, or undefined.",
    );
  checkOptions('The answer of the option policy', answer, CHECKS);
  const { methods, required, trustDevice } = answer as LoginPolicy;
  return { methods: methods && tidyList(methods), required, trustDevice };
}

export const listSameMethods = (one: LoginPolicy | undefined, other: LoginPolicy | undefined): boolean =>
  one?.methods?.join() === other?.methods?.join();

/** Whether `next` demands something that `first` did not. */
export const addsDemands = (first: LoginPolicy, next: LoginPolicy): boolean =>
  (next.methods !== undefined && !listSameMethods(first, next)) ||
  (next.required === true && first.required !== true) ||
  (next.trustDevice === false && first.trustDevice !== false);

/** What one instance of `createVip` has learned of the app's lists of methods. */
export class MethodLists {
  private readonly guardLists = new Map<string, readonly PolicyMethod[]>();
  private readonly examined = new Set<string>();

  /** Every guard's `methods`. Each counts for all users from the moment that its guard is made. */
  get ofGuards(): (readonly PolicyMethod[])[] {
    return [...this.guardLists.values()];
  }

  addGuard(methods: readonly PolicyMethod[] | undefined): void {
    const list = methods && tidyList(methods);
    if (list) this.guardLists.set(list.join(), list);
  }

  /** Gives `true` only the first time that it is asked about a policy's list, so that each is examined once. */
  isNew(methods: readonly PolicyMethod[]): boolean {
    const isNew = !this.examined.has(methods.join());
    this.examined.add(methods.join());
    return isNew;
  }
}
