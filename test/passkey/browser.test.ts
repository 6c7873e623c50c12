import type { Page, Route } from 'playwright-core';
import { expect, test } from 'vitest';
import { createTestAuthenticator } from '../../src/testing';
import { enterCode, USER, useSite } from '../browser/site';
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

const create = (page: Page) => page.getByRole('button', { name: 'Create a passkey' }).click();

test('a name is checked before the key is made, outlasts a step-up, and can be cleared', async () => {
  const { page, url, signIn } = await openWithPasskeys();
  const device = await plugIn(page);
  const token = await signIn();
  const name = page.getByLabel('Name (optional)');

  await page.goto(`${url}/vip/enroll/passkey`);
  await name.fill('x'.repeat(65));
  await create(page);
  await see(page, 'up to 64 characters');
  expect(await device.countKeys()).toBe(0);
  expect(await page.locator(':focus').getAttribute('aria-invalid')).toBe('true');

  await name.fill('Laptop');
  passSeconds(301);
  await follow(page, 'Create a passkey');
  await enterCode(page, token.code());
  expect(await name.inputValue()).toBe('Laptop');
  await follow(page, 'Create a passkey');

  const row = page.getByRole('listitem').filter({ hasText: 'Passkey' });
  expect(await row.innerText()).toMatch(/Laptop\s+Passkey\s+On one device or security key\s+Added/);
  await expectAccessible(page, 'factors');
  await row.getByText('Rename').click();
  await row.getByLabel('New name').fill('');
  await follow(page, 'Save');
  expect(await row.innerText()).toMatch(/^Passkey\s+On one device/);
});

test('a removed passkey leaves the device, or else the next one replaces it', async () => {
  const { page, url, signIn, vip } = await openWithPasskeys();
  const device = await plugIn(page);
  await signIn();
  async function add() {
    await page.goto(`${url}/vip/enroll/passkey`);
    await follow(page, 'Create a passkey');
    expect(await device.countKeys()).toBe(1);
  }
  async function remove() {
    await page.goto(`${url}/vip/factors/${(await vip.admin.factors(USER))[1].id}/remove`);
    await follow(page, 'Remove');
    await see(page, 'The method was removed');
  }

  await add();
  await remove();
  await expect.poll(device.countKeys, { timeout: 10_000 }).toBe(0);

  await page.addInitScript('delete PublicKeyCredential.signalUnknownCredential');
  await add();
  await remove();
  expect(await device.countKeys()).toBe(1);
  await add();
});

test('on a host that is not listed the page says so, and no key is made', async () => {
  const { page, url, logIn, requests } = await openSite({}, () => ({
    passkeys: { origin: 'http://localhost:1' },
  }));
  const device = await plugIn(page);
  await logIn();
  await follow(page, /Passkey/);
  await create(page);
  await see(page, 'don’t work at this web address');
  expect(await device.countKeys()).toBe(0);

  // Over plain http a browser hides WebAuthn. The server must still hear of it, to warn the developer.
  await page.addInitScript('delete window.PublicKeyCredential');
  await page.addInitScript("Object.defineProperty(window, 'isSecureContext', { value: false })");
  await Promise.all([page.waitForResponse(/options$/), page.goto(`${url}/vip/enroll/passkey`)]);
  await see(page, 'don’t work at this web address');
  expect(requests.filter((line) => line.endsWith('/options'))).toHaveLength(2);
});

test('each way to fail has its own message, and the button then tries again', async () => {
  const { page, logIn } = await openWithPasskeys();
  await plugIn(page);
  await page.clock.install();
  await logIn();
  await follow(page, /Passkey/);
  const answerOnce = (handler: (route: Route) => unknown) => page.route(/options$/, handler, { times: 1 });

  for (const [handler, text] of [
    [(route: Route) => route.abort(), 'We got no answer'],
    [(route: Route) => route.fulfill({ status: 502, body: '<h1>Bad gateway</h1>' }), 'unavailable right now'],
    [(route: Route) => route.fulfill({ status: 500, json: {} }), 'unavailable right now'],
    [(route: Route) => route.fulfill({ status: 409, json: { reason: 'no_method', message: 'No.' } }), 'No.'],
  ] as const) {
    await answerOnce(handler);
    await create(page);
    await see(page, text);
  }

  await answerOnce(() => undefined);
  await Promise.all([page.waitForRequest(/options$/), create(page)]);
  await page.clock.fastForward(10_000);
  await see(page, 'We got no answer');

  for (const [name, text] of [
    ['SecurityError', 'don’t work at this web address'],
    ['ConstraintError', 'couldn’t complete'],
    ['NotAllowedError', 'was canceled'],
  ]) {
    await page.evaluate(
      `void (navigator.credentials.create = () => Promise.reject(new DOMException('', '${name}')))`,
    );
    await create(page);
    await see(page, text);
  }

  await page.evaluate('delete navigator.credentials.create');
  await follow(page, 'Create a passkey');
  await see(page, /saved them/);
});

test('one passkey serves two subdomains under a wildcard', async () => {
  const { page, url } = await openSite({}, (origin) => ({
    passkeys: { origin: origin.replace('//', '//*.bank.') },
  }));
  await plugIn(page);
  async function logInAt(label: string) {
    await page.goto(`${url.replace('//', `//${label}.bank.`)}/login`);
    await follow(page, 'Log in');
  }

  await logInAt('north');
  await follow(page, /Passkey/);
  await follow(page, 'Create a passkey');
  await follow(page, /saved them/);
  await logInAt('south');
  await follow(page, 'Use my passkey');
  await see(page, 'Welcome');
});

test('the button moves on if the login was finished elsewhere', async () => {
  const { page, url, logIn, signIn, addToken } = await openWithPasskeys();
  await plugIn(page);
  await signIn();
  await page.goto(`${url}/vip/enroll/passkey`);
  await follow(page, 'Create a passkey');
  const token = await addToken();
  await page.context().clearCookies();
  await logIn();

  await page.request.post(`${url}/vip/verify`, { data: { code: token.code() } });
  await follow(page, 'Use my passkey');
  await see(page, 'Welcome');
});
