import assert from 'node:assert/strict';
import type { EnrollmentStore } from '../store/stores';
import {
  assertList,
  AWKWARD_VALUES,
  type Cases,
  largeValue,
  LOOKALIKES,
  RACERS,
  soleWinner,
  times,
  untilWon,
} from './store-contract-support';

type Replacement = Parameters<EnrollmentStore['replace']>;

/** More than most databases return in one page of a scan. */
const MANY = 1100;
const AT_ONCE = 50;

async function wins(store: EnrollmentStore, ...replacement: Replacement): Promise<void> {
  const hasWon = await store.replace(...replacement);
  assert.equal(hasWon, true, 'a replace lost although the entry was as expected');
}

async function loses(store: EnrollmentStore, ...replacement: Replacement): Promise<void> {
  const hasWon = await store.replace(...replacement);
  assert.equal(hasWon, false, 'a replace won although the entry was not as expected');
}

async function scanned(store: EnrollmentStore, prefix: string): Promise<string[]> {
  const values = new Set<string>();
  for await (const value of store.scan(prefix)) values.add(value);
  return [...values].sort();
}

export const ENROLLMENT_CASES: Cases<EnrollmentStore> = {
  async 'creates, changes and deletes an entry'(store, key) {
    assert.equal(await store.get(key), null);
    await wins(store, key, null, '1');
    assert.equal(await store.get(key), '1');
    await wins(store, key, '1', '2');
    assert.equal(await store.get(key), '2');
    await wins(store, key, '2', null);
    assert.equal(await store.get(key), null);
  },

  async 'changes nothing when the entry is not as expected'(store, key) {
    await loses(store, key, '1', '2');
    await loses(store, key, '1', null);
    await wins(store, key, null, '1');
    await loses(store, key, null, '2');
    await loses(store, key, '2', '3');
    await loses(store, key, '2', null);
    assert.equal(await store.get(key), '1');
  },

  async 'checks an entry that it leaves as it is'(store, key) {
    await wins(store, key, null, null);
    await wins(store, key, null, '1');
    await wins(store, key, '1', '1');
    await loses(store, key, null, null);
    await loses(store, key, '2', '2');
    assert.equal(await store.get(key), '1');
  },

  async 'keeps keys apart, by case and up to 100 characters'(store, id) {
    const keys = [`${id}:a`, `${id}:A`, `${id}:a:`, `${id.padEnd(99, '-')}1`, `${id.padEnd(99, '-')}2`];
    for (const [i, key] of keys.entries()) await wins(store, key, null, `${i}`);
    for (const [i, key] of keys.entries()) assert.equal(await store.get(key), `${i}`);
  },

  async 'returns non-ASCII and awkward values unchanged'(store, key) {
    for (const value of AWKWARD_VALUES) {
      await wins(store, key, null, value);
      assert.equal(await store.get(key), value);
      assertList(await scanned(store, key), [value]);
      await loses(store, key, null, '1');
      await wins(store, key, value, null);
    }
  },

  async 'compares values exactly'(store, key) {
    for (const [value, lookalike] of LOOKALIKES) {
      await wins(store, key, null, value);
      await loses(store, key, lookalike, null);
      await wins(store, key, value, null);
    }
  },

  async 'holds a value of 512 kB'(store, key) {
    await wins(store, key, null, largeValue('a'));
    assert.ok((await store.get(key)) === largeValue('a'), 'a large value came back changed');
    await loses(store, key, largeValue('b'), null);
    await wins(store, key, largeValue('a'), null);
  },

  async 'lets one racer create an entry'(store, key) {
    const winner = await soleWinner((i) => store.replace(key, null, `${i}`));
    assert.equal(await store.get(key), `${winner}`);
  },

  async 'lets one racer win when all write the same value, or all delete'(store, key) {
    await soleWinner(() => store.replace(key, null, '1'));
    await soleWinner(() => store.replace(key, '1', '2'));
    await soleWinner(() => store.replace(key, '2', null));
  },

  async 'loses no update among racers'(store, key) {
    await times(RACERS, () =>
      untilWon(async () => {
        const count = await store.get(key);
        return store.replace(key, count, `${Number(count) + 1}`);
      }),
    );
    assert.equal(await store.get(key), `${RACERS}`);
  },

  async 'scans the keys that start with the prefix, taken literally'(store, id) {
    const keys = ['a_', 'a_1', 'a_z:-', 'ab1', 'A_1', 'a', 'xa_1', 'a_gone'];
    for (const key of keys) await wins(store, `${id}:${key}`, null, `"${key}"`);
    await wins(store, `${id}:a_gone`, '"a_gone"', null);
    assertList(await scanned(store, `${id}:a_`), ['"a_"', '"a_1"', '"a_z:-"']);
    assertList(await scanned(store, `${id}:none`), []);
  },

  async 'scans many entries, and misses none while the reader deletes them'(store, id) {
    for (let start = 0; start < MANY; start += AT_ONCE) {
      await times(AT_ONCE, (i) => wins(store, `${id}:${start + i}`, null, `${start + i}`));
    }
    const seen = new Set<string>();
    for await (const value of store.scan(`${id}:`)) {
      if (!seen.has(value) && seen.size < AT_ONCE) await wins(store, `${id}:${value}`, value, null);
      seen.add(value);
    }
    assertList([...seen].sort(), Array.from({ length: MANY }, (_, i) => `${i}`).sort());
  },

  async 'goes on working after scans that were left early'(store, id) {
    await times(2, (i) => wins(store, `${id}:${i}`, null, '1'));
    for (let scans = 0; scans < RACERS; scans++) {
      for await (const value of store.scan(id)) {
        assert.equal(value, '1');
        break;
      }
    }
    assert.equal(await store.get(`${id}:0`), '1');
  },
};
