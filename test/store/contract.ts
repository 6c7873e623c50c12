import { describe, it } from 'vitest';
import type { ChallengeStore, EnrollmentStore } from '../../src/store/stores';
import { challengeStoreContract, enrollmentStoreContract } from '../../src/testing/store-contract';

export function keepsTheContract(challenges: () => ChallengeStore, enrollments: () => EnrollmentStore) {
  describe('challenges', () => {
    for (const { name, run } of challengeStoreContract(challenges)) it(name, run);
  });
  describe('enrollments', () => {
    for (const { name, run } of enrollmentStoreContract(enrollments)) it(name, run);
  });
}

export const change = (key: string, expected: string | null, value: string | null, ttlMs = 600_000) => ({
  key,
  expected,
  value,
  ttlMs,
});

export async function collect(values: AsyncIterable<string>) {
  const all: string[] = [];
  for await (const value of values) all.push(value);
  return all;
}

export const PATIENTLY = { timeout: 30_000, interval: 50 };
