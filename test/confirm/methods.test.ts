import { describe, expect, it } from 'vitest';
import { isOverApi, itOverBoth } from '../support/api';
import { passSeconds } from '../support/clock';
import { submit, textOf } from '../support/forms';
import { answer, callsOf, eventsOf } from '../support/observe';
import { useApps } from '../support/set-up';
import { afterPassword, enrolled, NUMBER, parked, WRONG } from '../support/steps';
import { ASKS_AGAIN, bank, confirmationIn, openBank, TRANSFER, VOICE } from './bank';

const start = useApps({ frozenClock: true });

describe('a request that needs approval', () => {
  itOverBoth('leads to its details, and nothing is sent until the user asks', async () => {
    const { app, handled, browser, token, transfer } = await openBank(start);
    const phone = await app.givePhone('alice');

    const asked = await transfer();
    const confirmation = confirmationIn(browser, asked);

    expect(answer(asked)).toBe(ASKS_AGAIN);
    expect(await confirmation.read()).toMatchObject({
      state: 'open',
      details: { Amount: '500 EUR', To: TRANSFER.to },
      factors: [{ id: phone }, { id: token.factor }],
    });
    if (!isOverApi) expect(textOf(await confirmation.page())).toContain('Amount500 EUR');
    expect((await browser.form('/transfer', TRANSFER)).status).toBe(isOverApi ? 403 : 303);
    expect([app.sim.inbox, handled]).toEqual([[], []]);
  });

  it('is refused to strangers and parked logins', async () => {
    const { app } = await openBank(start);

    expect(answer(await app.browser().post('/transfer', TRANSFER))).toBe('401 no_challenge');
    expect(answer(await (await parked(app)).post('/transfer', TRANSFER))).toBe('401 second_factor_required');
  });

  itOverBoth('is never let through for a user with no factor', async () => {
    const app = await start(bank({ enrollment: 'optional' }).options);
    expect(answer(await (await afterPassword(app)).post('/transfer', TRANSFER))).toBe('409 no_method');
  });

  itOverBoth('takes only the methods that the app lists', async () => {
    const { app, token, transfer, ask } = await openBank(start, { confirm: { methods: ['sms'] } });
    expect(answer(await transfer())).toBe('409 no_method');
    const phone = await app.givePhone('alice');
    const confirmation = await ask();

    expect((await confirmation.read()).factors).toMatchObject([{ id: phone }]);
    expect(answer(await confirmation.verify(token.code(), token.factor))).toBe('409 no_method');
    expect(answer(await confirmation.verify(token.code()))).toBe('422 code_expired');
    expect(answer(await confirmation.call(phone))).toBe('409 no_method');
    expect(app.operations()).toEqual(['Validate']);
  });

  it.each(['vip', 'api'] as const)('has the options of %s.confirm checked at start-up', async (name) => {
    const { confirm } = (await start.withApi())[name];
    const confirmWith = (options: any) => () => confirm(() => ({}), options);

    expect(() => confirm({} as any)).toThrow(`${name}.confirm takes a function`);
    expect(confirmWith({ methods: ['email'] })).toThrow(/methods/);
    expect(confirmWith({ methods: ['call'] })).toThrow(/voice/);
    expect(confirmWith({ method: ['sms'] })).toThrow(/method\b/);
    expect(confirmWith({ voice: { ...VOICE, template: 'x'.repeat(26) } })).toThrow(/template/);
  });
});

describe.each(['sms', 'voice'] as const)('approving with a code by %s', (method) => {
  itOverBoth('lets the request through, and tells the handler and the listeners how', async () => {
    const { app, handled, transfer, ask } = await openBank(start);
    const factorId = await app.givePhone('alice', NUMBER, method);
    const confirmation = await ask();

    await confirmation.send(factorId);
    expect(app.sim.inbox).toMatchObject([{ to: NUMBER, channel: method }]);
    expect(answer(await confirmation.verify(WRONG))).toBe('422 invalid_code');
    expect(answer(await confirmation.verify(app.lastCode()))).toBe('200');
    const time = new Date();
    passSeconds(5);
    await transfer();

    const transactionId = callsOf(app, 'VerifyTxnOTP')[0].fields.TxnId;
    expect(handled).toMatchObject([
      {
        body: TRANSFER,
        confirmation: { id: confirmation.id, method, factor: { id: factorId }, time, transactionId },
      },
    ]);
    const facts = { userId: 'alice', confirmationId: confirmation.id, method, factorId, transactionId };
    expect(app.events.filter(({ type }) => type.startsWith('confirmation_'))).toMatchObject([
      { type: 'confirmation_opened', confirmationId: confirmation.id },
      { type: 'confirmation_approved', ...facts },
      { type: 'confirmation_used', ...facts },
    ]);
  });

  it('works as forms', async () => {
    const { app, browser } = await openBank(start);
    await app.givePhone('alice', NUMBER, method);

    let page = await browser.follow(await browser.form('/transfer', TRANSFER));
    page = await submit(browser, page, '/send');
    page = await submit(browser, page, '/verify', { code: WRONG });
    expect(textOf(page)).toContain('You have 4 attempts left.');
    page = await submit(browser, page, '/verify', { code: app.lastCode() });

    expect((await submit(browser, page, '/transfer')).text).toBe('Sent');
  });
});

describe('approving with a signer', () => {
  itOverBoth.each([
    ['QN06', /^\d{6}$/],
    ['QN08', /^\d{8}$/],
    ['QH40', /^[\dA-F]{40}$/i],
  ] as const)('asks a question in the format %s', async (challengeFormat, shape) => {
    const { app, handled, transfer, ask } = await openBank(start);
    const signer = await app.giveToken('alice', { kind: 'signer', challengeFormat });
    const confirmation = await ask();
    const { challenge } = await confirmation.read();

    expect(challenge).toMatch(shape);
    if (!isOverApi) expect(textOf(await confirmation.page())).toContain(challenge);
    expect(answer(await confirmation.verify(signer.sign(challenge), signer.factor))).toBe('200');
    await transfer();

    expect(callsOf(app, 'ValidateCR')[0].fields.CheckOnly).toBe('false');
    expect(handled).toMatchObject([{ confirmation: { method: 'signer', factor: { id: signer.factor } } }]);
  });

  itOverBoth('takes no response that was made for other details, or for the same ones before', async () => {
    const { app, ask } = await openBank(start);
    const signer = await app.giveToken('alice', { kind: 'signer' });
    const first = await ask();
    const response = signer.sign((await first.read()).challenge);
    await first.cancel();

    for (const other of [await ask({ ...TRANSFER, amount: '9000' }), await ask()]) {
      expect(answer(await other.verify(response, signer.factor))).toBe('422 invalid_code');
    }
  });

  it('works as a form', async () => {
    const { app, browser } = await openBank(start, { confirm: { methods: ['signer'] } });
    const signer = await app.giveToken('alice', { kind: 'signer' });

    const page = await browser.follow(await browser.form('/transfer', TRANSFER));
    const approved = await submit(browser, page, '/verify', {
      code: signer.sign(/ (\d{8}) /.exec(textOf(page))![1]),
    });

    expect((await submit(browser, approved, '/transfer')).text).toBe('Sent');
  });

  itOverBoth('is all that a signer does: it signs nobody in', async () => {
    const { app } = await openBank(start);
    const signer = await app.giveToken('alice', { kind: 'signer' });

    const reply = await (await parked(app)).verify(signer.sign('12345678'), { factor: signer.factor });

    expect(answer(reply)).toBe('404 unknown_factor');
  });
});

describe('approving with a token', () => {
  itOverBoth("takes any of the user's, and names the one that it was", async () => {
    const { app, handled, transfer, ask } = await openBank(start);
    const [spare, bobs] = [await app.giveToken('alice'), await app.giveToken('bob')];
    const confirmation = await ask();

    expect(answer(await confirmation.verify(bobs.code()))).toBe('422 invalid_code');
    expect(answer(await confirmation.verify(bobs.code(), bobs.factor))).toBe('404 unknown_factor');
    expect(answer(await confirmation.verify(spare.code()))).toBe('200');
    await transfer();

    expect(handled).toMatchObject([{ confirmation: { method: 'token', factor: { id: spare.factor } } }]);
  });

  itOverBoth('takes no code that was used before, even where VIP would', async () => {
    const { app, ask } = await openBank(start);
    const token = await app.giveToken('alice', { kind: 'time' });
    await app.browser().signIn('alice', token);
    const confirmation = await ask();

    expect(answer(await confirmation.verify(token.code()))).toBe('422 invalid_code');
    passSeconds(30);
    expect(answer(await confirmation.verify(token.code()))).toBe('200');
    expect(answer(await (await parked(app)).verify(token.code()))).toBe('422 invalid_code');
  });

  itOverBoth('takes no temporary code and no recovery code', async () => {
    const app = await start(bank().options);
    const { browser, factor, codes } = await enrolled(app);
    const { code } = await app.vip.admin.temporaryCode('alice', factor);
    const confirmation = confirmationIn(browser, await browser.post('/transfer', TRANSFER));

    expect(answer(await confirmation.verify(code, factor))).toBe('422 invalid_code');
    expect(answer(await confirmation.verify(codes[0]))).toBe('400 malformed_code');
    expect((await confirmation.read()).state).toBe('open');
  });

  itOverBoth('approves nothing while VIP is down', async () => {
    const { app, token, transfer, ask } = await openBank(start);
    const confirmation = await ask();
    app.sim.fail('garbage');

    expect(answer(await confirmation.verify(token.code()))).toBe('503 unavailable');
    expect(answer(await transfer())).toBe(ASKS_AGAIN);
    expect(eventsOf(app, 'confirmation_approved')).toEqual([]);
  });
});
