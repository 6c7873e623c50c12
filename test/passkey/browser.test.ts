import type { Page } from 'playwright-core';
import { expect, test } from 'vitest';
import { createTestAuthenticator } from '../../src/testing';
import { enterCode, useSite } from '../browser/site';
import { accessibilityFaults, follow, see } from '../support/browser';
import { passSeconds } from '../support/clock';
import { plugIn } from './virtual-device';

const openSite = useSite();

const openWithPasskeys = (browser = {}) =>
  openSite(browser, (origin) => ({ passkeys: { origin }, rememberDays: 30 }));

async function expectAccessible(page: Page, name: string) {
  expect(await accessibilityFaults(page), name).toEqual([]);
}

test('a passkey enrolls, logs in, steps up and approves a transfer', async () => {
  const { page, url, logIn, transfers, sim } = await openWithPasskeys({
    viewport: { width: 420, height: 700 },
  });
  const device = await plugIn(page);

  await logIn();
  await expectAccessible(page, 'types');
  await follow(page, /Passkey/);
  await expectAccessible(page, 'enroll');
  await page.getByLabel('Name (optional)').fill('Laptop');
  await follow(page, 'Create a passkey');
  await follow(page, /saved them/);

  await page.goto(`${url}/vip/enroll/passkey`);
  await page.getByRole('button', { name: 'Create a passkey' }).click();
  await see(page, 'already has a passkey');

  await page.goto(`${url}/`);
  await follow(page, 'Log out');
  await logIn();
  await device.setVerified(false);
  await page.getByRole('button', { name: 'Use my passkey' }).click();
  await see(page, 'was canceled');
  await expectAccessible(page, 'cancelled');
  await device.setVerified(true);
  await follow(page, 'Use my passkey');
  await see(page, 'Welcome');

  passSeconds(301);
  await page.goto(`${url}/statements`);
  await follow(page, 'Use my passkey');
  await see(page, 'Your statements');

  await page.goto(`${url}/`);
  await follow(page, 'Transfer');
  await expectAccessible(page, 'confirm');
  await page.getByRole('button', { name: 'Approve with my passkey' }).click();
  await see(page, 'Money sent');
  expect(transfers).toMatchObject([{ amount: '500', method: 'passkey' }]);
  expect(sim.calls).toEqual([]);
});

test.each([
  ['JavaScript', 'Passkeys need JavaScript', { javaScriptEnabled: false }],
  ['WebAuthn', 'This browser can’t use passkeys', {}],
])('without %s the page says so, and offers the other ways', async (_lacking, text, browser) => {
  const { page, url, logIn, signIn } = await openWithPasskeys(browser);
  await page.addInitScript('delete window.PublicKeyCredential');
  const token = await signIn();
  const post = async (route: string, data: object) =>
    (await page.request.post(`${url}/vip${route}`, { data })).json();
  const { options } = await post('/enroll/passkey/options', {});
  await post('/enroll/passkey', { response: createTestAuthenticator({ origin: url }).create(options) });
  await follow(page, 'Log out');

  await logIn();
  expect(await page.locator('main').innerText()).toContain(text);
  expect(await page.getByRole('button', { name: 'Use my passkey' }).count()).toBe(0);
  await follow(page, /App or token/);
  await enterCode(page, token.code());
  await see(page, 'Welcome');
});

test('a page that demands a passkey leads a user who has only a token to add one, and back', async () => {
  const { page, url, bank, vip, signIn } = await openWithPasskeys({ viewport: { width: 420, height: 700 } });
  bank.get('/admin', vip.stepUp({ methods: ['passkey'] }), (_req, res) => res.send('The admin page'));
  await plugIn(page);
  const token = await signIn();
  passSeconds(301);

  await page.goto(`${url}/admin`);
  await see(page, 'takes only certain methods');
  await expectAccessible(page, 'offer');
  await page.reload();
  await follow(page, /Passkey/);
  await enterCode(page, token.code());
  await follow(page, 'Create a passkey');
  await see(page, 'The method was added');
  await follow(page, 'Use my passkey');
  await see(page, 'The admin page');
});
