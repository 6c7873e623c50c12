import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import type { ChallengeStore, StoreChange } from '../store/stores';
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

const LONG_MS = 600_000;
const SHORT_MS = 50;
const YEAR_MS = 365 * 86_400_000;

function change(key: string, expected: string | null, value: string | null, ttlMs = LONG_MS): StoreChange {
  return { key, expected, value, ttlMs };
}

async function wins(store: ChallengeStore, group: string, ...changes: StoreChange[]): Promise<void> {
  assert.equal(await store.swap(group, changes), true, 'a swap lost although every entry was as expected');
}

async function loses(store: ChallengeStore, group: string, ...changes: StoreChange[]): Promise<void> {
  assert.equal(await store.swap(group, changes), false, 'a swap won although an entry was not as expected');
}

/** Waits one second at most, so that a store which expires entries only in a periodic sweep fails. */
async function untilExpired(store: ChallengeStore, group: string, key: string): Promise<void> {
  for (let polls = 0; polls < 20; polls++) {
    await sleep(SHORT_MS);
    const [value] = await store.read(group, [key]);
    if (value === null) return;
  }
  assert.fail(`an entry with ${SHORT_MS} ms to live could still be read after a second`);
}

export const CHALLENGE_CASES: Cases<ChallengeStore> = {
  async 'reads values in the order asked, with null for the absent'(store, group) {
    assertList(await store.read(group, ['a']), [null]);
    await wins(store, group, change('a', null, '1'), change('b', null, '2'));
    assertList(await store.read(group, ['b', 'c', 'a', 'b']), ['2', null, '1', '2']);
  },

  async 'takes an empty list of keys or changes'(store, group) {
    assertList(await store.read(group, []), []);
    await wins(store, group);
  },

  async 'creates, changes and deletes in one swap'(store, group) {
    await wins(store, group, change('a', null, '1'), change('b', null, '2'));
    await wins(store, group, change('a', '1', '3'), change('b', '2', null), change('c', null, '4'));
    assertList(await store.read(group, ['a', 'b', 'c']), ['3', null, '4']);
  },

  async 'changes nothing when any entry is not as expected'(store, group) {
    await wins(store, group, change('a', null, '1'), change('b', null, '2'));
    await loses(store, group, change('a', '1', '9'), change('c', null, '9'), change('b', '8', '9'));
    await loses(store, group, change('a', '1', null), change('b', null, '9'));
    await loses(store, group, change('c', '1', '9'), change('a', '1', '9'));
    assertList(await store.read(group, ['a', 'b', 'c']), ['1', '2', null]);
  },

  async 'checks entries that the swap leaves as they are'(store, group) {
    await wins(store, group, change('a', null, '1'), change('b', null, null));
    await wins(store, group, change('a', '1', '1'));
    await loses(store, group, change('a', null, null), change('b', null, '2'));
    await loses(store, group, change('a', '2', '2'), change('b', null, '2'));
    assertList(await store.read(group, ['a', 'b']), ['1', null]);
  },

  async 'keeps groups and keys apart, by case and whatever their colons'(store, group) {
    const places = [
      [`${group}:a`, 'b'],
      [`${group}:A`, 'b'],
      [`${group}:a`, 'B'],
      [group, 'a:b'],
      [group, '__proto__'],
      [group.padEnd(100, '-'), `${'k'.repeat(99)}1`],
      [group.padEnd(100, '-'), `${'k'.repeat(99)}2`],
    ] as const;
    for (const [i, [name, key]] of places.entries()) await wins(store, name, change(key, null, `${i}`));
    for (const [i, [name, key]] of places.entries()) assertList(await store.read(name, [key]), [`${i}`]);
  },

  async 'returns non-ASCII and awkward values unchanged'(store, group) {
    for (const value of AWKWARD_VALUES) {
      await wins(store, group, change('a', null, value));
      assertList(await store.read(group, ['a']), [value]);
      await loses(store, group, change('a', null, '1'));
      await wins(store, group, change('a', value, null));
    }
  },

  async 'compares values exactly'(store, group) {
    for (const [value, lookalike] of LOOKALIKES) {
      await wins(store, group, change('a', null, value));
      await loses(store, group, change('a', lookalike, null));
      await wins(store, group, change('a', value, null));
    }
  },

  async 'holds a value of 512 kB'(store, group) {
    await wins(store, group, change('a', null, largeValue('a')));
    const [value] = await store.read(group, ['a']);
    assert.ok(value === largeValue('a'), 'a large value came back changed');
    await loses(store, group, change('a', largeValue('b'), null));
    await wins(store, group, change('a', largeValue('a'), null));
  },

  async 'expires each entry in its own time'(store, group) {
    await wins(store, group, change('long', null, '1', YEAR_MS), change('short', null, '2', SHORT_MS));
    await untilExpired(store, group, 'short');
    assertList(await store.read(group, ['long']), ['1']);
    await wins(store, group, change('long', '1', null));
  },

  async 'treats an expired entry as absent in a swap'(store, group) {
    await wins(store, group, change('a', null, '1', SHORT_MS));
    await untilExpired(store, group, 'a');
    await loses(store, group, change('a', '1', '2'));
    await soleWinner(() => store.swap(group, [change('a', null, '3')]));
    assertList(await store.read(group, ['a']), ['3']);
  },

  async 'sets a new lifetime when a swap wins, and only then'(store, group) {
    await wins(store, group, change('won', null, '1'), change('lost', null, '1'));
    await loses(store, group, change('lost', '1', '1', SHORT_MS), change('won', '2', '2'));
    await wins(store, group, change('won', '1', '1', SHORT_MS));
    await untilExpired(store, group, 'won');
    assertList(await store.read(group, ['lost']), ['1']);
  },

  async 'clears one group and no other'(store, group) {
    await store.clear(group);
    await wins(store, group, change('a', null, '1'), change('b', null, '2'));
    await wins(store, `${group}:a`, change('a', null, '3'));
    await store.clear(group);
    assertList(await store.read(group, ['a', 'b']), [null, null]);
    assertList(await store.read(`${group}:a`, ['a']), ['3']);
    await wins(store, group, change('a', null, '4'));
  },

  async 'clears an entry that outlived one written after it'(store, group) {
    await wins(store, group, change('long', null, '1'));
    await wins(store, group, change('short', null, '2', SHORT_MS));
    await untilExpired(store, group, 'short');
    await store.clear(group);
    assertList(await store.read(group, ['long']), [null]);
  },

  async 'lets one racer create an entry'(store, group) {
    const winner = await soleWinner((i) => store.swap(group, [change('a', null, `${i}`)]));
    assertList(await store.read(group, ['a']), [`${winner}`]);
  },

  async 'lets one racer win when all write the same value, or all delete'(store, group) {
    await soleWinner(() => store.swap(group, [change('a', null, '1')]));
    await soleWinner(() => store.swap(group, [change('a', '1', '2')]));
    await soleWinner(() => store.swap(group, [change('a', '2', null)]));
  },

  async "lets one racer win when each needs the others' entries to be absent"(store, group) {
    const keys = Array.from({ length: RACERS }, (_, i) => `k${i}`);
    await soleWinner((racer) =>
      store.swap(
        group,
        keys.map((key, i) => change(key, null, i === racer ? '1' : null)),
      ),
    );
  },

  async 'loses no update and shows no half swap when racers name entries in any order'(store, group) {
    await times(RACERS, (racer) =>
      untilWon(async () => {
        const keys = racer % 2 ? ['a', 'b', 'c'] : ['c', 'b', 'a'];
        const values = await store.read(group, keys);
        const [count = null] = values;
        assertList(values, [count, count, count]);
        return store.swap(
          group,
          keys.map((key) => change(key, count, `${Number(count) + 1}`)),
        );
      }),
    );
    assertList(await store.read(group, ['a', 'b', 'c']), [`${RACERS}`, `${RACERS}`, `${RACERS}`]);
  },

  async 'leaves nothing of a swap that raced with a clear'(store, id) {
    await times(RACERS, async (round) => {
      const group = `${id}:${round}`;
      await wins(store, group, change('a', null, '1'));
      await Promise.all([
        store.swap(group, [change('b', null, '2'), change('a', '1', '2')]),
        store.clear(group),
      ]);
      assertList(await store.read(group, ['a', 'b']), [null, null]);
    });
  },
};
