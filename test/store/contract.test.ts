import { describe, expect, it } from 'vitest';
import { MemoryChallengeStore, MemoryEnrollmentStore } from '../../src/store/memory';
import type { ChallengeStore, StoreChange, EnrollmentStore } from '../../src/store/stores';
import {
  challengeStoreContract,
  enrollmentStoreContract,
  type StoreContractCase,
} from '../../src/testing/store-contract';
import { collect, keepsTheContract } from './contract';

describe('the memory stores', () => {
  keepsTheContract(
    () => new MemoryChallengeStore(),
    () => new MemoryEnrollmentStore(),
  );
});

async function failuresOf(cases: StoreContractCase[]) {
  const results = await Promise.allSettled(cases.map(({ run }) => run()));
  return cases.filter((_, i) => results[i].status === 'rejected').map(({ name }) => name);
}

type Flaw<Store> = [flaw: string, failingCase: RegExp, (sound: Store) => Partial<Store>];

const CHALLENGE_FLAWS: Flaw<ChallengeStore>[] = [
  [
    'checks and writes in two steps',
    /one racer create/,
    (sound) => ({
      async swap(group, changes) {
        const values = await sound.read(
          group,
          changes.map(({ key }) => key),
        );
        if (changes.some(({ expected }, i) => expected !== values[i])) return false;
        for (const change of changes) {
          const overwrite = async () => {
            const [expected] = await sound.read(group, [change.key]);
            return sound.swap(group, [{ ...change, expected }]);
          };
          while (!(await overwrite()));
        }
        return true;
      },
    }),
  ],
  [
    'swaps one entry at a time',
    /changes nothing/,
    (sound) => ({
      async swap(group, changes) {
        for (const change of changes) if (!(await sound.swap(group, [change]))) return false;
        return true;
      },
    }),
  ],
  [
    'takes its own value for a win',
    /same value/,
    (sound) => ({
      swap: async (group, changes) =>
        (await sound.swap(group, changes)) ||
        sound.swap(
          group,
          changes.map((change): StoreChange => ({ ...change, expected: change.value })),
        ),
    }),
  ],
  [
    'never expires',
    /expires each entry/,
    (sound) => ({
      swap: (group, changes) =>
        sound.swap(
          group,
          changes.map((change) => ({ ...change, ttlMs: 1e9 })),
        ),
    }),
  ],
  ['does not clear', /clears one group/, () => ({ clear: async () => {} })],
];

const ENROLLMENT_FLAWS: Flaw<EnrollmentStore>[] = [
  [
    'checks and writes in two steps',
    /loses no update/,
    (sound) => ({
      async replace(key, expected, value) {
        if ((await sound.get(key)) !== expected) return false;
        while (!(await sound.replace(key, await sound.get(key), value)));
        return true;
      },
    }),
  ],
  [
    'cuts long values',
    /512 kB/,
    (sound) => ({
      get: async (key) => (await sound.get(key))?.slice(0, 65_535) ?? null,
    }),
  ],
  [
    'stores Latin-1',
    /non-ASCII/,
    (sound) => ({
      get: async (key) => (await sound.get(key))?.replace(/[^ -ÿ]/g, '?') ?? null,
    }),
  ],
  [
    'scans only its first page',
    /scans many/,
    (sound) => ({
      async *scan(prefix) {
        yield* (await collect(sound.scan(prefix))).slice(0, 1000);
      },
    }),
  ],
];

const flawed = <Store extends object>(sound: Store, flaw: Flaw<Store>[2]): Store =>
  Object.assign(Object.create(sound), flaw(sound));

describe('the contract', () => {
  it.each(CHALLENGE_FLAWS)('fails a challenge store that %s', async (_, failingCase, flaw) => {
    const cases = challengeStoreContract(() => flawed<ChallengeStore>(new MemoryChallengeStore(), flaw));
    expect(await failuresOf(cases)).toContainEqual(expect.stringMatching(failingCase));
  });

  it.each(ENROLLMENT_FLAWS)('fails an enrollment store that %s', async (_, failingCase, flaw) => {
    const cases = enrollmentStoreContract(() => flawed<EnrollmentStore>(new MemoryEnrollmentStore(), flaw));
    expect(await failuresOf(cases)).toContainEqual(expect.stringMatching(failingCase));
  });

  it('passes a sound store whose cases all run at once, twice over', async () => {
    const [challenges, enrollments] = [new MemoryChallengeStore(), new MemoryEnrollmentStore()];
    const cases = [
      ...challengeStoreContract(async () => challenges),
      ...enrollmentStoreContract(() => enrollments),
    ];
    expect(await failuresOf([...cases, ...cases])).toEqual([]);
  });

  it('says what to write when given a store in place of a function', () => {
    expect(() => challengeStoreContract(new MemoryChallengeStore() as any)).toThrow(/\(\) => new MyStore/);
  });
});
