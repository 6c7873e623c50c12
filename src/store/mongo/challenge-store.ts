import type { ChallengeStore, StoreChange } from '../stores';
import { SWEEP_OPTIONS, Sweeper } from '../sweeper';
import { Batches, type Waiting } from './batches';
import { type Call, Database } from './database';
import { deleteGroup, readSnapshot, writeChanges } from './group';
import type { MongoChallengeStoreOptions, MongoDatabase } from './options';

/** Challenges in MongoDB, with or without a replica set. It makes its indexes on first use. */
export class MongoChallengeStore implements ChallengeStore {
  private readonly database: Database;
  private readonly sweeper: Sweeper;
  private readonly reads: Batches<readonly string[], (string | null)[]>;
  private readonly swaps: Batches<readonly StoreChange[], boolean>;

  constructor(database: MongoDatabase, options: MongoChallengeStoreOptions = {}) {
    const needs = { ownChecks: SWEEP_OPTIONS, createIndexes };
    this.database = new Database('MongoChallengeStore', database, options, needs);
    this.sweeper = new Sweeper(this.database, () => this.sweep(), options.sweepSeconds);
    this.reads = new Batches(this.database, (call, group, batch) => {
      this.sweeper.start();
      return readTogether(call, group, batch);
    });
    this.swaps = new Batches(this.database, (call, group, batch) => {
      this.sweeper.start();
      return swapTogether(call, group, batch);
    });
  }

  read(group: string, keys: readonly string[]): Promise<(string | null)[]> {
    return this.reads.add(group, keys, keys.join().length);
  }

  swap(group: string, changes: readonly StoreChange[]): Promise<boolean> {
    const characters = changes.reduce((sum, { key, value }) => sum + key.length + (value?.length ?? 0), 0);
    return this.swaps.add(group, changes, characters);
  }

  clear(group: string): Promise<void> {
    return this.database.run((call) => deleteGroup(call, group));
  }

  /** MongoDB deletes whole documents when they expire. This erases expired values in the groups that live on. */
  private async sweep(): Promise<void> {
    if (this.database.isClosed) return;
    await this.database.run(async (call) => {
      const hasPassed = { $lte: (await call.hello()).localTime };
      await call
        .collection('challenges')
        .updateMany(
          { 'entries.expiresAt': hasPassed },
          { $set: { 'entries.$[expired].value': null, 'entries.$[expired].expiresAt': null } },
          { arrayFilters: [{ 'expired.expiresAt': hasPassed }], ...call.timeLimit() },
        );
    });
  }
}

async function readTogether(
  call: Call,
  group: string,
  batch: Waiting<readonly string[], (string | null)[]>[],
): Promise<void> {
  const { values } = await readSnapshot(
    call,
    group,
    batch.flatMap(({ request }) => request),
  );
  for (const read of batch) read.resolve(read.request.map((key) => values.get(key) ?? null));
}

/** Decides the swaps in order, each seeing the changes of those before it, and stores the result in one write. */
async function swapTogether(
  call: Call,
  group: string,
  batch: Waiting<readonly StoreChange[], boolean>[],
): Promise<void> {
  const keys = batch.flatMap(({ request }) => request.map(({ key }) => key));
  const snapshot = await readSnapshot(call, group, keys);
  const changed = new Map<string, StoreChange>();
  const holds = ({ key, expected }: StoreChange): boolean =>
    expected === (changed.has(key) ? changed.get(key)?.value : (snapshot.values.get(key) ?? null));

  const outcomes = batch
    .filter((swap) => !swap.hasTimedOut())
    .map((swap) => {
      const hasWon = swap.request.every(holds);
      if (hasWon) for (const change of swap.request) changed.set(change.key, change);
      return { swap, hasWon };
    });
  // If another process wrote first, it may have changed only other entries. The next batch compares again.
  if (changed.size > 0 && !(await writeChanges(call, snapshot, [...changed.values()]))) return;
  for (const { swap, hasWon } of outcomes) swap.resolve(hasWon);
}

async function createIndexes(call: Call): Promise<void> {
  const expiring = { expireAfterSeconds: 0, ...call.timeLimit() };
  await Promise.all([
    call.collection('challenges').createIndex({ deleteAt: 1 }, expiring),
    call.collection('challenges').createIndex({ 'entries.expiresAt': 1 }, call.timeLimit()),
    call.collection('challenge_overflow').createIndex({ deleteAt: 1 }, expiring),
  ]);
}
