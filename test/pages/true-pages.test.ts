import { describe, expect, it, vi } from 'vitest';
import { bank, confirmationIn, TRANSFER } from '../confirm/bank';
import { newDevice, passkeys, withPasskey } from '../passkey/support';
import { giveApp, poll } from '../push/support';
import type { Browser } from '../support/app';
import { passSeconds } from '../support/clock';
import { formsOf, linksOf, submit, textOf } from '../support/forms';
import { answer } from '../support/observe';
import { guardedRoutes, memoryStores, useApps } from '../support/set-up';
import {
  comeBack,
  enrolled,
  guess,
  isRemembered,
  parked,
  PHONE,
  signedIn,
  strangerGuesses,
  WRONG,
} from '../support/steps';

const start = useApps({ frozenClock: true });

const open = async (browser: Browser, path = '/vip') => browser.follow(await browser.page(path));

const hasField = (page: any) => page.text.includes('name="code"');

const typeWrong = async (browser: Browser, path = '/vip') =>
  submit(browser, await open(browser, path), '/verify', { code: WRONG });

/** Types wrong codes, and sits out each wait, logging in again as needed. Gives the page after the last code. */
async function missPatiently(browser: Browser, times: number) {
  let page;
  for (let count = 0; count < times; count++) {
    passSeconds(3600);
    await browser.password('alice');
    page = await typeWrong(browser);
  }
  return page!;
}

describe('a token that runs out of tries', () => {
  it('warns a new browser before it closes, and then promises nothing', async () => {
    const app = await start();
    const token = await app.giveToken('alice');
    const browser = app.browser();
    const warning = 'After one more wrong code, this token will work only';
    expect(textOf(await missPatiently(browser, 5))).not.toContain(warning);
    const sixth = await missPatiently(browser, 1);
    expect(sixth.text).toMatch(new RegExp(`data-over="You can try again now. ${warning}`));
    expect(textOf(await open(browser))).toContain(warning);
    expect((await browser.get('/vip')).body.warning).toContain(warning);

    for (const page of [
      await missPatiently(browser, 1),
      await open(browser),
      await open(browser, '/vip/resync'),
    ]) {
      expect(textOf(page)).toContain('this token works only in a browser where');
      expect(page.text).not.toMatch(/try again|attempts? left|name="code"/);
    }
    expect(answer(await browser.verify(token.code()))).toBe('429 too_many_attempts');
  });

  it('promises no more attempts than the token has left', async () => {
    const app = await start();
    const { browser: owner } = await signedIn(app);
    await guess(await comeBack(owner), 4);
    const browser = await parked(app);
    expect(textOf(await typeWrong(browser))).toContain('2 attempts left');
    await typeWrong(browser);
    const { body } = await browser.verify(WRONG);
    expect(body).toMatchObject({
      attemptsLeft: 0,
      message: expect.stringContaining('works only in a browser'),
    });
  });

  it('is called locked in every browser after the tenth, and comes back once it is unlocked at VIP', async () => {
    const app = await start();
    const { browser, token } = await signedIn(app);
    const tenth = await missPatiently(await comeBack(browser), 10);
    expect(token.state).toBe('locked');
    for (const page of [tenth, await open(browser), await open(await parked(app))]) {
      expect(textOf(page)).toContain('This token is locked');
      expect(page.text).not.toMatch(/try again|browser where|name="code"/);
    }

    await app.client.unlockToken({ credential: token.id });
    passSeconds(3600);
    await browser.password('alice');
    const link = linksOf(await open(browser)).find((url) => url.endsWith('unlocked'))!;
    await submit(browser, await open(browser, link), '/verify', { code: token.code() });
    expect(await browser.whoAmI()).toBe('alice');
    expect(hasField(await open(await parked(app)))).toBe(true);
  });

  it('is called locked in a new browser if VIP has said so to another', async () => {
    const app = await start({ limits: { attempts: 100 } });
    const { browser, token } = await signedIn(app);
    await strangerGuesses(app, 7);
    token.state = 'locked';
    await (await comeBack(browser)).verify(token.code());
    expect((await (await parked(app)).verify(token.code())).body.message).toContain('This token is locked');
  });

  it('has no field on a transaction’s page either', async () => {
    const app = await start(bank({ push: true, limits: { attempts: 100 } }).options);
    const token = await giveApp(app);
    const browser = await app.browser().signIn('alice', token);
    const { url, verify, page } = confirmationIn(browser, await browser.post('/transfer', TRANSFER));
    for (let count = 0; count < 9; count++) await verify(WRONG);
    expect(textOf(await page())).toContain('One more wrong code will lock');
    const tenth = await typeWrong(browser, `${url}?factor=${token.factor}`);
    expect(tenth.text).not.toContain('/push');
    expect([textOf(tenth).includes('This token is locked'), hasField(tenth)]).toEqual([true, false]);
  });
});

describe('a wait', () => {
  const WAIT = 'You can try again in 30 seconds';

  it('is told by the enrollment that starts it, and on a reload', async () => {
    const browser = await parked(await start({ limits: { attempts: 2 } }));
    const unknown = { credentialId: 'VSMB00000000', code: WRONG };
    expect((await browser.post('/vip/enroll/token', unknown)).body.retryAfter).toBeUndefined();
    const page = await submit(browser, await open(browser, '/vip/enroll/token'), '/token', unknown);
    expect(textOf(page).split(WAIT)).toHaveLength(2);
    for (const type of ['token', 'sms'])
      expect(textOf(await open(browser, `/vip/enroll/${type}`))).toContain(WAIT);
  });

  it('is on the pages for resync, recovery codes and transactions', async () => {
    const app = await start(bank({ limits: { attempts: 1 } }).options);
    const { browser } = await enrolled(app);
    const { verify, page } = confirmationIn(browser, await browser.post('/transfer', TRANSFER));
    await verify(WRONG);
    expect(textOf(await page())).toContain(WAIT);
    await comeBack(browser);
    expect(textOf(await open(browser, '/vip/resync'))).toContain(WAIT);
    await browser.post('/vip/recover', { code: 'AAAA-AAAA-AAAA-AAAA-AAAA-AAAA' });
    expect(textOf(await open(browser, '/vip/recover'))).toContain(WAIT);
  });

  it('that never ends leaves no field', async () => {
    const app = await start({ limits: { maxMisses: 1 } });
    await app.giveToken('alice');
    const page = await typeWrong(await parked(app));
    expect([textOf(page).includes('Your account is locked'), hasField(page)]).toEqual([true, false]);
  });
});

describe('sending a code', () => {
  it('says that another browser is waiting for one, before and after the click', async () => {
    const app = await start();
    const { browser: known } = await signedIn(app);
    const factor = await app.givePhone('alice');
    await (await comeBack(known)).post('/vip/send', { factor });
    const browser = await parked(app);
    const before = await open(browser, `/vip?factor=${factor}`);
    for (const page of [before, await submit(browser, before, '/send')])
      expect(textOf(page).split('another browser is waiting')).toHaveLength(2);
    await known.post('/vip/cancel');
    expect(answer(await browser.post('/vip/send', { factor }))).toBe('200');
  });

  it('holds "Send a new code" back for as long as the cap does', async () => {
    const app = await start({ limits: { sendsPerHour: 1 } });
    const factor = await app.givePhone('alice');
    const browser = await parked(app);
    await browser.post('/vip/send', { factor });
    const page = await open(browser);
    expect(page.text).toContain('data-vip-countdown="3600"');
    expect(textOf(page)).toContain('too many codes');
  });

  it.each(['login', 'enrollment'])(
    'neither claims nor denies a send whose reply was lost: %s',
    async (purpose) => {
      const app = await start();
      if (purpose === 'login') await app.givePhone('alice');
      const browser = await parked(app);
      const lost = app.sim.fail('reset', { when: 'after' });
      const page = await (purpose === 'login'
        ? submit(browser, await open(browser), '/send')
        : submit(browser, await open(browser, '/vip/enroll/sms'), '/sms', { phone: PHONE }));
      lost.clear();
      for (const each of [page, await open(browser, new URL(page.request.url).pathname)]) {
        expect(textOf(each).split('can’t tell whether your code went out')).toHaveLength(2);
        expect(textOf(each)).not.toMatch(/We texted|unavailable/);
      }
      await submit(browser, page, purpose === 'login' ? '/verify' : '/confirm', { code: app.lastCode() });
      expect(await browser.whoAmI()).toBe('alice');
    },
  );

  it('is not offered by e-mail once the app has stopped sending mail', async () => {
    const stores = memoryStores();
    let mailed = '';
    const first = await parked(
      await start({ ...stores, email: { send: ({ code }) => void (mailed = code) } }),
    );
    await first.post('/vip/enroll/email', { email: 'alice@example.com' });
    await first.post('/vip/enroll/confirm', { code: mailed });
    const page = await open(await parked(await start(stores)));
    expect(textOf(page)).toContain('no longer works');
    expect(formsOf(page).map(({ action }) => action)).toEqual(['/vip/cancel']);
  });

  it('asks for no code that is too old to work', async () => {
    const app = await start(bank({ limits: { challengeSeconds: 3600 } }).options);
    const factor = await app.givePhone('alice');
    const browser = await parked(app);
    await browser.post('/vip/send', { factor });
    passSeconds(601);
    expect(hasField(await open(browser))).toBe(false);

    await browser.post('/vip/send', { factor });
    await browser.verify(app.lastCode());
    const { send, page } = confirmationIn(browser, await browser.post('/transfer', TRANSFER));
    await send(factor);
    passSeconds(601);
    expect(hasField(await page())).toBe(false);
  });
});

describe('a store that drops', () => {
  async function renaming() {
    const stores = memoryStores();
    const app = await start(stores);
    const { browser, token } = await signedIn(app);
    const form = { _csrf: await browser.token('/vip/factors'), label: 'Mine' };
    return { ...stores, browser, rename: () => browser.form(`/vip/factors/${token.factor}/rename`, form) };
  }

  it('just after a change leaves the page saying that it was made', async () => {
    const { enrollments, browser, rename } = await renaming();
    const reply = await rename();
    const down = vi.spyOn(enrollments, 'get').mockRejectedValue(new Error('down'));
    const page = await browser.follow(reply);
    expect(textOf(page)).toMatch(/The name was changed.*unavailable/);
    expect(textOf(page)).not.toContain('didn’t work');
    down.mockRestore();
    expect(textOf(await open(browser, linksOf(page)[0]))).toContain('Mine');
  });

  it('during a change does not say that it failed', async () => {
    const { enrollments, rename } = await renaming();
    vi.spyOn(enrollments, 'replace').mockRejectedValue(new Error('The reply was lost.'));
    const text = textOf(await rename());
    expect(text).toContain('it may have been saved');
    expect(text).not.toContain('didn’t work');
  });
});

it('Back from a finished transfer does not say that it failed', async () => {
  const app = await start(bank().options);
  const { browser, token } = await signedIn(app);
  const { verify, page } = confirmationIn(browser, await browser.post('/transfer', TRANSFER));
  await verify(token.code());
  await browser.post('/transfer', TRANSFER);
  expect(textOf(await page())).toMatch(/^ This request is closed/);
});

describe('"Don’t ask again"', () => {
  const isTicked = (page: any) => /name="remember" value="true" checked/.test(page.text);

  it('stays ticked on every page of the login, until it is unticked', async () => {
    const app = await start({ rememberDays: 30, push: true, passkeys });
    const { browser, factor: passkey } = await withPasskey(app);
    const [token, phone] = [await giveApp(app), await app.givePhone('alice')];
    await comeBack(browser);
    const response = JSON.stringify(
      newDevice().create({
        ...{ challenge: 'AAAA', rp: { id: 'bank.example' }, user: { id: 'AAAA' } },
      } as any),
    );
    const failed = await submit(browser, await open(browser), '/passkey', { remember: 'true', response });
    expect([failed.text.includes('role="alert"'), isTicked(failed)]).toEqual([true, true]);
    await submit(browser, await open(browser, `/vip?factor=${phone}`), '/send');
    const paths = [passkey, phone, token.factor].map((id) => `/vip?factor=${id}`).concat('/vip/resync');
    for (const path of paths) expect(isTicked(await open(browser, path)), path).toBe(true);

    await typeWrong(browser, `/vip?factor=${phone}`);
    for (const path of paths) expect(isTicked(await open(browser, path)), path).toBe(false);
  });

  it('counts for a push that is sent from under the code field', async () => {
    const app = await start({ rememberDays: 30, push: true });
    await giveApp(app);
    const browser = await parked(app);
    const page = await submit(browser, await open(browser, '/vip?method=code'), '/verify', {
      code: WRONG,
      remember: 'true',
    });
    await submit(browser, page, '/push');
    app.sim.pushes[0].approve();
    await poll(browser);
    expect(await isRemembered(browser)).toBe(true);
  });

  it('is not for a link from elsewhere to tick', async () => {
    const app = await start({ rememberDays: 30, push: true });
    await giveApp(app);
    const browser = await parked(app);
    await browser.post('/vip/push');
    app.sim.pushes[0].approve();
    await browser.page('/vip/push?remember=true');
    expect([await browser.whoAmI(), await isRemembered(browser)]).toEqual(['alice', false]);
  });

  it('can be unticked beside a waiting push', async () => {
    const app = await start({ rememberDays: 30, push: true });
    await giveApp(app);
    const browser = await parked(app);
    await browser.post('/vip/push', { remember: true });
    app.sim.pushes[0].approve();
    await browser.page('/vip/push?remember=false');
    expect([await browser.whoAmI(), await isRemembered(browser)]).toEqual(['alice', false]);
  });

  it('counts for a script’s resync', async () => {
    const app = await start({ rememberDays: 30 });
    const token = await app.giveToken('alice');
    const browser = await parked(app);
    await browser.verify(WRONG, { remember: true });
    await browser.post('/vip/resync', { code: token.code(), nextCode: token.code() });
    expect(await isRemembered(browser)).toBe(true);
  });
});

describe('beginning again gives the whole time again', () => {
  it('for the password', async () => {
    const app = await start();
    const token = await app.giveToken('alice');
    const browser = await parked(app);
    passSeconds(590);
    await browser.password('alice');
    passSeconds(590);
    expect(answer(await browser.verify(token.code()))).toBe('200');
  });

  it.each([
    ['get', '/secret'],
    ['post', '/pay'],
  ] as const)('for %s %s', async (method, path) => {
    const app = await start({ routes: guardedRoutes });
    const { browser, token } = await signedIn(app);
    const { location } = (await browser[method](path)).body;
    passSeconds(590);
    await browser[method](path);
    passSeconds(590);
    expect(answer(await browser.post(`${location}/verify`, { code: token.code() }))).toBe('200');
  });
});
