import { callTo } from '../options';

interface Cursor<Document> {
  toArray(): Promise<Document[]>;
}

/** What the stores need of the driver's `Collection`. */
export interface Collection {
  find<Document>(filter: object, options: object): Cursor<Document>;
  aggregate<Document>(pipeline: object[], options: object): Cursor<Document>;
  insertOne(document: object, options: object): Promise<unknown>;
  updateOne(filter: object, update: object, options: object): Promise<{ matchedCount: number }>;
  updateMany(filter: object, update: object, options: object): Promise<unknown>;
  deleteOne(filter: object, options: object): Promise<{ deletedCount: number }>;
  deleteMany(filter: object, options: object): Promise<unknown>;
  bulkWrite(operations: object[], options: object): Promise<unknown>;
  createIndex(keys: object, options: object): Promise<unknown>;
}

export interface Db {
  readonly client?: Client;
  collection(name: string, options: object): Collection;
  command(command: object, options: object): Promise<Partial<Record<string, unknown>>>;
}

interface Client {
  readonly options?: { directConnection?: boolean };
  /** Absent before the first use, and after `close()`. */
  readonly topology?: unknown;
  connect(): Promise<unknown>;
  db(): Db;
}

/** The app's database, whichever object it came in. */
export interface Source {
  /** Mongoose has no `Db` until it has connected, and makes a new `Db` on each connect. */
  db(): Db | undefined;
  connect(): Promise<unknown>;
}

export function sourceFor(storeName: string, candidate: unknown): Source {
  const { collection, db, readyState, then } = Object(candidate) as Partial<Record<string, unknown>>;
  if (typeof collection === 'function' && typeof readyState === 'number') {
    return { db: () => (candidate as { db?: Db }).db, connect: () => Promise.resolve() };
  }
  if (typeof db === 'function') return driverSource((candidate as Client).db());
  if (typeof collection === 'function') return driverSource(candidate as Db);
  const hint = typeof then === 'function' ? ' It got a promise: await it first.' : '';
  throw new TypeError(
    `${storeName} takes a Db or a MongoClient from mongodb, or a Mongoose connection, as in ${callTo(storeName)}(mongoose.connection).${hint}`,
  );
}

/** A client connects by itself on first use, but if that fails, only `connect()` makes it try again. */
function driverSource(db: Db): Source {
  return { db: () => db, connect: async () => db.client?.connect() };
}
