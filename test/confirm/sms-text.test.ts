import { describe, expect, it } from 'vitest';
import { itOverBoth } from '../support/api';
import { textOf } from '../support/forms';
import { answer, eventsOf } from '../support/observe';
import { useApps } from '../support/set-up';
import { NUMBER } from '../support/steps';
import { catchWarnings } from '../support/warnings';
import { openBank, TRANSFER, type BankOptions } from './bank';

const start = useApps({ frozenClock: true });

const GERMAN_NUMBER = '4915123456789';

/** Gives the SMS for a transfer to `to`, with its code as `(CODE)`, or nothing if SMS is not offered. */
async function texting(number = NUMBER, options: BankOptions = {}) {
  const bank = await openBank(start, {
    limits: { resendSeconds: 0, sendsPerHour: 99, sendsPerDay: 99 },
    ...options,
  });
  const phone = await bank.app.givePhone('alice', number);

  async function textFor(to: string) {
    const confirmation = await bank.ask({ ...TRANSFER, to });
    const isOffered = (await confirmation.read()).factors.some(({ id }: any) => id === phone);
    expect(answer(await confirmation.send(phone))).toBe(isOffered ? '200' : '409 no_method');
    return isOffered ? bank.app.sim.inbox.at(-1)!.text.replaceAll(bank.app.lastCode(), '(CODE)') : undefined;
  }
  return { ...bank, textFor };
}

describe("a transaction's SMS", () => {
  itOverBoth("spells out every detail, with the app's name", async () => {
    const { textFor } = await texting(NUMBER, { appName: 'Acme Bank' });

    expect(await textFor(TRANSFER.to)).toBe(
      `Acme Bank: Amount: 500 EUR, To: ${TRANSFER.to}. Code to approve: (CODE)`,
    );
  });

  itOverBoth.each(['de', 'es', 'fr', 'pt', 'ja', 'zh', 'ar'])(
    'arrives whole for a user who reads %s',
    async (language) => {
      const { browser, textFor } = await texting();
      browser.headers['Accept-Language'] = language;

      const text = await textFor(TRANSFER.to);

      expect(text).toContain(`Amount: 500 EUR, To: ${TRANSFER.to}`);
      expect(text).toContain('(CODE)');
      expect(text).not.toContain('?');
    },
  );

  itOverBoth(
    'gives up its own words as the details grow, and is not offered once they would be cut',
    async () => {
      const { app, textFor } = await texting(NUMBER, { appName: 'Acme Bank' });

      for (const length of [90, 105, 120, 125]) {
        const text = await textFor('X'.repeat(length));
        expect(text).toContain(`Amount: 500 EUR, To: ${'X'.repeat(length)}.`);
        expect(text!.length).toBeLessThanOrEqual(160);
      }
      expect(await textFor('X'.repeat(126))).toBeUndefined();

      const [omitted] = eventsOf(app, 'confirmation_method_omitted');
      expect(omitted).toMatchObject({ method: 'sms', message: expect.stringMatching(/160 characters long/) });
      expect(omitted.message).not.toContain('XXX');
    },
  );

  itOverBoth('counts a euro sign as two characters', async () => {
    const { textFor } = await texting(GERMAN_NUMBER);

    expect(await textFor('€'.repeat(62))).toContain('€'.repeat(62));
    expect(await textFor('€'.repeat(63))).toBeUndefined();
  });

  itOverBoth.each([
    [GERMAN_NUMBER, 'Müller', true],
    [GERMAN_NUMBER, 'Łukasz', false],
    [GERMAN_NUMBER, 'a`b', false],
    [NUMBER, 'Müller', false],
    [NUMBER, '山田', false],
  ])('to %s, about "%s", is offered only if it arrives as written: %s', async (number, to, isOffered) => {
    const { app, textFor } = await texting(number);

    expect(await textFor(to)).toEqual(isOffered ? expect.stringContaining(to) : undefined);
    expect(eventsOf(app, 'confirmation_method_omitted')).toHaveLength(isOffered ? 0 : 1);
  });

  itOverBoth("keeps a user's text as text", async () => {
    const { textFor } = await texting();

    for (const to of ['<a>&amp;"]]>', '{code} {details}', "$& $' $1"])
      expect(await textFor(to)).toContain(`To: ${to}.`);
    for (const to of ['_OTP_', '__OTP_OTP__', 'one\r\ntwo']) {
      expect(await textFor(to)).toMatch(/^[^(\r\n]+\(CODE\)$/);
    }
  });

  itOverBoth('leaves no method to a user who has no other', async () => {
    const { transfer } = await texting(NUMBER, { confirm: { methods: ['sms'] } });

    expect(answer(await transfer({ ...TRANSFER, to: 'X'.repeat(200) }))).toBe('409 no_method');
  });

  it('is missed aloud where the app listens to no event', async () => {
    const warnings = catchWarnings();
    const { app, browser } = await texting();
    app.stopListening();

    await browser.post('/transfer', { ...TRANSFER, to: 'X'.repeat(200) });

    expect(warnings().join()).toMatch(/does not offer .*sms.*characters long/i);
  });
});

describe('the details on the page', () => {
  it('stay text, and cannot be turned around', async () => {
    const { ask } = await openBank(start);

    const page = await (await ask({ amount: '\u202e005', to: '<img src=x>' })).page();

    expect(page.text).not.toMatch(/<img|\u202e/);
    expect(textOf(page)).toContain('<img src=x>');
  });
});
