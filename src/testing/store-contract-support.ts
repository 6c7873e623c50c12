import assert from 'node:assert/strict';

/** Test cases by name. `id` is unique to the run, and serves as a group, a key or a prefix of keys. */
export type Cases<Store> = Record<string, (store: Store, id: string) => Promise<void>>;

export const RACERS = 12;

/** Values that a store must neither tidy, parse nor take for something else. */
export const AWKWARD_VALUES = [
  JSON.stringify({ label: 'Zoë’s 電話 📱 هاتف', text: '\'"\\ $1 %s {a,b} \u0000\n' }),
  '{ "b": 1.0,  "a": 12345678901234567890 } ',
  'null',
  'false',
  '0',
  '""',
];

/** Pairs that a database's collation, or its JSON type, would call equal. */
export const LOOKALIKES = [
  ['"a"', '"A"'],
  ['"a"', '"a" '],
  ['"é"', '"e"'],
  ['{"a":1,"b":2}', '{"b":2,"a":1}'],
] as const;

/** 512 kB of UTF-8, differing only at the very end. */
export function largeValue(last: 'a' | 'b'): string {
  return `"${'é'.repeat(100_000)}${'x'.repeat(512 * 1024 - 200_003)}${last}"`;
}

export function times<T>(count: number, work: (index: number) => Promise<T>): Promise<T[]> {
  return Promise.all(Array.from({ length: count }, (_, index) => work(index)));
}

/** Runs the racers at once, and gives the index of the one that won. */
export async function soleWinner(racer: (index: number) => Promise<boolean>): Promise<number> {
  const results = await times(RACERS, racer);
  const winners = results.filter(Boolean).length;
  assert.equal(winners, 1, `${winners} of ${RACERS} racers won, where exactly one must`);
  return results.indexOf(true);
}

/** Repeats a read and a write until the write wins. Each loss means that a rival won, so the tries are few. */
export async function untilWon(attempt: () => Promise<boolean>): Promise<void> {
  for (let tries = 0; tries < RACERS * 10; tries++) if (await attempt()) return;
  assert.fail('a write kept losing although it expected what had just been read');
}

/** Compares lists by content alone: under Jest, arrays from a driver may have another realm's prototype. */
export function assertList(actual: readonly unknown[], expected: readonly unknown[]): void {
  assert.deepEqual([...actual], [...expected]);
}
