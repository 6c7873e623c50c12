import { describe, expect, it } from 'vitest';
import type { Simulator } from '../../src/simulator';
import { MINUTE, otherThan, RFC_SECRET, useSimulator, WRONG, type RawClient } from './raw-client';

let sim: Simulator;
let raw: RawClient;
useSimulator((...started) => ([sim, raw] = started));

const enabled = (options = {}) => sim.addToken({ state: 'enabled', secret: RFC_SECRET, ...options });
const validate = (token: { id: string }, OTP: string) => raw.code('Validate', { TokenId: token.id, OTP });
const synchronize = (token: { id: string }, [OTP1, OTP2]: string[]) =>
  raw.code('Synchronize', { TokenId: token.id, OTP1, OTP2 });

describe('an event token', () => {
  it('gives codes that work once, and void those before them', async () => {
    const token = enabled();
    const [first, second] = token.codePair();
    expect(await validate(token, second)).toBe('0000');
    expect(await validate(token, second)).toBe('49b5');
    expect(await validate(token, first)).toBe('49b5');
  });

  it.each([
    [9, '0000'],
    [10, '49b5'],
  ])('after %i idle presses validates as %s', async (presses, expected) => {
    const token = enabled();
    token.drift(presses);
    expect(await validate(token, token.code())).toBe(expected);
  });

  it.each([
    [99, '0000'],
    [100, '49b5'],
  ])('after %i idle presses synchronizes as %s', async (presses, expected) => {
    const token = enabled();
    token.drift(presses);
    expect(await synchronize(token, token.codePair())).toBe(expected);
    expect(await validate(token, token.code())).toBe(expected);
  });

  it('does not synchronize on codes that are not neighbours, and counts a wrong code', async () => {
    const token = enabled();
    const [first] = token.codePair();
    expect(await synchronize(token, [first, token.code()])).toBe('49b5');
    expect(token.misses).toBe(1);
  });

  it('refuses a code that is not six digits as 4804', async () => {
    expect(await validate(enabled(), '12345678')).toBe('4804');
  });
});

describe('a time token', () => {
  const timed = () => {
    sim.clock.set(new Date('2030-01-01T00:00:00Z'));
    return enabled({ kind: 'time' });
  };

  it('gives a code that works again until its window has passed', async () => {
    const token = timed();
    const code = token.code();
    expect([await validate(token, code), await validate(token, code)]).toEqual(['0000', '0000']);
    sim.clock.advance(2 * MINUTE);
    expect(await validate(token, code)).toBe('49b5');
  });

  it('can be made to refuse a repeat', async () => {
    sim.assume({ timeCodesWorkOnce: true });
    const token = timed();
    const code = token.code();
    expect([await validate(token, code), await validate(token, code)]).toEqual(['0000', '49b5']);
  });

  it.each([20, -20])('works again after a drift of %i steps is synchronized', async (steps) => {
    const token = timed();
    token.drift(steps);
    expect(await validate(token, token.code())).toBe('49b5');
    expect(await synchronize(token, token.codePair())).toBe('0000');
    sim.clock.advance(60 * MINUTE);
    expect(await validate(token, token.code())).toBe('0000');
  });
});

describe('lockout', () => {
  it('comes with the tenth wrong code in a row, and ends with UnlockToken', async () => {
    const token = enabled();
    const sendWrongCodes = async (times: number) => {
      while (times--) expect(await validate(token, WRONG)).toBe('49b5');
    };
    await sendWrongCodes(9);
    expect(await validate(token, token.code())).toBe('0000');
    await sendWrongCodes(10);
    expect(await validate(token, token.code())).toBe('4994');
    await raw.call('UnlockToken', { TokenId: token.id });
    await sendWrongCodes(9);
    expect(token.state).toBe('enabled');
  });

  it('is not brought nearer by CheckOTP', async () => {
    const token = enabled();
    expect(await raw.code('CheckOTP', { TokenId: token.id, OTP1: WRONG })).toBe('49b5');
    expect(token.misses).toBe(0);
  });
});

describe('ValidateMultiple', () => {
  const pair = () => [enabled(), enabled({ secret: 'ab'.repeat(20) })];
  const multiple = (tokens: { id: string }[], OTP: string, SendSuccessfulTokenId?: boolean) =>
    raw.call('ValidateMultiple', { TokenIds: tokens.map(({ id }) => id), OTP, SendSuccessfulTokenId });

  it('counts a wrong code against every token, and clears only the winner', async () => {
    const tokens = pair();
    expect((await multiple(tokens, WRONG)).code).toBe('4997');
    expect((await multiple(tokens, tokens[1].code(), true)).field('SuccessfulTokenId')).toBe(tokens[1].id);
    expect(tokens.map(({ misses }) => misses)).toEqual([1, 0]);
  });

  it('names the winner only when asked', async () => {
    const tokens = pair();
    const reply = await multiple(tokens, tokens[0].code());
    expect([reply.code, reply.field('SuccessfulTokenId')]).toEqual(['0000', undefined]);
  });

  it('fails as a whole on one unusable token, unless told to pass over it', async () => {
    const [good, locked] = pair();
    const code = good.code();
    locked.state = 'locked';
    expect((await multiple([good, locked], code)).code).toBe('4994');
    expect((await multiple([good, { id: 'VSMB00000000' }], code)).code).toBe('4e03');
    expect(good.misses).toBe(0);
    sim.assume({ multipleSkipsUnusable: true });
    expect((await multiple([good, locked], locked.code())).code).toBe('4997');
    expect((await multiple([good, locked], code)).code).toBe('0000');
  });

  it('takes a temporary code only when told to', async () => {
    const tokens = pair();
    await raw.call('SetTemporaryPassword', { TokenId: tokens[1].id, TemporaryPassword: WRONG });
    expect((await multiple(tokens, WRONG)).code).toBe('4997');
    sim.assume({ multipleTakesTemporary: true });
    expect((await multiple(tokens, WRONG)).field('FormFactor')).toBe('TMPPWD');
  });
});

describe('a signer', () => {
  it.each([
    ['QN06', 'NumericChallenge', '123456', 'NUMERIC'],
    ['QN08', 'NumericChallenge', '01234567', 'NUMERIC'],
    ['QH40', 'HexChallenge', 'a1'.repeat(20), 'HEX'],
  ])('signs a %s challenge, and tells its format', async (challengeFormat, field, challenge, format) => {
    const signer = enabled({ kind: 'signer', challengeFormat });
    const reply = await raw.call('ValidateCR', {
      TokenIds: signer.id,
      [field]: challenge,
      Response: signer.sign(challenge),
      CheckOnly: false,
    });
    expect(reply.field('SuccessfulTokenId')).toBe(signer.id);
    const information = await raw.call('GetTokenInformation', { TokenId: signer.id });
    expect(information.field('ChallengeFormat')).toBe(format);
    expect(information.field('ChallengeLength')).toBe(String(challenge.length));
  });

  it('counts a wrong response, but not under CheckOnly', async () => {
    const signer = enabled({ kind: 'signer' });
    const request = {
      TokenIds: signer.id,
      NumericChallenge: '12345678',
      Response: otherThan(signer.sign('12345678')),
    };
    expect(await raw.code('ValidateCR', { ...request, CheckOnly: true })).toBe('49b5');
    expect(signer.misses).toBe(0);
    expect(await raw.code('ValidateCR', { ...request, CheckOnly: false })).toBe('49b5');
    expect(signer.misses).toBe(1);
  });

  it('refuses a challenge in another format, or none', async () => {
    const { id: TokenIds } = enabled({ kind: 'signer', challengeFormat: 'QN06' });
    const rest = { Response: WRONG, CheckOnly: false };
    expect(await raw.code('ValidateCR', { TokenIds, NumericChallenge: '12345678', ...rest })).toBe('4e00');
    expect(await raw.code('ValidateCR', { TokenIds, ...rest })).toBe('4e00');
  });

  it('is no token, and a token is no signer', async () => {
    const signer = enabled({ kind: 'signer' });
    expect(await validate(signer, WRONG)).toBe('4bf1');
    expect(await raw.code('GenerateTemporaryPassword', { TokenId: signer.id })).toBe('4bf1');
    expect(
      await raw.code('ValidateCR', {
        TokenIds: enabled().id,
        NumericChallenge: '12345678',
        Response: WRONG,
        CheckOnly: false,
      }),
    ).toBe('4bf1');
  });
});
