import { describe, expect, it } from 'vitest';
import { confirmationIn, VOICE } from '../confirm/bank';
import { giveApp, poll, push } from '../push/support';
import type { AppOptions, TestApp } from '../support/app';
import { passSeconds } from '../support/clock';
import { formsOf } from '../support/forms';
import { answer } from '../support/observe';
import { guardedRoutes, memoryStores, useApps } from '../support/set-up';
import { comeBack, credentials, guess, NUMBER, parked, wrongCode } from '../support/steps';
import { FORBIDDEN, ok } from './support';

const start = useApps({ frozenClock: true });

describe('a token that VIP has said nothing of, under a list of push', () => {
  /** Alice got her token and phone while push was off, and VIP fails every lookup until `outage` is cleared. */
  async function setUp(device: 'phone' | 'keyfob' = 'phone') {
    const stores = memoryStores();
    const before = await start(stores);
    const [token, phone] = [await before.giveToken('alice', { device }), await before.givePhone('alice')];
    const outage = before.sim.fail('reset', { operation: 'GetCredentialInfo' });
    const options = { push: true, autoSend: true, routes: guardedRoutes };
    const app = await start({ ...stores, ...options, policy: () => ({ methods: ['push'] }) });
    return { app, token, phone, outage };
  }

  it('opens the way to no SMS and no code', async () => {
    const { app, token, phone } = await setUp();
    const browser = await parked(app);
    expect(answer(await browser.post('/vip/send', { factor: phone }))).toBe(FORBIDDEN);
    expect(answer(await browser.verify(token.code()))).toBe(FORBIDDEN);
    expect((await app.browser().post('/api', { ...credentials('alice'), code: token.code() })).status).toBe(
      403,
    );
    expect(app.sim.inbox).toEqual([]);
  });

  it('is offered a push, which works once VIP is back', async () => {
    const { app, token, outage } = await setUp();
    const browser = await parked(app);
    expect((await browser.get('/vip')).body.factors).toMatchObject([{ id: token.factor, canPush: true }]);
    expect(formsOf(await browser.page('/vip')).map(({ action }) => action)).toEqual([
      '/vip/push',
      '/vip/cancel',
    ]);
    expect(answer(await push(browser))).toBe('503 unavailable');

    outage.clear();
    await push(browser);
    app.sim.pushes[0].approve();
    await poll(browser);
    expect(await browser.whoAmI()).toBe('alice');
  });

  it('falls back on its code once VIP says that it is a key fob', async () => {
    const { app, token, outage } = await setUp('keyfob');
    outage.clear();
    expect(answer(await app.browser().post('/api', { ...credentials('alice'), code: token.code() }))).toBe(
      '200',
    );
    expect(await (await app.browser().signIn('alice', token)).whoAmI()).toBe('alice');
  });

  it('approves no transaction by another method, and tells of the outage', async () => {
    const { app } = await setUp();
    const browser = app.browser();
    await browser.post('/sso');
    expect(answer(await browser.post('/pay'))).toBe('503 unavailable');
  });
});

describe('a token that strangers have closed', () => {
  const options: AppOptions = {
    push: true,
    limits: { attempts: 20 },
    routes: ({ app, vip }) =>
      void app.post(
        '/pay',
        vip.confirm(() => ({ Amount: '5' })),
        ok,
      ),
  };

  async function setUp() {
    const app = await start(options);
    const token = await giveApp(app);
    const owner = await app.browser().signIn('alice', token);
    expect((await guess(await parked(app), 8)).at(-1)).toBe('409 factor_unusable');

    async function logInByPush() {
      await push(await comeBack(owner));
      app.sim.pushes[0].approve();
      await poll(owner);
    }
    async function confirmByPush() {
      const { url } = confirmationIn(owner, await owner.post('/pay'));
      await owner.post(`${url}/push`);
      app.sim.pushes[0].approve();
      await poll(owner, url);
    }
    return { app, token, logInByPush, confirmByPush };
  }

  it.each(['logInByPush', 'confirmByPush'] as const)("is reopened by its owner's %s", async (pass) => {
    const scene = await setUp();
    await scene[pass]();
    expect(answer(await (await parked(scene.app)).verify(scene.token.code()))).toBe('200');
  });

  it('is never reopened so far that they can lock it at VIP', async () => {
    const { app, token, logInByPush } = await setUp();
    for (let round = 0; round < 3; round++) {
      await logInByPush();
      await guess(await parked(app), 5);
    }
    expect(token.state).toBe('enabled');
  });
});

describe.each(['push', 'call'] as const)('a confirmation by %s', (method) => {
  /** A session that has passed no check approves a payment, after two wrong codes. */
  async function approve(app: TestApp) {
    const [token, phone] = [await giveApp(app), await app.givePhone('alice', NUMBER, 'voice')];
    const browser = app.browser();
    await browser.post('/sso');
    const confirmation = confirmationIn(browser, await browser.post('/transfer'));
    for (const serial of [1, 2]) await confirmation.verify(wrongCode(serial), token.factor);

    if (method === 'push') {
      await browser.post(`${confirmation.url}/push`);
      app.sim.pushes[0].approve();
    } else {
      const { code } = (await confirmation.call(phone)).body;
      app.sim.ringing[0].answer(code);
    }
    passSeconds(5);
    expect((await confirmation.read()).state).toBe('approved');
    return { browser, token };
  }

  it('clears the count of wrong codes, and makes the browser known', async () => {
    const app = await start({
      push: true,
      routes(context) {
        guardedRoutes!(context);
        context.app.post(
          '/transfer',
          context.vip.confirm(() => ({ Amount: '5' }), { voice: { template: VOICE.template } }),
          ok,
        );
      },
    });
    const { browser, token } = await approve(app);

    const stranger = await parked(app);
    expect((await stranger.verify(wrongCode(3))).body.attemptsLeft).toBe(4);
    expect((await guess(stranger, 5)).at(-1)).toBe('429 too_many_attempts');
    expect(answer(await (await comeBack(browser)).verify(token.code()))).toBe('200');
  });
});
