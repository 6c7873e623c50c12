import { expect, test } from 'vitest';
import { plugIn } from '../passkey/virtual-device';
import { enter, follow, see, useBrowser } from '../support/browser';
import { startBank } from './bank';

const openPage = useBrowser();

test('the user of the phone app adds a passkey, which then comes first at a login and a transfer', async () => {
  const [bank, page] = await Promise.all([startBank(), openPage()]);
  await plugIn(page);
  async function logIn() {
    await page.context().clearCookies();
    await page.goto(`${bank.url}/login`);
    await page.getByLabel('Name').fill('app');
    await enter(page, 'Password', 'demo');
  }

  await logIn();
  await page.goto(`${bank.url}/vip?method=code`);
  await enter(page, 'Security code', (await bank.token('app')).code);
  await page.goto(`${bank.url}/vip/enroll`);
  await follow(page, /Passkey/);
  await follow(page, 'Create a passkey');

  await logIn();
  expect(await page.getByRole('link', { name: /My phone/ }).count()).toBe(1);
  await follow(page, 'Use my passkey');
  await follow(page, 'Send');
  await page.getByRole('button', { name: 'Approve with my passkey' }).click();
  await see(page, 'approved by passkey');
});
