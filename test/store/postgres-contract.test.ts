import { Pool, type PoolConfig } from 'pg';
import { afterAll, beforeAll, describe } from 'vitest';
import { PostgresChallengeStore, PostgresEnrollmentStore } from '../../src/postgres';
import { hasPostgres, startPostgres, type TestPostgres } from '../support/postgres';
import { keepsTheContract } from './contract';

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
      () => new PostgresChallengeStore(pool, { ...options, sweepSeconds: 0.5 }),
      () => new PostgresEnrollmentStore(pool, options),
    );
  });
});
