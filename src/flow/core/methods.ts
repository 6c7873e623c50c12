import type { ConfirmMethod } from './public-types';

/** What the access rules know of one way to pass a check. */
interface MethodFacts {
  /** How hard the method is to steal or to phish. A higher rank is stronger. */
  rank: 1 | 2 | 3;
  /** Whether it passes a login or a step-up. */
  signsIn: boolean;
  /** Whether it approves a transaction. */
  approves: boolean;
}

/** `external` is the check that an app reports with `secondFactor: 'checked'`. */
export type PolicyMethod =
  'token' | 'push' | 'passkey' | 'sms' | 'voice' | 'email' | 'call' | 'signer' | 'external';

/**
 * Every method that a list can name. A confirmation offers them in this order, unless its guard has a list: passkeys
 * and pushes come first, then the methods that tie the code to the details.
 */
const METHODS: Record<PolicyMethod, MethodFacts> = {
  passkey: { rank: 3, signsIn: true, approves: true },
  push: { rank: 2, signsIn: true, approves: true },
  sms: { rank: 1, signsIn: true, approves: true },
  signer: { rank: 2, signsIn: false, approves: true },
  call: { rank: 1, signsIn: false, approves: true },
  voice: { rank: 1, signsIn: true, approves: true },
  token: { rank: 2, signsIn: true, approves: true },
  email: { rank: 1, signsIn: true, approves: false },
  external: { rank: 2, signsIn: true, approves: false },
};

export const LOWEST_RANK = 1;

export const ALL_METHODS = Object.keys(METHODS) as PolicyMethod[];

export const SIGN_IN_METHODS = ALL_METHODS.filter((name) => METHODS[name].signsIn);

export const APPROVING_METHODS = ALL_METHODS.filter((name) => METHODS[name].approves) as ConfirmMethod[];

/** The ways back in for a user who has lost a factor. No list names them, and only a guard's list bars them. */
export const LAST_RESORTS = ['recovery_code', 'temporary_code'];

/** A method that a later release has stored gets the lowest rank. */
export const rankOf = (method: string): number =>
  Object.hasOwn(METHODS, method) ? METHODS[method as PolicyMethod].rank : LOWEST_RANK;
