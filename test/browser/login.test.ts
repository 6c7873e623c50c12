import { describe, expect, it } from 'vitest';
import { enter, follow, see } from '../support/browser';
import { BOTH_WAYS, enterCode, USER, useSite } from './site';

const openSite = useSite();

describe.each(BOTH_WAYS)('logging in, with JavaScript: $javaScriptEnabled', (browser) => {
  it('shows a miss by the field, counts it once across a reload, and takes a pasted code', async () => {
    const { page, sim, addToken, logIn } = await openSite(browser);
    const token = await addToken();
    await logIn();

    await enterCode(page, '000000');
    const field = page.getByLabel('Security code');
    expect(await field.getAttribute('aria-invalid')).toBe('true');
    expect(await page.locator(`#${await field.getAttribute('aria-describedby')}`).innerText()).toMatch(
      /4 attempts left/,
    );
    await page.reload();
    expect(sim.calls).toHaveLength(1);

    await enterCode(page, token.code().replace(/^.../, '$& '));
    await see(page, 'Welcome');
  });

  it('sends a code by another method and again, but never on reload or Back', async () => {
    const { page, sim, addToken, addPhone, logIn, lastCode } = await openSite(browser, {
      limits: { resendSeconds: 1 },
    });
    await addToken();
    await addPhone();
    await logIn();
    await follow(page, 'Text message');
    expect(sim.inbox).toHaveLength(0);

    await follow(page, 'Text me a code');
    await see(page, 'We texted a code');
    await page.reload();
    await page.goBack();
    await page.goForward();
    expect(sim.inbox).toHaveLength(1);

    await page.waitForTimeout(1000);
    await follow(page, 'Send a new code');
    expect(sim.inbox).toHaveLength(2);
    await enterCode(page, lastCode());
    await see(page, 'Welcome');
  });

  it('offers resync after a miss, which signs in', async () => {
    const { page, addToken, logIn } = await openSite(browser);
    const token = await addToken();
    token.drift(50);
    await logIn();
    await enterCode(page, token.code());
    await follow(page, 'Resynchronize your token');

    const [code, nextCode] = token.codePair();
    await page.getByLabel('Security code', { exact: true }).fill(code);
    await enter(page, 'Next security code', nextCode);
    await see(page, 'Welcome');
  });

  it('says that a token is locked, and offers the other ways in', async () => {
    const { page, addToken, addPhone, logIn, lastCode } = await openSite(browser);
    const token = await addToken();
    await addPhone('voice');
    token.state = 'locked';
    await logIn();
    await enterCode(page, token.code());
    await see(page, 'This token is locked');

    await follow(page, 'Phone call');
    await follow(page, 'Call me with a code');
    await enterCode(page, lastCode());
    await see(page, 'Welcome');
  });

  it('takes the help desk’s temporary code for a suspended token', async () => {
    const { page, vip, addToken, logIn } = await openSite(browser);
    await addToken();
    const [{ id }] = await vip.admin.factors(USER);
    await vip.admin.suspend(USER, id);
    await logIn();
    await see(page, 'contact your help desk');

    const { code } = await vip.admin.temporaryCode(USER, id);
    await page.reload();
    await see(page, 'temporary code');
    await enterCode(page, code!);
    await see(page, 'You got in with a temporary code');
    await follow(page, 'Done');
    await see(page, 'Welcome');
  });

  it('cancels with the field empty, and Back does not reopen the login', async () => {
    const { page, url, addToken, logIn } = await openSite(browser);
    await addToken();
    await logIn();
    await follow(page, 'Cancel');
    expect(page.url()).toBe(`${url}/login`);

    await page.goBack();
    expect(await page.getByLabel('Security code').count()).toBe(0);
  });

  it('signs in on a double click, with one call to VIP', async () => {
    const { page, sim, requests, addToken, logIn } = await openSite(browser);
    const token = await addToken();
    await logIn();
    await page.getByLabel('Security code').fill(token.code());
    const { x, y } = (await page.getByRole('button', { name: 'Verify' }).boundingBox())!;

    const hold = sim.hold({ operation: 'Validate' });
    await page.mouse.click(x + 20, y + 20);
    await hold.arrived;
    await page.mouse.click(x + 20, y + 20);
    const posts = () => requests.filter((request) => request === 'POST /vip/verify').length;
    await expect.poll(posts, { timeout: 8000 }).toBe(browser.javaScriptEnabled ? 1 : 2);
    hold.release();

    await see(page, 'Welcome');
    expect(sim.calls).toHaveLength(1);
  });

  it('moves a second tab on once the first has passed', async () => {
    const { page, sim, addToken, logIn } = await openSite(browser);
    const token = await addToken();
    await logIn();
    const second = await page.context().newPage();
    await second.goto(page.url());

    await enterCode(page, token.code());
    if (!browser.javaScriptEnabled) await enterCode(second, '000000');
    await see(second, 'Welcome');
    expect(sim.calls).toHaveLength(1);
  });

  it('remembers a device until it is forgotten, but still steps up on it', async () => {
    const { page, url, addToken, logIn } = await openSite(browser, { rememberDays: 30 });
    const token = await addToken();
    await logIn();
    await page.getByLabel('Don’t ask again on this device for 30 days').check();
    await enterCode(page, token.code());
    await follow(page, 'Log out');
    await logIn();
    await see(page, 'Welcome');

    await page.goto(`${url}/statements?year=2030`);
    await see(page, 'Confirm it’s you');
    await enterCode(page, token.code());
    await see(page, 'Your statements');
    expect(page.url()).toBe(`${url}/statements?year=2030`);

    await page.goto(`${url}/vip/factors`);
    await follow(page, 'Forget');
    await follow(page, 'Done');
    await follow(page, 'Log out');
    await logIn();
    await see(page, 'Two-step verification');
  });
});
