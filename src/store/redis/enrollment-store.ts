import type { EnrollmentStore } from '../stores';
import { Connection } from './connection';
import type { Server } from './drivers';
import { prefixFrom, type RedisClient, type RedisStoreOptions } from './options';
import { encode, READ_PAGE, REPLACE } from './scripts';
import { runIdOf, warningsAbout } from './server-info';

const PAGE_SIZE = '500';

/** Enrollments in Redis, which must then be set up as a database and not as a cache: see `warnings`. */
export class RedisEnrollmentStore implements EnrollmentStore {
  private readonly redis: Connection;
  private readonly prefix: string;

  constructor(client: RedisClient, options: RedisStoreOptions = {}) {
    this.redis = new Connection('RedisEnrollmentStore', client);
    this.prefix = `${prefixFrom('RedisEnrollmentStore', options)}e1:`;
  }

  get(key: string): Promise<string | null> {
    return this.valueAt(this.nameOf(key));
  }

  replace(key: string, expected: string | null, value: string | null): Promise<boolean> {
    const name = this.nameOf(key);
    return this.redis.write(REPLACE, name, [name], [encode(expected), encode(value)]);
  }

  async *scan(prefix: string): AsyncIterable<string> {
    const clientPrefix = await this.redis.clientPrefix(this.nameOf('scan'));
    const pattern = `${escapeGlob(`${clientPrefix}${this.prefix}{${prefix}`)}*}`;
    for (const server of await this.redis.primaries()) {
      for await (const names of pagesOfKeys(server, pattern)) {
        // Some hosts let a script read only the keys that it declares, and a key may have moved to another server.
        const values = await readPage(server, names).catch(() =>
          Promise.all(names.map((name) => this.valueAt(name.slice(clientPrefix.length)))),
        );
        yield* values.filter((value) => value !== null);
      }
    }
  }

  async warnings(): Promise<string[]> {
    const servers = await this.redis.primaries();
    const warnings = await Promise.all(servers.map(warningsAbout));
    return [...new Set(warnings.flat())];
  }

  private nameOf(key: string): string {
    return `${this.prefix}{${key}}`;
  }

  private async valueAt(name: string): Promise<string | null> {
    const [value = null] = await this.redis.read(name, [name]);
    return value;
  }
}

function escapeGlob(text: string): string {
  return text.replace(/[\\*?[\]]/g, '\\$&');
}

async function readPage(server: Server, names: string[]): Promise<(string | null)[]> {
  const values = (await server('EVAL', READ_PAGE.source, '0', ...names)) as (Buffer | string | null)[];
  return values.map((value) => value?.toString() ?? null);
}

async function* pagesOfKeys(server: Server, pattern: string): AsyncIterable<string[]> {
  const runId = await runIdOf(server);
  let cursor = '0';
  do {
    const reply = await server('SCAN', cursor, 'MATCH', pattern, 'COUNT', PAGE_SIZE);
    const [next, names] = reply as [unknown, unknown[]];
    cursor = String(next);
    if (names.length > 0) yield names.map(String);
  } while (cursor !== '0');
  // After a restart or a failover, the old SCAN cursor would silently skip keys.
  if ((await runIdOf(server)) !== runId) {
    throw new Error('Redis: the server restarted or failed over during the scan; run it again');
  }
}
