import { beforeEach, describe, expect, it } from 'vitest';
import type { Simulator } from '../../src/simulator';
import { DAY, MINUTE, NUMBER, RFC_SECRET, useSimulator, type RawClient } from './raw-client';

let sim: Simulator;
let raw: RawClient;
useSimulator((...started) => ([sim, raw] = started));

const TokenId = 'VSMB00000001';
const CODE = '000246';
const gateway = { GatewayAcctInfo: { Id: 'bank', Password: 'secret' } };

const inTime = (ms: number) => new Date(sim.clock.now().getTime() + ms).toISOString();
const set = (fields = {}) =>
  raw.code('SetTemporaryPassword', { TokenId, TemporaryPassword: CODE, ...fields });
const validate = (OTP = CODE) => raw.code('Validate', { TokenId, OTP });

beforeEach(() => void sim.addToken({ id: TokenId, state: 'enabled', secret: RFC_SECRET }));

describe('a temporary code', () => {
  it('validates as TMPPWD, again and again, beside the token’s own codes', async () => {
    await set();
    expect((await raw.call('Validate', { TokenId, OTP: CODE })).field('FormFactor')).toBe('TMPPWD');
    expect([await validate(), await validate(sim.token(TokenId).code())]).toEqual(['0000', '0000']);
  });

  it('works once if told so', async () => {
    const code = (await raw.call('GenerateTemporaryPassword', { TokenId, OneTimeUseOnly: true })).field(
      'TemporaryPassword',
    )!;
    expect([await validate(code), await validate(code)]).toEqual(['0000', '49b5']);
  });

  it('works on a disabled or expired token, but not on a locked one', async () => {
    const token = sim.token(TokenId);
    token.state = 'disabled';
    token.expire();
    expect([await set(), await validate()]).toEqual(['0000', '0000']);
    expect(await validate(token.code())).toBe('4990');
    sim.addToken({ id: 'other', state: 'enabled' });
    await set({ TokenId: 'other' });
    sim.token('other').state = 'locked';
    expect(await raw.code('Validate', { TokenId: 'other', OTP: CODE })).toBe('4994');
  });

  it('is cleared by an empty one', async () => {
    await set();
    await set({ TemporaryPassword: '' });
    expect(await validate()).toBe('49b5');
    expect(await raw.code('GetTemporaryPwdExpiration', { TokenId })).toBe('4e12');
    expect(await raw.code('SetTemporaryPwdExpiration', { TokenId, ExpirationDate: inTime(DAY) })).toBe(
      '4951',
    );
  });

  it('expires on a date that can be moved, to the second', async () => {
    await set({ ExpirationDate: inTime(5 * MINUTE) });
    sim.clock.advance(5 * MINUTE);
    expect(await validate()).toBe('49b5');
    const later = inTime(DAY);
    await raw.call('SetTemporaryPwdExpiration', { TokenId, ExpirationDate: later });
    expect((await raw.call('GetTemporaryPwdExpiration', { TokenId })).field('ExpirationDate')).toBe(
      later.replace(/\d{3}Z/, '000Z'),
    );
    expect(await validate()).toBe('0000');
  });

  it('has six digits and at most seven days', async () => {
    expect(await set({ TemporaryPassword: '12345' })).toBe('4952');
    expect(await set({ ExpirationDate: inTime(-MINUTE) })).toBe('4953');
    expect(await set({ ExpirationDate: inTime(7 * DAY + MINUTE) })).toBe('4953');
    expect(await set({ ExpirationDate: inTime(7 * DAY) })).toBe('0000');
  });

  it('passes CheckOTP only when that is asked for', async () => {
    await set();
    expect(await raw.code('CheckOTP', { TokenId, OTP1: CODE })).toBe('49b5');
    expect(await raw.code('CheckOTP', { TokenId, OTP1: CODE, acceptTemporaryPassword: true })).toBe('0000');
  });
});

describe('sending a temporary code', () => {
  it.each([
    ['sms', { PhoneNumber: NUMBER, ...gateway }, false, '49b5'],
    ['voice', { 'Destination type="Voice"': NUMBER }, true, '0000'],
  ])('by %s', async (channel, to, sentTemporaryIsReusable, secondTime) => {
    sim.assume({ sentTemporaryIsReusable });
    await raw.call('SendTemporaryPassword', { TokenId, ...to });
    expect(sim.inbox).toMatchObject([{ to: NUMBER, channel }]);
    expect([await validate(sim.inbox[0].code), await validate(sim.inbox[0].code)]).toEqual([
      '0000',
      secondTime,
    ]);
  });

  it.each([
    [{ PhoneNumber: NUMBER }, '4e00', 'MISSING_GATEWAY_INFO'],
    [{ PhoneNumber: NUMBER, GatewayAcctInfo: { Id: 'bank' } }, '4e00', 'MISSING_GATEWAY_PASSWORD'],
    [{ 'Destination type="SMS"': NUMBER, ...gateway }, '4e22', undefined],
    [{}, '4e00', 'Destination is missing.'],
  ])('is refused with %j', async (to, code, detail) => {
    const reply = await raw.call('SendTemporaryPassword', { TokenId, ...to });
    expect([reply.code, reply.field('ErrorDetail'), sim.inbox.length]).toEqual([code, detail, 0]);
  });
});
