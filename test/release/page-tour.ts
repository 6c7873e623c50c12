// Walks through an app by its links and forms. Each step needs the form or link of the page before it.
import { expect } from 'vitest';
import { TRANSFER, type App } from './app';
import type { Browser } from './browser';

const logIn = (browser: Browser, username: string) => browser.open('/login', { username, password: 'any' });
const expectReply = (browser: Browser, json: object) => expect(browser.page.html).toBe(JSON.stringify(json));

/** Reaches every page that the first release has. */
export async function useFirstPages(app: App, browser: Browser, simulator: any) {
  const token = simulator.addToken({ device: 'keyfob' });

  await logIn(browser, 'ann');
  await browser.click(/enroll\/token/);
  await browser.submit(/enroll\/token$/, { credentialId: token.id, code: token.code() });
  const [, recoveryCode] = /<code>([^<]+)<\/code>/.exec(browser.page.html)!;
  await leaveRecoveryCodes(browser);
  expectReply(browser, { id: 'ann' });

  await browser.open('/vip/enroll/email');
  await browser.open('/vip/enroll/sms');
  await browser.submit(/enroll\/sms$/, { phone: '+12025550100' });
  await browser.submit(/enroll\/confirm$/, { code: simulator.inbox.at(-1).code });
  await browser.open('/vip/recovery-codes');

  await browser.post('/logout');
  await logIn(browser, 'ann');
  await browser.submit(/verify$/, { code: '000000' });
  await browser.open('/vip/resync');
  await browser.open('/vip/recover');
  await browser.submit(/recover$/, { code: recoveryCode });
  expect(await browser.get('/')).toEqual({ id: 'ann' });

  await browser.post('/logout');
  await logIn(browser, 'ann');
  await browser.submit(/verify$/, { code: token.code(), remember: 'on' });
  expectReply(browser, { id: 'ann' });

  await browser.open('/transfer', TRANSFER);
  await browser.click(/method=token/);
  await browser.submit(/verify$/, { code: token.code() });
  await browser.submit(/transfer$/);
  expectReply(browser, { approvedBy: 'token' });

  await browser.open('/vip/factors');
  await browser.click(/\/remove/);
  await browser.open('/vip/confirm/unknown');

  await app.admin.addFactor('bob', {
    type: 'token',
    credential: simulator.addToken({ state: 'enabled' }).id,
  });
  await browser.open('/help-desk');
  await browser.submit(/./, { query: 'bob' });
  await browser.click(/temporary-code/);
  await browser.submit(/temporary-code/);
}

/** The release's page leaves by a link. The built-in one may have a form. */
const leaveRecoveryCodes = (browser: Browser) =>
  /<form/.test(browser.page.html) ? browser.submit(/./) : browser.click(/vip-button-primary/);

/** Reaches the pages for push, passkeys and activity, and the help desk's overview. It needs `LATER_FEATURES`. */
export async function useLaterPages(app: App, browser: Browser, simulator: any) {
  const expiresAt = new Date(Date.now() + 10 * 86_400_000);
  const phoneApp = simulator.addToken({ state: 'enabled', device: 'phone', expiresAt });
  await app.admin.as('agent').addFactor('cleo', { type: 'token', credential: phoneApp.id });
  await app.admin.inspect('cleo');
  await app.untilPushIsOffered('cleo');

  /** Approves the number that the page shows, then polls and reloads as the released `assets/vip.js` does. */
  async function approvePush() {
    await browser.submit(/push$/);
    const [, number] = /class="vip-digits"[^>]*>(\d+)</.exec(browser.page.html)!;
    const [, url] = /data-vip-push="([^"]+)"/.exec(browser.page.html)!;
    simulator.pushes.at(-1).approve(number);
    await expect
      .poll(async () => (await browser.get(`${url}?peek`)).state, { timeout: 10_000 })
      .toBe('approved');
    await browser.open(url);
  }

  await browser.post('/logout');
  await logIn(browser, 'cleo');
  await approvePush();
  expect(await browser.get('/')).toEqual({ id: 'cleo' });

  await browser.open('/transfer', TRANSFER);
  await approvePush();
  await browser.submit(/transfer$/);
  expectReply(browser, { approvedBy: 'push' });

  const device = app.newAuthenticator();
  await browser.open('/vip/enroll');
  await browser.click(/enroll\/passkey/);
  await browser.submitPasskey(device.create);

  await browser.post('/logout');
  await logIn(browser, 'cleo');
  await browser.submitPasskey(device.get);
  expect(await browser.get('/')).toEqual({ id: 'cleo' });

  await browser.open('/transfer', TRANSFER);
  await browser.submitPasskey(device.get);
  await browser.submit(/transfer$/);
  expectReply(browser, { approvedBy: 'passkey' });

  await browser.open('/vip/factors');
  await browser.click(/\/activity/);
  await browser.submit(/end-others$/);

  await browser.open('/help-desk');
  await browser.click(/overview/);
  await browser.click(/vip-item/);
}
