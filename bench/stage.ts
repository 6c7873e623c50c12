import { Agent, request } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { hasPostgres, startPostgres } from '../test/support/postgres';
import { hasRedis, startRedis } from '../test/support/redis';
import type { TestServer } from '../test/support/server-process';
import type { AppCommands, AppConfig } from './app';
import { startChild, type Child } from './child';
import type { Connection } from './fixed-string';
import type { ServiceCommands } from './service';

export interface ServerKind {
  name: string;
  start(): Promise<TestServer>;
}

export const REDIS: ServerKind | undefined = hasRedis ? { name: 'Redis', start: startRedis } : undefined;
const POSTGRES = hasPostgres ? { name: 'PostgreSQL', start: startPostgres } : undefined;

/** Those that are installed. */
export const SERVERS: ServerKind[] = [REDIS, POSTGRES].filter((kind) => kind !== undefined);

export interface App extends Child<AppCommands> {
  browser(): Browser;
}

export interface User {
  name: string;
  codes: string[];
}

/** The least that keeps cookies, so that the load costs the machine little. */
export class Browser {
  private readonly cookies = new Map<string, string>();

  constructor(private readonly to: { port: number; agent: Agent }) {}

  /** A GET, or with a body a POST. Rejects on any other status than the expected one. */
  send(path: string, status: number, body?: object): Promise<void> {
    const headers = {
      cookie: [...this.cookies.values()].join('; '),
      accept: 'application/json',
      ...(body && { 'content-type': 'application/json' }),
    };
    return new Promise((resolve, reject) => {
      request({ ...this.to, host: '127.0.0.1', path, method: body ? 'POST' : 'GET', headers }, (reply) => {
        for (const line of reply.headers['set-cookie'] ?? [])
          this.cookies.set(line.replace(/=.*/, ''), line.replace(/;.*/, ''));
        if (reply.statusCode === status) reply.on('end', resolve);
        else reject(new Error(`${path} answered ${String(reply.statusCode)}, not ${status}.`));
        reply.resume();
      })
        .on('error', reject)
        .end(body && JSON.stringify(body));
    });
  }

  password(username: string, status = 401): Promise<void> {
    return this.send('/login', status, { username, password: 'any' });
  }

  verify({ codes }: User, status = 200): Promise<void> {
    return this.send('/vip/verify', status, { code: codes.shift() });
  }

  async signIn(user: User): Promise<this> {
    await this.password(user.name);
    await this.verify(user);
    return this;
  }
}

/** The processes of one measurement: VIP, and the servers and apps that it adds. */
export class Stage {
  private readonly stops: (() => unknown)[] = [];
  private users = 0;

  private constructor(
    readonly service: Child<ServiceCommands>,
    readonly client: Connection,
  ) {}

  /** Stops every process when `measure` is over. */
  static async run<Result>(measure: (stage: Stage) => Promise<Result>): Promise<Result> {
    const service = await startChild<ServiceCommands>('service');
    const stage = new Stage(service, await service.ask('clientOptions'));
    try {
      return await measure(stage);
    } finally {
      for (const stop of stage.stops.toReversed()) await stop();
      service.stop();
    }
  }

  /** Has `stop` run when the measurement is over. */
  afterwards(stop: () => unknown): void {
    this.stops.push(stop);
  }

  async startServer(kind: ServerKind): Promise<TestServer> {
    const server = await kind.start();
    this.stops.push(() => server.stop());
    return server;
  }

  /** With the package, unless `client` is given as `undefined`. */
  async startApp(config: AppConfig = {}): Promise<App> {
    const child = await startChild<AppCommands>('app', { client: this.client, ...config });
    const to = { port: await child.ask('port'), agent: new Agent({ keepAlive: true }) };
    this.stops.push(() => {
      to.agent.destroy();
      child.stop();
    });
    const app = { ...child, browser: () => new Browser(to) };
    await untilHealthy(app);
    return app;
  }

  /** New users, each with a token and that many of its codes. */
  async addUsers(app: App, count: number, codes = 1): Promise<User[]> {
    const tokens = await this.service.ask('addTokens', count, codes);
    const users = tokens.map((token) => ({ ...token, name: `user${++this.users}` }));
    await app.ask(
      'addTokens',
      users.map(({ name, credential }): [string, string] => [name, credential]),
    );
    return users;
  }
}

export async function untilHealthy(app: App): Promise<void> {
  for (let tries = 0; !(await app.ask('isHealthy')); tries++) {
    if (tries === 50) throw new Error('The app cannot reach VIP or its stores.');
    await sleep(200);
  }
}

/** Runs `work` that many times, with that many under way at once. */
export async function repeat(times: number, atOnce: number, work: (index: number) => unknown): Promise<void> {
  let next = 0;
  const worker = async (): Promise<void> => {
    while (next < times) await work(next++);
  };
  await Promise.all(Array.from({ length: atOnce }, worker));
}

/** Wall time, in ms. */
export async function timed(work: () => Promise<unknown>): Promise<number> {
  const start = performance.now();
  await work();
  return performance.now() - start;
}
