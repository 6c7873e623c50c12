import { randomBytes } from 'node:crypto';
import type { ChallengeStore, EnrollmentStore } from '../store/stores';
import { CHALLENGE_CASES } from './store-contract-challenges';
import { ENROLLMENT_CASES } from './store-contract-enrollments';
import type { Cases } from './store-contract-support';

/** One test, for any runner: `it(name, run)`. It rejects if the store breaks the contract. */
export interface StoreContractCase {
  name: string;
  run: () => Promise<void>;
}

/**
 * What a `ChallengeStore` must do. Each case calls `open` once and works in groups of its own,
 * so the store need not be empty.
 */
export function challengeStoreContract(
  open: () => ChallengeStore | Promise<ChallengeStore>,
): StoreContractCase[] {
  return bind('challengeStoreContract', CHALLENGE_CASES, open);
}

/**
 * What an `EnrollmentStore` must do. Each case calls `open` once and works under keys of its own.
 * It leaves them behind, so use a database made for tests.
 */
export function enrollmentStoreContract(
  open: () => EnrollmentStore | Promise<EnrollmentStore>,
): StoreContractCase[] {
  return bind('enrollmentStoreContract', ENROLLMENT_CASES, open);
}

function bind<Store>(
  owner: string,
  cases: Cases<Store>,
  open: () => Store | Promise<Store>,
): StoreContractCase[] {
  if (typeof open !== 'function') {
    throw new TypeError(
      `${owner} takes a function that gives the store, as in ${owner}(() => new MyStore()).`,
    );
  }
  return Object.entries(cases).map(([name, check]) => ({
    name,
    run: async () => check(await open(), `contract:${randomBytes(8).toString('hex')}`),
  }));
}
