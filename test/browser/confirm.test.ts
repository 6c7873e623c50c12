import type { Page } from 'playwright-core';
import { describe, expect, it } from 'vitest';
import { follow, see } from '../support/browser';
import { BOTH_WAYS, enterCode, USER, useSite } from './site';

const openSite = useSite();
const TRANSFER = { amount: '500', to: '<b>Bob</b>' };

/** Takes a method from "Other ways to approve", unless it is the one on offer. */
async function choose(page: Page, method: string): Promise<void> {
  if (await page.getByRole('link', { name: method }).count()) await follow(page, method);
}

describe.each(BOTH_WAYS)('confirming a transfer, with JavaScript: $javaScriptEnabled', (browser) => {
  async function startTransfer(phone?: 'sms' | 'voice') {
    const site = await openSite(browser, { limits: { resendSeconds: 1 } });
    const token = await site.signIn();
    if (phone) await site.addPhone(phone);
    await follow(site.page, 'Transfer');
    return { ...site, token };
  }

  async function finish(page: Page): Promise<void> {
    if (!browser.javaScriptEnabled) await page.getByRole('button', { name: 'Continue' }).click();
    await see(page, 'Money sent');
  }

  it('goes through by SMS, once, whatever Back does', async () => {
    const { page, sim, transfers, lastCode } = await startTransfer('sms');
    expect(await page.getByRole('definition').allInnerTexts()).toEqual(['500 EUR', '<b>Bob</b>']);
    await choose(page, 'Text message');
    await follow(page, 'Text me a code');
    await page.reload();
    expect(sim.inbox.map(({ text }) => text)).toEqual([expect.stringContaining('500 EUR')]);

    await enterCode(page, '000000');
    await see(page, 'That code didn’t work');
    await enterCode(page, lastCode());
    await finish(page);

    await page.goBack();
    await see(page, 'already finished');
    expect(transfers).toEqual([{ ...TRANSFER, method: 'sms' }]);
  });

  it('follows a call that is busy, and one that is answered', async () => {
    const { page, sim, transfers } = await startTransfer('voice');
    await choose(page, 'Approve in a call');
    await follow(page, 'Call me');
    sim.ringing[0].fail('busy');
    await see(page, 'The line was busy');

    await page.waitForLoadState();
    await follow(page, 'Call me');
    sim.ringing[0].answer(await page.locator('.vip-digits').innerText());
    await finish(page);
    expect(transfers).toEqual([{ ...TRANSFER, method: 'call' }]);
  });

  it('is denied by wrong digits, and can start afresh', async () => {
    const { page, sim, transfers } = await startTransfer('voice');
    await choose(page, 'Approve in a call');
    await follow(page, 'Call me');
    sim.ringing[0].answer(sim.ringing[0].code.replace(/^./, (digit) => (digit === '1' ? '2' : '1')));
    await see(page, 'not the ones on this page');

    await page.getByRole('button', { name: 'Try again' }).click();
    await see(page, 'Approve this request');
    expect(transfers).toEqual([]);
  });

  it('goes through by a signer', async () => {
    const { page, sim, vip, transfers, signIn } = await openSite(browser);
    await signIn();
    const signer = sim.addToken({ kind: 'signer', state: 'enabled' });
    await vip.admin.addFactor(USER, { type: 'signer', credential: signer.id });
    await follow(page, 'Transfer');
    await choose(page, 'Signing device');
    await enterCode(page, signer.sign(await page.locator('.vip-digits').innerText()));
    await finish(page);
    expect(transfers).toEqual([{ ...TRANSFER, method: 'signer' }]);
  });

  it('says that it is finished, and asks for no new approval, when the bank’s reply is reloaded', async () => {
    const { page, token, transfers } = await startTransfer();
    await enterCode(page, token.code());
    await finish(page);
    await page.reload();
    await see(page, 'Check whether it went through');
    expect(transfers).toHaveLength(1);
  });

  it('can be canceled, and then approved by a token', async () => {
    const { page, token, transfers } = await startTransfer();
    await follow(page, 'Cancel');
    await see(page, 'Welcome');
    expect(transfers).toEqual([]);

    await follow(page, 'Transfer');
    await enterCode(page, token.code());
    await finish(page);
    expect(transfers).toEqual([{ ...TRANSFER, method: 'token' }]);
  });
});

describe('a double click on Continue, without JavaScript', () => {
  it('makes one transfer, and shows the bank’s reply', async () => {
    const { page, ledger, signIn } = await openSite({ javaScriptEnabled: false });
    const token = await signIn();
    await follow(page, 'Transfer');
    await enterCode(page, token.code());
    const { x, y } = (await page.getByRole('button', { name: 'Continue' }).boundingBox())!;
    let book!: () => void;
    ledger.booked = new Promise((resolve) => (book = resolve));
    ledger.asked = 0;

    await page.mouse.click(x + 20, y + 20);
    await expect.poll(() => ledger.transfers, { timeout: 8000 }).toHaveLength(1);
    await page.mouse.click(x + 20, y + 20);
    await expect.poll(() => ledger.asked, { timeout: 8000 }).toBe(2);
    book();

    await see(page, 'Money sent');
    expect(ledger.transfers).toHaveLength(1);
  });
});
