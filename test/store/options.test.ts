import { Redis } from 'ioredis';
import { Client, Pool } from 'pg';
import { createClient } from 'redis';
import { describe, expect, it } from 'vitest';
import {
  PostgresChallengeStore,
  PostgresEnrollmentStore,
  postgresMigrations,
  postgresStore,
} from '../../src/postgres';
import { RedisChallengeStore, RedisEnrollmentStore } from '../../src/redis';

// None of these clients ever connects.
const redis = new Redis({ lazyConnect: true });
const pool = new Pool();

describe.each<any>([RedisChallengeStore, RedisEnrollmentStore])('$name', (Store) => {
  it.each([[undefined], [null], ['a URL'], [{ client: redis }], [Redis], [pool]])(
    'refuses non-client %#',
    (client) => {
      expect(() => new Store(client)).toThrow(`${Store.name} takes a client from ioredis or node-redis`);
    },
  );

  it('points out a missing await', () => {
    expect(() => new Store(Promise.resolve(createClient()))).toThrow(/await it first/);
  });

  it('refuses a client that asks Sentinel for a replica', () => {
    const sentinels = [{ host: '127.0.0.1', port: 1 }];
    const replica = new Redis({ lazyConnect: true, name: 'main', sentinels, role: 'slave' });
    expect(() => new Store(replica)).toThrow(/needs the primary/);
  });

  it.each([
    ['app:', /must be an object/],
    [{ keyPrefix: 'app:' }, /no option "keyPrefix".*prefix/],
    [{ prefix: '{app}:' }, /without braces/],
    [{ prefix: 7 }, /must be a string/],
  ])('refuses the options %j', (options, message) => {
    expect(() => new Store(redis, options)).toThrow(message);
  });
});

describe.each<any>([PostgresChallengeStore, PostgresEnrollmentStore])('$name', (Store) => {
  it.each([[undefined], ['a URL'], [{ pool }], [new Client()], [redis]])('refuses non-pool %#', (notPool) => {
    expect(() => new Store(notPool)).toThrow(`${Store.name} takes a Pool from pg`);
  });

  it.each([
    [null, /must be an object/],
    [{ table: 'vip' }, /no option "table".*prefix/],
    [{ prefix: 'auth.vip_' }, /"prefix" must be/],
    [{ prefix: 'v'.repeat(41) }, /"prefix" must be/],
    [{ schema: 'a"b' }, /"schema" must be/],
    [{ migrate: 'false' }, /"migrate" must be/],
    [{ sweepSeconds: 0 }, /"sweepSeconds"/],
  ])('refuses the options %j', (options, message) => {
    expect(() => new Store(pool, options)).toThrow(message);
  });

  it('adds one error listener to a pool, however many stores share it', () => {
    for (let i = 0; i < 20; i++) new Store(pool);
    expect(pool.listenerCount('error')).toBe(1);
  });
});

it('postgresStore names itself in its errors', () => {
  expect(() => postgresStore(new Client() as any)).toThrow(
    /^postgresStore takes a Pool from pg, as in postgresStore\(/,
  );
  expect(() => postgresStore(pool, { sweepSeconds: 0 })).toThrow(/^postgresStore: "sweepSeconds"/);
});

it('postgresMigrations checks its options too', () => {
  expect(() => postgresMigrations({ prefix: 'a b' })).toThrow(/postgresMigrations: "prefix" must be/);
});

it('a node-redis client that was never connected gets an error that says so', async () => {
  await expect(new RedisEnrollmentStore(createClient()).get('a')).rejects.toThrow(/call its connect\(\)/);
});
