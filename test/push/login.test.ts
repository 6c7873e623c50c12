import { describe, expect, it, vi } from 'vitest';
import { bank, confirmationIn, TRANSFER } from '../confirm/bank';
import { startApiApp } from '../support/api';
import type { AppOptions } from '../support/app';
import { passSeconds } from '../support/clock';
import { textOf } from '../support/forms';
import { answer, callsOf, eventsOf, storedSessions } from '../support/observe';
import { guardedRoutes, memoryStores, twoInstances, useApps } from '../support/set-up';
import { comeBack, isRemembered, miss, parked } from '../support/steps';
import { giveApp, poll, push, until } from './support';

const start = useApps({ frozenClock: true });

async function waiting(options: AppOptions = {}) {
  const app = await start({ push: true, ...options });
  const token = await giveApp(app);
  return { app, sim: app.sim, token, browser: await parked(app) };
}

describe('logging in by push', () => {
  it('shows the number, and signs in once it is keyed into the app', async () => {
    const { app, sim, token, browser } = await waiting({ appName: 'Bank' });
    browser.headers = {
      'User-Agent': 'Mozilla/5.0 (Windows NT 10.0) Firefox/130.0',
      'Accept-Language': 'de',
    };
    const sent = await push(browser);
    const [request] = sim.pushes;
    expect(sent.body).toEqual({ ok: true, number: request.number });
    expect(request).toMatchObject({
      title: 'Bank: Anmelden?',
      text: 'Von Firefox, Windows, Adresse 127.0.0.1',
    });
    expect((await poll(browser)).body).toEqual({ state: 'waiting', number: request.number });
    const seen = (await browser.page('/vip/push')).text + JSON.stringify(await storedSessions(app));
    expect(seen).not.toContain(request.transactionId);
    expect(await browser.whoAmI()).toBeUndefined();

    request.approve(sent.body.number);
    expect((await poll(browser)).body).toEqual({ ok: true, location: '/' });
    expect(await browser.whoAmI()).toBe('alice');
    expect(eventsOf(app, 'login')).toMatchObject([{ method: 'push', factorId: token.factor }]);
  });

  it('passes a step-up, and remembers the device if the form asked', async () => {
    const { app, sim, browser } = await waiting({ routes: guardedRoutes, rememberDays: 30 });
    await push(browser, { remember: true });
    sim.pushes[0].approve();
    await poll(browser);
    expect(answer(await browser.get('/secret'))).toBe('403 step_up_required');
    await push(browser);
    sim.pushes[0].approve();
    await poll(browser);
    expect(answer(await browser.get('/secret'))).toBe('200');
    expect(eventsOf(app, 'step_up')).toMatchObject([{ method: 'push' }]);
    expect(await isRemembered(browser)).toBe(true);
  });

  it('ends the challenge on a denial, and says so again to a reload', async () => {
    const { app, sim, token, browser } = await waiting();
    await push(browser);
    sim.pushes[0].deny();
    expect((await poll(browser)).body).toEqual({ state: 'denied' });
    expect(textOf(await browser.page('/vip/push'))).toContain('denied on your phone');
    expect(answer(await browser.verify(token.code()))).toBe('401 no_challenge');
    expect(eventsOf(app, 'push_denied')).toMatchObject([{ purpose: 'login', passwordMayBeKnown: true }]);
  });

  it.each([
    ['ran out of time', () => passSeconds(60)],
    ['was not the one on this page', (request: any) => request.approve('xx')],
  ])('says that it %s, and takes a code', async (text, end) => {
    const { sim, token, browser } = await waiting();
    await push(browser);
    end(sim.pushes[0]);
    expect((await poll(browser)).body.state).toBe('expired');
    const page = await browser.follow(await browser.page('/vip/push'));
    expect(textOf(page)).toContain(text);
    expect(page.text).toContain('name="code"');
    expect(answer(await browser.verify(token.code()))).toBe('200');
  });

  it('answers send_failed if nothing reached the phone, and does not count that', async () => {
    const { token, browser } = await waiting();
    token.state = 'disabled';
    for (let tries = 0; tries < 4; tries++) expect(answer(await push(browser))).toBe('502 send_failed');
    token.state = 'enabled';
    expect(answer(await push(browser))).toBe('200');
  });

  it('pauses after five that were not delivered, but not for a known browser', async () => {
    const { app, token, browser } = await waiting();
    const owner = await comeBack(await app.browser().signIn('alice', token));
    token.state = 'disabled';
    for (let tries = 0; tries < 5; tries++) await push(browser);
    expect(answer(await push(browser))).toBe('429 too_many_sends');
    expect(callsOf(app, 'AuthenticateCredentials')).toHaveLength(5);
    expect(answer(await push(owner))).toBe('502 send_failed');
    token.state = 'enabled';
    passSeconds(5 * 60);
    expect(answer(await push(await parked(app)))).toBe('200');
  });

  it('takes no push without a number under requireNumber', async () => {
    const { sim, browser } = await waiting({ push: { requireNumber: true } });
    sim.assume({ pushHidesNumber: true });
    expect(answer(await push(browser))).toBe('502 send_failed');
    sim.pushes[0].approve();
    await poll(browser);
    expect(await browser.whoAmI()).toBeUndefined();
  });

  it('works over a challenge token, with no session', async () => {
    const app = await startApiApp({ push: true });
    await giveApp(app);
    const [approved, denied] = [app.mobile(), app.mobile()];
    await denied.password('alice');
    await push(denied);
    app.sim.pushes[0].deny();
    expect((await poll(denied)).body).toEqual({ state: 'denied' });
    await approved.password('alice');
    const { number } = (await push(approved)).body;
    app.sim.pushes[0].approve(number);
    await poll(approved);
    expect([await approved.whoAmI(), await denied.whoAmI()]).toEqual(['alice', undefined]);
    expect(await storedSessions(app)).toEqual([]);
  });

  it('works on the pages with no script', async () => {
    const { sim, browser } = await waiting();
    const offer = await browser.page('/vip');
    expect(offer.text).not.toContain('name="code"');
    expect((await browser.page('/vip?method=code')).text).toContain('name="code"');
    const page = await browser.follow(await browser.form('/vip/push', { _csrf: await browser.token() }));
    expect(page.headers.refresh).toBeDefined();
    expect(page.text).toContain(`>${sim.pushes[0].number}<`);
    sim.pushes[0].approve();
    passSeconds(2);
    expect(answer(await browser.page('/vip/push'))).toBe('303 /');
  });

  it('goes out on parking with autoSend, and the login waits only briefly for VIP', async () => {
    const { app, sim } = await waiting();
    const auto = await start({ push: true, autoSend: true });
    await giveApp(auto, 'bob');
    const hold = sim.hold({ operation: 'AuthenticateCredentials' });
    const browser = await parked(auto, 'bob');
    expect(textOf(await browser.follow(await browser.page('/vip')))).toContain('sending a request');
    await hold.arrived;
    hold.release();
    await until(() => eventsOf(auto, 'push_sent').length);
    expect((await poll(browser)).body.number).toBe(sim.pushes[0].number);
    expect(callsOf(app, 'AuthenticateCredentials')).toHaveLength(1);
  });
});

describe('what an approval counts for', () => {
  it('signs in no other challenge', async () => {
    const { app, sim, browser } = await waiting();
    const other = await parked(app);
    await push(browser);
    sim.pushes[0].approve();
    expect((await poll(other)).body).toEqual({ state: 'expired' });
    await poll(browser);
    await poll(other);
    expect([await browser.whoAmI(), await other.whoAmI()]).toEqual(['alice', undefined]);
  });

  it('completes once under twenty polls over two instances, with one call to VIP', async () => {
    const apps = await twoInstances(start, { push: true });
    await giveApp(apps[0]);
    const browser = await parked(apps[0]);
    await push(browser);
    apps[0].sim.pushes[0].approve();
    const replies = await Promise.all(
      Array.from({ length: 20 }, (_, index) => browser.copy(apps[index % 2].url).get('/vip/push')),
    );
    expect(replies.filter(({ body }) => body.ok)).toHaveLength(1);
    expect(apps.flatMap((app) => eventsOf(app, 'login'))).toHaveLength(1);
    expect(callsOf(apps[0], 'PollPushStatus')).toHaveLength(1);
  });

  it.each(['suspend', 'revoke'])('is nothing after a %s, even one during the poll', async (action) => {
    const { app, sim, token, browser } = await waiting();
    await push(browser);
    sim.pushes[0].approve();
    const hold = sim.hold({ operation: 'PollPushStatus' });
    const polled = poll(browser);
    await hold.arrived;
    await (action === 'revoke'
      ? app.vip.admin.revokeSessions('alice')
      : app.vip.admin.suspend('alice', token.factor));
    hold.release();
    expect((await polled).body.ok).toBeUndefined();
    await poll(browser);
    expect(await browser.whoAmI()).toBeUndefined();
  });

  it('follows the policy', async () => {
    const barred = await waiting({ policy: () => ({ methods: ['token'] }) });
    expect(answer(await push(barred.browser))).toBe('403 forbidden');
    expect((await barred.browser.page('/vip')).text).not.toContain('/vip/push');
    const { sim, token, browser } = await waiting({ policy: () => ({ methods: ['push'] }) });
    expect(answer(await browser.verify(token.code()))).toBe('403 forbidden');
    expect((await browser.page('/vip?method=code')).text).not.toContain('name="code"');
    await push(browser);
    sim.pushes[0].approve();
    expect((await poll(browser)).body.ok).toBe(true);
  });
});

describe('somebody who has the password', () => {
  it('gets three pushes, one at a time, and then none for 15 minutes', async () => {
    const { app, token, browser } = await waiting();
    const burst = await Promise.all(Array.from({ length: 10 }, () => push(browser)));
    expect(burst.map(answer).sort()).toEqual(['200', ...Array(9).fill('429 send_too_soon')]);
    const answers = [];
    for (let tries = 0; tries < 5; tries++) {
      passSeconds(61);
      answers.push(answer(await push(await parked(app))));
    }
    expect(answers).toEqual(['200', '200', ...Array(3).fill('429 too_many_sends')]);
    expect(callsOf(app, 'AuthenticateCredentials')).toHaveLength(3);
    expect(answer(await browser.verify(token.code()))).toBe('200');
    passSeconds(15 * 60);
    expect(answer(await push(await parked(app)))).toBe('200');
  });

  it("has the push voided by the owner's known browser", async () => {
    const { app, sim, token, browser: stranger } = await waiting();
    const owner = await comeBack(await app.browser().signIn('alice', token));
    await push(stranger);
    expect(answer(await push(owner))).toBe('200');
    for (const request of sim.pushes) request.approve();
    expect((await poll(stranger)).body).toEqual({ state: 'expired' });
    expect((await poll(owner)).body.ok).toBe(true);
  });

  it('can push during a wait, but not after a lockout', async () => {
    const inWait = await waiting({ limits: { attempts: 1 } });
    await miss(inWait.browser);
    expect(answer(await push(inWait.browser))).toBe('200');
    const { browser } = await waiting({ limits: { maxMisses: 1 } });
    await miss(browser);
    expect(answer(await push(browser))).toBe('429 too_many_attempts');
  });
});

describe('which tokens can take a push', () => {
  const canPush = async (browser: any) =>
    (await browser.get('/vip')).body.factors.map((factor: any) => factor.canPush);

  it.each([false, true])(
    'reaches earlier phone apps and no key fob (VIP knows unbound tokens: %s)',
    async (infoKnowsUnbound) => {
      const stores = memoryStores();
      const before = await start(stores);
      before.sim.assume({ infoKnowsUnbound });
      const fob = await before.giveToken('alice', { device: 'keyfob' });
      await before.giveToken('alice');
      const browser = await parked(await start({ ...stores, push: true }));
      await until(async () => (await canPush(browser))[1]);
      expect(answer(await push(browser, { factor: fob.factor }))).toBe('409 no_method');
      expect(await canPush(browser)).toEqual([undefined, true]);
      expect(await canPush(await parked(before))).toEqual([undefined, undefined]);
    },
  );

  describe('a token that has never been looked up', () => {
    async function upgraded(options: AppOptions = {}) {
      const stores = memoryStores();
      const before = await start({ ...stores, rememberDays: 30 });
      const token = await before.giveToken('alice');
      const session = { store: before.sessions as any };
      const app = await start({ ...stores, session, push: true, ...options });
      // However slow the machine, the wait for the lookup does not run out.
      const now = Date.now();
      vi.useRealTimers();
      vi.useFakeTimers({ now, toFake: ['Date', 'setTimeout', 'clearTimeout'] });
      return { before, app, token };
    }

    it('gives no code under a policy of push, even at its first login', async () => {
      const { app, token } = await upgraded({ policy: () => ({ methods: ['push'] }) });
      expect(answer(await (await parked(app)).verify(token.code()))).toBe('403 forbidden');
    });

    it('is pushed to on parking with autoSend', async () => {
      const { app } = await upgraded({ autoSend: true });
      expect((await (await parked(app)).get('/vip/push')).body.state).toBe('waiting');
    });

    it('is offered push for its first transaction', async () => {
      const { before, app, token } = await upgraded(bank().options);
      const browser = (await before.browser().signIn('alice', token)).copy(app.url);
      const { url } = confirmationIn(browser, await browser.post('/transfer', TRANSFER));
      expect((await browser.get(url)).body.factors).toMatchObject([{ methods: ['push', 'token'] }]);
    });

    it('is offered push on the first page of a step-up', async () => {
      const { before, app, token } = await upgraded({ routes: guardedRoutes });
      const browser = (await before.browser().signIn('alice', token)).copy(app.url);
      passSeconds(60 * 60);
      expect(answer(await browser.get('/secret'))).toBe('403 step_up_required');
      expect(await canPush(browser)).toEqual([true]);
    });
  });

  it('shows the page and takes a code while User Services hangs', async () => {
    const app = await start({ push: true, client: start.client({ maxSockets: 1, timeout: 60_000 }) });
    const hold = app.sim.hold({ operation: 'GetCredentialInfo' });
    const token = await app.giveToken('alice');
    await hold.arrived;
    const browser = await parked(app);
    expect((await browser.page('/vip')).text).toContain('name="code"');
    expect(answer(await browser.verify(token.code()))).toBe('200');
  });

  it('is never asked with the option off', async () => {
    const app = await start({ autoSend: true });
    const token = await app.giveToken('alice');
    const browser = await parked(app);
    expect((await push(browser)).status).toBe(404);
    await browser.page('/vip');
    await browser.verify(token.code());
    expect(app.operations()).toEqual(['Validate']);
  });
});
