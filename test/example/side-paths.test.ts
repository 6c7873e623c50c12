import { expect, onTestFinished, test } from 'vitest';
import { Browser } from '../support/app';
import { accessibilityFaults, enter, follow, see, useBrowser } from '../support/browser';
import { hasRedis, startRedis } from '../support/redis';
import { Agent } from '../help-desk/agent';
import { startBank } from './bank';

const openPage = useBrowser();

async function givePassword({ url }: { url: string }, username: string) {
  const browser = new Browser(url);
  await browser.form('/login', { username, password: 'demo' });
  return browser;
}

test('the bank is dark on request, names what is wrong with a transfer, cancels it, words its activity, and hides the balance after a logout', async () => {
  const [bank, page] = await Promise.all([
    startBank(),
    openPage({ colorScheme: 'dark', viewport: { width: 320, height: 720 } }),
  ]);
  async function expectDark() {
    expect(await page.evaluate('getComputedStyle(document.body).backgroundColor')).toBe('rgb(16, 19, 25)');
    expect(await accessibilityFaults(page)).toEqual([]);
  }
  await page.goto(`${bank.url}/login`);
  await page.getByLabel('Name').fill('tokens');
  await enter(page, 'Password', 'demo');
  await expectDark();
  await enter(page, 'Security code', (await bank.token('tokens: Spare')).code);

  for (const amount of ['0x10', '1e3', '1,000']) {
    await enter(page, 'Amount in EUR', amount);
    await see(page, 'Enter an amount such as');
    expect(await page.getByLabel('Amount in EUR').inputValue()).toBe(amount);
  }
  await expectDark();
  await enter(page, 'Amount in EUR', '12,50');
  await see(page, '12.50 EUR');
  const card = (await page.locator('main').boundingBox())!;
  const height = await page.evaluate<number>('document.documentElement.offsetHeight - scrollY');
  expect(height - card.y - card.height, 'the gap under the card').toBeGreaterThan(16);
  await follow(page, 'Cancel');
  await see(page, 'Send money');
  await follow(page, 'Activity');
  await see(page, 'You signed in');
  expect(await page.locator('main').textContent()).not.toMatch(/challenge|confirmation/);

  await page.goto(`${bank.url}/account`);
  await follow(page, 'Log out');
  await page.goBack();
  expect(await page.content()).not.toContain('10000.00');
});

test.skipIf(!hasRedis)(
  'on Redis, a restart changes no factor, and an outage shows no stack trace',
  async () => {
    const redis = await startRedis();
    onTestFinished(() => redis.stop());
    const mailedCode = async (browser: Browser) =>
      /Your code is (\d+)/.exec((await browser.page('/mailbox')).text)![1];

    const before = await startBank({ REDIS_URL: redis.url });
    const newcomer = await givePassword(before, 'newcomer');
    await newcomer.post('/vip/enroll/email', { email: 'new@example.com' });
    await newcomer.post('/vip/enroll/confirm', { code: await mailedCode(newcomer) });
    const agent = new Agent(await givePassword(before, 'agent'));
    await agent.browser.verify((await before.token('agent')).code);
    const checkedOtherwise = 'At the branch';
    await (await agent.find('tokens')).do('Reset', { checkedOtherwise });
    await (
      await agent.find('phone')
    ).do('Add a factor', { type: 'token', credential: 'DEMO10000001', checkedOtherwise });
    expect(agent.text).toContain('The factor is added.');

    const after = await startBank({ REDIS_URL: redis.url });
    expect((await (await givePassword(after, 'tokens')).page('/vip')).text).toContain(
      'Enter your invitation code',
    );
    const again = await givePassword(after, 'newcomer');
    const [{ id: factor }] = (await again.get('/vip')).body.factors;
    expect((await again.post('/vip/send', { factor })).body).toMatchObject({ ok: true });
    expect((await again.verify(await mailedCode(again))).status).toBe(200);

    await redis.stop();
    const { status, text } = await again.page('/account');
    expect(status).toBe(503);
    expect(text).toContain('The bank is unavailable.');
    expect(text).not.toContain('node_modules');
  },
);
