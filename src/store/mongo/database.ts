import { setTimeout as sleep } from 'node:timers/promises';
import { asError } from '../../support/as-error';
import type { Check } from '../../support/check-options';
import type { Deadline } from '../../support/time';
import { DatabaseCalls, hasCode } from '../database-calls';
import { aNamePrefix, checkStoreOptions } from '../options';
import { type Collection, type Db, type Source, sourceFor } from './driver';
import type { MongoStoreOptions } from './options';
import { ConcurrencyLimit } from './concurrency-limit';
import { isStandalone, MajorityWatch } from './replica-set';

const CONNECT_POLL_MS = 25;
const CONNECT_POLLS = 80;
const DUPLICATE_KEY = 11_000;

/** These override the app's own settings: nothing is read, or counts as written, that a failover can undo. */
const COLLECTION_OPTIONS = {
  readPreference: 'primary',
  readConcern: { level: 'majority' },
  // The wait for a majority ends before the call's deadline, so that the server's error tells us the cause.
  writeConcern: { w: 'majority', j: true, wtimeoutMS: 1500 },
  promoteValues: true,
  raw: false,
};

/** A server with no replica set ignores `j` beside `w: 'majority'`, and a crash then loses writes that it has confirmed. */
const STANDALONE_OPTIONS = { ...COLLECTION_OPTIONS, writeConcern: { w: 1, j: true } };

/** The database, for the length of one store call. */
export class Call {
  constructor(
    private readonly db: Db,
    private readonly prefix: string,
    private readonly deadline: Deadline,
    private readonly options: object = COLLECTION_OPTIONS,
  ) {}

  collection(name: 'enrollments' | 'challenges' | 'challenge_overflow'): Collection {
    return this.db.collection(this.prefix + name, this.options);
  }

  /**
   * Options that end an operation on the server at the deadline. Throws once it has passed.
   * The driver's own `timeoutMS` is avoided: when it ends a wait for a connection, the pool can lose that connection.
   */
  timeLimit(): object {
    const ms = Math.ceil(this.deadline.at - performance.now());
    if (ms <= 0) throw new Error('the call ran out of time');
    return { maxTimeMS: ms };
  }

  hello(): ReturnType<Db['command']> {
    return this.db.command({ hello: 1 }, this.timeLimit());
  }

  /** Gives `false` if the `_id` is taken. */
  async insert(collection: Collection, document: object): Promise<boolean> {
    try {
      await collection.insertOne(document, this.timeLimit());
      return true;
    } catch (error) {
      if (hasCode(error, DUPLICATE_KEY)) return false;
      throw error;
    }
  }
}

interface Needs {
  ownChecks?: Record<string, Check>;
  createIndexes?: (call: Call) => Promise<void>;
}

/** Runs calls through the app's client. */
export class Database {
  private readonly source: Source;
  private readonly prefix: string;
  private readonly calls: DatabaseCalls;
  private readonly concurrencyLimit = new ConcurrencyLimit();
  private readonly majority = new MajorityWatch();
  /** By `Db`, since Mongoose makes a new one when it connects again, perhaps to another server. */
  private readonly optionsByDb = new WeakMap<Db, object>();

  constructor(storeName: string, database: unknown, options: MongoStoreOptions, needs: Needs = {}) {
    checkStoreOptions(storeName, options, { prefix: aNamePrefix, ...needs.ownChecks });
    this.prefix = options.prefix ?? 'vip_';
    this.source = sourceFor(storeName, database);
    this.calls = new DatabaseCalls('MongoDB', async (deadline) => {
      await this.source.connect();
      await this.runCall(deadline, async (call) => needs.createIndexes?.(call));
    });
  }

  /** Also true before the client has connected. Any use would make a closed client connect again. */
  get isClosed(): boolean {
    return !this.source.db()?.client?.topology;
  }

  run<T>(work: (call: Call) => Promise<T>): Promise<T> {
    return this.inTime((deadline) => this.inTurn(deadline, work));
  }

  /** The first half of `run`: a prepared database, a deadline, and errors that are safe to log. */
  inTime<T>(work: (deadline: Deadline) => Promise<T>): Promise<T> {
    return this.calls.run(work).catch((error: unknown) => {
      throw this.majority.explain(asError(error));
    });
  }

  /** The second half of `run`: waits for a place under the concurrency limit. */
  inTurn<T>(deadline: Deadline, work: (call: Call) => Promise<T>): Promise<T> {
    return this.concurrencyLimit.run(deadline, () => this.runCall(deadline, work));
  }

  private async runCall<T>(deadline: Deadline, work: (call: Call) => Promise<T>): Promise<T> {
    try {
      return await work(await this.startCall(deadline));
    } catch (error) {
      this.majority.note(error);
      throw error;
    }
  }

  private async startCall(deadline: Deadline): Promise<Call> {
    const db = await this.untilConnected();
    const call = new Call(db, this.prefix, deadline, await this.optionsFor(db, deadline));
    // On a direct connection the driver ignores the read preference.
    if (db.client?.options?.directConnection && !(await call.hello()).isWritablePrimary) {
      throw new Error('this server is not the primary; point the client at it, or drop directConnection');
    }
    return call;
  }

  private async optionsFor(db: Db, deadline: Deadline): Promise<object> {
    const known = this.optionsByDb.get(db);
    if (known) return known;
    const hello = await new Call(db, this.prefix, deadline).hello();
    const options = isStandalone(hello) ? STANDALONE_OPTIONS : COLLECTION_OPTIONS;
    this.optionsByDb.set(db, options);
    return options;
  }

  private async untilConnected(): Promise<Db> {
    for (let polls = 0; polls < CONNECT_POLLS; polls++) {
      const db = this.source.db();
      if (db) return db;
      await sleep(CONNECT_POLL_MS);
    }
    throw new Error('Mongoose is not connected; call its connect(), and check that the server is up');
  }
}
