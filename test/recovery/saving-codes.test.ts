import type { Response } from 'supertest';
import { describe, expect, it, vi } from 'vitest';
import { startDesk } from '../help-desk/agent';
import { PASSWORD, type AppOptions, type Browser, type TestApp } from '../support/app';
import { passSeconds } from '../support/clock';
import { linksOf, submit, textOf } from '../support/forms';
import { answer, eventsOf, overview, RECOVERY_CODE } from '../support/observe';
import { useApps } from '../support/set-up';
import { enrolled, enrollToken, parked } from '../support/steps';

const start = useApps({ frozenClock: true });

const codesOn = (page: Response): string[] => textOf(page).match(RECOVERY_CODE) ?? [];
const continueUrl = (page: Response) => linksOf(page).at(-1)!;
const counted = async (app: TestApp) => (await app.vip.admin.inspect('alice')).recoveryCodesLeft;
const works = async (app: TestApp, code: string) =>
  (await (await parked(app)).post('/vip/recover', { code })).ok;

const reload = (browser: Browser, page: Response) => browser.page(page.request.url.slice(browser.url.length));

const makeCodes = async (browser: Browser) =>
  submit(browser, await browser.page('/vip/recovery-codes'), '/recovery-codes');

/** A new user who has enrolled on the pages, and is looking at the codes. */
async function lookingAtCodes(options?: AppOptions) {
  const app = await start(options);
  const [browser, token] = [await parked(app), app.sim.addToken()];
  const typed = { credentialId: token.id, code: token.code() };
  const page = await submit(browser, await browser.page('/vip/enroll/token'), '/enroll/token', typed);
  return { app, browser, token, page, codes: codesOn(page) };
}

async function logInOnPages(app: TestApp, token: { code(): string }, loginPath = '/login') {
  const browser = app.browser();
  const asked = await browser.follow(
    await browser.form(loginPath, { username: 'alice', password: PASSWORD }),
  );
  return { browser, page: await submit(browser, asked, '/verify', { code: token.code() }) };
}

describe('new recovery codes on a page', () => {
  it('are not asked about once the user has saved those of another tab', async () => {
    const app = await start();
    const { browser, token } = await enrolled(app);
    const [kept] = [await makeCodes(browser), await makeCodes(browser)];
    await browser.page(continueUrl(kept));
    expect(textOf(await browser.page('/vip/factors'))).toContain('You have 10 recovery codes left');
    expect(textOf((await logInOnPages(app, token)).page)).toContain('Signed in');
  });
  it('are shown again on a reload, and counted only once the user says that they are saved', async () => {
    const { app, browser, page, codes } = await lookingAtCodes();
    expect(codes).toHaveLength(10);
    expect(page.headers['cache-control']).toContain('no-store');
    expect(codesOn(await reload(browser, page))).toEqual(codes);
    expect(await counted(app)).toBe(0);

    expect((await browser.page(continueUrl(page))).headers.location).toBe('/');

    expect(await counted(app)).toBe(10);
    expect((await reload(browser, page)).headers.location).toBe('/');
    expect((await browser.page(continueUrl(page))).headers.location).toBe('/');
  });

  it('are not saved by a preview of the link, or by a link that does not name them', async () => {
    const { app, browser, page } = await lookingAtCodes();
    const prefetching = Object.assign(browser.copy(), { headers: { 'Sec-Purpose': 'prefetch' } });

    await app.browser().page(continueUrl(page));
    await prefetching.page(continueUrl(page));
    await browser.page('/vip/continue');
    await browser.page('/vip/continue?saved=guess');

    expect(await counted(app)).toBe(0);
  });

  it('work beside the old ones until they are saved, and then alone', async () => {
    const app = await start();
    const { browser, codes: old } = await enrolled(app);
    const page = await makeCodes(browser);
    const codes = codesOn(page);
    expect([await works(app, old[0]), await works(app, codes[0])]).toEqual([true, true]);

    expect((await browser.page(continueUrl(page))).headers.location).toBe('/vip/factors');

    expect(await works(app, old[1])).toBe(false);
    expect([await works(app, codes[0]), await works(app, codes[1])]).toEqual([false, true]);
    expect(await counted(app)).toBe(8);
  });

  it('are those of the tab in which the user says so, and a tab with replaced ones is told', async () => {
    const app = await start();
    const { browser } = await enrolled(app);
    const tabs = [await makeCodes(browser), await makeCodes(browser), await makeCodes(browser)];

    await browser.page(continueUrl(tabs[1]));

    expect(textOf(await browser.page(continueUrl(tabs[0])))).toContain('have been replaced');
    expect([await works(app, codesOn(tabs[0])[0]), await works(app, codesOn(tabs[1])[0])]).toEqual([
      false,
      true,
    ]);
    await browser.post('/vip/recovery-codes');
    expect(textOf(await reload(browser, tabs[2]))).toContain('have been replaced');
  });

  it('outlast the factor that they came with, but not a reset', async () => {
    const { app, browser, codes } = await lookingAtCodes();
    const [first] = (await overview(browser)).factors;
    await app.giveToken('alice');
    await app.vip.admin.remove('alice', first.id);
    expect(await works(app, codes[0])).toBe(true);

    await app.vip.admin.reset('alice');
    await app.giveToken('alice');

    expect(await works(app, codes[1])).toBe(false);
  });
});

describe('a copy, a download or a print', () => {
  const receiptOn = (page: Response) => new URL(continueUrl(page), 'http://app').searchParams.get('saved');
  const downloadUrl = (page: Response) => linksOf(page).find((link) => link.endsWith('&download'))!;

  it('saves the codes however long the user took, and a reload still shows them', async () => {
    const { app, browser, page, codes } = await lookingAtCodes();
    passSeconds(3600);

    expect(answer(await browser.post('/vip/recovery-codes/saved', { receipt: receiptOn(page) }))).toBe('200');

    expect(await counted(app)).toBe(10);
    expect(codesOn(await reload(browser, page))).toEqual(codes);
    expect((await browser.page(continueUrl(page))).headers.location).toBe('/');
  });

  it('saves them without JavaScript, by a download of the same file that no preview triggers', async () => {
    const { app, browser, page } = await lookingAtCodes();
    await Object.assign(browser.copy(), { headers: { 'Sec-Purpose': 'prefetch' } }).page(downloadUrl(page));
    expect(await counted(app)).toBe(0);

    const { headers, text } = await browser.page(downloadUrl(page));

    expect(headers).toMatchObject({
      'cache-control': 'no-store',
      'content-disposition': expect.stringMatching(/^attachment/),
    });
    expect(linksOf(page)).toContain(`data:text/plain;charset=utf-8,${encodeURIComponent(text)}`);
    expect(await counted(app)).toBe(10);
  });
});

describe('codes that were shown and not confirmed', () => {
  async function withOldAndNew() {
    const app = await start();
    const { browser, token, codes: old } = await enrolled(app);
    return { app, browser, token, old, codes: codesOn(await makeCodes(browser)) };
  }

  it('are not called missing on any page, in JSON or at the help desk', async () => {
    const { app, agent } = await startDesk();
    const browser = await app.browser().signIn('alice', await app.giveToken('alice'));
    await makeCodes(browser);

    for (const path of ['/vip/factors', '/vip/recovery-codes']) {
      const text = textOf(await browser.page(path));
      expect(text).toMatch(/You didn’t confirm.*They were created on.*Those codes work/);
      expect(text).not.toMatch(/no recovery codes|older codes/);
      expect((await browser.get(path)).body.unsavedRecoveryCodes).toMatchObject({ count: 10, olderCount: 0 });
    }
    expect((await agent.find('alice')).text).toMatch(/not confirmed as saved\s*10/);
  });

  it('can be confirmed at a later login, which ends the older ones and goes on', async () => {
    const { app, token, old, codes } = await withOldAndNew();
    const { browser, page } = await logInOnPages(app, token, '/login');
    expect(textOf(page)).toMatch(/You didn’t confirm.*Your older codes still work/);

    const landed = await submit(browser, page, '/recovery-codes/saved');

    expect(new URL(landed.request.url).pathname).toBe('/');
    expect([await works(app, old[0]), await works(app, codes[0])]).toEqual([false, true]);
  });

  it('take a recent check to confirm, and their public id gets round that on no route', async () => {
    const { app, browser, token, old } = await withOldAndNew();
    passSeconds(301);
    const { id } = (await overview(browser)).unsavedRecoveryCodes;

    await browser.page(`/vip/continue?saved=${id}`);
    await browser.post('/vip/recovery-codes/saved', { receipt: id });
    const asked = await submit(browser, await browser.page('/vip/factors'), '/saved');
    expect(await works(app, old[0])).toBe(true);

    const back = await submit(browser, asked, '/verify', { code: token.code() });
    expect(textOf(await submit(browser, back, '/saved'))).toMatch(/marked as saved.*10 recovery codes left/);
  });

  it('are confirmed only if they are the ones that the page asked about', async () => {
    const { app, browser, codes } = await withOldAndNew();
    const { id: set } = (await overview(browser)).unsavedRecoveryCodes;
    const confirm = async (body: object) => (await browser.post('/vip/recovery-codes/saved', body)).body;
    await makeCodes(browser);

    expect([await confirm({ set }), await confirm({ set })]).toEqual([{ ok: true }, { ok: true }]);
    expect(await works(app, codes[0])).toBe(true);

    await browser.post('/vip/recovery-codes');
    expect(await confirm({ set })).toMatchObject({ reason: 'recovery_codes_replaced' });
    expect(await confirm({ set: [set] })).toMatchObject({ error: 'malformed_request' });
  });

  it('count as saved after a login with one, if the user has no others', async () => {
    const { app, token, codes } = await lookingAtCodes();

    expect(await works(app, codes[0])).toBe(true);

    expect(eventsOf(app, 'recovery_code_used')).toMatchObject([{ recoveryCodesLeft: 9 }]);
    expect(textOf((await logInOnPages(app, token)).page)).not.toContain('recovery codes');
  });

  it('are asked about after a login with one, if the user has older ones', async () => {
    const { app, old, codes } = await withOldAndNew();
    const browser = await parked(app);

    const page = await submit(browser, await browser.page('/vip/recover'), '/recover', { code: codes[0] });

    expect(textOf(page)).toMatch(/Add a method.*Your older codes still work/);
    expect(await works(app, old[0])).toBe(true);
  });

  it('keep the last of the older ones from being called the last of all', async () => {
    const { app, browser, old } = await withOldAndNew();
    for (const code of old.slice(1)) await works(app, code);
    passSeconds(301);
    await browser.page('/vip/recovery-codes');

    const page = await submit(browser, await browser.page('/vip/recover'), '/recover', { code: old[0] });

    expect(textOf(page)).toContain('Those codes work');
    expect(textOf(page)).not.toContain('That was your last');
  });
});

describe('a user who never said that the codes are saved', () => {
  const routes: AppOptions['routes'] = ({ app, passport }) =>
    app.post('/enter', passport.authenticate('local', { successRedirect: '/me' }));

  it.each<[string, AppOptions['onLogin'], string]>([
    ['where the login led', undefined, '{"id":"alice"}'],
    ["onLogin's redirect", (_req, res) => res.redirect('/login'), 'Log in'],
    ["onLogin's page", (_req, res) => void res.send('Welcome'), 'Welcome'],
  ])('is offered new ones at each login until then, on the way to %s', async (_name, onLogin, seen) => {
    const { app, token, codes: unsaved } = await lookingAtCodes({ routes, onLogin });
    const goOn = async (browser: Browser, page: Response) =>
      (await browser.follow(await browser.page(continueUrl(page)))).text;

    const skipping = await logInOnPages(app, token, '/enter');
    expect(textOf(skipping.page)).toContain('You didn’t confirm');
    expect(await goOn(skipping.browser, skipping.page)).toContain(seen);

    const { browser, page } = await logInOnPages(app, token, '/enter');
    expect(await goOn(browser, await submit(browser, page, '/recovery-codes'))).toContain(seen);
    expect([await counted(app), await works(app, unsaved[0])]).toEqual([10, false]);

    expect((await logInOnPages(app, token, '/enter')).page.text).toContain(seen);
  });

  it('gets the usual JSON from a script', async () => {
    const { app, token } = await lookingAtCodes();
    expect((await (await parked(app)).verify(token.code())).body).toEqual({ ok: true, location: '/' });
  });

  it('gets no factor, and is told of no codes, after a cancel while VIP checked the first one', async () => {
    const app = await start();
    const [browser, token] = [await parked(app), app.sim.addToken()];
    const hold = app.sim.hold({ operation: 'ActivateToken' });
    const enrolling = enrollToken(browser.copy(), token);
    await hold.arrived;
    await browser.post('/vip/cancel');
    hold.release();

    expect(answer(await enrolling)).toBe('401 no_challenge');
    expect(await counted(app)).toBe(0);
    expect(await app.vip.admin.factors('alice')).toEqual([]);
    expect((await enrollToken(await parked(app), token)).body.recoveryCodes).toHaveLength(10);
  });
});

describe('a recovery code', () => {
  it('is not spent on a user who was deleted while parked', async () => {
    const app = await start();
    const { codes } = await enrolled(app);
    const browser = await parked(app);
    app.deleted.add('alice');

    expect(answer(await browser.post('/vip/recover', { code: codes[0] }))).toBe('401 no_challenge');

    expect([await counted(app), eventsOf(app, 'recovery_code_used')]).toEqual([10, []]);
  });

  it('runs onLogin once when two browsers that are both being signed in have it', async () => {
    const onLogin = vi.fn((_req, _res, next) => next());
    const app = await start({ onLogin });
    const { codes } = await enrolled(app);
    const [slow, quick] = [await parked(app), await parked(app)];
    const set = app.sessions.set.bind(app.sessions);
    let won: Promise<Response> | undefined;
    vi.spyOn(app.sessions, 'set').mockImplementationOnce((...args) => {
      won = quick.post('/vip/recover', { code: codes[0] });
      void won.then(() => set(...args));
    });
    onLogin.mockClear();
    app.events.length = 0;

    expect(answer(await slow.post('/vip/recover', { code: codes[0] }))).toBe('422 invalid_code');

    expect([await slow.whoAmI(), await quick.whoAmI()]).toEqual([undefined, 'alice']);
    expect(app.events.map(({ type }) => type)).toEqual(['recovery_code_used', 'login']);
    expect(onLogin).toHaveBeenCalledOnce();
  });
});
