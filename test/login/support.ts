import { RedisStore } from 'connect-redis';
import { Redis } from 'ioredis';
import { afterAll, afterEach, beforeAll, onTestFinished, vi } from 'vitest';
import { MemoryChallengeStore, MemoryEnrollmentStore, VipClient } from '../../src';
import { RedisChallengeStore, RedisEnrollmentStore } from '../../src/redis';
import { startSimulator, type Simulator } from '../../src/simulator';
import { PASSWORD, startApp, type AppOptions, type Browser, type TestApp } from '../support/app';
import { hasRedis, startRedis, type TestRedis } from '../support/redis';

export type Start = (options?: AppOptions) => Promise<TestApp>;

export const PHONE = '12025550100';

/** Well-formed, and right only by a chance of about one in 100,000. */
export const wrongCode = (serial = 0) => String(900_000 + serial);

/** One simulator for the file, reset after each test. Gives a function that starts an app on it. */
export function useApps() {
  let sim: Simulator;
  beforeAll(async () => void (sim = await startSimulator()));
  afterEach(() => {
    vi.useRealTimers();
    sim.reset();
  });
  afterAll(() => sim.close());

  const start: Start = (options) => startApp({ sim, ...options });
  return Object.assign(start, {
    /** A client of the simulator, with some options changed. */
    client(options: object) {
      const client = new VipClient({ ...sim.clientOptions, ...options });
      onTestFinished(() => client.close());
      return client;
    },
  });
}

/** One Redis for the suite. `pair` starts two instances of an app that share nothing but it and VIP. */
export function useRedis(start: Start) {
  let server: TestRedis;
  beforeAll(async () => void (server = await startRedis({ persistence: false })));
  afterAll(() => server.stop());

  function connect() {
    const redis = new Redis(server.url);
    onTestFinished(() => redis.disconnect());
    return redis;
  }

  function instance(options: AppOptions) {
    const redis = connect();
    return start({
      challenges: new RedisChallengeStore(redis),
      enrollments: new RedisEnrollmentStore(redis),
      session: { store: new RedisStore({ client: redis }) },
      ...options,
    });
  }

  async function pair(options: AppOptions = {}): Promise<[TestApp, TestApp]> {
    await connect().flushall();
    return [await instance(options), await instance(options)];
  }
  return { pair, connect };
}

/** For `describe.each`: the same tests on one instance in memory, and on two that share Redis. */
export const DEPLOYMENTS = [
  {
    name: 'one instance in memory',
    use: (start: Start) => async (options?: AppOptions) => {
      const app = await start(options);
      return [app, app] as const;
    },
  },
  ...(hasRedis ? [{ name: 'two instances on Redis', use: (start: Start) => useRedis(start).pair }] : []),
];

export const memoryStores = () => ({
  challenges: new MemoryChallengeStore(),
  enrollments: new MemoryEnrollmentStore(),
});

/** Moves the app's and the simulator's time on. It then stands still. */
export function passSeconds(seconds: number) {
  const now = Date.now();
  vi.useFakeTimers({ toFake: ['Date'] });
  vi.setSystemTime(now + seconds * 1000);
}

export const credentials = (username: string) => ({ username, password: PASSWORD });

/** A new browser that has passed the first factor. */
export async function parked(app: TestApp, username = 'alice') {
  const browser = app.browser();
  const { status, text } = await browser.password(username);
  if (status !== 401) throw new Error(`The login was not parked: ${status} ${text}`);
  return browser;
}

/** Types wrong codes, and gives the last answer. */
export async function miss(browser: Browser, times = 1, more: object = {}) {
  for (let serial = 1; serial < times; serial++) await browser.verify(wrongCode(serial), more);
  return browser.verify(wrongCode(), more);
}

/** A response in short, such as `'422 invalid_code'`, `'303 /vip'` or `'200'`. */
export const answer = (response: { status: number; body: any; headers: any }) =>
  [response.status, response.headers.location ?? response.body?.error].filter(Boolean).join(' ');

export const sessionCookie = (browser: Browser) => browser.cookies.get('connect.sid');

/** Every session in the app's store. */
export const storedSessions = (app: TestApp) =>
  new Promise<any[]>((resolve, reject) =>
    app.sessions.all!((error, all) => (error ? reject(error) : resolve(Object.values(all ?? {})))),
  );

/** The recovery codes in a page's text or a JSON reply. */
export const recoveryCodesIn = (text: string) => [
  ...new Set(text.match(/(?<=[>"])[A-Z\d]{4,}(-[A-Z\d]{4,}){2,}(?=[<"])/g)),
];
