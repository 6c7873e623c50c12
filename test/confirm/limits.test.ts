import { describe, expect, it } from 'vitest';
import { itOverBoth } from '../support/api';
import { passSeconds } from '../support/clock';
import { answer, callsOf } from '../support/observe';
import { useApps } from '../support/set-up';
import { parked, WRONG } from '../support/steps';
import { openBank, TRANSFER, VOICE } from './bank';

const start = useApps({ frozenClock: true });

describe("a confirmation's guesses", () => {
  it("count with a login's in that browser, whatever the method, and a new confirmation resets nothing", async () => {
    const { app, token, ask, browser } = await openBank(start, { limits: { attempts: 4 } });
    const [phone, signer] = [await app.givePhone('alice'), await app.giveToken('alice', { kind: 'signer' })];
    const login = browser.copy();
    login.cookies.delete('connect.sid');
    await login.password('alice');
    await login.verify(WRONG);

    const left = [];
    for (const factor of [token.factor, signer.factor, phone]) {
      const confirmation = await ask();
      if (factor === phone) await confirmation.send(phone);
      left.push((await confirmation.verify(WRONG, factor)).body.attemptsLeft);
      await confirmation.cancel();
    }

    expect(left).toEqual([2, 1, 0]);
    expect(answer(await (await ask()).verify(token.code()))).toBe('429 too_many_attempts');
    expect(answer(await login.verify(token.code()))).toBe('429 too_many_attempts');
  });

  itOverBoth('reach VIP no more often when they come all at once', async () => {
    const { app, ask } = await openBank(start);
    const phone = await app.givePhone('alice');
    const confirmation = await ask();
    await confirmation.send(phone);

    await Promise.all(Array.from({ length: 20 }, (_, n) => confirmation.verify(String(1_000_000 + n))));

    expect(callsOf(app, 'VerifyTxnOTP')).toHaveLength(5);
  });

  itOverBoth('cost nothing when they are malformed', async () => {
    const { token, ask } = await openBank(start, { limits: { attempts: 1 } });
    const confirmation = await ask();

    for (const code of [undefined, null, 123456, ['123456'], '12']) {
      expect(answer(await confirmation.verify(code))).toBe('400 malformed_code');
    }
    expect(answer(await confirmation.verify(token.code()))).toBe('200');
  });
});

describe("a confirmation's texts and calls", () => {
  itOverBoth("share the cooldown and the cap with a login's in the same browser", async () => {
    const { app, browser, ask } = await openBank(start, {
      limits: { sendsPerHour: 3 },
      confirm: { voice: VOICE },
    });
    const factor = await app.givePhone('alice');
    const [login, confirmation] = [browser.copy(), await ask()];
    login.cookies.delete('connect.sid');
    await login.password('alice');

    await login.post('/vip/send', { factor });
    expect(answer(await confirmation.send(factor))).toBe('429 send_too_soon');
    expect(answer(await confirmation.call(factor))).toBe('429 send_too_soon');
    passSeconds(30);
    expect(answer(await confirmation.send(factor))).toBe('200');
    passSeconds(30);
    expect(answer(await confirmation.call(factor))).toBe('200');
    passSeconds(30);

    expect(answer(await (await ask({ ...TRANSFER, amount: '1' })).send(factor))).toBe('429 too_many_sends');
    expect(answer(await login.post('/vip/send', { factor }))).toBe('429 too_many_sends');
  });

  itOverBoth('need no cooldown after a refusal, or after the code was used', async () => {
    const { app, ask } = await openBank(start);
    const factor = await app.givePhone('alice');
    const first = await ask();
    app.sim.fail('4e21', { times: 1 });

    expect(answer(await first.send(factor))).toBe('502 send_failed');
    expect(answer(await first.send(factor))).toBe('200');
    await first.verify(app.lastCode());
    expect(answer(await (await ask({ ...TRANSFER, amount: '1' })).send(factor))).toBe('200');
  });

  itOverBoth('suspend a number that the carrier gave up', async () => {
    const { app, token, ask } = await openBank(start);
    const factor = await app.givePhone('alice');
    const confirmation = await ask();
    app.sim.fail('4e17', { times: 1 });

    expect(answer(await confirmation.send(factor))).toBe('409 factor_unusable');
    expect((await confirmation.read()).factors).toMatchObject([{ id: token.factor }]);
  });
});

describe('a sent code', () => {
  itOverBoth(
    "keeps to its purpose: a transaction's signs nobody in, and a login's approves nothing",
    async () => {
      const { app, ask } = await openBank(start);
      const factor = await app.givePhone('alice');
      const [login, confirmation] = [await parked(app), await ask()];
      await login.post('/vip/send', { factor });
      const loginCode = app.lastCode();
      expect(answer(await confirmation.verify(loginCode, factor))).toBe('422 code_expired');
      passSeconds(30);
      await confirmation.send(factor);
      const transactionCode = app.lastCode();

      expect(answer(await login.verify(transactionCode))).toBe('422 invalid_code');
      expect(answer(await confirmation.verify(loginCode))).toBe('422 invalid_code');
      expect(answer(await login.verify(loginCode))).toBe('200');
      expect(answer(await confirmation.verify(transactionCode))).toBe('200');
    },
  );

  itOverBoth('approves only the transfer that it spelt out', async () => {
    const { app, ask } = await openBank(start);
    const factor = await app.givePhone('alice');
    const [large, small] = [await ask({ ...TRANSFER, amount: '9000' }), await ask()];
    await large.send(factor);
    passSeconds(30);
    await small.send(factor);

    expect(answer(await large.verify(app.lastCode()))).toBe('422 invalid_code');
    expect((await large.read()).state).toBe('open');
  });

  itOverBoth("expires at VIP's time, even if the confirmation lasts longer", async () => {
    const { app, ask } = await openBank(start, { limits: { challengeSeconds: 1200 } });
    const factor = await app.givePhone('alice');
    const confirmation = await ask();
    await confirmation.send(factor);
    passSeconds(601);

    expect(answer(await confirmation.verify(app.lastCode()))).toBe('422 code_expired');
  });

  itOverBoth('is no recent check for changing factors', async () => {
    const { app, browser, ask } = await openBank(start);
    const factor = await app.givePhone('alice');
    passSeconds(301);
    const confirmation = await ask();
    await confirmation.send(factor);
    await confirmation.verify(app.lastCode());

    expect(answer(await browser.post('/vip/recovery-codes'))).toBe('403 step_up_required');
  });
});
