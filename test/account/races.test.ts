import session from 'express-session';
import { Redis } from 'ioredis';
import { MongoClient } from 'mongodb';
import { createPool } from 'mysql2/promise';
import { Pool } from 'pg';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { MongoChallengeStore, MongoEnrollmentStore } from '../../src/mongo';
import { MysqlChallengeStore, MysqlEnrollmentStore } from '../../src/mysql';
import { PostgresChallengeStore, PostgresEnrollmentStore } from '../../src/postgres';
import { RedisChallengeStore, RedisEnrollmentStore } from '../../src/redis';
import { sqliteStore } from '../../src/sqlite';
import { ASKS_AGAIN, bank, confirmationIn, TRANSFER, VOICE } from '../confirm/bank';
import type { AppOptions } from '../support/app';
import { hasMongo, startMongo } from '../support/mongo';
import { hasMysql, startMysql } from '../support/mysql';
import { hasPostgres, startPostgres } from '../support/postgres';
import { hasRedis, startRedis } from '../support/redis';
import type { TestServer } from '../support/server-process';
import { hasSqlite, openSqlite, startSqlite } from '../support/sqlite';
import { answer, callsOf, eventsOf, overview } from '../support/observe';
import { useApps } from '../support/set-up';
import { enrolled, enrollToken, parked, signedIn } from '../support/steps';

const start = useApps({ frozenClock: true });

const SERVERS = [
  {
    name: 'Redis',
    isInstalled: hasRedis,
    startServer: () => startRedis({ persistence: false }),
    connect(url: string) {
      const redis = new Redis(url);
      onTestFinished(() => redis.disconnect());
      return { challenges: new RedisChallengeStore(redis), enrollments: new RedisEnrollmentStore(redis) };
    },
  },
  {
    name: 'PostgreSQL',
    isInstalled: hasPostgres,
    startServer: () => startPostgres({ settings: { fsync: 'off' } }),
    connect(url: string) {
      const pool = new Pool({ connectionString: url, max: 5 });
      onTestFinished(() => pool.end());
      return { challenges: new PostgresChallengeStore(pool), enrollments: new PostgresEnrollmentStore(pool) };
    },
  },
  {
    name: 'MySQL',
    isInstalled: hasMysql,
    startServer: startMysql,
    connect(url: string) {
      const pool = createPool(url);
      onTestFinished(() => pool.end());
      return { challenges: new MysqlChallengeStore(pool), enrollments: new MysqlEnrollmentStore(pool) };
    },
  },
  {
    name: 'SQLite file',
    isInstalled: hasSqlite,
    startServer: startSqlite,
    connect(file: string) {
      const { db, close } = openSqlite.sqlite3(file);
      onTestFinished(async () => void (await close()));
      return sqliteStore(db);
    },
  },
  {
    name: 'MongoDB',
    isInstalled: hasMongo,
    startServer: startMongo,
    connect(url: string) {
      const client = new MongoClient(url);
      onTestFinished(() => client.close());
      return { challenges: new MongoChallengeStore(client), enrollments: new MongoEnrollmentStore(client) };
    },
  },
];

let users = 0;
const newUser = () => `user${++users}`;

/**
 * Holds the calls of `method` until every store has had one, so that all have read before any writes. It holds them
 * all: if a second call got through, the other store might have nothing left to write, and the first would wait for ever.
 */
function meetAt(stores: any[], method: 'replace' | 'swap') {
  const missing = new Set(stores);
  let open: () => void;
  const allThere = new Promise<void>((resolve) => (open = resolve));
  for (const store of stores) {
    const own = store[method].bind(store);
    store[method] = async (...args: unknown[]) => {
      missing.delete(store);
      if (missing.size === 0) open();
      await allThere;
      return own(...args);
    };
  }
}

for (const { name, isInstalled, startServer, connect } of SERVERS) {
  describe.skipIf(!isInstalled)(`two instances of an app on one ${name}`, () => {
    let server: Pick<TestServer, 'url' | 'stop'>;
    beforeAll(async () => void (server = await startServer()));
    afterAll(() => server?.stop());

    async function startBoth(options: AppOptions = {}) {
      const shared = { ...options, session: { store: new session.MemoryStore() } };
      const stores = [connect(server.url), connect(server.url)];
      const apps = [await start({ ...shared, ...stores[0] }), await start({ ...shared, ...stores[1] })];
      return {
        apps,
        one: apps[0],
        enrollments: stores.map(({ enrollments }) => enrollments),
        challenges: stores.map(({ challenges }) => challenges),
      };
    }

    it('let one recovery code in once', async () => {
      const { apps, one, enrollments } = await startBoth();
      const user = newUser();
      const { browser, codes } = await enrolled(one, user);
      const browsers = await Promise.all(apps.map((app) => parked(app, user)));
      meetAt(enrollments, 'replace');

      const replies = await Promise.all(
        browsers.map((each) => each.post('/vip/recover', { code: codes[0] })),
      );

      expect(replies.map(answer).sort()).toEqual(['200', '422 invalid_code']);
      expect((await Promise.all(browsers.map((each) => each.whoAmI()))).filter(Boolean)).toEqual([user]);
      expect((await overview(browser)).recoveryCodesLeft).toBe(9);
    });

    it('use up both of two recovery codes', async () => {
      const { apps, one, enrollments } = await startBoth();
      const user = newUser();
      const { browser, codes } = await enrolled(one, user);
      const browsers = await Promise.all(apps.map((app) => parked(app, user)));
      meetAt(enrollments, 'replace');

      const replies = await Promise.all(
        browsers.map((each, n) => each.post('/vip/recover', { code: codes[n] })),
      );

      expect(replies.map(answer)).toEqual(['200', '200']);
      expect((await overview(browser)).recoveryCodesLeft).toBe(8);
    });

    it('remove only one of the last two factors', async () => {
      const { apps, one, enrollments } = await startBoth();
      const user = newUser();
      const { browser, token } = await signedIn(one, user);
      const factors = [token.factor, (await one.giveToken(user)).factor];
      meetAt(enrollments, 'replace');

      const replies = await Promise.all(
        apps.map(({ url }, n) => browser.copy(url).post(`/vip/factors/${factors[n]}/remove`)),
      );

      expect(replies.map(answer).sort()).toEqual(['200', '409 last_factor']);
      expect(await one.vip.admin.factors(user)).toHaveLength(1);
    });

    it('let only one of two browsers enroll a first factor', async () => {
      const { apps, one, enrollments } = await startBoth();
      const user = newUser();
      const browsers = await Promise.all(apps.map((app) => parked(app, user)));
      const tokens = browsers.map(() => one.sim.addToken());
      meetAt(enrollments, 'replace');

      const replies = await Promise.all(browsers.map((each, n) => enrollToken(each, tokens[n])));

      expect(replies.map(answer).sort()).toEqual(['200', '401 second_factor_required']);
      const loser = replies.findIndex(({ ok }) => !ok);
      expect(await browsers[loser].whoAmI()).toBeUndefined();
      expect(await one.vip.admin.factors(user)).toHaveLength(1);
      expect(answer(await browsers[loser].verify(tokens[loser].code()))).toBe('422 invalid_code');
      expect(
        answer(
          await browsers[loser].post('/vip/recover', { code: replies[1 - loser].body.recoveryCodes[0] }),
        ),
      ).toBe('200');
      expect(answer(await enrollToken(await parked(one, newUser()), tokens[loser]))).toBe('200');
    });

    it('give one credential to only one of two users', async () => {
      const { apps, one, enrollments } = await startBoth();
      const browsers = await Promise.all(apps.map((app) => parked(app, newUser())));
      const token = one.sim.addToken({ state: 'enabled', kind: 'time' });
      const codes = token.codePair();
      meetAt(enrollments, 'replace');

      const replies = await Promise.all(
        browsers.map((each, n) => enrollToken(each, token, { code: codes[n] })),
      );

      expect(replies.map(answer).sort()).toEqual(['200', '422 credential_refused']);
      const signedInUsers = (await Promise.all(browsers.map((each) => each.whoAmI()))).filter(Boolean);
      expect(signedInUsers).toHaveLength(1);
      expect(await one.vip.admin.findOwners(token.id)).toEqual(signedInUsers);
    });

    it('run the handler once for twenty identical approved requests', async () => {
      const { options, handled } = bank();
      const { apps, one, challenges } = await startBoth(options);
      const { browser, token } = await signedIn(one, newUser());
      await confirmationIn(browser, await browser.post('/transfer', TRANSFER)).verify(token.code());
      meetAt(challenges, 'swap');

      const replies = await Promise.all(
        Array.from({ length: 20 }, (_, n) => browser.copy(apps[n % 2].url).post('/transfer', TRANSFER)),
      );

      expect(replies.map(answer).sort()).toEqual(['200', ...Array(19).fill(ASKS_AGAIN)]);
      expect(handled).toHaveLength(1);
      expect(apps.flatMap((app) => eventsOf(app, 'confirmation_used'))).toHaveLength(1);
    });

    it('poll a call once between them, and approve it once', async () => {
      const { apps, one, challenges } = await startBoth(bank({ confirm: { voice: VOICE } }).options);
      const user = newUser();
      const { browser } = await signedIn(one, user);
      const phone = await one.givePhone(user);
      const confirmation = confirmationIn(browser, await browser.post('/transfer', TRANSFER));
      await confirmation.call(phone);
      one.sim.ringing[0].answer();
      meetAt(challenges, 'swap');

      await Promise.all(apps.map(({ url }) => browser.copy(url).get(confirmation.url)));

      expect(callsOf(one, 'PollTxnVerification')).toHaveLength(1);
      expect(apps.flatMap((app) => eventsOf(app, 'confirmation_approved'))).toHaveLength(1);
    });
  });
}
