import { describe, expect, it } from 'vitest';
import type { Simulator } from '../../src/simulator';
import { MINUTE, NUMBER, otherThan, sms, useSimulator, type RawClient } from './raw-client';

let sim: Simulator;
let raw: RawClient;
useSimulator((...started) => ([sim, raw] = started));

const lastCode = () => sim.inbox.at(-1)!.code;
const validate = (OTP: string) => raw.code('Validate', { ...sms(), OTP });
const send = async () => {
  expect(await raw.code('SendOTP', sms())).toBe('0000');
  return lastCode();
};

describe('registering', () => {
  it.each([
    ['SMS', 'sms', NUMBER],
    ['Voice', 'voice', `${NUMBER}x,12#`],
  ] as const)('a number for %s sends the code that activates it', async (type, channel, to) => {
    const id = { [`TokenId type="${type}"`]: to };
    expect(await raw.code('Register', id)).toBe('0000');
    expect(sim.inbox).toMatchObject([{ to, channel, text: expect.stringContaining(lastCode()) }]);
    expect(await raw.code('SendOTP', id)).toBe('4995');
    expect(await raw.code('ActivateToken', { ...id, OTP1: otherThan(lastCode()) })).toBe('49b5');
    expect(await raw.code('ActivateToken', { ...id, OTP1: lastCode() })).toBe('0000');
    expect(sim.phone(to, channel).state).toBe('enabled');
  });

  it('a service ID returns its codes and sends nothing', async () => {
    const id = { 'TokenId type="Service"': 'user7' };
    const OTP1 = (await raw.call('Register', id)).field('OTP');
    expect(await raw.code('ActivateToken', { ...id, OTP1 })).toBe('0000');
    const OTP = (await raw.call('SendOTP', id)).field('OTP');
    expect((await raw.call('Validate', { ...id, OTP })).field('FormFactor')).toBe('SERVICE');
    expect((await raw.call('GetTokenInformation', id)).field('TokenId')).toBe('USER7');
    expect(sim.inbox).toEqual([]);
  });

  it('sends nothing when DeliverOTP is false', async () => {
    expect(await raw.code('Register', { ...sms(), DeliverOTP: false })).toBe('0000');
    expect(sim.inbox).toEqual([]);
  });

  it.each([
    [false, ['0000', '4e1b', '4e1b', '4e1b']],
    [true, ['0000', '4e1b', '0000', '0000']],
  ])('a known number, with registerRevives %s', async (registerRevives, expected) => {
    sim.assume({ registerRevives });
    const outcomes = [];
    for (const state of ['new', 'enabled', 'disabled', 'inactive'] as const) {
      sim.addPhone({ number: NUMBER, state });
      outcomes.push(await raw.code('Register', sms()));
    }
    expect(outcomes).toEqual(expected);
  });

  it.each([
    [sms(`+${NUMBER}`), 'INVALID_PHONE_NUMBER'],
    [sms(`${NUMBER}x12`), 'INVALID_PHONE_NUMBER'],
    [{ TokenId: NUMBER }, 'INVALID_REQUEST_TOKEN_TYPE'],
  ])('refuses %j', async (id, detail) => {
    const reply = await raw.call('Register', id);
    expect([reply.code, reply.field('ErrorDetail')]).toEqual(['4e00', detail]);
  });
});

describe('a sent code', () => {
  it('works once', async () => {
    sim.addPhone({ number: '+1 (202) 555-0100' });
    const code = await send();
    expect([await validate(code), await validate(code)]).toEqual(['0000', '49b5']);
  });

  it('is void once another is sent', async () => {
    sim.addPhone({ number: NUMBER });
    const old = await send();
    while ((await send()) === old);
    expect([await validate(old), await validate(lastCode())]).toEqual(['49b5', '0000']);
  });

  it.each([
    [9, '0000'],
    [10, '49b5'],
  ])('after %i minutes gives %s', async (minutes, expected) => {
    sim.addPhone({ number: NUMBER });
    const code = await send();
    sim.clock.advance(minutes * MINUTE);
    expect(await validate(code)).toBe(expected);
  });

  it.each([
    [9, '0000'],
    [10, '49b5'],
  ])('after %i wrong codes gives %s, and the phone stays usable', async (misses, expected) => {
    const phone = sim.addPhone({ number: NUMBER });
    const code = await send();
    while (misses--) await validate(otherThan(code));
    expect(await validate(code)).toBe(expected);
    await send();
    expect(phone).toMatchObject({ state: 'enabled', misses: 0 });
  });

  it('cannot go to a number that the carrier gave up, until it is registered again', async () => {
    sim.addPhone({ number: NUMBER });
    sim.giveUpNumber(`+${NUMBER}`);
    expect(await raw.code('SendOTP', sms())).toBe('4e17');
    await raw.call('Register', sms());
    await raw.call('ActivateToken', { ...sms(), OTP1: lastCode() });
    expect(await raw.code('SendOTP', sms())).toBe('0000');
  });
});

describe('an SMS template', () => {
  const sendWith = (Message: string, number = NUMBER) =>
    raw.call('SendOTP', { ...sms(number), SMSDeliveryInfo: { Message } });

  it.each([
    [NUMBER, 'A&B: 5? ? ? '],
    ['442079460958', 'A&B: 5€ é ? '],
  ])('to %s loses the characters that its network lacks', async (number, start) => {
    sim.addPhone({ number });
    await sendWith('A&amp;B: 5€ é 😀 _OTP_', number);
    expect(sim.inbox[0].text).toBe(start + lastCode());
  });

  it.each([
    ['no code here', 'INVALID_TEMPLATE_VALUE'],
    ['_OTP_'.padEnd(160, '.'), 'INVALID_MESSAGE_LENGTH'],
  ])('is refused as %j, and the last code lives on', async (message, detail) => {
    sim.addPhone({ number: NUMBER });
    expect((await sendWith('_OTP_'.padEnd(159, '.'))).code).toBe('0000');
    expect((await sendWith(message)).field('ErrorDetail')).toBe(detail);
    expect(await validate(lastCode())).toBe('0000');
  });
});
