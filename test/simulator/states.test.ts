import { describe, expect, it } from 'vitest';
import type { Simulator } from '../../src/simulator';
import { NUMBER, RFC_SECRET, sms, useSimulator, WRONG, type RawClient } from './raw-client';

let sim: Simulator;
let raw: RawClient;
useSimulator((...started) => ([sim, raw] = started));

const STATES = ['new', 'enabled', 'disabled', 'locked', 'inactive'] as const;

// For each state above: the state that follows, or the refusal.
const TOKEN_TABLE = {
  ActivateToken: ['enabled', 'enabled', '4993', '4994', 'enabled'],
  DeactivateToken: ['4995', 'inactive', 'inactive', 'inactive', 'inactive'],
  DisableToken: ['4995', 'disabled', 'disabled', 'disabled', '4996'],
  EnableToken: ['4995', 'enabled', 'enabled', '4994', '4996'],
  UnlockToken: ['4995', 'enabled', '4993', 'enabled', '4996'],
};
const PHONE_TABLE = {
  ...TOKEN_TABLE,
  ActivateToken: ['4e1d', 'enabled', '4993', '4994', 'enabled'],
  DeactivateToken: ['4995', 'inactive', '4993', 'inactive', 'inactive'],
};

describe.each([
  ['a token', TOKEN_TABLE],
  ['a phone', PHONE_TABLE],
])('the states of %s', (kind, table) => {
  it.each(Object.entries(table))('under %s', async (operation, expected) => {
    const outcomes = [];
    for (const state of STATES) {
      const credential =
        kind === 'a token' ? sim.addToken({ state }) : sim.addPhone({ number: NUMBER, state });
      const reply = await raw.call(operation, kind === 'a token' ? { TokenId: credential.id } : sms());
      if (reply.code === '0000')
        expect(reply.field('SameInitialState')).toBe(String(credential.state === state));
      else expect(credential.state).toBe(state);
      outcomes.push(reply.code === '0000' ? credential.state : reply.code);
    }
    expect(outcomes).toEqual(expected);
  });
});

describe('operations that leave the state alone', () => {
  it.each([
    ['Validate', ['OTP'], ['4995', '0000', '4993', '4994', '4996']],
    ['Synchronize', ['OTP1', 'OTP2'], ['4995', '0000', '4993', '4994', '4996']],
    ['CheckOTP', ['OTP1'], ['4995', '0000', '0000', '0000', '4996']],
    ['GenerateTemporaryPassword', [], ['4995', '0000', '0000', '4994', '4996']],
    ['GetTokenInformation', [], ['0000', '0000', '0000', '0000', '0000']],
  ])('%s answers by state', async (operation, codeFields, expected) => {
    const outcomes = [];
    for (const state of STATES) {
      const token = sim.addToken({ state });
      const codes = Object.fromEntries(codeFields.map((name) => [name, token.code()]));
      outcomes.push(await raw.code(operation, { TokenId: token.id, ...codes }));
      expect(token.state).toBe(state);
    }
    expect(outcomes).toEqual(expected);
  });
});

describe('activation', () => {
  it('checks the code of a new token', async () => {
    const token = sim.addToken({ secret: RFC_SECRET });
    expect(await raw.code('ActivateToken', { TokenId: token.id, OTP1: WRONG })).toBe('49b5');
    expect(await raw.code('ActivateToken', { TokenId: token.id, OTP1: '1234567' })).toBe('4845');
    expect(token.state).toBe('new');
    expect(await raw.code('ActivateToken', { TokenId: token.id, OTP1: token.code() })).toBe('0000');
  });

  it('asks a drifted token for its next code too', async () => {
    const token = sim.addToken({ secret: RFC_SECRET });
    token.drift(30);
    const [OTP1, OTP2] = token.codePair();
    expect(await raw.code('ActivateToken', { TokenId: token.id, OTP1 })).toBe('4923');
    expect(await raw.code('ActivateToken', { TokenId: token.id, OTP1, OTP2 })).toBe('0000');
  });

  it('takes any code for an enabled token, unless told otherwise', async () => {
    const request = { TokenId: sim.addToken({ state: 'enabled', secret: RFC_SECRET }).id, OTP1: WRONG };
    expect(await raw.code('ActivateToken', request)).toBe('0000');
    sim.assume({ activateChecksEnabled: true });
    expect(await raw.code('ActivateToken', request)).toBe('49b5');
  });
});

describe('a credential that is gone', () => {
  it('is unknown as 49f2 if a token, and 4e16 if a number', async () => {
    expect(await raw.code('GetTokenInformation', { TokenId: 'VSMB00000000' })).toBe('49f2');
    expect(await raw.code('GetTokenInformation', sms())).toBe('4e16');
    expect(await raw.code('UnlockToken', sms())).toBe('49f2');
  });

  it('can still be read when expired, but not used or changed', async () => {
    const token = sim.addToken({ state: 'enabled' });
    token.expire();
    expect(await raw.code('Validate', { TokenId: token.id, OTP: token.code() })).toBe('4990');
    expect(await raw.code('DisableToken', { TokenId: token.id })).toBe('4990');
    const reply = await raw.call('GetTokenInformation', { TokenId: token.id });
    expect(Date.parse(reply.field('ExpirationDate')!)).toBeLessThan(Date.now());
  });

  it('cannot even be read when revoked', async () => {
    const token = sim.addToken({ state: 'enabled' });
    token.revoke();
    expect(await raw.code('GetTokenInformation', { TokenId: token.id })).toBe('4e11');
  });
});

describe('Network Intelligence', () => {
  it('counts each party by state and reason', async () => {
    const token = sim.addToken({ state: 'enabled' });
    token.reportElsewhere({ state: 'disabled', reason: 'Lost' });
    token.reportElsewhere({ state: 'locked', misses: 10 });
    await raw.call('DisableToken', { TokenId: token.id, Reason: 'Lost' });
    const reply = await raw.call('GetTokenInformation', { TokenId: token.id });
    expect(reply.field('ReportedReason')).toBe('Lost');
    expect(reply.field('NumberOfParties')).toBe('3');
    expect(reply.field('GlobalFailureCount')).toBe('10');
    expect(reply.body).toContain(
      '<TokenState type="DISABLED"><Total>2</Total><Reason type="Lost">2</Reason>',
    );
  });

  it('raises the alert for a token reported stolen, not for one merely cancelled', async () => {
    const token = sim.addToken({ state: 'enabled' });
    const alert = async () =>
      (await raw.call('Validate', { TokenId: token.id, OTP: token.code() })).field('NetworkAlert');
    token.reportElsewhere({ state: 'inactive', reason: 'Canceled' });
    expect(await alert()).toBeUndefined();
    token.reportElsewhere({ state: 'disabled', reason: 'Stolen' });
    expect(await alert()).toBe('true');
  });
});
