import { describe, expect, it } from 'vitest';
import type { AppOptions, Browser } from '../support/app';
import { DAY, passSeconds } from '../support/clock';
import { formsOf, submit } from '../support/forms';
import { answer, overview } from '../support/observe';
import { useApps, watchedStores } from '../support/set-up';
import { enrolled, parked, WRONG } from '../support/steps';

const start = useApps({ frozenClock: true });

const deviceCookie = ({ cookies }: Browser) => [...cookies].find(([name]) => name.includes('device'))!;

/** Logs out, and tells whether the password alone then signs the user in. */
async function isRemembered(browser: Browser, user = 'alice') {
  await browser.post('/logout');
  await browser.password(user);
  return (await browser.whoAmI()) === user;
}

async function remembered(options: AppOptions = {}) {
  const app = await start({ rememberDays: 30, ...options });
  const token = await app.giveToken('alice');
  return { app, token, browser: await app.browser().signIn('alice', token, { remember: true }) };
}

describe('a remembered device', () => {
  it('is not asked again, login after login, until its days are over', async () => {
    const { app, browser } = await remembered();

    expect(await isRemembered(browser)).toBe(true);
    passSeconds(30 * DAY - 1);
    expect(await isRemembered(browser)).toBe(true);
    expect(await isRemembered(app.browser())).toBe(false);
    passSeconds(2);
    expect(await isRemembered(browser)).toBe(false);
  });

  it('comes from the checkbox, and is listed and forgotten on the page', async () => {
    const app = await start({ rememberDays: 30 });
    const token = await app.giveToken('alice');
    const browser = await parked(app);
    browser.headers['User-Agent'] = 'Mozilla/5.0 (X11; Linux x86_64; rv:130.0) Gecko/20100101 Firefox/130.0';
    await submit(browser, await browser.page('/vip'), '/verify', { code: token.code(), remember: 'true' });
    expect((await overview(browser)).devices).toMatchObject([{ label: 'Firefox, Linux' }]);

    await submit(browser, await browser.page('/vip/factors'), '/forget');

    expect((await overview(browser)).devices).toEqual([]);
    expect(await isRemembered(browser)).toBe(false);
  });

  it('needs both the option and the wish', async () => {
    const off = await remembered({ rememberDays: undefined });
    expect(await isRemembered(off.browser)).toBe(false);
    expect(formsOf(await off.browser.page('/vip')).flatMap(({ names }) => names)).not.toContain('remember');

    const { app, token } = await remembered();
    for (const remember of [undefined, false, 'false']) {
      expect(await isRemembered(await app.browser().signIn('alice', token, { remember }))).toBe(false);
    }
  });

  it.each(['http', 'https'])('has a lasting cookie that no script reads, over %s', async (protocol) => {
    const app = await start({ rememberDays: 30, first: ({ app }) => void app.set('trust proxy', true) });
    const token = await app.giveToken('alice');
    const browser = app.browser();
    browser.headers['X-Forwarded-Proto'] = protocol;
    await browser.password('alice');

    const reply = await browser.verify(token.code(), { remember: true });

    const attributes = reply
      .get('Set-Cookie')!
      .find((line) => line.includes('device'))!
      .split('; ');
    expect(attributes).toEqual(
      expect.arrayContaining(['HttpOnly', 'SameSite=Lax', 'Path=/', `Max-Age=${30 * DAY}`]),
    );
    expect(attributes.includes('Secure')).toBe(protocol === 'https');
    expect(await isRemembered(browser)).toBe(true);
  });

  it('has a long token that is stored only as a hash', async () => {
    const { stores, written } = watchedStores();
    const { app, browser } = await remembered(stores);
    const [, token] = deviceCookie(browser);

    expect(Buffer.from(token, 'base64url').length * 8).toBeGreaterThanOrEqual(112);
    expect(written() + JSON.stringify([app.events, await overview(browser)])).not.toContain(token);
  });

  it('belongs to one user, and one browser can be remembered for two', async () => {
    const { app, browser } = await remembered();
    const bobsToken = await app.giveToken('bob');
    expect(await isRemembered(browser, 'bob')).toBe(false);

    await browser.verify(bobsToken.code(), { remember: true });

    expect(await isRemembered(browser, 'alice')).toBe(true);
    expect(await isRemembered(browser, 'bob')).toBe(true);
  });

  it("is no use under another user's cookie name, nor can that user forget it", async () => {
    const { app, browser } = await remembered();
    const bobs = await app.browser().signIn('bob', await app.giveToken('bob'), { remember: true });
    const [{ id }] = (await overview(browser)).devices;
    const forged = app.browser();
    forged.cookies.set(deviceCookie(browser)[0], deviceCookie(bobs)[1]);

    expect(await isRemembered(forged)).toBe(false);
    expect((await bobs.post(`/vip/devices/${id}/forget`)).status).toBe(404);
    expect(await isRemembered(browser)).toBe(true);
  });

  it.each(['removal', 'revocation', 'reset'])('is forgotten on a %s', async (cause) => {
    const { app, browser } = await remembered();
    const phone = await app.givePhone('alice');

    if (cause === 'removal') await browser.post(`/vip/factors/${phone}/remove`);
    if (cause === 'revocation') await app.vip.admin.revokeSessions('alice');
    if (cause === 'reset') await app.vip.admin.reset('alice').then(() => app.giveToken('alice'));

    expect(await isRemembered(browser)).toBe(false);
    expect((await browser.get('/vip')).body.step).toBe('verify');
  });

  it('is found on the next request when the login came without its cookie', async () => {
    const { app, browser } = await remembered();
    const crossSite = await parked(app);
    crossSite.cookies.set(...deviceCookie(browser));

    expect((await crossSite.page('/vip')).headers.location).toBe('/');
    expect(await crossSite.whoAmI()).toBe('alice');
  });

  it('is no recent check, and passes no step-up', async () => {
    const { browser } = await remembered();
    await isRemembered(browser);

    expect(answer(await browser.post('/vip/recovery-codes'))).toBe('403 step_up_required');
    expect((await browser.get('/vip')).body.step).toBe('verify');
    expect(answer(await browser.post('/vip/recovery-codes'))).toBe('403 step_up_required');
  });

  it('does not clear the count of strangers, and is stopped only by a lockout of its own', async () => {
    const { app, browser } = await remembered({ limits: { attempts: 2, maxMisses: 2 } });
    const guesser = await parked(app);
    await guesser.verify(WRONG);

    expect(await isRemembered(browser)).toBe(true);
    expect((await guesser.verify(WRONG)).body.attemptsLeft).toBe(0);
    expect(await isRemembered(browser)).toBe(true);

    await browser.post('/vip/recovery-codes');
    for (const code of [WRONG, '000001']) await browser.verify(code);
    expect(await isRemembered(browser)).toBe(false);
  });

  it('does not come of a wrong code or a recovery code', async () => {
    const app = await start({ rememberDays: 30 });
    const { codes } = await enrolled(app);
    const browser = await parked(app);

    await browser.verify(WRONG, { remember: true });
    await browser.post('/vip/recover', { code: codes[0], remember: true });

    expect((await overview(browser)).devices).toEqual([]);
  });
});
