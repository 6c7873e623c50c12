// Each release's example app, unchanged, with the current build installed.
import { spawn } from 'node:child_process';
import { afterAll, afterEach, beforeAll, describe, expect, test } from 'vitest';
import { ApiClient } from './api-client';
import { Browser } from './browser';
import { APP_ENV, RELEASES } from './builds';

async function startBank(folder: string) {
  const args = ['--import', 'tsx', 'example-app/server.ts'];
  const child = spawn(process.execPath, args, { cwd: folder, env: APP_ENV });
  let [output, errors] = ['', ''];
  child.stderr.on('data', (chunk) => (errors += chunk));
  await new Promise<void>((resolve, reject) => {
    child.stdout.on('data', (chunk) => /^Mailbox/m.test((output += chunk)) && resolve());
    child.on('close', () => reject(new Error(`The bank did not start:\n${errors}`)));
  });
  const phoneUrl = /Phone page +(\S+)/.exec(output)![1];
  return {
    url: /Example Bank +(\S+)/.exec(output)![1],
    phoneUrl,
    errors: () => errors,
    stop: () => child.kill(),
  };
}

const TRANSFER = { amount: '500', iban: 'DE89370400440532013000' };

describe.each(RELEASES)('the example bank of $commit', ({ isFirst, release, upgradedFolder }) => {
  let bank: Awaited<ReturnType<typeof startBank>>;
  let browser: Browser;

  beforeAll(async () => {
    bank = await startBank(upgradedFolder);
    browser = new Browser(bank.url);
  });
  // A new warning is allowed, and has no stack.
  afterEach(() => void expect(bank.errors()).not.toMatch(/^ +at /m));
  afterAll(() => void bank?.stop());

  const phone = async (): Promise<any> =>
    (await fetch(bank.phoneUrl, { headers: { accept: 'application/json' } })).json();
  const logIn = (username: string) => browser.open('/login', { username, password: 'demo' });
  const token = async (label: string) =>
    (await phone()).tokens.find((each: any) => each.label?.startsWith(label) && each.code);
  const typeTokenCode = async (label: string) =>
    browser.submit(/verify$/, { code: (await token(label)).code });
  const sentCode = async () => ({ code: (await phone()).inbox.at(-1).code });
  async function expectAccountOf(name: string) {
    await browser.open('/account');
    expect(browser.page.html).toContain(`Signed in as <b>${name}`);
    await browser.open('/logout', {});
  }

  test('logs in by token, SMS and voice, and approves a transfer', async () => {
    await logIn('phone');
    await browser.submit(/send$/);
    await browser.submit(/verify$/, await sentCode());
    await expectAccountOf('phone');

    await logIn('newcomer');
    await browser.click(/enroll\/voice/);
    await browser.submit(/enroll\/voice$/, { phone: '202 555 0100' });
    await browser.submit(/enroll\/confirm$/, await sentCode());
    await expectAccountOf('newcomer');

    await logIn('treasurer');
    await typeTokenCode('treasurer');
    await browser.open('/transfer', TRANSFER);
    await browser.submit(/send$/);
    await browser.submit(/verify$/, await sentCode());
    await browser.submit(/transfer$/);
    expect(browser.page.html).toContain('9500.00 EUR');
    await browser.open('/activity');
    expect(browser.page).toMatchObject({ path: '/activity', status: 200 });
    await expectAccountOf('treasurer');

    await logIn('agent');
    await typeTokenCode('agent');
    await browser.open('/help-desk');
    expect(browser.page).toMatchObject({ path: '/help-desk', status: 200 });
    await expectAccountOf('agent');
  });

  if (isFirst) return;

  test('logs in by push, adds a passkey, and approves a transfer with it', async () => {
    const device = release('passport-symantec-vip/testing').createTestAuthenticator({ origin: bank.url });
    await logIn('app');
    await browser.submit(/push$/);
    const { number } = await browser.get('/vip/push');
    const phonePage = new Browser(new URL(bank.phoneUrl).origin);
    await phonePage.open(bank.phoneUrl);
    await phonePage.submit(/approve/, { number });
    await expect
      .poll(async () => (await browser.get('/vip/push?peek')).state, { timeout: 10_000 })
      .toBe('approved');
    await browser.open('/vip/push');

    await browser.open('/vip/enroll/passkey');
    await browser.submitPasskey(device.create);
    await browser.open('/transfer', TRANSFER);
    await browser.submitPasskey(device.get);
    await browser.submit(/transfer$/);
    expect(browser.page.html).toContain('approved by passkey');
    await expectAccountOf('app');
  });

  test('logs a mobile app in, and steps it up', async () => {
    const client = new ApiClient(bank.url);
    const typeCode = async () => client.post('/vip/verify', { code: (await token('tokens')).code });
    await client.post('/login', { username: 'tokens', password: 'demo' }, 401);
    client.bearer = (await typeCode()).token;

    await client.get('/transfers', 403);
    await typeCode();
    expect(await client.get('/transfers')).toEqual({ transfers: [] });
  });

  test("shows an auditor the expiring token and the agent's actions", async () => {
    await logIn('agent');
    await typeTokenCode('agent');
    await browser.open('/audit');

    expect(browser.page.html).toMatch(/Spare.*agent/s);
    await expectAccountOf('agent');
  });
});
