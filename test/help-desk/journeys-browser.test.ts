import type { Page } from 'playwright-core';
import { describe, expect, it } from 'vitest';
import type { Browser, TestApp } from '../support/app';
import { accessibilityFaults, enter, follow, see, useBrowser } from '../support/browser';
import { afterPassword, enrollToken, guess, NUMBER, parked, PHONE } from '../support/steps';
import { startDesk } from './agent';

const openPage = useBrowser();

/** A narrow, dark page in the session of `browser`. */
async function pageOf({ url }: TestApp, browser: Browser) {
  const page = await openPage({ viewport: { width: 320, height: 720 }, colorScheme: 'dark' });
  await page.context().addCookies([...browser.cookies].map(([name, value]) => ({ name, value, url })));
  return page;
}

async function expectPage(page: Page, text: string | RegExp) {
  await see(page, text);
  expect(await accessibilityFaults(page)).toEqual([]);
  expect(await page.evaluate('document.documentElement.scrollWidth - innerWidth')).toBe(0);
}

/** Follows the link to an action, and presses its button. */
async function act(page: Page, name: string) {
  await follow(page, new RegExp(`^${name}$`));
  await follow(page, new RegExp(`^${name}$`));
}

describe('in a browser', () => {
  it('an agent revives one user’s token, and lets another enroll theirs again after a reset', async () => {
    const { app, agent } = await startDesk();
    const token = await app.giveToken('alice');
    const unused = await app.giveToken('bob');
    await guess(await parked(app, 'bob'), 5);
    unused.deactivateAsUnused();
    const page = await pageOf(app, agent.browser);
    await page.goto(`${app.url}/help-desk`);
    await enter(page, 'Find a user', 'bob');
    await expectPage(page, 'Unlock activates it again');
    await follow(page, 'Unlock');
    await enter(page, 'Code', unused.code());
    await see(page, 'The token is unlocked.');

    await follow(page, 'Find another user');
    await enter(page, 'Find a user', 'alice');
    await act(page, 'Suspend');
    await act(page, 'Reset');
    await expectPage(page, 'nobody can enroll it');
    await act(page, 'Sign out everywhere');
    await see(page, 'No factor is stored under this user id');
    await follow(page, 'Add a factor');
    await enter(page, 'Credential ID or phone number', token.id);
    await expectPage(page, 'disabled or locked at VIP');
    await follow(page, 'Cancel');
    await follow(page, 'Enable a token at VIP');
    await expectPage(page, 'The user can then enroll it again.');
    await enter(page, 'Credential ID', token.id);
    expect((await enrollToken(await afterPassword(app), token)).status).toBe(200);
  });

  it('an agent unlocks a signer and gives a temporary code, whose user is told how long they have', async () => {
    const { app, agent, admin } = await startDesk();
    await app.giveToken('alice');
    const signer = app.sim.addToken({ kind: 'signer', state: 'locked' });
    await admin.addFactor('alice', { type: 'signer', credential: signer.id });
    const desk = await pageOf(app, agent.browser);
    await desk.goto(`${app.url}/help-desk`);
    await enter(desk, 'Find a user', 'alice');
    await follow(desk, 'Unlock');
    await expectPage(desk, 'VIP cannot check a code');
    await follow(desk, 'Unlock');
    expect(signer.state).toBe('enabled');
    await act(desk, 'Give a temporary code');
    await expectPage(desk, '5 minutes to add a new token');

    const page = await pageOf(app, await parked(app));
    await page.goto(`${app.url}/vip`);
    await enter(page, 'Security code', await desk.innerText('.vip-digits'));
    await expectPage(page, 'You have 5 minutes');
    await follow(page, 'Add a method');
    await follow(page, /App or token/);
    const next = app.sim.addToken();
    await page.getByLabel('Credential ID').fill(next.id);
    await enter(page, 'Security code', next.code());
    await see(page, 'The method was added.');
    expect(await page.innerText('main')).not.toContain('You have 5 minutes');
  });

  it('a user can tell the two calls apart, and learns that a transfer has spent their temporary code', async () => {
    const { app, admin } = await startDesk({
      routes: ({ app, vip }) =>
        app.post(
          '/pay',
          vip.confirm(() => ({ Amount: '5' }), { voice: { template: 'Approve' } }),
        ),
    });
    const token = await app.giveToken('alice');
    app.sim.addPhone({ number: NUMBER, type: 'voice' });
    await admin.addFactor('alice', { type: 'voice', credential: PHONE });
    const browser = await app.browser().signIn('alice', token);
    const { code } = await admin.temporaryCode('alice', token.factor);
    const { location } = (await browser.post('/pay')).body;
    const page = await pageOf(app, browser);
    await page.goto(`${app.url}${location}?factor=${token.factor}&method=token`);
    await see(page, 'You key digits into your phone');
    await see(page, 'We read out a code for you to type here');

    await enter(page, 'Security code', code!);
    await expectPage(page, 'this one is now used up');
    expect((await admin.factors('alice'))[0].temporaryCodeExpiresAt).toBeUndefined();
  });
});
