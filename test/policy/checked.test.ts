import { expect, it } from 'vitest';
import { answer, eventsOf } from '../support/observe';
import { memoryStores, useApps } from '../support/set-up';
import { credentials, parked } from '../support/steps';
import { startWithPolicy } from './policy-app';

const start = useApps();
const CHECKED = '/checked/req.logIn';

it.each(['authenticate', 'req.logIn', 'vip.logIn'])(
  "'checked' in %s is a login with a recent check",
  async (way) => {
    const { app } = await startWithPolicy(start, undefined);
    const browser = await parked(app);
    await browser.post(`/checked/${way}`, credentials('alice'));
    expect(answer(await browser.get('/recent'))).toBe('200');
    expect(eventsOf(app, 'login')).toMatchObject([{ method: 'external' }]);
  },
);

it("'checked' passes a signed-in user's step-up, once", async () => {
  const { app } = await startWithPolicy(start, undefined);
  const browser = app.browser();
  await browser.post('/sso');
  expect(answer(await browser.get('/secret'))).toBe('403 step_up_required');
  await browser.post(CHECKED);
  expect(answer(await browser.get('/secret'))).toBe('200');
  expect(answer(await browser.get('/secret'))).toBe('403 step_up_required');
  expect(eventsOf(app, 'step_up')).toMatchObject([{ method: 'external' }]);
  expect(eventsOf(app, 'login')).toHaveLength(1);
});

it("'checked' counts under a list only if that has external", async () => {
  const { app, rule } = await startWithPolicy(start, { methods: ['token'] });
  const browser = app.browser();
  expect(answer(await browser.post(CHECKED))).toBe('401 second_factor_required');
  rule.now = { methods: ['token', 'external'] };
  await browser.post(CHECKED);
  expect(answer(await browser.get('/recent'))).toBe('200');
  rule.now = { methods: ['token'] };
  await browser.post(CHECKED);
  expect(answer(await browser.get('/recent'))).toBe('403 step_up_required');
});

it("'checked' in a session that was revoked elsewhere is a new login", async () => {
  const stores = memoryStores();
  const { app, token } = await startWithPolicy(start, undefined, stores);
  const browser = await app.browser().signIn('alice', token);
  await browser.whoAmI();
  await (await start(stores)).vip.admin.revokeSessions('alice');
  await browser.post(CHECKED);
  expect(eventsOf(app, 'step_up')).toEqual([]);
  expect(eventsOf(app, 'login')).toMatchObject([{ method: 'token' }, { method: 'external' }]);
});
