/** Enough to hide a store's latency, and few enough that a pool's queue stays far within a call's deadline. */
const WORKERS = 64;

/**
 * Runs `work` on several items at a time. After a failure it starts no new item, waits for those under way, and throws.
 */
export async function inParallel<Item>(
  items: Iterable<Item> | AsyncIterable<Item>,
  work: (item: Item) => Promise<void>,
  atOnce = WORKERS,
): Promise<void> {
  const queue = Symbol.asyncIterator in items ? items[Symbol.asyncIterator]() : items[Symbol.iterator]();
  const failures: unknown[] = [];

  async function drain(): Promise<void> {
    for (let next = await queue.next(); !next.done && failures.length === 0; next = await queue.next()) {
      await work(next.value);
    }
  }
  const workers = Array.from({ length: atOnce }, () =>
    drain().catch((error: unknown) => failures.push(error)),
  );
  await Promise.all(workers);
  if (failures.length > 0) throw failures[0];
}
