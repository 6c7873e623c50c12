import { Redis } from 'ioredis';
import { MongoClient } from 'mongodb';
import { createPool } from 'mysql2/promise';
import { Pool } from 'pg';
import { describe, expect, it, onTestFinished } from 'vitest';
import { userKey } from '../../src/flow/records/account';
import { mongoStore } from '../../src/mongo';
import { mysqlStore } from '../../src/mysql';
import { postgresStore } from '../../src/postgres';
import { redisStore } from '../../src/redis';
import { sqliteStore } from '../../src/sqlite';
import type { Stores } from '../../src/store/stores';
import { hasMongo, startMongo } from '../support/mongo';
import { hasMysql, startMysql } from '../support/mysql';
import { answer } from '../support/observe';
import { hasPostgres, startPostgres } from '../support/postgres';
import { hasRedis, startRedis } from '../support/redis';
import { useApps } from '../support/set-up';
import { hasSqlite, openSqlite, startSqlite } from '../support/sqlite';
import { runEveryJourney } from './journeys';
import { idOf, NEW, OLD, rekey, withKeys } from './support';

const start = useApps({ frozenClock: true });

interface Connected {
  store: Stores;
  /** Every key and value in the database, read by its own client. */
  contents(): Promise<unknown[]>;
  close(): unknown;
}

const TABLES = ['vip_enrollments', 'vip_challenges'];

const fromTables = async (select: (sql: string) => Promise<unknown[]>) =>
  (await Promise.all(TABLES.map((table) => select(`SELECT * FROM ${table}`)))).flat();

const DATABASES = [
  {
    name: 'Redis',
    isInstalled: hasRedis,
    start: startRedis,
    connect(url: string): Connected {
      const redis = new Redis(url);
      const valueAt = async (key: string) =>
        (await redis.type(key)) === 'zset' ? redis.zrange(key, '0', '-1') : redis.get(key);
      return {
        store: redisStore(redis),
        contents: async () => {
          const keys = await redis.keys('*');
          return [keys, await Promise.all(keys.map(valueAt))].flat(2);
        },
        close: () => redis.disconnect(),
      };
    },
  },
  {
    name: 'PostgreSQL',
    isInstalled: hasPostgres,
    start: startPostgres,
    connect(url: string): Connected {
      const pool = new Pool({ connectionString: url });
      const select = async (sql: string) => (await pool.query(sql)).rows.flatMap(Object.values);
      return { store: postgresStore(pool), contents: () => fromTables(select), close: () => pool.end() };
    },
  },
  {
    name: 'MariaDB',
    isInstalled: hasMysql,
    start: startMysql,
    connect(url: string): Connected {
      const pool = createPool(url);
      const select = async (sql: string) => (await pool.query<any[]>(sql))[0].flatMap(Object.values);
      return { store: mysqlStore(pool), contents: () => fromTables(select), close: () => pool.end() };
    },
  },
  {
    name: 'SQLite',
    isInstalled: hasSqlite,
    start: startSqlite,
    connect(url: string): Connected {
      const { db, column, close } = openSqlite['better-sqlite3'](url);
      return { store: sqliteStore(db), contents: () => fromTables(column), close };
    },
  },
  {
    name: 'MongoDB',
    isInstalled: hasMongo,
    start: startMongo,
    connect(url: string): Connected {
      const client = new MongoClient(url);
      const leavesOf = (value: unknown): unknown[] =>
        typeof value === 'object' && value ? Object.values(value).flatMap(leavesOf) : [value];
      return {
        store: mongoStore(client),
        contents: async () =>
          leavesOf(await Promise.all((await client.db().collections()).map((each) => each.find().toArray()))),
        close: () => client.close(),
      };
    },
  },
];

const shownIn = (contents: string[], secrets: string[]) =>
  secrets.filter((secret) => contents.join('\n').toLowerCase().includes(secret.toLowerCase()));

describe('after every journey', () => {
  for (const database of DATABASES) {
    it.runIf(database.isInstalled)(
      `${database.name} shows nothing, and a changed or moved value is refused`,
      async () => {
        const server = await database.start();
        onTestFinished(() => server.stop().then(() => undefined));
        const { store, contents, close } = database.connect(server.url);
        onTestFinished(async () => void (await close()));

        const { secrets, token } = await runEveryJourney(start, { store, ...withKeys(OLD) });
        const cells = (await contents()).map(String);
        expect(shownIn(cells, secrets)).toEqual([]);
        const values = cells.filter((cell) => cell.includes('"v":'));
        expect(values.length).toBeGreaterThan(30);
        expect(values.filter((value) => !value.startsWith(`{"v":1000,"keyId":"${idOf(OLD)}"`))).toEqual([]);

        expect(await rekey(await start({ store, activityDays: 30, ...withKeys(NEW, OLD) }))).toMatchObject({
          isVerified: true,
        });
        const app = await start({ store, ...withKeys(NEW) });
        await app.browser().signIn('tina.token', token);

        const key = userKey('tina.token');
        const own = (await store.enrollments.get(key))!;
        const changed = Buffer.from(own);
        changed[changed.length - 40] ^= 1;
        for (const value of [changed.toString(), await store.enrollments.get(userKey('sam.sms'))]) {
          await store.enrollments.replace(key, await store.enrollments.get(key), value);
          expect(answer(await app.browser().password('tina.token'))).toBe('503 unavailable');
        }
      },
    );
  }
});
