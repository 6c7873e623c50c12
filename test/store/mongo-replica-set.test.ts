import { MongoClient } from 'mongodb';
import { afterAll, beforeAll, describe, expect, it, onTestFinished, vi } from 'vitest';
import { mongoStore } from '../../src/mongo';
import { startApp } from '../support/app';
import { hasMongo, startReplicaSet } from '../support/mongo';
import { change, collect, PATIENTLY } from './contract';

const CAUSE = expect.stringMatching(/majority.*secondary/);

describe.skipIf(!hasMongo)('the MongoDB stores, on a primary, a secondary and an arbiter', () => {
  let set: Awaited<ReturnType<typeof startReplicaSet>>;
  let client: MongoClient;
  let stores: ReturnType<typeof mongoStore>;
  beforeAll(async () => {
    set = await startReplicaSet();
    client = new MongoClient(set.url);
    stores = mongoStore(client);
    await vi.waitFor(() => stores.challenges.swap('alice', [change('misses', null, '3')]), PATIENTLY);
    await vi.waitFor(() => stores.enrollments.replace('alice', null, '"enrolled"'), PATIENTLY);
  });
  afterAll(async () => {
    await client?.close();
    await set?.stop();
  });

  function takeSecondaryAway() {
    set.secondary.freeze();
    onTestFinished(() => set.secondary.thaw());
  }

  async function vipOn(ofStores: typeof stores) {
    const { vip } = await startApp(ofStores);
    vip.on('store_warning', () => {});
    return vip;
  }

  it('warn of the arbiter while all is well', async () => {
    const { challenges, enrollments } = await (await vipOn(stores)).health();
    expect(challenges.ok).toBe(true);
    expect(enrollments.warnings).toContainEqual(expect.stringMatching(/arbiter.*logins/));
  });

  it('write to a majority, whatever the client says', async () => {
    const careless = new MongoClient(set.url, { w: 0, monitorCommands: true });
    onTestFinished(() => careless.close());
    const commands: any[] = [];
    careless.on('commandStarted', ({ command }) => command.hello || commands.push(command));
    await mongoStore(careless, { prefix: 'durable_' }).enrollments.replace('k', null, '1');
    expect(commands[0].writeConcern).toMatchObject({ w: 'majority', j: true });
  });

  it('show no write that the secondary lacks, until it has it', async () => {
    const { challenges, enrollments } = stores;
    takeSecondaryAway();
    const writes = Promise.allSettled([
      challenges.swap('alice', [change('misses', '3', '0')]),
      enrollments.replace('alice', '"enrolled"', null),
      enrollments.replace('bob', null, '"new"'),
    ]);
    await vi.waitFor(async () => {
      const onPrimary = (name: string) => client.db().collection(name).find().toArray();
      expect(await onPrimary('vip_enrollments')).toEqual([{ _id: 'bob', value: '"new"' }]);
      expect(JSON.stringify(await onPrimary('vip_challenges'))).toContain('"value":"0"');
    }, PATIENTLY);

    expect(await challenges.read('alice', ['misses'])).toEqual(['3']);
    expect(await enrollments.get('alice')).toBe('"enrolled"');
    expect(await collect(enrollments.scan(''))).toEqual(['"enrolled"']);
    // A `false` would show those writes too.
    const rivals = Promise.allSettled([
      mongoStore(client).enrollments.replace('bob', null, '"rival"'),
      enrollments.replace('alice', '"enrolled"', '"rival"'),
    ]);
    expect([...(await writes), ...(await rivals)].map(({ status }) => status)).not.toContain('fulfilled');

    set.secondary.thaw();
    await vi.waitFor(async () => expect(await enrollments.get('bob')).toBe('"new"'), PATIENTLY);
  });

  it('name the cause in health() while the secondary is away, also under load and after a restart', async () => {
    const [running, restarted] = [mongoStore(client), mongoStore(client)];
    await running.challenges.read('alice', ['misses']);
    takeSecondaryAway();
    const load = Array.from({ length: 60 }, (_, i) =>
      running.challenges.swap(`user${i}`, [change('k', null, '1')]).catch(String),
    );
    const vips = await Promise.all([running, restarted].map(vipOn));
    // On a busy machine, the server's error can come too late for the first check.
    const errorOf = async (vip: (typeof vips)[0]) => (await vip.health()).challenges.error;
    await Promise.all(vips.map((vip) => expect.poll(() => errorOf(vip), { timeout: 6000 }).toEqual(CAUSE)));
    await Promise.all(load);
  });
});
