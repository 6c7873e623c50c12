import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished, test } from 'vitest';
import { plugIn } from '../passkey/virtual-device';
import { Browser } from '../support/app';
import { accessibilityFaults, enter, follow, see, useBrowser } from '../support/browser';
import { hasRedis, startRedis } from '../support/redis';
import { startBank } from './bank';

const openPage = useBrowser();

/** The bank reuses an answer from VIP for two seconds. */
const outlastAnswer = () => sleep(2100);

const DISABLED = 'Your organization has disabled your VIP account';

test('an employee who exists only at VIP logs in, until they are disabled there', async () => {
  const [bank, page, laptop, phone] = await Promise.all([startBank(), openPage(), openPage(), openPage()]);
  const phoneUrl = /Phone page +(\S+)/.exec(bank.output)![1];
  await plugIn(page);
  async function logIn(on = page) {
    await on.goto(`${bank.url}/login`);
    await on.getByLabel('Name').fill('employee');
    await enter(on, 'Password', 'demo');
  }
  async function expectSignedOut(on: typeof page) {
    await on.goto(`${bank.url}/account`);
    expect(on.url()).toBe(`${bank.url}/login`);
  }
  expect(bank.output).toMatch(/^ {2}employee /m);

  // The first login is by push.
  await logIn();
  await follow(page, 'Send a request to my phone');
  await phone.goto(phoneUrl);
  await phone.getByLabel('Number').fill((await page.locator('.vip-digits').textContent())!);
  await follow(phone, 'Approve');
  await see(page, '10000.00 EUR');

  // The portal is the phone page, and a passkey is added here.
  await page.goto(`${bank.url}/vip/factors`);
  expect(await page.locator(`a[href^="${phoneUrl}"]`).count()).toBeGreaterThan(0);
  expect(await accessibilityFaults(page)).toEqual([]);
  await page.goto(`${bank.url}/vip/enroll`);
  await follow(page, /Passkey/);
  await follow(page, 'Create a passkey');

  // A token that is bound at VIP is offered at the next login, which has the laptop remembered.
  await follow(phone, /^Bind$/);
  const [, second] = /Bound (\w+) to/.exec(await phone.locator('body').innerText())!;
  await outlastAnswer();
  await logIn(laptop);
  await follow(laptop, `App or token •••• ${second.slice(-4)}`);
  await follow(laptop, 'Enter a code instead');
  await laptop.getByLabel('Don’t ask again on this device').check();
  const { code } = (await bank.onPhone()).tokens.find(({ id }) => id === second);
  await enter(laptop, 'Security code', code);
  await follow(laptop, 'Log out');
  await logIn(laptop);
  await see(laptop, '10000.00 EUR');
  await follow(laptop, 'Log out');

  await page.context().clearCookies();
  await logIn();
  await follow(page, 'Use my passkey');
  await see(page, '10000.00 EUR');

  // Once the user is disabled, neither the passkey nor the remembered laptop gets in, and the open session ends.
  await follow(phone, 'Disable');
  await outlastAnswer();
  for (const each of [laptop, page]) {
    await logIn(each);
    await see(each, DISABLED);
    expect(await each.getByRole('button', { name: 'Use my passkey' }).count()).toBe(0);
    expect(await accessibilityFaults(each)).toEqual([]);
    await expectSignedOut(each);
    await expectSignedOut(page);
  }
}, 90_000);

test.skipIf(!hasRedis)(
  'on Redis, the employee keeps their tokens over a restart',
  async () => {
    const redis = await startRedis();
    onTestFinished(() => redis.stop());
    async function logIn(bank: Awaited<ReturnType<typeof startBank>>, tokenId: string) {
      const browser = new Browser(bank.url);
      await browser.form('/login', { username: 'employee', password: 'demo' });
      const { factors } = (await browser.get('/vip')).body;
      await browser.verify((await bank.onPhone()).tokens.find(({ id }) => id === tokenId).code);
      expect((await browser.page('/account')).text).toContain('Signed in as <b>employee');
      return factors;
    }

    const before = await startBank({ REDIS_URL: redis.url });
    const { id: second } = await before.onPhone('bind', { user: 'emma@example.com' });
    const factors = await logIn(before, second);
    expect(factors).toMatchObject([{ label: 'Work phone', managed: true }, { managed: true }]);

    const after = await startBank({ REDIS_URL: redis.url });
    expect(await logIn(after, second)).toEqual(factors);
    await logIn(after, 'DEMO50000001');
  },
  60_000,
);
