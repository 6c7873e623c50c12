import { URI } from 'otpauth';
import { describe, expect, it } from 'vitest';
import { codeAt, newSecret } from '../../src/flow/totp/codes';
import { readSecret, toUri } from '../../src/flow/totp/uri';
import { SECRET } from './authenticator';

/** "12345678901234567890" in base32. */
const RFC_SECRET = 'GEZDGNBVGY3TQOJQGEZDGNBVGY3TQOJQ';

// The RFC prints eight digits. A six-digit code is their last six.
it.each([
  [59, '94287082'],
  [1111111109, '07081804'],
  [1111111111, '14050471'],
  [1234567890, '89005924'],
  [2000000000, '69279037'],
  [20000000000, '65353130'],
])("gives RFC 6238's SHA-1 code for the time %d", (seconds, code) => {
  expect(codeAt(RFC_SECRET, Math.floor(seconds / 30))).toBe(code.slice(2));
});

it('makes secrets of 160 bits, each one new', () => {
  const secrets = Array.from({ length: 50 }, newSecret);
  expect(new Set(secrets).size).toBe(50);
  for (const secret of secrets) expect(secret).toMatch(/^[A-Z2-7]{32}$/);
});

describe('the URI in a QR code', () => {
  it('names the parameters that the codes are made with', () => {
    expect(toUri(SECRET, 'Alice Example', 'Example Bank')).toBe(
      `otpauth://totp/Example%20Bank:Alice%20Example?secret=${SECRET}&issuer=Example%20Bank&algorithm=SHA1&digits=6&period=30`,
    );
  });

  it.each([
    ['A&B Bank', 'ann+tag@example.com'],
    ['100% Bank?', 'a/b#c?d=e&secret=AAAA'],
    ['Bänk 銀行', 'زينب 👩‍👩‍👧'],
    ['Bank: Online', 'DOMAIN:ann'],
    ['', 'DOMAIN:ann'],
    ['', 'ann'],
  ])('carries the names %j and %j to an app', (appName, userName) => {
    const uri = toUri(SECRET, userName, appName);
    const { pathname, searchParams } = new URL(uri);
    expect([searchParams.get('issuer') ?? '', searchParams.getAll('secret')]).toEqual([appName, [SECRET]]);
    // An app takes what follows the label's first colon for the user's name.
    expect(decodeURIComponent(pathname.slice(1)).replace(/^[^:]*:/, '')).toBe(userName);
    expect(URI.parse(uri).secret.base32).toBe(SECRET);
    expect(readSecret(uri)).toBe(SECRET);
  });

  it('cuts a very long name between whole characters, and leaves out what cannot be encoded', () => {
    const labelOf = (name: string) => decodeURIComponent(new URL(toUri(SECRET, name)).pathname.slice(1));
    expect(labelOf('👩‍👩‍👧'.repeat(100))).toBe('👩‍👩‍👧'.repeat(4));
    expect(labelOf('ann\n\ud800lee')).toBe('ann lee');
  });
});
