import { execFile } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import type { VipClientOptions } from '../src';
import { CURRENT } from './built';
import { limitRow, ratioRow, type Row } from './row';
import { REDIS, Stage, timed, type ServerKind } from './stage';

const ROWS = 200_000;

/** Every number in it from 200 0000 up is well formed. An import sends nothing. */
const AREA_CODE = 202;

const locate = createRequire(join(CURRENT, 'package.json')).resolve;

export const BIN = join(dirname(locate('passport-symantec-vip')), 'cli', 'bin.js');

/** A user for each row, which costs the most. Every fourth has a phone, and the rest a token. */
function tableOf(rows: number): string {
  const lines = Array.from({ length: rows }, (_, index) => {
    const factor =
      index % 4 === 3
        ? `sms,+1 ${AREA_CODE} ${2_000_000 + index},Mobile`
        : `token,VSST${10_000_000 + index},Work token`;
    return `user${index}@example.com,${factor}\n`;
  });
  return `user,type,credential,label\n${lines.join('')}`;
}

/** An app's own module, which also notes the process's peak memory as it ends. */
export function configFor(
  client: VipClientOptions,
  redisUrl: string,
  peakFile: string,
  options = {},
): string {
  const load = (name: string): string => `require(${JSON.stringify(locate(name))})`;
  return `
    const { createVip, VipClient } = ${load('passport-symantec-vip')};
    const { RedisChallengeStore, RedisEnrollmentStore } = ${load('passport-symantec-vip/redis')};
    const redis = new (${load('ioredis')}.Redis)(${JSON.stringify(redisUrl)});
    process.on('exit', () => {
      require('node:fs').writeFileSync(${JSON.stringify(peakFile)}, String(process.resourceUsage().maxRSS));
    });
    module.exports = createVip({
      ...${JSON.stringify(options)},
      client: new VipClient(${JSON.stringify(client)}),
      challenges: new RedisChallengeStore(redis),
      enrollments: new RedisEnrollmentStore(redis),
    });`;
}

/** Runs the built command against an empty server. */
async function measure(stage: Stage, kind: ServerKind, rows: number): Promise<{ s: number; mb: number }> {
  const server = await stage.startServer(kind);
  const folder = mkdtempSync(join(tmpdir(), 'vip-import-'));
  const file = (name: string): string => join(folder, name);
  try {
    writeFileSync(file('factors.csv'), tableOf(rows));
    writeFileSync(file('vip.cjs'), configFor(stage.client, server.url, file('peak')));
    const ms = await timed(async () => {
      const args = [BIN, 'import', file('factors.csv'), '--config', file('vip.cjs')];
      const { stdout } = await promisify(execFile)(process.execPath, args);
      if (!stdout.includes(`Added ${rows.toLocaleString('en')} `)) throw new Error(stdout);
    });
    return { s: ms / 1000, mb: (Number(readFileSync(file('peak'), 'utf8')) * 1024) / 1e6 };
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** The `import` command from start to exit: its wall time, its peak resident memory, and how it scales. */
export function benchImport(): Promise<Row[]> {
  return Stage.run(async (stage) => {
    if (!REDIS) return [];
    const small = await measure(stage, REDIS, ROWS / 10);
    const large = await measure(stage, REDIS, ROWS);
    const name = `import of ${ROWS.toLocaleString('en')} rows into Redis`;
    return [
      limitRow(`${name}, time`, large.s, 's', 60),
      limitRow(`${name}, peak memory`, large.mb, 'MB', 300),
      ratioRow(`${name}, against a tenth of the rows`, large.s, small.s, 's', 12),
    ];
  });
}
