import { scanPages } from '../scan-pages';
import type { EnrollmentStore } from '../stores';
import { Database } from './database';
import type { MongoDatabase, MongoStoreOptions } from './options';
import { arbiterWarnings } from './replica-set';

/** Enrollments in MongoDB, a document for each. */
export class MongoEnrollmentStore implements EnrollmentStore {
  private readonly database: Database;

  constructor(database: MongoDatabase, options: MongoStoreOptions = {}) {
    this.database = new Database('MongoEnrollmentStore', database, options);
  }

  async get(key: string): Promise<string | null> {
    return (await this.find({ $eq: key }, 1)).get(key) ?? null;
  }

  async replace(key: string, expected: string | null, value: string | null): Promise<boolean> {
    if (expected === null && value === null) return (await this.get(key)) === null;
    return this.database.run(async (call) => {
      const enrollments = call.collection('enrollments');
      // In an outage the driver holds a command until the server is back. Ping first, so that no write lands late.
      await call.hello();
      if (expected === null) return call.insert(enrollments, { _id: key, value });
      const asExpected = { _id: key, value: expected };
      if (value === null)
        return (await enrollments.deleteOne(asExpected, call.timeLimit())).deletedCount === 1;
      return (
        (await enrollments.updateOne(asExpected, { $set: { value } }, call.timeLimit())).matchedCount === 1
      );
    });
  }

  scan(prefix: string): AsyncIterable<string> {
    return scanPages(prefix, ({ from, below, after, limit }) =>
      this.find({ $gte: from, $lt: below, $gt: after }, limit),
    );
  }

  warnings(): Promise<string[]> {
    return this.database.run(async (call) => arbiterWarnings(await call.hello()));
  }

  private find(keys: object, limit: number): Promise<Map<string, string>> {
    return this.database.run(async (call) => {
      const documents = await call
        .collection('enrollments')
        .find<{ _id: string; value: string }>({ _id: keys }, { sort: { _id: 1 }, limit, ...call.timeLimit() })
        .toArray();
      return new Map(documents.map(({ _id, value }) => [_id, value]));
    });
  }
}
