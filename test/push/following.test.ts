import { describe, expect, it } from 'vitest';
import { changeRateLimits } from '../../src/flow/records/rate-limit-state';
import { bank, confirmationIn, TRANSFER } from '../confirm/bank';
import { addPasskey, newDevice, passkeys } from '../passkey/support';
import type { AppOptions, Browser, TestApp } from '../support/app';
import { passSeconds } from '../support/clock';
import { formsOf, linksOf, submit, textOf } from '../support/forms';
import { answer, callsOf, eventsOf } from '../support/observe';
import { guardedRoutes, twoInstances, useApps, withContext } from '../support/set-up';
import { comeBack, enrolled, guess, parked, underWay } from '../support/steps';
import { giveApp, poll, push, until } from './support';

const start = useApps({ frozenClock: true });

const open = async (browser: Browser, path: string) => browser.follow(await browser.page(path));

const offersPush = (page: any) => formsOf(page).some(({ action }) => action.endsWith('/push'));

/** A parked login that has sent a push. */
async function pushed(options: AppOptions = {}) {
  const app = await start(bank({ push: true, ...options }).options);
  const token = await giveApp(app);
  const browser = await parked(app);
  await push(browser);
  return { app, sim: app.sim, token, browser, request: app.sim.pushes[0] };
}

/** A signed-in user whose transfer has sent a push. */
async function confirming(app: TestApp) {
  const token = await giveApp(app);
  const browser = await app.browser().signIn('alice', token);
  const confirmation = confirmationIn(browser, await browser.post('/transfer', TRANSFER));
  await browser.post(`${confirmation.url}/push`);
  return { token, browser, confirmation, request: app.sim.pushes[0] };
}

describe('a push whose page was left', () => {
  it.each(['?method=code', '/recover', '/resync', 'text', 'passkey'])(
    'shows its number on the page %s, where a reload then signs in',
    async (where) => {
      const app = await start({ push: true, passkeys });
      const { browser, factor } = await enrolled(app);
      const factors = {
        text: await app.givePhone('alice'),
        passkey: (await addPasskey(browser, newDevice())).body.factor.id,
      };
      const path = `/vip${where in factors ? `?factor=${factors[where as 'text']}` : where}`;
      await push(await comeBack(browser), { factor });
      const [request] = app.sim.pushes;
      expect((await browser.page(path)).text).toContain(`>${request.number}<`);

      request.approve();
      passSeconds(2);
      await open(browser, path);
      expect(await browser.whoAmI()).toBe('alice');
    },
  );

  it('is not promised any more once wrong codes have closed its token', async () => {
    const { browser, request } = await pushed({ limits: { attempts: 100 } });
    await guess(browser, 7);
    for (const path of ['/vip?method=code', '/vip/push']) {
      const { text } = await open(browser, path);
      expect([text.includes('works only in a browser'), text.includes(`>${request.number}<`)]).toEqual([
        true,
        false,
      ]);
    }
  });

  it('says there that it was denied', async () => {
    const { browser, request } = await pushed();
    request.deny();
    expect(textOf(await open(browser, '/vip?method=code'))).toContain('denied on your phone');
  });

  it('shows its number beside a transaction’s code field, and still approves', async () => {
    const { token, confirmation, request } = await confirming(await start(bank({ push: true }).options));
    const page = await confirmation.page(`?factor=${token.factor}`);
    expect(page.text).toContain(`>${request.number}<`);
    expect([page.text.includes('name="code"'), offersPush(page)]).toEqual([true, false]);
    request.approve();
    passSeconds(2);
    expect((await confirmation.read()).state).toBe('approved');
  });

  it('cannot be left for another method where there is none', async () => {
    const { browser } = await pushed({ policy: () => ({ methods: ['push'] }) });
    expect(linksOf(await browser.page('/vip/push'))).toEqual([]);
  });

  it('leads back to the page that a step-up came from, if it is denied', async () => {
    const app = await start({ push: true, routes: guardedRoutes });
    const browser = await app.browser().signIn('alice', await giveApp(app));
    browser.headers.Referer = `${app.url}/settings`;
    await browser.page('/secret');
    await push(browser);
    app.sim.pushes[0].deny();
    expect(linksOf(await open(browser, '/vip'))).toEqual(['/settings']);
  });

  it('is what a second click on the button leads to', async () => {
    const { browser, token, request } = await pushed();
    const form = { _csrf: await browser.token('/vip?method=code'), factor: token.factor };
    const page = await browser.follow(await browser.form('/vip/push', form));
    expect(page.text).toContain(`>${request.number}<`);
    expect(textOf(page)).not.toContain('already waiting');
  });
});

describe('an approval', () => {
  it('lapses, however often its login is renewed', async () => {
    const { browser, request } = await pushed();
    request.approve();
    for (let minutes = 0; minutes < 15; minutes += 5) {
      passSeconds(5 * 60);
      await browser.password('alice');
    }
    expect((await poll(browser)).body).toEqual({ state: 'expired' });
  });

  it('is not lost if another process is told "not found" meanwhile', async () => {
    const { app, context } = await withContext(start, { push: true });
    await giveApp(app);
    const browser = await parked(app);
    await push(browser);
    app.sim.pushes[0].approve();
    const finish = await underWay(app, () => poll(browser));
    await changeRateLimits(context, ({ pushes }) => void (pushes![0].state = 'expired'));
    expect((await finish()).body.ok).toBe(true);
  });
});

describe('the next push goes out at once', () => {
  it.each<[string, (given: Awaited<ReturnType<typeof pushed>>) => unknown]>([
    ['Cancel', ({ browser }) => browser.post('/vip/cancel')],
    ['a typed code', ({ browser, token }) => browser.verify(token.code())],
    ['a logout', ({ browser }) => browser.post('/logout')],
    ['a denial that no page has seen', ({ request }) => request.deny()],
  ])('after %s', async (_name, end) => {
    const given = await pushed();
    await end(given);
    const next = await parked(given.app);
    expect(offersPush(await next.page('/vip'))).toBe(true);
    expect(answer(await push(next))).toBe('200');
  });

  it('after the login has run out', async () => {
    const { app } = await pushed({ limits: { challengeSeconds: 30 } });
    passSeconds(31);
    expect(answer(await push(await parked(app)))).toBe('200');
  });

  it('after a denial that came just after a poll', async () => {
    const { app, browser, request } = await pushed();
    const next = await parked(app);
    await poll(browser);
    request.deny();
    // The clock stands still, so this lets the pause between polls pass while the request waits for it.
    setTimeout(passSeconds, 500, 1);
    expect(answer(await push(next))).toBe('200');
  });

  it.each<[string, (given: Awaited<ReturnType<typeof confirming>>) => unknown]>([
    ['is cancelled', ({ confirmation }) => confirmation.cancel()],
    ['is approved by a code', ({ confirmation, token }) => confirmation.verify(token.code())],
    ['loses its session', ({ browser }) => browser.post('/logout')],
  ])('after its transaction %s', async (_name, end) => {
    const app = await start(bank({ push: true }).options);
    await end(await confirming(app));
    expect(answer(await push(await parked(app)))).toBe('200');
  });

  it('and the earlier one then approves nothing', async () => {
    const { app, browser, request } = await pushed();
    await browser.post('/vip/cancel');
    await browser.password('alice');
    await push(browser);
    request.approve();
    expect((await poll(browser)).body.state).toBe('waiting');
    expect(eventsOf(app, 'login')).toEqual([]);
  });

  it('but still counts as one that went unapproved', async () => {
    const { app, browser } = await pushed();
    const answers = [];
    for (let tries = 0; tries < 3; tries++) {
      await browser.post('/vip/cancel');
      await browser.password('alice');
      answers.push(answer(await push(browser)));
    }
    expect(answers).toEqual(['200', '200', '429 too_many_sends']);
    expect(callsOf(app, 'AuthenticateCredentials')).toHaveLength(3);
  });
});

describe('a denial that no page waits for', () => {
  it('is an event with no further request, and ends the login', async () => {
    const { app, token, browser, request } = await pushed();
    request.deny();
    await until(() => eventsOf(app, 'push_denied').length);
    expect(answer(await browser.verify(token.code()))).toBe('401 no_challenge');
  });

  it.each(['login', 'activity', 'cancelled push'])(
    'is found by another process once the sender has died, and names the sender’s browser: %s',
    async (by) => {
      const [dying, other] = await twoInstances(start, { push: true, activityDays: 30 });
      await giveApp(dying);
      const thief = await parked(dying);
      thief.headers = { 'User-Agent': 'Mozilla/5.0 (Windows NT 10.0) Firefox/130.0' };
      await push(thief);
      if (by === 'cancelled push') await thief.post('/vip/cancel');
      dying.client.close();
      other.sim.pushes[0].deny();
      passSeconds(3600);

      if (by !== 'activity') await parked(other);
      else expect((await other.vip.admin.activity('alice')).events[0].type).toBe('push_denied');
      expect(eventsOf(other, 'push_denied')).toMatchObject([
        { purpose: 'login', browser: 'Firefox, Windows' },
      ]);
      passSeconds(2);
      await parked(other);
      expect(callsOf(other, 'PollPushStatus')).toHaveLength(1);
    },
  );

  it('is noticed for a push that the owner’s has replaced', async () => {
    const app = await start({ push: true });
    const owner = await comeBack(await app.browser().signIn('alice', await giveApp(app)));
    await push(await parked(app));
    await push(owner);
    app.sim.pushes[0].deny();
    expect((await poll(owner)).body.state).toBe('waiting');
    expect(eventsOf(app, 'push_denied')).toHaveLength(1);
  });

  it('denies the transaction, whichever request finds it', async () => {
    const app = await start(bank({ push: true }).options);
    const { confirmation, request } = await confirming(app);
    request.deny();
    await parked(app);
    expect(eventsOf(app, 'push_denied')).toMatchObject([{ purpose: 'confirmation' }]);
    expect(eventsOf(app, 'confirmation_denied')).toMatchObject([{ confirmationId: confirmation.id }]);
    expect(textOf(await confirmation.page())).toMatch(/Request not approved.*denied on your phone/);
  });

  it('holds up no code while User Services hangs', async () => {
    const { sim, token, browser } = await pushed({ client: start.client({ timeout: 60_000 }) });
    sim.hold({ operation: 'PollPushStatus' });
    expect(answer(await browser.verify(token.code()))).toBe('200');
  });
});

describe('when no push can be sent, the page says why', () => {
  it.each([undefined, () => ({ methods: ['push' as const] })])('after three (policy: %s)', async (policy) => {
    const { browser } = await pushed({ policy });
    for (let more = 0; more < 2; more++) {
      passSeconds(61);
      await push(browser);
    }
    passSeconds(61);
    for (const page of [await open(browser, '/vip/push'), await browser.page('/vip')]) {
      expect(textOf(page)).toMatch(/Too many requests.*sign in again.*in 14 minutes/);
      expect(textOf(page)).not.toContain('Send a new one');
      expect([offersPush(page), page.text.includes('name="code"')]).toEqual([false, !policy]);
    }
  });

  it('on a transaction’s page', async () => {
    const app = await start(bank({ push: true, limits: { sendsPerHour: 1 } }).options);
    const { confirmation } = await confirming(app);
    passSeconds(61);
    const page = await confirmation.page();
    expect(textOf(page)).toContain('Too many requests');
    expect([offersPush(page), textOf(page).includes('Send a new one')]).toEqual([false, false]);
  });

  it('while another browser’s is open', async () => {
    const { app } = await pushed();
    expect(textOf(await (await parked(app)).page('/vip'))).toContain('already waiting on your phone');
  });

  it('when VIP refuses it for a locked token', async () => {
    const app = await start({ push: true });
    (await giveApp(app)).state = 'locked';
    app.sim.assume({ pushRefusesBadState: true });
    const browser = await parked(app);
    const page = await submit(browser, await browser.page('/vip'), '/push');
    expect([textOf(page).includes('This token is locked'), offersPush(page)]).toEqual([true, false]);
  });

  it('to the browser whose push was replaced', async () => {
    const app = await start({ push: true });
    const owner = await comeBack(await app.browser().signIn('alice', await giveApp(app)));
    const other = await parked(app);
    await push(other);
    await push(owner);
    app.sim.pushes[1].approve();
    await poll(owner);
    expect(textOf(await open(other, '/vip/push'))).toContain('no longer counts');
  });
});

describe('an outage at VIP', () => {
  it.each(['6005', '6001', 'reset'])('is not blamed on the phone when sending meets %s', async (fault) => {
    const app = await start({ push: true });
    await giveApp(app);
    const browser = await parked(app);
    app.sim.fail(fault as any, { operation: 'AuthenticateCredentials' });
    expect(answer(await push(browser))).toBe('503 unavailable');
    expect(textOf(await submit(browser, await browser.page('/vip'), '/push'))).toContain('unavailable');
  });

  it('uses up no pushes', async () => {
    const app = await start({ push: true });
    await giveApp(app);
    const browser = await parked(app);
    const outage = app.sim.fail('6005', { operation: 'AuthenticateCredentials' });
    for (let tries = 0; tries < 7; tries++) await push(browser);
    outage.clear();
    expect(answer(await push(browser))).toBe('200');
  });

  it('that loses replies is not called a run of unapproved pushes, and pauses them only after five', async () => {
    const app = await start({ push: true });
    await giveApp(app);
    const browser = await parked(app);
    app.sim.fail('reset', { operation: 'AuthenticateCredentials', when: 'after' });
    expect((await push(browser)).body.message).toContain('ignore it');
    for (let tries = 0; tries < 6; tries++) expect(answer(await push(browser))).toBe('503 unavailable');
    expect(app.sim.pushes).toHaveLength(5);
    expect(textOf(await browser.page('/vip'))).toContain('a problem on our side');
  });

  it('is not told as time that ran out, and hides no denial for good', async () => {
    const { app, sim, browser, request } = await pushed();
    const outage = sim.fail('6005', { operation: 'PollPushStatus' });
    request.deny();
    expect((await poll(browser)).body.state).toBe('waiting');
    passSeconds(60);
    expect(await poll(browser)).toMatchObject({
      status: 503,
      body: { error: 'unavailable', state: 'expired' },
    });
    expect(textOf(await open(browser, '/vip/push'))).toContain('unavailable');
    outage.clear();
    expect((await poll(browser)).body).toEqual({ state: 'denied' });
    expect(eventsOf(app, 'push_denied')).toHaveLength(1);
  });

  it('is told on a transaction’s page too', async () => {
    const app = await start(bank({ push: true }).options);
    const { confirmation } = await confirming(app);
    app.sim.fail('6005', { operation: 'PollPushStatus' });
    passSeconds(61);
    expect(await confirmation.read()).toMatchObject({ state: 'open', pushOutcome: 'unavailable' });
    expect(textOf(await confirmation.page())).toContain('unavailable');
  });

  it.each(['600D', '6008', '601B', '6006', '6009'])(
    'is not what the refusal %s is told as',
    async (status) => {
      const app = await start({ push: true });
      await giveApp(app);
      app.sim.fail(status as any, { operation: 'AuthenticateCredentials' });
      expect([409, 502]).toContain((await push(await parked(app))).status);
      expect(eventsOf(app, 'outage')).toEqual([]);
    },
  );
});
