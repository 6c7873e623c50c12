import session from 'express-session';
import { describe, expect, it, vi } from 'vitest';
import { bank, confirmationIn, TRANSFER } from '../confirm/bank';
import { giveApp, poll, push } from '../push/support';
import type { TestApp } from '../support/app';
import { passSeconds } from '../support/clock';
import { answer } from '../support/observe';
import { guardedRoutes, memoryStores, useApps } from '../support/set-up';
import { enrolled, parked, signedIn, underWay } from '../support/steps';

const start = useApps({ frozenClock: true });

/** Like connect-mongo, it refuses to touch a session that is gone. */
class StrictStore extends session.MemoryStore {
  override touch(id: string, data: any, done: any) {
    this.get(id, (_error, found) =>
      found ? super.touch(id, data, done) : done(new Error('Unable to find the session to touch')),
    );
  }
}

describe.each([{ rolling: true }, { saveUninitialized: true }])('under %o, a late poll', (settings) => {
  const startApp = () =>
    start(
      bank({ push: true, routes: guardedRoutes, session: { ...settings, store: new StrictStore() } }).options,
    );

  it.each([
    ['get', '/vip/push'],
    ['page', '/vip/push'],
    ['get', '/vip'],
    ['page', '/vip?method=code'],
  ] as const)('(%s %s) does not undo the login', async (how, path) => {
    const app = await startApp();
    const token = await giveApp(app);
    const browser = await parked(app);
    await push(browser);
    const stale = browser.copy();
    const finish = await underWay(app, () => browser[how](path));
    await browser.verify(token.code());
    await finish();
    expect((await stale[how](path)).get('Set-Cookie')).toBeUndefined();
    expect([await browser.whoAmI(), app.errors]).toEqual(['alice', []]);
  });

  it('of a transaction does not undo a step-up', async () => {
    const app = await startApp();
    const token = await giveApp(app);
    const browser = await app.browser().signIn('alice', token);
    const { url } = confirmationIn(browser, await browser.post('/transfer', TRANSFER));
    await browser.post(`${url}/push`);
    const finish = await underWay(app, () => poll(browser, url));
    await browser.get('/secret');
    await browser.verify(token.code());
    await finish();
    expect([answer(await browser.get('/secret')), app.errors]).toEqual(['200', []]);
  });

  it('for a stylesheet sets no cookie', async () => {
    const app = await startApp();
    expect((await app.browser().get('/vip/assets/vip.css')).get('Set-Cookie')).toBeUndefined();
    expect((await (await parked(app)).get('/vip/assets/vip.css')).get('Set-Cookie')).toBeUndefined();
  });
});

describe('a hundred logouts elsewhere', () => {
  async function logOutElsewhere(app: TestApp, times: number) {
    const browser = app.browser();
    for (let count = 0; count < times; count++) {
      await browser.post('/sso');
      await browser.post('/logout');
    }
  }

  it('leave a session that is in use alone, and revive no copy of one that has ended', async () => {
    const app = await start({ routes: guardedRoutes });
    const { browser: phone, token } = await signedIn(app);
    const laptop = await app.browser().signIn('alice', token);
    await logOutElsewhere(app, 55);
    await laptop.whoAmI();
    const sessions = { ...(app.sessions as any).sessions };
    const copy = laptop.copy();
    await laptop.post('/logout');
    expect(await phone.whoAmI()).toBe('alice');

    await logOutElsewhere(app, 55);
    expect(await phone.whoAmI()).toBe('alice');
    // A request that was under way writes its copy of the session back.
    (app.sessions as any).sessions = { ...sessions, ...(app.sessions as any).sessions };
    expect(await copy.whoAmI()).toBeUndefined();
  });
});

describe('a failure during a step-up signs nobody out', () => {
  const failOnce = (store: any, method: string) =>
    vi.spyOn(store, method).mockImplementationOnce((...args: any[]) => args.at(-1)(new Error('down')));

  it.each([
    ['set', '503 unavailable'],
    ['destroy', '200'],
  ])('if the session store cannot %s', async (method, reply) => {
    const app = await start({ routes: guardedRoutes });
    const { browser, token } = await signedIn(app);
    await browser.get('/secret');
    failOnce(app.sessions, method);
    expect(answer(await browser.verify(token.code()))).toBe(reply);
    expect(await browser.whoAmI()).toBe('alice');
    expect((await browser.get('/secret')).ok).toBe(reply === '200');
  });

  it('if a recovery code cannot be spent', async () => {
    const stores = memoryStores();
    const app = await start({ ...stores, routes: guardedRoutes });
    const { browser, codes } = await enrolled(app);
    passSeconds(1);
    await browser.get('/secret');
    const down = vi.spyOn(stores.enrollments, 'replace').mockRejectedValue(new Error('down'));
    expect(answer(await browser.post('/vip/recover', { code: codes[0] }))).toBe('503 unavailable');
    down.mockRestore();

    expect([await browser.whoAmI(), answer(await browser.get('/secret'))]).toEqual([
      'alice',
      '403 step_up_required',
    ]);
  });
});
