import { describe, expect, it } from 'vitest';
import type { Simulator } from '../../src/simulator';
import { MINUTE, NUMBER, useSimulator, WRONG, type RawClient } from './raw-client';

let sim: Simulator;
let raw: RawClient;
useSimulator((...started) => ([sim, raw] = started));

describe('a call that asks for digits', () => {
  async function place(fields = {}) {
    const reply = await raw.call('SubmitTxnVerification', {
      PhoneNumber: NUMBER,
      ...fields,
      VoiceTemplateName: 'Payment',
      'NamedParam name="amount"': '500',
    });
    return {
      reply,
      call: sim.ringing.at(-1)!,
      poll: () => raw.call('PollTxnVerification', { TxnId: reply.field('TxnId') }),
    };
  }

  it('rings until it is answered, with a code that the service made', async () => {
    const { reply, call, poll } = await place();
    expect(call).toMatchObject({
      to: NUMBER,
      template: 'Payment',
      params: { amount: '500' },
      code: reply.field('TxnOTP'),
    });
    expect((await poll()).code).toBe('4e38');
    call.answer();
    expect((await poll()).field('TxnOTP')).toBe(call.code);
    expect(sim.ringing).toEqual([]);
    expect(() => call.fail('busy')).toThrow('That call is over');
  });

  it('answers 0000 to other digits, unless told to check them', async () => {
    const { call, poll } = await place({ TxnOTP: '1234' });
    call.answer('9999');
    const reply = await poll();
    expect([reply.code, reply.field('TxnOTP')]).toEqual(['0000', '9999']);
    sim.assume({ pollChecksDigits: true });
    expect((await poll()).code).toBe('4e3a');
  });

  it.each([
    ['busy', '4e21', '3210'],
    ['no_answer', '4e21', '3230'],
    ['hung_up', '4e21', '3320'],
    ['denied', '4e3a', '3350'],
  ] as const)('can end as %s', async (how, code, gatewayCode) => {
    const { call, poll } = await place();
    call.fail(how);
    const reply = await poll();
    expect([reply.code, reply.field('ErrorDetail')]).toEqual([
      code,
      expect.stringContaining(`(${gatewayCode})`),
    ]);
  });

  it('rings out, and is later forgotten', async () => {
    const { poll } = await place();
    sim.clock.advance(2 * MINUTE);
    expect((await poll()).field('ErrorDetail')).toContain('(3230)');
    sim.clock.advance(5 * MINUTE);
    expect((await poll()).code).toBe('4e3b');
  });

  it('is unknown by another id', async () => {
    expect(await raw.code('PollTxnVerification', { TxnId: 'ABCDEF' })).toBe('4845');
  });
});

describe('a code sent for a transaction', () => {
  async function deliver() {
    const reply = await raw.call('DeliverTxnOTP', {
      TxnOTP: '4321',
      'Destination type="SMS"': NUMBER,
      SMSDeliveryInfo: { Message: 'Pay 5 with _OTP_' },
    });
    return (TxnOTP = '4321') => raw.code('VerifyTxnOTP', { TxnId: reply.field('TxnId'), TxnOTP });
  }

  it('takes any number of guesses and successes, for ten minutes', async () => {
    const verify = await deliver();
    expect(sim.inbox).toMatchObject([{ to: NUMBER, text: 'Pay 5 with 4321' }]);
    for (let attempt = 0; attempt < 12; attempt++) expect(await verify(WRONG)).toBe('4e3a');
    expect([await verify(), await verify()]).toEqual(['0000', '0000']);
    sim.clock.advance(10 * MINUTE);
    expect(await verify()).toBe('4e3f');
  });

  it('can be made to work once', async () => {
    sim.assume({ transactionCodesWorkOnce: true });
    const verify = await deliver();
    expect([await verify(), await verify()]).toEqual(['0000', '4e3f']);
  });

  it('goes only to a phone', async () => {
    expect(await raw.code('DeliverTxnOTP', { 'Destination type="Service"': 'user7' })).toBe('4e22');
  });
});
