import { describe, expect, it, vi } from 'vitest';
import type { Browser, TestApp } from '../support/app';
import { DAY, passSeconds } from '../support/clock';
import { dropKnownCookies, knownCookies } from '../support/cookies';
import { answer } from '../support/observe';
import { guardedRoutes, memoryStores, twoInstances, useApps } from '../support/set-up';
import {
  comeBack,
  credentials,
  enrolled,
  guess,
  openConfirmation,
  parked,
  signedIn,
  strangerGuesses,
  WRONG,
} from '../support/steps';

const start = useApps({ frozenClock: true });

/** Two misses lock a count out. */
const limits = { attempts: 2, maxMisses: 2 };
const [MISS, BARRED] = ['422 invalid_code', '429 too_many_attempts'];

/** Locks strangers out, and tells whether the browser still gets in. */
async function isKnown(app: TestApp, browser: Browser, token: { code(): string }, user = 'alice') {
  await guess(await parked(app, user), 2);
  return (await (await comeBack(browser, user)).verify(token.code())).status === 200;
}

describe('while strangers are locked out', () => {
  it('a known browser gets in, and that frees no stranger', async () => {
    const app = await start({ limits });
    const { browser, token } = await signedIn(app);
    expect(await strangerGuesses(app, 3)).toEqual([MISS, MISS, BARRED]);

    await comeBack(browser);
    expect(await browser.whoAmI()).toBeUndefined();
    expect((await browser.page('/vip')).text).not.toContain('too many wrong codes');
    expect(answer(await browser.verify(token.code()))).toBe('200');
    expect(await strangerGuesses(app, 1)).toEqual([BARRED]);
  });

  it('a remembered device is let in and can step up, with no other cookie', async () => {
    const app = await start({ limits, routes: guardedRoutes, rememberDays: 30 });
    const token = await app.giveToken('alice');
    const browser = await app.browser().signIn('alice', token, { remember: true });
    dropKnownCookies(browser);
    await strangerGuesses(app, 2);

    expect(await (await comeBack(browser)).whoAmI()).toBe('alice');
    await browser.get('/secret');
    expect(answer(await browser.verify(token.code()))).toBe('200');
  });

  it('a checked session can confirm, with no other cookie', async () => {
    const app = await start({ limits, routes: guardedRoutes });
    const { browser, token } = await signedIn(app);
    dropKnownCookies(browser);
    await strangerGuesses(app, 2);
    const reply = await browser.post(await openConfirmation(browser), { code: token.code() });
    expect(answer(reply)).toBe('200');
  });

  it('a recovery code gets in anywhere, and makes that browser known', async () => {
    const app = await start({ limits });
    const { token, codes } = await enrolled(app);
    await strangerGuesses(app, 2);
    const browser = await parked(app);
    expect(answer(await browser.post('/vip/recover', { code: codes[0] }))).toBe('200');
    expect(await isKnown(app, browser, token)).toBe(true);
  });

  it('the browser that enrolled gets in', async () => {
    const app = await start({ limits });
    const { browser, token } = await enrolled(app);
    expect(await isKnown(app, browser, token)).toBe(true);
  });
});

describe("a known browser's count", () => {
  it("is limited, is nobody else's, and is cleared by no other browser's success", async () => {
    const app = await start({ limits });
    const { browser, token } = await signedIn(app);
    expect(await guess(await comeBack(browser), 3)).toEqual([MISS, MISS, BARRED]);

    await app.browser().signIn('alice', token);
    expect(await guess(await comeBack(browser), 1)).toEqual([BARRED]);
    expect((await app.vip.admin.inspect('alice')).lockout).toEqual({ misses: 2, lockedOut: true });

    await app.vip.admin.clearLockout('alice');
    expect(answer(await browser.verify(token.code()))).toBe('200');
  });

  it("is untouched by strangers' attempts that are still open", async () => {
    const app = await start({ limits });
    const { browser, token } = await signedIn(app);
    const stranger = await parked(app);
    const hold = app.sim.hold({ times: 2 });
    const calls = app.sim.calls.length;
    const guesses = [guess(stranger, 1), guess(stranger, 1)];
    await vi.waitFor(() => expect(app.sim.calls).toHaveLength(calls + 2));

    expect(answer(await (await comeBack(browser)).verify(token.code()))).toBe('200');
    hold.release();
    await Promise.all(guesses);
  });

  it('is untouched by junk at resync and at an API', async () => {
    const app = await start({ limits, routes: guardedRoutes });
    const { browser, token } = await signedIn(app);
    await (await parked(app)).post('/vip/resync', { code: WRONG, nextCode: '000001' });
    await app.browser().post('/api', { ...credentials('alice'), code: WRONG });
    expect(await strangerGuesses(app, 1)).toEqual([BARRED]);
    expect((await (await comeBack(browser)).verify(WRONG)).body.attemptsLeft).toBe(1);
    expect(answer(await browser.verify(token.code()))).toBe('200');
  });
});

describe('the cookie', () => {
  it('is hidden from scripts, lasts a year, and is stored only as a digest', async () => {
    const stores = memoryStores();
    const swap = vi.spyOn(stores.challenges, 'swap');
    const app = await start({ limits, ...stores });
    const token = await app.giveToken('alice');
    const browser = await parked(app);
    const cookie = (await browser.verify(token.code()))
      .get('Set-Cookie')!
      .find((line) => line.startsWith('vip.browser.'));
    expect(cookie).toMatch(/Max-Age=31536000;.*HttpOnly; SameSite=Lax/);
    expect(JSON.stringify(swap.mock.calls)).not.toContain(knownCookies(browser)[0][1]);

    passSeconds(364 * DAY);
    expect(await isKnown(app, browser, token)).toBe(true);
    passSeconds(300 * DAY);
    await strangerGuesses(app, 1);
    await app.vip.admin.clearLockout('alice');
    passSeconds(66 * DAY);
    expect(await isKnown(app, browser, token)).toBe(false);
  });

  it("counts for nothing if it is forged, another user's, or was planted before the login", async () => {
    const app = await start({ limits });
    const { browser: first, token } = await signedIn(app);
    const [[name]] = knownCookies(first);
    const [[, bobs]] = knownCookies((await signedIn(app, 'bob')).browser);
    const victim = app.browser();
    victim.cookies.set(name, 'planted');
    await victim.signIn('alice', token);

    for (const value of ['forged', '', bobs, 'planted']) {
      const browser = app.browser();
      browser.cookies.set(name, value);
      expect(await isKnown(app, browser, token)).toBe(false);
    }
    expect(await isKnown(app, victim, token)).toBe(true);
  });

  it('makes one browser known for two users', async () => {
    const app = await start({ limits });
    const { browser, token } = await signedIn(app);
    const bobs = await app.giveToken('bob');
    await browser.signIn('bob', bobs);
    expect(await isKnown(app, browser, token)).toBe(true);
    expect(await isKnown(app, browser, bobs, 'bob')).toBe(true);
  });

  it('comes with both replies to a double click in two processes', async () => {
    const stores = memoryStores();
    const [one, two] = await twoInstances(start, { limits, ...stores });
    const token = await one.giveToken('alice');
    const first = await parked(one);
    const second = first.copy(two.url);
    const code = token.code();
    const hold = one.sim.hold({ times: 1 });
    const clicks = [first.verify(code)];
    await hold.arrived;
    const swap = vi.spyOn(stores.challenges, 'swap');
    clicks.push(second.verify(code));
    await vi.waitFor(() => expect(swap).toHaveBeenCalled());
    hold.release();
    await Promise.all(clicks);

    expect(knownCookies(second)).toEqual(knownCookies(first));
    expect(await isKnown(one, second, token)).toBe(true);
  });

  it('is not given for a login that was not checked, nor by an API', async () => {
    const app = await start({ routes: guardedRoutes });
    const token = await app.giveToken('alice');
    const browser = app.browser();
    expect(answer(await browser.post('/api', { ...credentials('alice'), code: token.code() }))).toBe('200');
    expect(answer(await browser.post('/sso'))).toBe('200');
    expect(knownCookies(browser)).toEqual([]);
  });
});

describe('a browser is forgotten', () => {
  it('when it is the least recently used of eleven', async () => {
    const app = await start({ limits });
    const token = await app.giveToken('alice');
    const browsers: Browser[] = [];
    while (browsers.length < 10) browsers.push(await app.browser().signIn('alice', token));
    await (await comeBack(browsers[0])).verify(token.code());
    await app.browser().signIn('alice', token);

    expect(await isKnown(app, browsers[1], token)).toBe(false);
    expect(await isKnown(app, browsers[0], token)).toBe(true);
    expect(await isKnown(app, browsers[2], token)).toBe(true);
  });

  it('on revocation, even while the store of counts is down', async () => {
    const stores = memoryStores();
    const app = await start({ limits, ...stores });
    const { browser, token } = await signedIn(app);
    const swap = vi.spyOn(stores.challenges, 'swap').mockRejectedValue(new Error('down'));
    await app.vip.admin.revokeSessions('alice');
    swap.mockRestore();
    expect(await isKnown(app, browser, token)).toBe(false);
  });

  it('when another browser removes a factor, and that one stays known', async () => {
    const app = await start({ limits });
    const { browser: other, token } = await signedIn(app);
    const spare = await app.giveToken('alice');
    const asking = await app.browser().signIn('alice', token);
    expect(answer(await asking.post(`/vip/factors/${spare.factor}/remove`))).toBe('200');
    expect(await isKnown(app, other, token)).toBe(false);
    expect(await isKnown(app, asking, token)).toBe(true);
  });

  it('when the help desk suspends a factor', async () => {
    const app = await start({ limits });
    const { browser, token } = await signedIn(app);
    await app.vip.admin.suspend('alice', (await app.giveToken('alice')).factor);
    expect(await isKnown(app, browser, token)).toBe(false);
  });
});

describe('the other known browsers are forgotten', () => {
  it.each(['/vip/factors/:id/remove', '/vip/sessions/end-others'])(
    'by %s, but not the one that asked',
    async (path) => {
      const app = await start({ limits });
      const { browser, token } = await signedIn(app);
      const other = await app.browser().signIn('alice', token);
      const spare = await app.giveToken('alice');

      expect(answer(await browser.post(path.replace(':id', spare.factor)))).toBe('200');

      expect([await isKnown(app, other, token), await isKnown(app, browser, token)]).toEqual([false, true]);
    },
  );

  it.each(['remove', 'suspend'] as const)("by the help desk's %s", async (action) => {
    const app = await start({ limits });
    const { browser, token } = await signedIn(app);

    await app.vip.admin[action]('alice', (await app.giveToken('alice')).factor);

    expect(await isKnown(app, browser, token)).toBe(false);
  });
});
