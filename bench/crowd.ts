// Fills a store with copies of one user's records, under keys that are spread as real ones are.
import { Redis } from 'ioredis';
import { Client } from 'pg';

const COPY_IN_REDIS = `
  for i = tonumber(ARGV[3]), tonumber(ARGV[4]) do
    redis.call('SET', 'vip:e1:{' .. ARGV[1] .. redis.sha1hex(tostring(i)):sub(1, 32) .. '}', ARGV[2])
  end`;
const BATCH = 50_000;
const KINDS = ['user:', 'owners:'];

async function crowdRedis(url: string, users: number): Promise<number> {
  const redis = new Redis(url);
  const used = async (): Promise<number> => Number(/used_memory:(\d+)/.exec(await redis.info('memory'))?.[1]);
  try {
    // A rewrite of the log would still be running during the measurement.
    await redis.config('SET', 'auto-aof-rewrite-percentage', '0');
    const before = await used();
    for (const kind of KINDS) {
      const [sample = ''] = await redis.keys(`vip:e1:{${kind}*}`);
      const value = (await redis.get(sample)) ?? '';
      for (let first = 1; first <= users; first += BATCH) {
        await redis.eval(COPY_IN_REDIS, 0, kind, value, first, Math.min(users, first + BATCH - 1));
      }
    }
    return (await used()) - before;
  } finally {
    redis.disconnect();
  }
}

async function crowdPostgres(url: string, users: number): Promise<number> {
  const client = new Client(url);
  await client.connect();
  try {
    await client.query(
      `INSERT INTO vip_enrollments (key, value)
       SELECT split_part(key, ':', 1) || ':' || md5(i::text), value
       FROM (TABLE vip_enrollments) AS sample, generate_series(1, $1) AS i`,
      [users],
    );
    // Or these would run during the measurement.
    await client.query('VACUUM ANALYZE vip_enrollments');
    await client.query('CHECKPOINT');
    const { rows } = await client.query<{ size: string }>(
      "SELECT pg_total_relation_size('vip_enrollments') AS size",
    );
    return Number(rows[0]?.size);
  } finally {
    await client.end();
  }
}

/** The store must hold just one user. Gives the bytes that the copies take: of memory, or of disk. */
export const addCrowd = (url: string, users: number): Promise<number> =>
  url.startsWith('redis:') ? crowdRedis(url, users) : crowdPostgres(url, users);
