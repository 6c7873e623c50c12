import { describe, expect, it } from 'vitest';
import { randomCode } from '../../src/simulator/service/otp';
import type { Simulator } from '../../src/simulator';
import { RFC_SECRET, useSimulator } from './raw-client';

let sim: Simulator;
useSimulator((started) => (sim = started));

describe('the codes of simulated tokens', () => {
  it('match the HOTP vectors of RFC 4226', () => {
    const token = sim.addToken({ secret: RFC_SECRET });
    const vectors = '755224 287082 359152 969429 338314 254676 287922 162583 399871 520489'.split(' ');
    expect(vectors.map(() => token.code())).toEqual(vectors);
  });

  it.each([
    [59, '94287082'],
    [1111111109, '07081804'],
    [1111111111, '14050471'],
    [1234567890, '89005924'],
    [2000000000, '69279037'],
    [20000000000, '65353130'],
  ])('match the TOTP vector of RFC 6238 at %i s', (seconds, eightDigits) => {
    // The start of the vector's step, since the clock runs on.
    sim.clock.set(new Date((seconds - (seconds % 30)) * 1000));
    expect(sim.addToken({ kind: 'time', secret: RFC_SECRET }).code()).toBe(eightDigits.slice(2));
  });

  it('match the OCRA vectors of RFC 6287', () => {
    const signer = sim.addToken({ kind: 'signer', secret: RFC_SECRET });
    const vectors = '237653 243178 653583 740991 608993 388898 816933 224598 750600 294470'.split(' ');
    expect(vectors.map((_, digit) => signer.sign(String(digit).repeat(8)))).toEqual(vectors);
  });
});

describe('a code that begins with 000', () => {
  // One random code in a thousand would begin so.
  const reservedAmong = (next: (index: number) => string) =>
    Array.from({ length: 15_000 }, (_, index) => next(index)).filter((code) => code.startsWith('000'));

  it('is never shown by a token or a signer, and never sent', () => {
    const [token, signer] = [sim.addToken(), sim.addToken({ kind: 'signer' })];
    expect(reservedAmong(() => token.code())).toEqual([]);
    expect(reservedAmong((index) => signer.sign(String(index)))).toEqual([]);
    expect(reservedAmong(randomCode)).toEqual([]);
  });

  it('is shown by a token whose secret the test chose, as the RFC demands', () => {
    const token = sim.addToken({ secret: RFC_SECRET });
    expect(reservedAmong(() => token.code())).not.toEqual([]);
  });
});
