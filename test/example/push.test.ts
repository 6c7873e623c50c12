import { expect, test } from 'vitest';
import { accessibilityFaults, enter, follow, see, useBrowser } from '../support/browser';
import { startBank } from './bank';

const openPage = useBrowser();

async function openBank() {
  const [bank, page] = await Promise.all([startBank(), openPage()]);
  const phone = await page.context().newPage();
  async function logIn() {
    await page.goto(`${bank.url}/login`);
    await page.getByLabel('Name').fill('app');
    await enter(page, 'Password', 'demo');
  }
  async function pushAndTap(button: string, typed?: string) {
    await follow(page, 'Send a request to my phone');
    expect(await accessibilityFaults(page)).toEqual([]);
    await phone.goto(/Phone page +(\S+)/.exec(bank.output)![1]);
    await phone.getByLabel('Number').fill(typed ?? (await page.locator('.vip-digits').textContent())!);
    await follow(phone, button);
  }
  return { page, logIn, pushAndTap };
}

test('the user of the phone app denies a push, and mistypes one', async () => {
  const { page, logIn, pushAndTap } = await openBank();
  await logIn();
  await pushAndTap('Deny');
  await see(page, 'denied on your phone');
  await logIn();
  await pushAndTap('Approve', '100');
  await see(page, 'was not the one on this page');
});

test('the user of the phone app logs in by push, and approves a transfer', async () => {
  const { page, logIn, pushAndTap } = await openBank();
  await logIn();
  await pushAndTap('Approve');
  await see(page, '10000.00 EUR');
  await follow(page, 'Send');
  await pushAndTap('Approve');
  await see(page, 'approved by push');
});
