import { inspect } from 'node:util';
import { MongoClient, type MongoClientOptions } from 'mongodb';
import mongoose from 'mongoose';
import { afterAll, beforeAll, describe, expect, it, onTestFinished, vi } from 'vitest';
import { MongoChallengeStore, MongoEnrollmentStore, mongoStore } from '../../src/mongo';
import { CHALLENGE_CASES } from '../../src/testing/store-contract-challenges';
import { hasMongo, startMongo } from '../support/mongo';
import type { TestServer } from '../support/server-process';
import { change, keepsTheContract, PATIENTLY } from './contract';
import { servesAnApp } from './in-an-app';
import { outlivesOutages } from './outages';

it('the MongoDB stores refuse what is not a database', () => {
  expect(() => new MongoEnrollmentStore(Promise.resolve() as any)).toThrow(/takes a Db.*await it first/);
});

it('mongoStore names itself when it refuses an argument', () => {
  const client = new MongoClient('mongodb://127.0.0.1/never-connected');
  expect(() => mongoStore('mongodb://' as any)).toThrow(/^mongoStore takes a Db.*as in mongoStore\(/);
  expect(() => mongoStore(client, { prefx: 'a_' } as any)).toThrow(/^mongoStore: .*"prefx"/);
});

describe.skipIf(!hasMongo)('the MongoDB stores', () => {
  let server: TestServer;
  let admin: MongoClient;
  beforeAll(async () => {
    server = await startMongo(['--setParameter=enableTestCommands=1']);
    admin = new MongoClient(server.url);
  });
  afterAll(async () => {
    await admin?.close();
    await server?.stop();
  });

  function open(config: MongoClientOptions = {}) {
    const client = new MongoClient(server.url, { serverSelectionTimeoutMS: 1000, ...config });
    onTestFinished(() => client.close());
    return { client, ...mongoStore(client) };
  }

  keepsTheContract(
    () => new MongoChallengeStore(admin.db(), { sweepSeconds: 0.5 }),
    () => new MongoEnrollmentStore(admin.db()),
  );

  describe('when every swap fills its group', () => {
    const ballast = JSON.stringify('x'.repeat(65_000));
    Object.entries(CHALLENGE_CASES).forEach(([name, run], index) => {
      it(name, () => {
        const store = new MongoChallengeStore(admin);
        const swap = store.swap.bind(store);
        let swaps = 0;
        store.swap = (group, changes) =>
          swap(group, [...changes, change(`ballast${swaps++}`, null, ballast)]);
        return run(store, `full${index}`);
      });
    });
  });

  it('hold more in a group than a document can, and clear it all', async () => {
    const challenges = new MongoChallengeStore(admin, { prefix: 'large_' });
    const valueOf = (i: number) => JSON.stringify(`${i}`.padEnd(500_000, 'x'));
    for (let i = 0; i < 36; i++)
      expect(await challenges.swap('g', [change(`k${i}`, null, valueOf(i))])).toBe(true);
    const values = await challenges.read('g', ['k0', 'k35']);
    expect(values[0] === valueOf(0) && values[1] === valueOf(35)).toBe(true);
    await challenges.clear('g');
    expect(await admin.db().collection('large_challenge_overflow').countDocuments()).toBe(0);
  });

  it('work on a Mongoose connection that connects later', async () => {
    const connection = mongoose.createConnection();
    onTestFinished(() => connection.close());
    const swapped = new MongoChallengeStore(connection).swap('mongoose', [change('k', null, '1')]);
    const replaced = new MongoEnrollmentStore(connection).replace('mongoose', null, '2');
    await connection.openUri(server.url);
    expect(await Promise.all([swapped, replaced])).toEqual([true, true]);
    expect(await open({ directConnection: true }).enrollments.get('mongoose')).toBe('2');
  });

  it('write to the journal and read from the primary, whatever the client says', async () => {
    const { client, enrollments } = open({ w: 0, readPreference: 'secondary', monitorCommands: true });
    const commands: any[] = [];
    client.on('commandStarted', ({ command }) => command.hello || commands.push(command));
    await enrollments.replace('durable', null, '1');
    await enrollments.get('durable');
    expect(commands[0].writeConcern).toMatchObject({ w: 1, j: true });
    expect(commands[1].$readPreference?.mode ?? 'primary').toBe('primary');
  });

  it('count nothing as written before it is in the journal', async () => {
    const { challenges, enrollments } = open();
    await Promise.all([challenges.read('journal', ['k']), enrollments.get('journal')]);
    const pauseJournal = (mode: string) =>
      admin.db('admin').command({ configureFailPoint: 'pauseJournalFlusherBeforeFlush', mode });
    onTestFinished(async () => void (await pauseJournal('off')));
    await pauseJournal('alwaysOn');
    const writes = [
      challenges.swap('journal', [change('k', null, '1')]),
      enrollments.replace('journal', null, '1'),
    ];
    await Promise.all(writes.map((write) => expect(write).rejects.toThrow(/^MongoDB: /)));
  });

  it('delete expired groups, and expired values in groups that live on', async () => {
    const challenges = new MongoChallengeStore(open().client, { prefix: 'swept_', sweepSeconds: 0.05 });
    await challenges.swap('gone', [change('k', null, '"expired"', 50)]);
    await challenges.swap('g', [change('a', null, '"expired"', 50), change('b', null, '"live"')]);
    const stored = async () =>
      JSON.stringify(await admin.db().collection('swept_challenges').find().toArray());
    await vi.waitFor(async () => expect(await stored()).not.toMatch(/gone|expired/), PATIENTLY);
    expect(await challenges.read('g', ['b'])).toEqual(['"live"']);
  });

  it('keep a burst of calls out of the pool that the app shares', async () => {
    const { client, challenges } = open();
    let [busy, most] = [0, 0];
    await challenges.read('burst', ['k']);
    client.on('connectionCheckOutStarted', () => (most = Math.max(most, ++busy)));
    client.on('connectionCheckedIn', () => busy--);
    await Promise.all(Array.from({ length: 60 }, (_, i) => challenges.read(`burst${i}`, ['k'])));
    expect(most).toBe(20);
  });

  it('both get the options of mongoStore', async () => {
    const { challenges, enrollments } = mongoStore(admin, { prefix: 'both_', sweepSeconds: 5 });
    await Promise.all([challenges.swap('g', [change('k', null, '1')]), enrollments.replace('k', null, '1')]);
    for (const name of ['both_challenges', 'both_enrollments'])
      expect(await admin.db().collection(name).countDocuments()).toBe(1);
  });

  it('have no warning without a replica set', async () => {
    expect(await open().enrollments.warnings()).toEqual([]);
  });

  describe("under a flood of one user's calls", () => {
    const keys = Array.from({ length: 200 }, (_, i) => `login${i}`);

    async function openWatched() {
      const { client, challenges } = open({ monitorCommands: true });
      await challenges.read('warm-up', ['k']);
      const commands: string[] = [];
      client.on('commandStarted', ({ command }) => commands.push(JSON.stringify(command)));
      return { challenges, commands };
    }

    it('answer them all with a few commands', async () => {
      const { challenges, commands } = await openWatched();
      const won = await Promise.all(
        keys.map((key) => challenges.swap('flood', [change(key, null, `"${key}"`)])),
      );
      const values = await Promise.all(keys.map((key) => challenges.read('flood', [key])));
      expect(won).not.toContain(false);
      expect(values).toEqual(keys.map((key) => [`"${key}"`]));
      expect(commands.length).toBeLessThan(20);
    });

    it("send another user's call ahead of the flood", async () => {
      const { challenges, commands } = await openWatched();
      const flood = keys.flatMap((key) => [
        challenges.swap('ahead', [change(key, null, '1')]),
        challenges.read('ahead', [key]),
      ]);
      await Promise.allSettled([...flood, challenges.read('bystander', ['k'])]);
      expect(commands.slice(0, 10).join()).toContain('bystander');
    });

    it('lose no write, and let one racer win, across clients', async () => {
      const stores = [open().challenges, open().challenges, open().challenges];
      const swapAll = (keyOf: (key: string) => string) =>
        Promise.all(
          keys.map((key, i) => stores[i % 3].swap('across', [change(keyOf(key), null, `"${key}"`)])),
        );
      const [own, shared] = await Promise.all([swapAll((key) => key), swapAll(() => 'shared')]);
      expect(own).not.toContain(false);
      const winners = keys.filter((_, i) => shared[i]);
      expect(await stores[0].read('across', [...keys, 'shared'])).toEqual(
        [...keys, ...winners].map((key) => `"${key}"`),
      );
    });

    it('never put more into one write than a document holds', async () => {
      const { challenges } = open();
      const value = JSON.stringify('x'.repeat(500_000));
      const swaps = keys.slice(0, 36).map((key) => challenges.swap('heavy', [change(key, null, value)]));
      // On a busy machine, the last of these 18 MB may run out of time.
      const errors = await Promise.all(swaps.map((swap) => swap.then(() => '', String)));
      expect(errors.filter((error) => !/^$|no answer within/.test(error))).toEqual([]);
    });
  });

  it('keep values out of errors', async () => {
    await admin.db().createCollection('strict_enrollments', { validator: { value: { $eq: '1' } } });
    const enrollments = new MongoEnrollmentStore(admin, { prefix: 'strict_' });
    const error = await enrollments.replace('k', null, '"alice@example.com"').catch((error) => error);
    expect(error.message).toMatch(/^MongoDB: .*validation/);
    expect(inspect(error, { depth: null, showHidden: true })).not.toMatch(/alice/);
  });

  outlivesOutages('MongoDB', () => server, open);

  servesAnApp(
    () => server,
    async () => {
      const connection = mongoose.createConnection();
      onTestFinished(() => connection.close());
      const stores = mongoStore(connection);
      await connection.openUri(server.url);
      return stores;
    },
  );
});
