import { describe, expect, test } from 'vitest';
import { BOTH_WAYS, enterCode, USER, useSite } from '../browser/site';
import { accessibilityFaults, follow, see } from '../support/browser';
import { passSeconds } from '../support/clock';
import { until } from './support';

const openSite = useSite();

test.each(BOTH_WAYS)('a push runs out, and the user types a code (%o)', async (browser) => {
  const { page, sim, vip, addToken, logIn } = await openSite(browser, { push: true });
  const token = await addToken();
  await until(async () => (await vip.admin.factors(USER))[0].canPush);
  await logIn();
  await follow(page, 'Send a request to my phone');
  await page.reload();
  expect(await page.locator('.vip-digits').textContent()).toBe(sim.pushes[0].number);

  passSeconds(61);
  await see(page, 'ran out of time');
  await enterCode(page, token.code());
  await see(page, 'Welcome');
});

/** A login that has sent a push, and has gone on to the page with the code field. */
async function onCodePage(...args: Parameters<typeof openSite>) {
  const site = await openSite(args[0], { push: true, ...args[1] });
  const token = await site.addToken();
  await until(async () => (await site.vip.admin.factors(USER))[0].canPush);
  await site.logIn();
  await follow(site.page, 'Send a request to my phone');
  await follow(site.page, 'Enter a code instead');
  return { ...site, token, request: site.sim.pushes[0] };
}

test.each(BOTH_WAYS)('a push still signs in after "Enter a code instead" (%o)', async (browser) => {
  const { page, request, logIn } = await onCodePage(browser, { rememberDays: 30 });
  expect(await page.locator('.vip-digits').textContent()).toBe(request.number);
  if (browser.javaScriptEnabled) {
    expect(await accessibilityFaults(page)).toEqual([]);
    await page.getByLabel('Don’t ask again').check();
  }
  request.approve();
  passSeconds(2);
  if (!browser.javaScriptEnabled) await follow(page, 'I’ve answered on my phone');
  await see(page, 'Welcome');

  await follow(page, 'Log out');
  await logIn();
  await see(page, browser.javaScriptEnabled ? 'Welcome' : 'Two-step verification');
});

test('a push that runs out leaves the half-typed code alone', async () => {
  const { page, token } = await onCodePage();
  const code = token.code();
  await page.getByLabel('Security code').fill(code.slice(0, 3));
  passSeconds(61);
  await see(page, 'The request on your phone has ended');
  await page.keyboard.type(code.slice(3));
  await follow(page, 'Verify');
  await see(page, 'Welcome');
});

test('a poll that gets no reply is followed by another within ten seconds', async () => {
  const { page, sim, vip, addToken, logIn } = await openSite({}, { push: true });
  await addToken();
  await until(async () => (await vip.admin.factors(USER))[0].canPush);
  await page.clock.install();
  await logIn();
  await follow(page, 'Send a request to my phone');
  // The route's handler never answers.
  await page.route(/peek/, () => undefined, { times: 1 });
  await page.waitForRequest(/peek/);
  sim.pushes[0].approve();
  passSeconds(2);
  await page.clock.runFor(9900);
  await page.getByText('Welcome').waitFor({ timeout: 5000 });
});

test('the button for a push comes back when the wait for it is over', async () => {
  const { page, sim, logIn } = await onCodePage();
  await page.context().clearCookies();
  await page.clock.install();
  await logIn();
  await see(page, 'already waiting on your phone');
  passSeconds(61);
  await page.clock.fastForward(61_000);
  await follow(page, 'Send a request to my phone');
  expect(sim.calls.filter(({ operation }) => operation === 'AuthenticateCredentials')).toHaveLength(2);
});

describe.each(BOTH_WAYS)('a tick that no form has sent yet (%o)', (browser) => {
  test('goes with the push link under the code field', async () => {
    const { page, url, sim, vip, addToken, logIn } = await openSite(browser, {
      push: true,
      rememberDays: 30,
    });
    await addToken();
    await until(async () => (await vip.admin.factors(USER))[0].canPush);
    await logIn();
    if (browser.javaScriptEnabled) await page.getByLabel('Don’t ask again').check();
    await follow(page, 'Enter a code instead');
    if (!browser.javaScriptEnabled) await page.getByLabel('Don’t ask again').check();
    await follow(page, 'Send a request to my phone');
    sim.pushes[0].approve();
    passSeconds(2);
    await page.goto(`${url}/vip/push`);
    await follow(page, 'Log out');
    await logIn();
    await see(page, 'Welcome');
  });

  test('goes with a resend, whose countdown’s end is announced', async () => {
    const { page, addPhone, logIn, lastCode } = await openSite(browser, { rememberDays: 30 });
    await addPhone();
    if (browser.javaScriptEnabled) await page.clock.install();
    await logIn();
    await follow(page, 'Text me a code');
    await page.getByLabel('Don’t ask again').check();
    passSeconds(31);
    if (browser.javaScriptEnabled) {
      await page.clock.fastForward(31_000);
      await page
        .getByRole('status')
        .getByText('You can ask for a new code now.')
        .waitFor({ state: 'attached' });
    }
    await follow(page, 'Send a new code');
    await enterCode(page, lastCode());
    await follow(page, 'Log out');
    await logIn();
    await see(page, 'Welcome');
  });
});
