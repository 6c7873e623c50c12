import { describe, expect, it } from 'vitest';
import { follow, see, serve } from '../support/browser';
import { BOTH_WAYS, enterCode, useSite } from './site';

const openSite = useSite();

describe.each(BOTH_WAYS)('in other people’s apps, with JavaScript: $javaScriptEnabled', (browser) => {
  it('stays under a prefix that a proxy strips', async () => {
    const { page, url, addToken, logIn, transfers } = await openSite(browser, { rememberDays: 1 }, '/bank');
    const strays: string[] = [];
    page.on(
      'response',
      (reply) => reply.status() === 404 && !reply.url().endsWith('.ico') && strays.push(reply.url()),
    );
    const token = await addToken();
    await logIn();
    await page.getByRole('checkbox').check();
    await enterCode(page, token.code());
    await follow(page, 'Log out');
    await logIn();

    await page.goto(`${url}/statements`);
    await enterCode(page, token.code());
    await see(page, 'Your statements');

    await page.goto(`${url}/`);
    await follow(page, 'Transfer');
    await enterCode(page, token.code());
    if (!browser.javaScriptEnabled) await follow(page, 'Continue');
    await see(page, 'Money sent');
    expect(transfers).toHaveLength(1);
    expect(strays).toEqual([]);
  });

  it('returns to a front end on another origin', async () => {
    const frontEnd = await serve((req, res) => res.end(`Front end at ${req.url}`));
    const { page, addToken, logIn } = await openSite(browser, { origins: [frontEnd] });
    const token = await addToken();
    await logIn(`?returnTo=${frontEnd}/inbox`);
    await enterCode(page, token.code());
    await see(page, 'Front end at /inbox');
  });

  it('cancels to a login page on another origin', async () => {
    const frontEnd = await serve((req, res) => res.end(`Front end at ${req.url}`));
    const { page, addToken, logIn } = await openSite(browser, { loginUrl: `${frontEnd}/login` });
    await addToken();
    await logIn();
    await follow(page, 'Cancel');
    await see(page, 'Front end at /login');
  });

  it('has a user with no factor enroll at a form’s step-up, though helmet sends no Referer', async () => {
    const { page, sim, logIn } = await openSite(browser, { enrollment: 'optional' });
    const token = sim.addToken();
    await logIn();
    await follow(page, 'Close account');
    await follow(page, 'App or token');
    await page.getByLabel('Credential ID').fill(token.id);
    await enterCode(page, token.code());
    await follow(page, 'I’ve saved them');
    await follow(page, 'Close account');
    await see(page, 'Account closed');
  });
});

describe('the language', () => {
  it('follows the browser, errors included', async () => {
    const { page, addToken, logIn } = await openSite({ locale: 'ar-EG' });
    await addToken();
    await logIn();
    await page.locator('[name=code]').fill('000000');
    await follow(page, 'تحقّق');
    await see(page, 'لم يُقبل هذا الرمز');
    expect(await page.locator('html').getAttribute('dir')).toBe('rtl');
  });

  it('follows the options locale and messages', async () => {
    const messages = { de: { 'title.enroll': 'Konto schützen' } };
    const { page, logIn } = await openSite({}, { locale: () => 'de', messages });
    await logIn();
    expect(await page.title()).toBe('Konto schützen · Example Bank');
  });
});
