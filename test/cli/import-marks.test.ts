import { describe, expect, it } from 'vitest';
import { setUp } from './import-support';

/** What becomes of one credential for each of `values`, in a file with more columns: live, suspended or wrong. */
async function outcomes(headings: string, values: string[], type = 'token') {
  const { load, rows } = await setUp();
  const credential = (at: number) => (type === 'sms' ? `+1202555010${at}` : `VSST1000000${at}`);
  const lines = values.map((value, at) => `u${at},${type},${credential(at)},${value}`);
  const { problems } = await load([`user,type,credential,${headings}`, ...lines].join('\n'));
  if (problems.length > 0) return problems.map(({ line }) => `wrong ${line}`).join(', ');
  return (await rows()).map(({ suspended }) => (suspended ? 'suspended' : 'live')).join(', ');
}

describe("a row that its file marks as another vendor's", () => {
  it.each([
    ['Vendor', 'RSA'],
    ['provider', 'DUO'],
    ['Token Issuer', 'Okta'],
    ['MANUFACTURER', 'Yubico'],
    ['vendorName', 'Google'],
    ['MFA Provider', 'Acme'],
    ['Manufacturer', 'Acme'],
    ['Vendor', 'not VIP'],
    ['Vendor,Vendor', 'Symantec,RSA'],
    ['Credential Type', 'Google Authenticator'],
    ['Token Type', 'Security Key'],
    ['Model', 'RSA SecurID 700'],
    ['Product', 'YubiKey5'],
    ['Authenticator', 'okta_verify'],
  ])('is wrong: %s %s', async (heading, value) => {
    expect(await outcomes(heading, [value])).toBe('wrong 2');
  });

  it.each([
    'Google Authenticator',
    'RSA SecurID',
    'Security Key',
    'TOTP',
    'Hardware token',
    'token:hardware',
  ])('is wrong with the type %s', async (type) => {
    expect(await outcomes('label', [''], type)).toBe('wrong 2');
  });

  it("is told from a phone's carrier, and from the maker of a VIP token", async () => {
    expect(await outcomes('Provider', ['Verizon', 'Google Fi'], 'sms')).toBe('live, live');
    expect(await outcomes('Provider', ['Verizon', 'OKTA'], 'sms')).toBe('wrong 3');
    expect(await outcomes('Manufacturer', ['Feitian'], 'VIP Security Token')).toBe('live');
    expect(await outcomes('Manufacturer', ['RSA'], 'VIP Security Token')).toBe('wrong 2');
  });
});

describe('a row that its file marks as not active', () => {
  it.each([
    ['Status', 'ACTIVE', 'PENDING_ACTIVATION'],
    ['State', 'enabled', 'Revoked'],
    ['User State', 'Enabled', 'Locked'],
    ['Account Status', 'Active', 'Disabled'],
    ['factor_status', '', 'Not active'],
    ['Credential Binding State', 'N/A', 'DISABLED'],
    ['bindStatus', 'Enabled', 'Disabled'],
    ['Active', 'TRUE', 'FALSE'],
    ['is_enabled', '1', '0'],
    ['Enabled?', '✓', '✗'],
    ['Disabled', '', 'x'],
    ['Locked Out', 'no', 'Yes'],
    ['Is Suspended', 'false', 'true'],
    ['revoked_at', 'NULL', '2024-03-01'],
    ['Credential State', 'Enabled', '❌'],
    ['Credential State,Token Status', 'Enabled,Enabled', 'Enabled,Disabled'],
    ['Status,Status', 'Active,Active', 'Active,Lost'],
    ['"Token\nStatus"', 'Active', 'Lost'],
    ['suspended,Status', 'no,Active', 'no,Stolen'],
  ])('is suspended: %j', async (heading, active, notActive) => {
    expect(await outcomes(heading, [active, notActive])).toBe('live, suspended');
  });

  it.each([
    ['Status', 'Active', 'Gesperrt'],
    ['Status', '1', '-1'],
    ['Credential State', 'Enabled', '?'],
    ['State', 'Active', 'On hold'],
    ['Active', 'x', ''],
    ['Revoked', 'no', 'perhaps'],
  ])('is wrong if the mark is unclear: %s %s, %j', async (heading, active, unclear) => {
    expect(await outcomes(heading, [unclear, active])).toBe('wrong 2');
  });

  it('is suspended if it is a phone, and the mark is about the phone', async () => {
    expect(await outcomes('Phone Status', ['Active', 'Disabled'], 'sms')).toBe('live, suspended');
  });

  it('is not hidden by a second header with other columns', async () => {
    const { problems } = await setUp();
    const file =
      'user,type,credential,label\na,token,VSST1,\nuser,type,credential,status\nb,token,VSST2,Lost';
    expect(await problems(file)).toEqual([expect.stringMatching(/^3: .*differs from .* line 1/)]);
  });
});

describe('a column that marks nothing', () => {
  it.each([
    ['Vendor', 'Symantec', ''],
    ['Provider', 'SYMANTEC_VIP', 'VeriSign Inc.'],
    ['Manufacturer', 'Apple', 'Samsung'],
    ['Model', 'Google Pixel 8', 'iPhone'],
    ['State', 'Texas', 'OK'],
    ['User State', 'New York', 'ON'],
    ['Marital Status', 'Single', 'Unknown'],
    ['VIP Access Push', 'Disabled', 'Enabled'],
    ['Push Enabled', 'no', 'yes'],
    ['Active', '', ''],
    ['Login Provider', 'google', 'local'],
    ['Phone Verified', 'no', 'yes'],
    ['Enrolled', '2024-03-01', ''],
    ['Deactivation Date', '9999-12-31', '0000-00-00'],
    ['activated', 'no', ''],
    ['label', 'Replaces RSA', 'Lost'],
  ])('is ignored: %s', async (heading, ...values) => {
    expect(await outcomes(heading, values)).toBe('live, live');
  });
});
