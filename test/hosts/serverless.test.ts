import { setTimeout as sleep } from 'node:timers/promises';
import { expect, it } from 'vitest';
import { giveApp, until } from '../push/support';
import type { AppOptions } from '../support/app';
import { guardedRoutes, memoryStores, useApps } from '../support/set-up';
import { credentials, enrolled, parked, signedIn, WRONG } from '../support/steps';

const start = useApps({ frozenClock: true });

/**
 * Options for an app that is frozen whenever it has ended a reply: a write that it has not finished by then is never
 * made. `healthy` is another process on the same stores.
 */
async function frozenBetweenRequests(more: AppOptions = {}) {
  const stores = memoryStores();
  let [requests, replies] = [0, 0];
  const frozen = <Store extends object>(store: Store, write: 'swap' | 'replace'): Store =>
    Object.assign(Object.create(store), {
      async [write](...args: unknown[]) {
        const [repliesBefore, isRunning] = [replies, requests > replies];
        await sleep(5);
        return isRunning && replies === repliesBefore
          ? (store as any)[write](...args)
          : new Promise(() => undefined);
      },
    });
  const shared = { activityDays: 30, push: true, ...more };
  const healthy = await start({ ...shared, ...stores });
  const options: AppOptions = {
    ...shared,
    session: { store: healthy.sessions as any },
    challenges: frozen(stores.challenges, 'swap'),
    enrollments: frozen(stores.enrollments, 'replace'),
    first: ({ app }) =>
      app.use((_req, res, next) => {
        requests++;
        res.once('finish', () => replies++);
        next();
      }),
  };
  const activity = async () => (await healthy.vip.admin.activity('alice')).events.map(({ type }) => type);
  return { healthy, options, activity, isIdle: () => requests === replies };
}

it('sends the push of autoSend before it replies', async () => {
  const { healthy, options } = await frozenBetweenRequests({ autoSend: true });
  await giveApp(healthy);
  const browser = await parked(await start(options));
  expect(healthy.sim.pushes).toHaveLength(1);
  expect((await browser.copy(healthy.url).get('/vip/push')).body.number).toBe(healthy.sim.pushes[0].number);
});

it('stores the activity of a wrong code, a login, the strategy and a change before it replies', async () => {
  const { healthy, options, activity } = await frozenBetweenRequests({ routes: guardedRoutes });
  const token = await giveApp(healthy);
  const app = await start(options);
  const browser = await parked(app);
  const steps = {
    code_rejected: () => browser.verify(WRONG),
    login: () => browser.verify(token.code()),
    api_login: () => app.browser().post('/api', { ...credentials('alice'), code: token.code() }),
    factor_renamed: () => browser.post(`/vip/factors/${token.factor}/rename`, { label: 'Mine' }),
  };
  for (const [type, step] of Object.entries(steps)) {
    await step();
    expect((await activity())[0]).toBe(type);
  }
});

it('stores the activity of a login by recovery code before its reply ends', async () => {
  const { healthy, options, activity, isIdle } = await frozenBetweenRequests();
  const { codes } = await enrolled(healthy);
  const browser = await parked(await start(options));
  expect((await browser.post('/vip/recover', { code: codes[0] })).body.ok).toBe(true);
  await until(isIdle);
  expect((await activity()).filter((type) => type === 'login')).toHaveLength(2);
});

it('stores a logout by session.destroy() before it replies', async () => {
  const routes: AppOptions['routes'] = ({ app }) =>
    app.post('/bye', (req, res) => req.session.destroy(() => res.json({})));
  const { healthy, options } = await frozenBetweenRequests({ routes, limits: { revocationSeconds: 0 } });
  const { browser } = await signedIn(healthy);
  const sessions = { ...(healthy.sessions as any).sessions };
  await browser.copy((await start(options)).url).post('/bye');
  // A request that was under way writes its copy of the session back.
  (healthy.sessions as any).sessions = sessions;
  expect(await browser.whoAmI()).toBeUndefined();
});

it('stores the reply that an API client may ask for again before it replies', async () => {
  const { healthy, options } = await frozenBetweenRequests({ activityDays: undefined });
  const token = await healthy.giveToken('alice');
  const mobile = (await start.withApi(options)).mobile();
  await mobile.password('alice');
  const [again, code] = [mobile.copy(), token.code()];
  const { body } = await mobile.verify(code);
  expect((await again.verify(code)).body).toEqual(body);
});
