import { describe, expect, it } from 'vitest';
import type { RingingCall } from '../../src/simulator';
import { isOverApi, itOverBoth } from '../support/api';
import { passSeconds } from '../support/clock';
import { submit, textOf } from '../support/forms';
import { answer, callsOf, eventsOf } from '../support/observe';
import { useApps } from '../support/set-up';
import { NUMBER } from '../support/steps';
import { ASKS_AGAIN, confirmationIn, openBank, TRANSFER, VOICE } from './bank';

const start = useApps({ frozenClock: true });

async function ringing() {
  const bank = await openBank(start, { confirm: { voice: VOICE } });
  const factor = await bank.app.givePhone('alice', NUMBER, 'voice');
  const confirmation = await bank.ask();
  const { code } = (await confirmation.call(factor)).body;
  return { ...bank, factor, confirmation, code, call: bank.app.sim.ringing[0] };
}

const otherDigits = ({ code }: RingingCall) => code.replace(/^./, (digit) => (digit === '1' ? '2' : '1'));

describe('approving in a call', () => {
  itOverBoth(
    'reads out the details, and goes through once the digits on the screen are keyed in',
    async () => {
      const { handled, transfer, factor, confirmation, code, call } = await ringing();
      expect(call).toMatchObject({
        to: NUMBER,
        template: VOICE.template,
        language: 'en-us',
        params: { amount: '500' },
      });
      expect((await confirmation.read()).state).toBe('calling');
      expect(answer(await transfer())).toBe(ASKS_AGAIN);

      call.answer(code);
      passSeconds(5);
      expect((await confirmation.read()).state).toBe('approved');
      await transfer();

      const { transactionId } = call;
      expect(handled).toMatchObject([
        { confirmation: { method: 'call', factor: { id: factor }, transactionId } },
      ]);
    },
  );

  it('has a page that follows the call without JavaScript, and places no second one', async () => {
    const { app, browser } = await openBank(start, { confirm: { voice: VOICE, methods: ['call'] } });
    await app.givePhone('alice');
    const confirmation = confirmationIn(browser, await browser.form('/transfer', TRANSFER));

    const calling = await submit(browser, await confirmation.page(), '/call');
    expect(calling.headers.refresh).toMatch(/^\d/);
    await confirmation.page();
    app.sim.ringing[0].answer(/ (\d{6}) /.exec(textOf(calling))![1]);
    passSeconds(5);
    const approved = await confirmation.page();

    expect(approved.headers.refresh).toBeUndefined();
    expect((await submit(browser, approved, '/transfer')).text).toBe('Sent');
    expect(callsOf(app, 'SubmitTxnVerification')).toHaveLength(1);
  });

  itOverBoth('cannot be done by typing the digits into the page', async () => {
    const { factor, confirmation, code } = await ringing();

    expect((await confirmation.verify(code, factor)).status).toBe(422);
    expect((await confirmation.verify(code)).status).toBe(422);
    expect((await confirmation.read()).state).toBe('calling');
  });

  itOverBoth('is polled at the pace of the server, however fast the browser asks', async () => {
    const { app, confirmation } = await ringing();
    const askTenTimes = () => Promise.all(Array.from({ length: 10 }, confirmation.read));

    await askTenTimes();
    await askTenTimes();
    expect(callsOf(app, 'PollTxnVerification')).toHaveLength(1);
    passSeconds(5);
    await askTenTimes();
    expect(callsOf(app, 'PollTxnVerification')).toHaveLength(2);
  });

  itOverBoth('outlasts a poll that fails', async () => {
    const { app, confirmation, call } = await ringing();
    call.answer();
    const fault = app.sim.fail('garbage');
    expect((await confirmation.read()).state).toBe('calling');

    fault.clear();
    passSeconds(5);
    expect((await confirmation.read()).state).toBe('approved');
  });

  itOverBoth('counts for nothing after a cancel, even with the poll under way', async () => {
    const { app, transfer, confirmation, call } = await ringing();
    call.answer();
    const hold = app.sim.hold({ operation: 'PollTxnVerification' });

    const polling = confirmation.read();
    await hold.arrived;
    await confirmation.cancel();
    hold.release();

    expect((await polling).state).toBe('denied');
    expect(answer(await transfer())).toBe(ASKS_AGAIN);
  });

  itOverBoth('is not reported as an outage of VIP when a value is too long to read out', async () => {
    const { app, browser, transfer } = await openBank(start, { confirm: { voice: VOICE } });
    const factor = await app.givePhone('alice', NUMBER, 'voice');

    const asked = await transfer({ ...TRANSFER, amount: '9'.repeat(1001) });
    const last = asked.body.confirmationId ? await confirmationIn(browser, asked).call(factor) : asked;

    expect(last.clientError).toBe(true);
    expect(eventsOf(app, 'outage')).toEqual([]);
  });
});

describe('a call that approves nothing', () => {
  itOverBoth.each<[string, (call: RingingCall) => void, string, string]>([
    ['is busy', (call) => call.fail('busy'), 'busy', 'The line was busy.'],
    ['is not answered', (call) => call.fail('no_answer'), 'no_answer', 'Nobody answered.'],
    ['rings out', () => passSeconds(121), 'no_answer', 'Nobody answered.'],
    ['is hung up', (call) => call.fail('hung_up'), 'hung_up', 'The call ended before you approved.'],
    [
      'is looked at too late',
      (call) => void [call.answer(), passSeconds(301)],
      'expired',
      'The call ran out of time.',
    ],
  ])('says that it %s, and can be tried again', async (_how, end, callOutcome, explanation) => {
    const { app, transfer, factor, confirmation, call } = await ringing();

    end(call);

    if (!isOverApi) expect(textOf(await confirmation.page())).toContain(explanation);
    expect(await confirmation.read()).toMatchObject({ state: 'open', callOutcome });
    expect(answer(await transfer())).toBe(ASKS_AGAIN);
    passSeconds(30);
    await confirmation.call(factor);
    app.sim.ringing[0].answer();
    expect((await confirmation.read()).state).toBe('approved');
  });

  itOverBoth.each<[string, boolean, (call: RingingCall) => void, string]>([
    ['wrong digits that VIP refuses', true, (call) => call.answer(otherDigits(call)), 'were not the ones'],
    [
      'wrong digits that VIP calls a success',
      false,
      (call) => call.answer(otherDigits(call)),
      'were not the ones',
    ],
    ['a no', false, (call) => call.fail('denied'), 'was declined'],
  ])('is denied for good after %s', async (_how, pollChecksDigits, end, explanation) => {
    const { app, token, transfer, factor, confirmation, call } = await ringing();
    app.sim.assume({ pollChecksDigits });

    end(call);

    if (!isOverApi) expect(textOf(await confirmation.page())).toContain(explanation);
    expect((await confirmation.read()).state).toBe('denied');
    expect(eventsOf(app, 'confirmation_denied')).toHaveLength(1);
    passSeconds(30);
    expect(answer(await confirmation.call(factor))).toBe('403 forbidden');
    expect(answer(await confirmation.verify(token.code()))).toBe('403 forbidden');
    expect(answer(await transfer())).toBe(ASKS_AGAIN);
  });

  itOverBoth('is one whose poll says yes without any digits', async () => {
    const { app, confirmation } = await ringing();
    app.client.pollTxnVerification = () => Promise.resolve({ requestId: 'any', code: undefined });

    expect((await confirmation.read()).state).toBe('open');
  });
});
