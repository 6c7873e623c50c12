import type { Page } from 'playwright-core';
import { describe, expect, it } from 'vitest';
import type { RenderLayout } from '../../src';
import { enter, follow, see } from '../support/browser';
import { BOTH_WAYS, enterCode, PHONE, USER, useSite } from './site';

const openSite = useSite();

async function saveRecoveryCodes(page: Page): Promise<string[]> {
  await see(page, 'Save your recovery codes');
  const codes = await page.locator('code').allInnerTexts();
  expect(new Set(codes).size).toBe(10);
  await follow(page, 'I’ve saved them');
  return codes;
}

async function makeRecoveryCodes(page: Page, url: string): Promise<void> {
  await page.goto(`${url}/vip/recovery-codes`);
  await follow(page, 'Create new codes');
}

const rowOf = (page: Page, text: string) => page.getByRole('listitem').filter({ hasText: text });

describe.each(BOTH_WAYS)('enrolling, with JavaScript: $javaScriptEnabled', (browser) => {
  it('adds a token, gets in by a recovery code when it is lost, adds a phone and removes the token', async () => {
    const { page, sim, vip, logIn, lastCode } = await openSite(browser);
    const token = sim.addToken();
    await logIn();
    await follow(page, 'App or token');
    await page.getByLabel('Credential ID').fill(token.id);
    await page.getByLabel('Name').fill('Key fob');
    await enterCode(page, '000000');
    await see(page, 'That code didn’t work');
    await enterCode(page, token.code());
    const [recoveryCode] = await saveRecoveryCodes(page);

    await follow(page, 'Log out');
    await logIn();
    await follow(page, 'Use a recovery code');
    await enter(page, 'Recovery code', recoveryCode);
    await see(page, 'You have 5 minutes');
    await see(page, 'You have 9 recovery codes left');

    await follow(page, 'Add a method');
    await follow(page, /^Text message/);
    await enter(page, 'Phone number', PHONE);
    await enterCode(page, lastCode());
    await see(page, 'The method was added');

    await rowOf(page, 'Key fob').getByRole('link', { name: 'Remove' }).click();
    await see(page, 'Remove this method?');
    await page.waitForLoadState();
    await follow(page, 'Remove');
    await see(page, 'The method was removed');
    expect(await vip.admin.factors(USER)).toMatchObject([{ type: 'sms' }]);
    await follow(page, 'Done');
    await see(page, 'Welcome');
  });

  it('adds a number for calls, after a typo, with a second code', async () => {
    const { page, sim, logIn, lastCode } = await openSite(browser, { limits: { resendSeconds: 1 } });
    await logIn();
    await follow(page, 'Phone call');
    await enter(page, 'Phone number', '555 01');
    await see(page, 'That number doesn’t look right');
    expect(await page.getByLabel('Phone number').inputValue()).toBe('555 01');

    await enter(page, 'Phone number', PHONE);
    await page.reload();
    await page.waitForTimeout(1000);
    await follow(page, 'Send a new code');
    expect(sim.inbox.map(({ channel }) => channel)).toEqual(['voice', 'voice']);
    await enterCode(page, lastCode());
    await saveRecoveryCodes(page);
    await see(page, 'Welcome');
  });

  it('adds an address, and logs in by it', async () => {
    const codes: string[] = [];
    const { page, logIn } = await openSite(browser, { email: { send: ({ code }) => codes.push(code) } });
    await logIn();
    await follow(page, /^Email/);
    await enter(page, 'Email address', 'ada@example.com');
    await enterCode(page, codes[0]);
    await saveRecoveryCodes(page);

    await follow(page, 'Log out');
    await logIn();
    await follow(page, 'Email me a code');
    await enterCode(page, codes[1]);
    await see(page, 'Welcome');
  });

  it('asks a token that has drifted for two codes', async () => {
    const { page, sim, logIn } = await openSite(browser);
    const token = sim.addToken();
    token.drift(50);
    await logIn();
    await follow(page, 'App or token');
    await page.getByLabel('Credential ID').fill(token.id);
    await enterCode(page, token.code());
    await see(page, 'Your token is out of step');

    const [code, nextCode] = token.codePair();
    await page.getByLabel('Security code', { exact: true }).fill(code);
    await enter(page, 'Next security code', nextCode);
    await saveRecoveryCodes(page);
    await see(page, 'Welcome');
  });

  it('can be put off during a grace period', async () => {
    const { page, logIn } = await openSite(browser, { enrollment: new Date('2999-06-15T12:00:00Z') });
    await logIn();
    await see(page, /until June 1\d, 2999/);
    await follow(page, 'Not now');
    await see(page, 'Welcome');
  });
});

describe.each(BOTH_WAYS)('managing factors, with JavaScript: $javaScriptEnabled', (browser) => {
  it('renames one, with HTML that stays text, and makes another the default', async () => {
    const { page, signIn, addPhone } = await openSite(browser);
    await signIn('Key fob');
    await addPhone();
    await follow(page, 'Security');

    await rowOf(page, 'Key fob').getByText('Rename').click();
    await rowOf(page, 'Key fob').getByLabel('New name').fill('<i>Spare</i>');
    await follow(page, 'Save');
    await see(page, '<i>Spare</i>');

    await Promise.all([
      page.waitForEvent('load'),
      rowOf(page, 'Text message').getByText('Make default').click(),
    ]);
    expect(await rowOf(page, 'Text message').getByText('Default', { exact: true }).count()).toBe(1);
  });

  it('keeps the last one, and says why', async () => {
    const { page, signIn } = await openSite(browser);
    await signIn();
    await follow(page, 'Security');
    await see(page, 'To remove this method, add another first.');
    expect(await page.getByRole('link', { name: 'Remove' }).count()).toBe(0);
  });

  it('makes recovery codes on request, and a reload does not replace them', async () => {
    const { page, url, signIn, logIn } = await openSite(browser);
    await signIn();
    await follow(page, 'Security');
    await see(page, 'You have no recovery codes');
    await follow(page, 'Create new codes');
    await follow(page, 'Create new codes');
    const code = await page.locator('code').first().innerText();
    await page.reload();
    expect(await saveRecoveryCodes(page)).toContain(code);

    await page.goto(`${url}/`);
    await follow(page, 'Log out');
    await logIn();
    await follow(page, 'Use a recovery code');
    await enter(page, 'Recovery code', code);
    await follow(page, 'Done');
    await see(page, 'Welcome');
  });

  it('confirms recovery codes at the next login, and saves the next ones by a download', async () => {
    const { page, url, vip, signIn, logIn } = await openSite(browser);
    const token = await signIn();
    await makeRecoveryCodes(page, url);
    await page.goto(`${url}/`);
    await follow(page, 'Log out');
    await logIn();
    await enterCode(page, token.code());
    await see(page, 'Those codes work');
    await follow(page, 'I’ve saved them');
    await see(page, 'Welcome');

    await makeRecoveryCodes(page, url);
    expect(await vip.admin.inspect(USER)).toMatchObject({ unsavedRecoveryCodesLeft: 10 });
    await Promise.all([page.waitForEvent('download'), page.getByRole('link', { name: 'Download' }).click()]);
    await expect.poll(() => vip.admin.inspect(USER)).not.toHaveProperty('unsavedRecoveryCodesLeft');
  });
});

it('counts a copy or a print as saved, and still shows the codes after a reload or Back', async () => {
  const { page, url, vip, signIn } = await openSite({ permissions: ['clipboard-write'] });
  await signIn();
  for (const button of ['Copy', 'Print']) {
    await makeRecoveryCodes(page, url);
    const code = await page.locator('code').first().innerText();
    await page.getByRole('button', { name: button }).click();
    await expect.poll(() => vip.admin.inspect(USER)).not.toHaveProperty('unsavedRecoveryCodesLeft');

    await page.reload();
    await page.goBack();
    await see(page, 'You have 10 recovery codes left');
    await page.goForward();
    expect(await saveRecoveryCodes(page)).toContain(code);
  }
});

it('keeps each recovery code on one line at 320 px, in a layout with margins of its own', async () => {
  const layout: RenderLayout = (_req, res, { body, assets, nonce }) =>
    res.send(`<!doctype html><link rel="stylesheet" href="${assets.css}">
      <style nonce="${nonce}">body { margin: 0 2rem }</style><main class="vip-card">${body}</main>`);
  const { page, url, signIn } = await openSite({ viewport: { width: 320, height: 560 } }, { layout });
  await signIn();
  await makeRecoveryCodes(page, url);

  const code = (await page.locator('code').first().boundingBox())!;
  const list = (await page.locator('.vip-codes').boundingBox())!;
  expect(code.height).toBeLessThan(20);
  expect(code.x + code.width).toBeLessThan(list.x + list.width);
});

it('shows times and deadlines in the browser’s zone', async () => {
  const { page, url, logIn } = await openSite(
    { timezoneId: 'Asia/Kathmandu' },
    { activityDays: 30, enrollment: new Date('2999-06-15T20:00:00Z') },
  );
  await logIn();
  await see(page, /until June 16, 2999 at 1:45\sAM GMT\+5:45\./);
  await follow(page, 'Not now');
  await page.goto(`${url}/vip/activity`);
  expect(await page.locator('time').innerText()).toContain('GMT+5:45');
});
