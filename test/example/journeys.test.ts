import { expect, test } from 'vitest';
import { enter, follow, see, useBrowser } from '../support/browser';
import { startBank } from './bank';

const openPage = useBrowser();

async function visitBank() {
  const [bank, page] = await Promise.all([startBank(), openPage()]);
  const logIn = async (name: string) => {
    await page.goto(`${bank.url}/login`);
    await page.getByLabel('Name').fill(name);
    await enter(page, 'Password', 'demo');
  };
  const typeCode = (code: string) => enter(page, 'Security code', code);
  const typeTokenCode = async (label: string) => typeCode((await bank.token(label)).code);
  const addPhone = async (kind: RegExp) => {
    await follow(page, kind);
    await enter(page, 'Phone number', '202 555 0100');
    await typeCode(await bank.lastCode());
  };
  return { bank, page, logIn, typeCode, typeTokenCode, addPhone };
}

test('a newcomer enrolls a token, loses it, gets in by a recovery code, and moves to a phone', async () => {
  const { bank, page, logIn, typeTokenCode, addPhone } = await visitBank();
  await logIn('newcomer');
  await follow(page, /App or token/);
  await page.getByLabel('Credential ID').fill((await bank.token('new')).id);
  await typeTokenCode('new');
  const [recoveryCode] = await page.locator('.vip-codes code').allTextContents();
  await follow(page, /Continue|saved/);
  await follow(page, 'Log out');

  await logIn('newcomer');
  await typeTokenCode('new');
  await follow(page, 'Log out');

  await logIn('newcomer');
  await follow(page, 'Use a recovery code');
  await enter(page, 'Recovery code', recoveryCode);
  await follow(page, 'Security');
  await follow(page, 'Add a method');
  await addPhone(/Text message/);
  await page.getByRole('link', { name: 'Remove' }).first().click();
  await see(page, 'Remove this method?');
  await follow(page, 'Remove');
  await follow(page, /^Activity$/);
  await see(page, 'A sign-in method was removed');

  await page.goto(`${bank.url}/mailbox`);
  expect(await page.locator('main li b').allTextContents()).toEqual(
    [
      'A sign-in method was removed',
      'A sign-in method was added',
      'A recovery code was used',
      'A sign-in method was added',
    ].map((subject) => `Example Bank: ${subject}`),
  );
});

test.each([
  [/Text message/, 'Text me a code'],
  [/Phone call/, 'Call me with a code'],
])('a newcomer enrolls by %s, and logs in with it', async (kind, send) => {
  const { bank, page, logIn, typeCode, addPhone } = await visitBank();
  await logIn('newcomer');
  await addPhone(kind);
  await follow(page, 'I’ve saved them');
  await follow(page, 'Log out');

  await logIn('newcomer');
  await follow(page, send);
  await typeCode(await bank.lastCode());
  expect(await page.locator('main').textContent()).toContain('Signed in as newcomer');
});

test('the treasurer approves a transfer by each method', async () => {
  const { bank, page, logIn, typeCode, typeTokenCode } = await visitBank();
  await logIn('treasurer');
  await follow(page, 'Enter a code instead');
  await typeTokenCode('treasurer');
  const digits = async () => (await page.locator('.vip-digits').textContent())!;
  const sendAndType = (button: string) => async () => {
    await follow(page, button);
    await typeCode(await bank.lastCode());
  };

  const methods = {
    sms: sendAndType('Text me a code'),
    voice: sendAndType('Call me with a code'),
    token: () => typeTokenCode('treasurer'),
    signer: async () =>
      typeCode((await bank.onPhone('sign', { token: 'DEMO20000002', challenge: await digits() })).response),
    async push() {
      await follow(page, 'Send a request to my phone');
      const [{ transactionId }] = (await bank.onPhone()).pushes;
      await bank.onPhone('approve', { push: transactionId, number: await digits() });
    },
    async call() {
      await follow(page, 'Call me');
      const [{ transactionId }] = (await bank.onPhone()).ringing;
      await bank.onPhone('answer', { call: transactionId, digits: await digits() });
    },
  };
  for (const [method, approve] of Object.entries(methods)) {
    await follow(page, 'Send');
    expect(await page.getByText('Approve in a call').count()).toBe(1);
    if (method !== 'push')
      await page.goto(
        bank.url + (await page.locator(`a[href$="method=${method}"]`).first().getAttribute('href')),
      );
    await approve();
    await see(page, `approved by ${method}`);
  }
  expect(await page.locator('h1').textContent()).toBe('7000.00 EUR');
});

test('only the agent reaches the help desk', async () => {
  const { bank, page, logIn, typeTokenCode } = await visitBank();
  await logIn('tokens');
  await typeTokenCode('tokens: Spare');
  expect((await page.goto(`${bank.url}/help-desk`))!.status()).toBe(403);

  await logIn('agent');
  await typeTokenCode('agent');
  await follow(page, 'Help desk');
  await enter(page, 'Find a user', 'demo 1000 0001');
  await see(page, 'tokens');
});
