import { randomBytes } from 'node:crypto';
import { expect, onTestFinished, test } from 'vitest';
import { Browser } from '../support/app';
import { enter, follow, see, useBrowser } from '../support/browser';
import { hasRedis, startRedis } from '../support/redis';
import { startBank } from './bank';

const openPage = useBrowser();

test('a newcomer enrolls the phone page as an authenticator app, and logs in with it', async () => {
  const [bank, page, phone] = await Promise.all([startBank(), openPage(), openPage()]);
  async function logIn() {
    await page.context().clearCookies();
    await page.goto(`${bank.url}/login`);
    await page.getByLabel('Name').fill('newcomer');
    await enter(page, 'Password', 'demo');
  }

  await logIn();
  await follow(page, /Authenticator app/);
  const uri = await page.getByRole('link', { name: 'Open in an app' }).getAttribute('href');
  await phone.goto(bank.phoneUrl!);
  await enter(phone, 'URI or key', uri!);
  const entry = phone.locator('#authenticator article');
  expect(await entry.innerText()).toContain('Example Bank');
  await enter(page, 'Security code', await entry.locator('.code').innerText());
  await follow(page, /saved them/);

  await logIn();
  await enter(page, 'Security code', await entry.locator('.next').innerText());
  await see(page, 'Signed in as');
});

test.skipIf(!hasRedis).each([
  ["the demo's key", {}],
  ['ENCRYPTION_KEY', { ENCRYPTION_KEY: randomBytes(32).toString('base64') }],
])('on Redis with %s, an authenticator app still works after a restart', async (_name, key) => {
  const redis = await startRedis();
  onTestFinished(() => redis.stop());
  async function startAndGivePassword() {
    const bank = await startBank({ REDIS_URL: redis.url, ...key });
    const browser = new Browser(bank.url);
    await browser.form('/login', { username: 'newcomer', password: 'demo' });
    return { bank, browser };
  }

  const { bank, browser } = await startAndGivePassword();
  expect(bank.output.includes('Set ENCRYPTION_KEY')).toBe(!('ENCRYPTION_KEY' in key));
  const { uri } = (await browser.post('/vip/enroll/totp/start', {})).body;
  const { code } = await bank.onPhone('authenticator', { uri });
  expect((await browser.post('/vip/enroll/totp', { code })).status).toBe(200);

  const after = await startAndGivePassword();
  const [{ nextCode }] = (await bank.onPhone()).authenticator;
  expect((await after.browser.verify(nextCode)).status).toBe(200);
});
