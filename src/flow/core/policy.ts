import { aBoolean, aListOf, checkOptions, oneOf } from '../../support/check-options';
import { refuse, type Refusal } from './refusal';

/** `external` is the check that an app reports with `secondFactor: 'checked'`. */
export type PolicyMethod =
  'token' | 'push' | 'passkey' | 'sms' | 'voice' | 'email' | 'call' | 'signer' | 'external';

/** What the app demands of one login, step-up or confirmation. */
export interface LoginPolicy {
  /** The only methods that are offered or accepted, unless the user has none of them. Default: all. */
  methods?: readonly PolicyMethod[];
  /** `false` asks for a factor even on a remembered device. */
  trustDevice?: boolean;
}

/** A policy's list, as it applies to one user. */
export interface Allowance {
  /** Unset if every method serves. */
  allowed: readonly string[] | undefined;
}

const METHODS: readonly PolicyMethod[] = [
  'token',
  'push',
  'passkey',
  'sms',
  'voice',
  'email',
  'call',
  'signer',
  'external',
];

const CHECKS = { methods: aListOf(oneOf(METHODS), { atLeastOne: true }), trustDevice: aBoolean };

/** Throws unless the app's answer is a policy, since a slip in it must not let anybody in. */
export function readPolicy(answer: unknown): LoginPolicy {
  if (answer === undefined) return {};
  if (typeof answer !== 'object' || answer === null || Array.isArray(answer))
    throw new TypeError(
      "The option policy must give an object, such as { methods: ['passkey'] }, or undefined.",
    );
  checkOptions('The answer of the option policy', answer, CHECKS);
  const { methods, trustDevice } = answer as LoginPolicy;
  return { methods: methods && [...new Set(methods)].sort(), trustDevice };
}

export const listSameMethods = (one: LoginPolicy | undefined, other: LoginPolicy | undefined): boolean =>
  one?.methods?.join() === other?.methods?.join();

/** Whether `next` demands something that `first` did not. */
export const addsDemands = (first: LoginPolicy, next: LoginPolicy): boolean =>
  (next.methods !== undefined && !listSameMethods(first, next)) ||
  (next.trustDevice === false && first.trustDevice !== false);

/** `method` is unset for a check or a device whose method was not recorded. */
export const allows = ({ allowed }: Partial<Allowance>, method: string | undefined): boolean =>
  allowed === undefined || (method !== undefined && allowed.includes(method));

/** To be asked before anything is sent, tried or counted. */
export const refuseMethod = (
  allowance: Partial<Allowance>,
  method: string | undefined,
): Refusal | undefined => (allows(allowance, method) ? undefined : refuse('method_forbidden'));
