import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { Redis } from 'ioredis';
import { encode } from '../src/flow/core/storage';
import { userKey } from '../src/flow/records/account';
import { DAY } from '../src/support/time';
import { BIN, configFor } from './import';
import { limitRow, ratioRow, type Row } from './row';
import { REDIS, repeat, Stage, timed, type ServerKind } from './stage';

const USERS = 1_000_000;
const BATCH = 2000;

const idOf = (index: number): string => `user${index}@example.com`;

/** Writes the records straight into Redis, since an import of so many takes minutes. Each has a token and ten recovery codes. */
async function fill(url: string, users: number): Promise<void> {
  const redis = new Redis(url);
  // Else Redis rewrites its log over and over, while it is filled and while the report runs.
  await redis.config('SET', 'auto-aof-rewrite-percentage', '0');
  const now = Date.now();
  const recoveryHashes = Array.from({ length: 10 }, (_, index) => String(index).repeat(32));
  const entryOf = (index: number): string[] => {
    const userId = idOf(index);
    const token = { id: `f${index}`, type: 'token', credential: `VSST${10_000_000 + index}`, addedAt: now };
    const factors = [{ ...token, lastUsedAt: now, expiresAt: now + (index % 1000) * DAY }];
    return [
      `vip:e1:{${userKey(userId)}}`,
      encode({ generation: 0, factors, recoveryHashes, devices: [], userId }),
    ];
  };
  await repeat(users / BATCH, 2, (batch) =>
    redis.mset(Array.from({ length: BATCH }, (_, offset) => entryOf(batch * BATCH + offset)).flat()),
  );
  redis.disconnect();
}

/** Runs the built command in its costliest form, with a file that names a tenth more users than are enrolled. */
async function measure(stage: Stage, kind: ServerKind, users: number): Promise<{ s: number; mb: number }> {
  const server = await stage.startServer(kind);
  const folder = mkdtempSync(join(tmpdir(), 'vip-report-'));
  const file = (name: string): string => join(folder, name);
  const named = users + users / 10;
  try {
    await fill(server.url, users);
    writeFileSync(
      file('users.csv'),
      `user\n${Array.from({ length: named }, (_, index) => idOf(index)).join('\n')}`,
    );
    writeFileSync(file('vip.cjs'), configFor(stage.client, server.url, file('peak')));
    const ms = await timed(async () => {
      const args = [BIN, 'report', '--config', file('vip.cjs'), '--users', file('users.csv'), '--csv'];
      const child = spawn(process.execPath, args, { stdio: ['ignore', 'pipe', 'inherit'] });
      let [rows, enrolled] = [-1, 0];
      createInterface(child.stdout).on('line', (line) => {
        rows += 1;
        if (line.includes(',yes,')) enrolled += 1;
      });
      await once(child, 'close');
      if (rows !== named || enrolled !== users)
        throw new Error(`The report has ${rows} rows, ${enrolled} enrolled.`);
    });
    return { s: ms / 1000, mb: (Number(readFileSync(file('peak'), 'utf8')) * 1024) / 1e6 };
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** The `report` command from start to exit: its wall time, its peak resident memory, and how it scales. */
export function benchReport(): Promise<Row[]> {
  return Stage.run(async (stage) => {
    if (!REDIS) return [];
    const small = await measure(stage, REDIS, USERS / 10);
    const large = await measure(stage, REDIS, USERS);
    const name = `report of ${USERS.toLocaleString('en')} users in Redis`;
    return [
      limitRow(`${name}, time`, large.s, 's', 120),
      limitRow(`${name}, peak memory`, large.mb, 'MB', 300),
      ratioRow(`${name}, against a tenth`, large.s, small.s, 's', 12),
    ];
  });
}
