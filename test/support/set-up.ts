import { afterAll, afterEach, beforeAll, beforeEach, onTestFinished, vi } from 'vitest';
import { MemoryChallengeStore, MemoryEnrollmentStore, VipClient } from '../../src';
import { createServices } from '../../src/create-vip';
import type { UserContext } from '../../src/flow/core/context';
import { startSimulator, type Simulator } from '../../src/simulator';
import { startApiApp, startForCarrier, type ApiAppOptions } from './api';
import type { AppOptions, TestApp } from './app';

export type Start = (options?: AppOptions) => Promise<TestApp>;

/**
 * One simulator for the file, reset after each test. Gives a function that starts an app on it.
 * A frozen clock moves only by `passSeconds`.
 */
export function useApps({ frozenClock = false } = {}) {
  let sim: Simulator;
  beforeAll(async () => void (sim = await startSimulator()));
  if (frozenClock) beforeEach(() => void vi.useFakeTimers({ toFake: ['Date'] }));
  afterEach(() => {
    vi.useRealTimers();
    sim.reset();
  });
  afterAll(() => sim.close());

  const start: Start = (options) => startForCarrier({ sim, ...options });
  return Object.assign(start, {
    /** An app that has an API too. */
    withApi: (options?: ApiAppOptions) => startApiApp({ sim, ...options }),

    /** A client of the simulator, with some options changed. */
    client(options: object) {
      const client = new VipClient({ ...sim.clientOptions, ...options });
      onTestFinished(() => client.close());
      return client;
    },
  });
}

export const memoryStores = () => ({
  challenges: new MemoryChallengeStore(),
  enrollments: new MemoryEnrollmentStore(),
});

/** Stores that keep a copy of all that was ever written to them. */
export function watchedStores() {
  const [challenges, enrollments] = [new MemoryChallengeStore(), new MemoryEnrollmentStore()];
  const spies = [vi.spyOn(challenges, 'swap'), vi.spyOn(enrollments, 'replace')];
  return {
    stores: { challenges, enrollments },
    written: () => JSON.stringify(spies.map((spy) => spy.mock.calls)),
  };
}

/** Two instances of an app that share their stores and VIP, but not what each has read lately. */
export async function twoInstances(start: Start, options: AppOptions = {}, secondOptions: AppOptions = {}) {
  const shared = { ...memoryStores(), ...options };
  const one = await start(shared);
  return [one, await start({ ...shared, session: { store: one.sessions as any }, ...secondOptions })];
}

/** An app, and what the rules need to work on alice's records in it. */
export async function withContext(start: Start, options: AppOptions = {}) {
  const stores = memoryStores();
  const app = await start({ ...stores, ...options });
  const context: UserContext = {
    ...createServices({ client: app.client, ...stores, ...options }),
    userId: 'alice',
  };
  return { app, context, ...stores };
}

/** A route behind a step-up, one behind a confirmation, and one behind the `'vip'` strategy. */
export const guardedRoutes: AppOptions['routes'] = ({ app, vip, passport }) => {
  const ok = (_req: unknown, res: any) => void res.json({ ok: true });
  app.get('/secret', vip.stepUp({ maxAgeSeconds: 0 }), ok);
  app.post(
    '/pay',
    vip.confirm(() => ({ Amount: '5' })),
    ok,
  );
  app.post(
    '/api',
    passport.authenticate('local', { session: false }),
    passport.authenticate('vip', { session: false }),
    ok,
  );
  app.post('/sso', (req, res, next) =>
    req.logIn({ id: 'alice' }, { secondFactor: 'skip' } as any, (error) =>
      error ? next(error) : ok(req, res),
    ),
  );
};
