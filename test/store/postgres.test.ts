import { execFile } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { inspect, promisify } from 'node:util';
import { Pool, type PoolConfig } from 'pg';
import { afterAll, beforeAll, beforeEach, describe, expect, it, onTestFinished, vi } from 'vitest';
import { PostgresChallengeStore, postgresMigrations, postgresStore } from '../../src/postgres';
import { hasPostgres, startPostgres, type TestPostgres } from '../support/postgres';
import { change, collect, PATIENTLY } from './contract';
import { startLossyProxy } from './lossy-proxy';

const FIRST_VERSION = readFileSync(join(__dirname, 'fixtures/postgres-1.sql'), 'utf8');

describe.skipIf(!hasPostgres)('the PostgreSQL stores', () => {
  let server: TestPostgres;
  let admin: Pool;

  beforeAll(async () => {
    server = await startPostgres();
    admin = new Pool({ connectionString: server.url }).on('error', () => {});
    await admin.query('CREATE ROLE app LOGIN');
  });
  beforeEach(async () => {
    await admin.query(
      'DROP SCHEMA public CASCADE; CREATE SCHEMA public; GRANT USAGE ON SCHEMA public TO app',
    );
  });
  afterAll(async () => {
    await admin?.end();
    await server?.stop();
  });

  function open(config: PoolConfig = {}, options = {}) {
    const pool = new Pool({
      host: '127.0.0.1',
      port: server.port,
      user: 'postgres',
      database: 'postgres',
      ...config,
    });
    onTestFinished(() => pool.end());
    return { pool, ...postgresStore(pool, options) };
  }

  async function openThroughProxy() {
    const proxy = await startLossyProxy(server.port);
    onTestFinished(() => proxy.close());
    return { proxy, ...open({ port: proxy.port }) };
  }

  const column = async (text: string) => (await admin.query({ text, rowMode: 'array' })).rows.flat();

  describe('and their tables', () => {
    it.each(['read\\ committed', 'serializable'])(
      'are made once when many start together, under %s',
      async (level) => {
        const config = { options: `-c default_transaction_isolation=${level}` };
        const processes = Array.from({ length: 8 }, () => open(config));
        await Promise.all(processes.map(({ pool }) => pool.query('SELECT 1')));
        const results = await Promise.all(
          processes.map(({ enrollments }) => enrollments.replace('k', null, '1')),
        );
        expect(results.filter(Boolean)).toHaveLength(1);
        expect(await column('SELECT version FROM vip_schema_version')).toEqual([1]);
      },
    );

    it('go where the options say', async () => {
      await admin.query('CREATE SCHEMA "Auth"');
      const { challenges, enrollments } = open({}, { schema: 'Auth', prefix: 'shop_' });
      await challenges.swap('g', [change('k', null, '1')]);
      await enrollments.replace('k', null, '2');
      expect(await column('SELECT value FROM "Auth".shop_challenges')).toEqual(['1']);
      expect(await column('SELECT value FROM "Auth".shop_enrollments')).toEqual(['2']);
      expect(await column("SELECT tablename FROM pg_tables WHERE schemaname = 'public'")).toEqual([]);
    });

    it('open as the first version left them', async () => {
      await admin.query(`${FIRST_VERSION}
        INSERT INTO vip_enrollments VALUES ('user:a', '"enrolled"');
        INSERT INTO vip_challenges VALUES ('a', 'misses', '3', now() + interval '1 hour')`);
      const { challenges, enrollments } = open();
      expect(await enrollments.get('user:a')).toBe('"enrolled"');
      expect(await challenges.swap('a', [change('misses', '3', '4')])).toBe(true);
    });

    it('come from migrations that never change once released', () => {
      expect(postgresMigrations()[0]).toEqual({ version: 1, sql: FIRST_VERSION });
    });

    it.each([true, false])(
      'are used when a newer release has only added to them, with migrate: %s',
      async (migrate) => {
        await admin.query(`${FIRST_VERSION}
        ALTER TABLE vip_enrollments ADD COLUMN note text;
        ALTER TABLE vip_challenges ADD COLUMN note text;
        CREATE TABLE vip_history (key text);
        INSERT INTO vip_schema_version VALUES (2);
        INSERT INTO vip_enrollments VALUES ('k', '1', 'kept');
        INSERT INTO vip_challenges VALUES ('g', 'k', '1', now() + interval '1 hour', 'kept')`);
        const { challenges, enrollments } = open({}, { migrate });

        expect(await enrollments.replace('k', '1', '2')).toBe(true);
        expect(await challenges.swap('g', [change('k', '1', '2')])).toBe(true);
        expect(await column('SELECT value || note FROM vip_enrollments')).toEqual(['2kept']);
        expect(await column('SELECT value || note FROM vip_challenges')).toEqual(['2kept']);
        expect(await column('SELECT version FROM vip_schema_version ORDER BY 1')).toEqual([1, 2]);
      },
    );

    it("are refused when a newer release has withdrawn this one's version", async () => {
      await admin.query(`${FIRST_VERSION}
        INSERT INTO vip_schema_version VALUES (98), (99);
        DELETE FROM vip_schema_version WHERE version < 98`);
      await expect(open().enrollments.get('k')).rejects.toThrow(/version 99.*none below 98.*upgrade/);
      await expect(open({}, { migrate: false }).challenges.read('g', ['k'])).rejects.toThrow(/version 99/);
    });

    it('are not left half made', async () => {
      await admin.query('CREATE TABLE vip_challenges (other integer)');
      await expect(open().enrollments.get('k')).rejects.toThrow(/"vip_challenges" already exists/);
      expect(await column("SELECT tablename FROM pg_tables WHERE schemaname = 'public'")).toEqual([
        'vip_challenges',
      ]);
    });

    it.each([
      [false, /tables are missing.*postgresMigrations/],
      [true, /may not create.*postgresMigrations/],
    ])("serve a plain role once the team's migration has run, with migrate: %s", async (migrate, advice) => {
      const { challenges, enrollments } = open({ user: 'app' }, { migrate });
      await expect(enrollments.get('k')).rejects.toThrow(advice);

      for (const { sql } of postgresMigrations()) await admin.query(sql);
      await admin.query(`GRANT SELECT, INSERT, UPDATE, DELETE ON vip_enrollments, vip_challenges TO app;
        GRANT SELECT ON vip_schema_version TO app`);
      expect(await enrollments.replace('k', null, '1')).toBe(true);
      expect(await challenges.swap('g', [change('k', null, '1')])).toBe(true);
      await challenges.clear('g');
    });
  });

  it('make one round trip per call', async () => {
    const { proxy, challenges, enrollments } = await openThroughProxy();
    const calls = [
      () => challenges.swap('g', [change('a', null, '1'), change('b', null, '1')]),
      () => challenges.read('g', ['a', 'b']),
      () => challenges.clear('g'),
      () => enrollments.replace('k', null, '1'),
      () => enrollments.get('k'),
    ];
    for (const call of calls) await call();
    for (const call of calls) expect(await proxy.roundTripsOf(call)).toBe(1);
  });

  it('do not send the swaps that have lost to one ahead in line', async () => {
    const { proxy, challenges } = await openThroughProxy();
    await challenges.read('g', ['k']);
    const keys = ['k', 'k', 'other', 'k'];
    const race = async () =>
      expect(await Promise.all(keys.map((key) => challenges.swap('g', [change(key, null, '1')])))).toEqual([
        true,
        false,
        true,
        false,
      ]);
    expect(await proxy.roundTripsOf(race)).toBe(2);
  });

  it('scan a page at a time, holding no connection in between', async () => {
    const { proxy, pool, enrollments } = await openThroughProxy();
    await enrollments.get('k');
    await admin.query("INSERT INTO vip_enrollments SELECT 'user:' || n, n FROM generate_series(1, 2000) n");
    await enrollments.scan('user:')[Symbol.asyncIterator]().next();
    expect(pool.idleCount).toBe(pool.totalCount);
    expect(await proxy.roundTripsOf(() => collect(enrollments.scan('user:')))).toBe(5);
  });

  it('delete expired rows, and only those', async () => {
    const { pool } = open();
    await new PostgresChallengeStore(pool, { sweepSeconds: 0.05 }).swap('g', [change('live', null, '1')]);
    await admin.query("INSERT INTO vip_challenges SELECT 'g', n, '1', now() FROM generate_series(1, 2500) n");
    await vi.waitFor(
      async () => expect(await column('SELECT key FROM vip_challenges')).toEqual(['live']),
      PATIENTLY,
    );
  });

  it('let the process exit', async () => {
    const program = `
      const pool = new (require('pg').Pool)({ connectionString: '${server.url}', allowExitOnIdle: true });
      new (require('./src/postgres').PostgresChallengeStore)(pool).read('g', ['k']).then(console.log);`;
    const { stdout } = await promisify(execFile)(process.execPath, ['-r', 'tsx/cjs', '-e', program], {
      timeout: 50_000,
    });
    expect(stdout).toContain('null');
  });

  it('keep values out of errors', async () => {
    const { enrollments } = open();
    await enrollments.get('k');
    await admin.query('ALTER TABLE vip_enrollments ADD CHECK (length(value) < 5)');
    const error = await enrollments.replace('k', null, '{"phone":"12025550123"}').catch((error) => error);
    expect(error).toMatchObject({ code: '23514', message: expect.stringContaining('check constraint') });
    expect(inspect(error, { depth: null, showHidden: true })).not.toMatch(/phone|2025550/);
  });

  it('warn when a commit may not last', async () => {
    expect(await open().enrollments.warnings!()).toEqual([]);
    const { enrollments } = open({ options: '-c synchronous_commit=off' });
    expect(await enrollments.warnings!()).toEqual([expect.stringContaining('synchronous_commit is off')]);
  });

  it('leave no session waiting for a synchronous standby that is away', async () => {
    const { enrollments } = open();
    await enrollments.get('k');
    async function setStandby(name: string) {
      await admin.query(`ALTER SYSTEM SET synchronous_standby_names = '${name}'`);
      await admin.query('SELECT pg_reload_conf()');
    }
    onTestFinished(() => setStandby(''));
    await setStandby('away');
    let writes = 0;
    // The server takes a moment to apply the setting.
    await vi.waitFor(
      () => expect(enrollments.replace(`k${writes++}`, null, '1')).rejects.toThrow(/no answer/),
      PATIENTLY,
    );
    const waiting = "SELECT pid FROM pg_stat_activity WHERE wait_event = 'SyncRep'";
    await vi.waitFor(async () => expect(await column(waiting)).toEqual([]), PATIENTLY);
  });

  describe('in a fault', () => {
    async function openWithAlice() {
      const stores = open({ max: 3 });
      await stores.enrollments.replace('alice', null, '"enrolled"');
      await stores.challenges.swap('alice', [change('misses', null, '3')]);
      await Promise.all([1, 2, 3].map(() => stores.pool.query('SELECT 1')));
      return stores;
    }

    /** The reads come first and take the stores' share of the pool, so the writes are still waiting when they fail. */
    function expectEveryCallToFail({ challenges, enrollments }: ReturnType<typeof open>) {
      const calls = [
        enrollments.get('alice'),
        enrollments.warnings!(),
        challenges.read('alice', ['misses']),
        enrollments.replace('alice', '"enrolled"', null),
        challenges.swap('alice', [change('misses', '3', '0')]),
        challenges.clear('alice'),
      ];
      return Promise.all(calls.map((call) => expect(call).rejects.toThrow(/^PostgreSQL: /)));
    }

    async function expectRecovery({ pool, challenges, enrollments }: ReturnType<typeof open>) {
      await vi.waitFor(
        () => expect([pool.waitingCount, pool.idleCount]).toEqual([0, pool.totalCount]),
        PATIENTLY,
      );
      expect(await vi.waitFor(() => enrollments.get('alice'), PATIENTLY)).toBe('"enrolled"');
      expect(await challenges.swap('alice', [change('misses', '3', '4')])).toBe(true);
    }

    it('outlive a crash under idle connections, or before their first use', async () => {
      const [used, unused] = [await openWithAlice(), open()];
      await server.kill();
      await vi.waitFor(() => expect(used.pool.totalCount).toBe(0), PATIENTLY);
      await Promise.all([used, unused].map(expectEveryCallToFail));
      await server.restart();
      await expectRecovery(used);
      expect(await unused.enrollments.get('alice')).toBe('"enrolled"');
    });

    it('outlive a crash under busy connections', async () => {
      const stores = await openWithAlice();
      server.freeze();
      const failed = expectEveryCallToFail(stores);
      await vi.waitFor(() => expect(stores.pool.idleCount).toBe(1), PATIENTLY);
      await server.kill();
      await failed;
      await server.restart();
      await expectRecovery(stores);
    });

    it('give up on a frozen server, and send no write that waited for a connection', async () => {
      const stores = await openWithAlice();
      onTestFinished(() => server.thaw());
      server.freeze();
      await expectEveryCallToFail(stores);
      server.thaw();
      await expectRecovery(stores);
    });

    it('free the place of a connection that never answers again', async () => {
      const proxy = await startLossyProxy(server.port);
      onTestFinished(() => proxy.close());
      const { enrollments } = open({ port: proxy.port, max: 1 });
      await enrollments.get('k');
      void proxy.loseNextReply(() => new Promise(() => {}));
      await expect(enrollments.get('k')).rejects.toThrow(/no answer within/);
      expect(await enrollments.replace('k', null, '1')).toBe(true);
    });

    it('reject when the reply to a write is lost, and do not write again', async () => {
      const { proxy, challenges } = await openThroughProxy();
      await challenges.swap('g', [change('k', null, '1')]);
      void proxy.loseNextReply();
      await expect(challenges.swap('g', [change('k', '1', '2')])).rejects.toThrow(/^PostgreSQL: /);
      expect(await challenges.read('g', ['k'])).toEqual(['2']);
    });

    it('refuse to read from a standby', async () => {
      const stores = await openWithAlice();
      const [directory] = await column('SHOW data_directory');
      writeFileSync(join(directory, 'standby.signal'), '');
      await server.restart();
      await vi.waitFor(
        () => expect(stores.enrollments.get('alice')).rejects.toThrow(/is a standby/),
        PATIENTLY,
      );
      await admin.query('SELECT pg_promote()');
      await expectRecovery(stores);
    });
  });
});
