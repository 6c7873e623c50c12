import { fork } from 'node:child_process';
import { once } from 'node:events';
import { expect, vi } from 'vitest';
import { startSimulator, type Simulator } from '../../src/simulator';
import { Browser } from '../support/app';
import { bundle } from '../support/bundle';
import { keepConnectionsTo } from '../support/connections';
import { hasMongo, startMongo } from '../support/mongo';
import { hasMysql, startMysql } from '../support/mysql';
import { hasPostgres, startPostgres } from '../support/postgres';
import { hasRedis, startRedis } from '../support/redis';
import { inThisRun } from '../support/repetitions';
import type { AppConfig, Backend, Commands } from './app-server';

export const PATIENTLY = { timeout: 40_000, interval: 100 };

/** The servers that can hold our stores. Sessions are always on Redis. */
const [REDIS, ...OTHER_SERVERS] = [
  {
    name: 'Redis',
    isInstalled: hasRedis,
    start: startRedis,
    at: (port: number): Backend => ({ redis: { port } }),
  },
  {
    name: 'PostgreSQL',
    isInstalled: hasRedis && hasPostgres,
    start: startPostgres,
    at: (port: number): Backend => ({ postgres: `postgres://postgres@127.0.0.1:${port}/postgres` }),
  },
  {
    name: 'MySQL',
    isInstalled: hasRedis && hasMysql,
    start: startMysql,
    at: (port: number): Backend => ({ mysql: `mysql://root@127.0.0.1:${port}/app` }),
  },
  {
    name: 'MongoDB',
    isInstalled: hasRedis && hasMongo,
    start: startMongo,
    at: (port: number): Backend => ({ mongo: `mongodb://127.0.0.1:${port}/app` }),
  },
];

export const SERVERS = inThisRun<typeof REDIS>([REDIS], OTHER_SERVERS);

export const bothOn = (backend: Backend) => ({ challenges: backend, enrollments: backend });

export const answerOf = ({ status, body }: { status: number; body: { error?: string } }) =>
  body.error ? `${status} ${body.error}` : `${status}`;

/** Runs the app from its source, in a process of its own. */
async function startProcess(config: AppConfig) {
  const child = fork(await bundle('test/production/app-server.ts'), [JSON.stringify(config)], {
    execArgv: [],
  });
  const exited = once(child, 'exit');
  const unlessExited = <T>(work: Promise<T>) =>
    Promise.race([work, exited.then(() => Promise.reject(new Error('The app has exited.')))]);

  const [{ port }] = await unlessExited(once(child, 'message'));
  const waiting: ((reply: any) => void)[] = [];
  child.on('message', (reply: any) => waiting[reply.id](reply));
  const url = `http://127.0.0.1:${port}`;
  child.once('exit', keepConnectionsTo(url));

  return {
    url,
    browser: () => new Browser(url),

    async ask<Name extends keyof Commands>(name: Name, ...args: Parameters<Commands[Name]>) {
      const { result, error } = await unlessExited(
        new Promise<any>((resolve) => child.send({ id: waiting.push(resolve) - 1, name, args })),
      );
      if (error) throw new Error(error);
      return result as Awaited<ReturnType<Commands[Name]>>;
    },

    async kill() {
      child.kill('SIGKILL');
      await exited;
    },
  };
}

export type AppProcess = Awaited<ReturnType<typeof startProcess>>;

export const untilHealthy = (app: AppProcess) =>
  vi.waitFor(async () => expect(await app.ask('health')).toMatchObject({ ok: true }), PATIENTLY);

type AppChoices = Pick<AppConfig, 'challenges' | 'enrollments' | 'limits'> & {
  client?: Partial<AppConfig['client']>;
  sessions?: AppConfig['sessions'];
};

/** VIP and a Redis for sessions, to which a test adds servers and app processes. `stop` ends them all. */
export async function startSite() {
  const [sim, sessions] = await Promise.all([startSimulator({ logSize: 10_000 }), startRedis()]);
  const stops: (() => Promise<unknown>)[] = [() => sim.close(), sessions.stop];
  let users = 0;

  return {
    sim,
    sessions,

    async add<Server extends { stop(): Promise<unknown> }>(starting: Promise<Server>) {
      const server = await starting;
      stops.push(server.stop);
      return server;
    },

    async startApp({ client, ...choices }: AppChoices) {
      const app = await startProcess({
        client: { ...sim.clientOptions, timeout: 30_000, ...client },
        sessions: { port: sessions.port },
        ...choices,
      });
      stops.push(app.kill);
      await untilHealthy(app);
      return app;
    },

    newName: () => `user${++users}`,

    /** A new user with a token. */
    async newUser(app: AppProcess) {
      const [name, token] = [this.newName(), sim.addToken({ state: 'enabled' })];
      await app.ask('addFactor', name, { type: 'token', credential: token.id });
      return { name, token };
    },

    async stop() {
      for (const stop of stops.toReversed()) await stop();
    },
  };
}

export type Site = Awaited<ReturnType<typeof startSite>>;

export const callsFor = (sim: Simulator, token: { id: string }) =>
  sim.calls.filter(({ credentialIds }) => credentialIds.includes(token.id)).map(({ operation }) => operation);

/** A new browser that has passed the password. */
export async function park(app: AppProcess, name: string) {
  const browser = app.browser();
  expect(answerOf(await browser.password(name))).toBe('401 second_factor_required');
  return browser;
}

export async function expectLogin(app: AppProcess, { name, token }: Awaited<ReturnType<Site['newUser']>>) {
  const browser = await park(app, name);
  expect(answerOf(await browser.verify(token.code()))).toBe('200');
  expect(await browser.whoAmI()).toBe(name);
  return browser;
}
