import { execFile } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { Redis } from 'ioredis';
import { ownersKey } from '../src/flow/account/credential-owners';
import { placeIn, Sealer } from '../src/flow/core/sealer';
import { encode } from '../src/flow/core/storage';
import { userKey } from '../src/flow/records/account';
import { COUNT_LIFE, noMisses, rateLimitRecord } from '../src/flow/records/rate-limit-state';
import { toEncryptionSettings } from '../src/options/encryption';
import { loadBuild } from './built';
import { BIN, configFor } from './import';
import { limitRow, type Row } from './row';
import { REDIS, repeat, Stage, timed } from './stage';

const USERS = 1_000_000;
const BATCH = 500;

const newKey = (): string => randomBytes(32).toString('base64');

/** Each user has three records under `key`: an account, their token's owners, and a rate-limit state with one browser. */
async function fill(url: string, key: string): Promise<void> {
  const redis = new Redis(url);
  // Else Redis rewrites its log over and over, while it is filled and while the command runs.
  await redis.config('SET', 'auto-aof-rewrite-percentage', '0');
  const challenges = new (loadBuild().RedisChallengeStore)(redis);
  const sealer = new Sealer(toEncryptionSettings({ keys: [key] }));
  const now = Date.now();
  const recoveryHashes = Array.from({ length: 10 }, (_, index) => String(index).repeat(32));
  const browser = { id: 'b'.repeat(32), generation: 0, round: 0, usedAt: now, misses: noMisses() };
  const rateLimits = encode({ ...rateLimitRecord.revive(undefined), browsers: [browser] });
  const enrollment = (place: string, record: object): string[] => [
    `vip:e1:{${place}}`,
    sealer.toEntry('enrollments', place, encode(record)).stored,
  ];

  await repeat(USERS / BATCH, 2, async (batch) => {
    const [entries, writes]: [string[], Promise<unknown>[]] = [[], []];
    for (let index = batch * BATCH; index < (batch + 1) * BATCH; index++) {
      const userId = `user${index}@example.com`;
      const group = userKey(userId);
      const token = { id: `f${index}`, type: 'token' as const, credential: `VSST${10_000_000 + index}` };
      const factors = [{ ...token, addedAt: now, lastUsedAt: now }];
      entries.push(
        ...enrollment(group, { generation: 0, factors, recoveryHashes, devices: [], userId }),
        ...enrollment(ownersKey(token), { claims: [{ userKey: group, factorId: token.id, at: now }] }),
      );
      const { key } = rateLimitRecord;
      const value = sealer.toEntry('challenges', placeIn(group, key), rateLimits).stored;
      writes.push(challenges.swap(group, [{ key, expected: null, value, ttlMs: COUNT_LIFE }]));
    }
    await Promise.all([redis.mset(entries), ...writes]);
  });
  redis.disconnect();
}

/** The built `rekey` command from start to exit, for a change of key. That includes its second pass, which verifies. */
export function benchRekey(): Promise<Row[]> {
  return Stage.run(async (stage) => {
    if (!REDIS) return [];
    const { url } = await stage.startServer(REDIS);
    const folder = mkdtempSync(join(tmpdir(), 'vip-rekey-'));
    const file = (name: string): string => join(folder, name);
    const [oldKey, key] = [newKey(), newKey()];
    try {
      await fill(url, oldKey);
      const options = { encryption: { keys: [key, oldKey] } };
      const noteCpuTime = `process.on('exit', () => {
        const { user, system } = process.cpuUsage();
        require('node:fs').writeFileSync(${JSON.stringify(file('cpu'))}, String(user + system));
      });`;
      writeFileSync(file('vip.cjs'), configFor(stage.client, url, file('peak'), options) + noteCpuTime);
      const ms = await timed(async () => {
        const { stdout } = await promisify(execFile)(process.execPath, [
          BIN,
          'rekey',
          '--config',
          file('vip.cjs'),
        ]);
        if (!stdout.startsWith(`Sealed ${(3 * USERS).toLocaleString('en')} records`)) throw new Error(stdout);
      });
      const noted = (name: string): number => Number(readFileSync(file(name), 'utf8'));
      const name = `rekey of ${USERS.toLocaleString('en')} users in Redis`;
      return [
        limitRow(`${name}, time`, ms / 1000, 's', 300),
        { name: `${name}, the command's CPU time`, ours: noted('cpu') / 1e6, unit: 's' },
        limitRow(`${name}, peak memory`, (noted('peak') * 1024) / 1e6, 'MB', 300),
      ];
    } finally {
      rmSync(folder, { recursive: true });
    }
  });
}
