import { Pool, type PoolConfig } from 'pg';
import { afterAll, beforeAll, describe } from 'vitest';
import { PostgresChallengeStore, PostgresEnrollmentStore, postgresStore } from '../../src/postgres';
import { hasPostgres, startPostgres, type TestPostgres } from '../support/postgres';
import { keepsTheContract } from './contract';
import { several } from './several';
import { outlivesStuckLocks } from './stuck-locks';

const SET_UPS: Record<string, PoolConfig> = {
  'with the defaults': {},
  'under REPEATABLE READ': { options: '-c default_transaction_isolation=repeatable\\ read' },
  'under SERIALIZABLE': { options: '-c default_transaction_isolation=serializable' },
  'with one connection that parses no types': { max: 1, types: { getTypeParser: () => String } as any },
};

describe.skipIf(!hasPostgres)('the PostgreSQL stores', () => {
  let server: TestPostgres;
  beforeAll(async () => {
    server = await startPostgres({ settings: { fsync: 'off' } });
  });
  afterAll(() => server?.stop());

  describe.each(Object.keys(SET_UPS))('%s', (name) => {
    const options = { prefix: `set_up_${Object.keys(SET_UPS).indexOf(name)}_` };
    let pool: Pool;
    beforeAll(() => void (pool = new Pool({ connectionString: server.url, ...SET_UPS[name] })));
    afterAll(() => pool.end());

    keepsTheContract(
      () => several(() => new PostgresChallengeStore(pool, { ...options, sweepSeconds: 0.5 })),
      () => several(() => new PostgresEnrollmentStore(pool, options)),
    );
  });

  describe('under a lock that is not released', () => {
    const pools: Pool[] = [];
    let admin: Pool;
    beforeAll(() => void pools.push((admin = new Pool({ connectionString: server.url }))));
    afterAll(() => Promise.all(pools.map((pool) => pool.end())));

    async function hold(sql: string) {
      const client = await admin.connect();
      await client.query(`BEGIN; ${sql}`);
      return () => client.release(true);
    }

    outlivesStuckLocks({
      open(prefix) {
        const pool = new Pool({ connectionString: server.url, max: 5 });
        pools.push(pool);
        return { pool, ...postgresStore(pool, { prefix }) };
      },
      lockRows: (prefix) =>
        hold(`SELECT FROM ${prefix}enrollments FOR UPDATE; SELECT FROM ${prefix}challenges FOR UPDATE`),
      lockTable: (table) => hold(`LOCK TABLE ${table}`),
      async busySessions(prefix) {
        const sql = "SELECT FROM pg_stat_activity WHERE wait_event_type = 'Lock' AND strpos(query, $1) > 0";
        return (await admin.query(sql, [prefix])).rows.length;
      },
    });
  });
});
