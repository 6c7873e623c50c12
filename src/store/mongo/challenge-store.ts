import type { ChallengeStore, StoreChange } from '../stores';
import { SWEEP_OPTIONS, Sweeper } from '../sweeper';
import { type Call, Database } from './database';
import { deleteGroup, readSnapshot, writeChanges } from './group';
import type { MongoChallengeStoreOptions, MongoDatabase } from './options';

/** Challenges in MongoDB, with or without a replica set. It makes its indexes on first use. */
export class MongoChallengeStore implements ChallengeStore {
  private readonly database: Database;
  private readonly sweeper: Sweeper;

  constructor(database: MongoDatabase, options: MongoChallengeStoreOptions = {}) {
    const needs = { ownChecks: SWEEP_OPTIONS, createIndexes };
    this.database = new Database('MongoChallengeStore', database, options, needs);
    this.sweeper = new Sweeper(this.database, () => this.sweep(), options.sweepSeconds);
  }

  read(group: string, keys: readonly string[]): Promise<(string | null)[]> {
    return this.database.run(async (call) => {
      this.sweeper.start();
      return (await readSnapshot(call, group, keys)).values;
    });
  }

  swap(group: string, changes: readonly StoreChange[]): Promise<boolean> {
    const keys = changes.map(({ key }) => key);
    return this.database.run(async (call) => {
      this.sweeper.start();
      for (;;) {
        const snapshot = await readSnapshot(call, group, keys);
        if (changes.some(({ expected }, i) => snapshot.values[i] !== expected)) return false;
        // A concurrent write to the group may have changed only other entries, so read and compare again.
        if (await writeChanges(call, snapshot, changes)) return true;
      }
    });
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

async function createIndexes(call: Call): Promise<void> {
  const expiring = { expireAfterSeconds: 0, ...call.timeLimit() };
  await Promise.all([
    call.collection('challenges').createIndex({ deleteAt: 1 }, expiring),
    call.collection('challenges').createIndex({ 'entries.expiresAt': 1 }, call.timeLimit()),
    call.collection('challenge_overflow').createIndex({ deleteAt: 1 }, expiring),
  ]);
}
