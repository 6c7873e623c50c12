import { describe, expect, it } from 'vitest';
import { Table } from '../../src/cli/import-table';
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
    ['Vendor/Model', 'RSA SecurID 700'],
    ['Vendor/Model', 'Acme 700'],
    ['Vendor ID', 'RSA'],
    ['Name of the original vendor', 'Duo'],
    ['Hersteller', 'Yubico'],
    ['TOKENVENDOR', 'Acme'],
    ['Third party', 'yes'],
    ['Third-party credential', 'TRUE'],
    ['3rd party token?', 'RSA'],
    ['Credential Category', 'Third Party'],
    ['Token type', 'Non-VIP'],
    ['Token type', 'Third-party hardware token'],
    ['Original token type', 'OATH (3rd party)'],
    ['Authenticator', 'Third party'],
    ['Device type', 'Non-VIP'],
    ['MFA type', 'Non-Symantec'],
    ['Model', 'Third-party token'],
    ['Product', 'Non-VIP'],
    ['2FA type', 'Third party'],
    ['Authentication method', 'Third party'],
    ['Key type', 'Non-VIP'],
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
    ['Active (yes/no)', 'yes', 'no'],
    ['Yes/No: active', 'yes', 'no'],
    ['Currently active', 'yes', 'no'],
    ['Active in HR', '1', '0'],
    ['Still in use?', 'yes', 'no'],
    ['Lost/Stolen', 'no', 'yes'],
    ['Reported lost', '', 'yes'],
    ['Status (token)', 'Enabled', 'Disabled'],
    ['Status in VIP', 'Enabled', 'Disabled'],
    ['Token Status Desc', 'Active', 'Revoked'],
    ['Last known status', 'Active', 'Revoked'],
    ['Active Directory Status', 'Enabled', 'Disabled'],
    ['Enabled/Disabled', 'Enabled', 'Disabled'],
    ['Lock Status', 'Unlocked', 'Locked'],
    ['Aktiv', 'ja', 'nein'],
    ['Gesperrt', 'nein', 'ja'],
    ['ISACTIVE', 'Y', 'N'],
    ['tokenstatus2', 'Active', 'Lost'],
    ['Not currently active', 'no', 'yes'],
    ['No longer valid', 'no', 'yes'],
    ['In-active', 'no', 'yes'],
    ['De-activated', 'no', 'yes'],
    ['Un-assigned', 'no', 'yes'],
    ['Enabled to sign in', 'yes', 'no'],
    ['Token no. active', 'yes', 'no'],
    ['Active at last review', 'yes', 'no'],
    ['VIP mobile status', 'Enabled', 'Disabled'],
    ['Valid to', '2999-12-31', '2020-01-01'],
    ['Not revoked', 'yes', 'no'],
    ['Active or not', 'yes', 'no'],
    ['Valid until', '31/12/2999', '2020-01-01'],
    ['Locked until', '', '2999-12-31'],
    ['Lifecycle', 'Active', 'Revoked'],
    ['Condition', 'OK', 'Broken'],
    ['Lifecycle', 'New', 'Not active'],
    ['Token lifecycle', 'Production', 'Pending'],
    ['Lifecycle', 'Issued in 2020', 'Revoked in 2020'],
    ['Condition', 'Not damaged', 'Lost/Stolen'],
    ['Expires', 'No expiry', 'Not valid'],
    ['Device expiry', '', '2020-01-01'],
    ['Authenticator expires', '', '2020-01-01'],
    ['Expires', 'Sat Jun 15 00:00:00 UTC 2099', 'Mon Jun 15 00:00:00 UTC 2020'],
    ['Expires', 'Jun 15 12:00:00 2099 GMT', 'Jun 15 12:00:00 2020 GMT'],
    ['Expires', '15.06.98 12.15', '15.06.20 12.45'],
    ['Expires', '2024 - 2099', '2015 - 2020'],
    ['Expires', '2024-01-01 to 2099-01-01', '2015-01-01 to 2020-01-01'],
    ['Condition', 'Good (battery replaced)', '"Lost, not returned"'],
    ['Condition', 'Replacement for lost token', 'Broken - do not use'],
    ['Lost (temp code issued)', 'no', 'yes'],
    ['Token or temporary code status', 'Enabled', 'Disabled'],
    ['Decommissioned', 'no', 'yes'],
    ['Disabled (temporary)', 'no', 'yes'],
    ['Expiry date (UTC)', '', '2020-01-01'],
    ['Expire date', '', '2020-01-01'],
    ['Expires', '2999-12-31', '2020-01-01'],
    ['Token expiry date', '3/1/99', '01/02/2020'],
    ['Expiration', 'never', 'Expired'],
    ['Expires', '73050', '43968'],
    ['Expires', '73050.5', '43968.5'],
    ['Expires', '12/31/98', '12/31/20'],
    ['Expires', '1/0/00', '31.12.20 23:59'],
    ['Expires', '17-May-98 9:05 PM', '17-May-20 9:05 PM'],
    ['Expires', 'May-98', 'May-20'],
    ['Expires', '20991231', '20201231'],
    ['Expires', '31122099', '31122020'],
    ['Expires', '0', '1589673600'],
    ['Expires', '4102444800000', '1589673600000'],
    ['Expires', '17 mai 2099', '17 mai 2020'],
    ['Expires', '2099年5月17日', '2020年5月17日'],
    ['Expires', '36 months', 'Expired in 2020'],
    ['Expires', '05/98', '05/20'],
    ['Expires', 'June-98', 'June-20'],
    ['Expires', '17-janv.-98', '17-janv.-20'],
    ['Expires', '17MAY2098', '17MAY2020'],
    ['Expires', 'Sat 17/05/98', 'Sun 17/05/20'],
    ['Expires', '17/05/98 10:00 +0200', '17/05/20 10:00 +0200'],
    ['Expires', '17/05/2098 2000', '17/05/2020 2359'],
    ['Expires', '20980517T100000Z', '20200517T100000Z'],
    ['Expires', '20980517100000Z', '20200517100000Z'],
    ['Expires', '4102444800.123', '1589709600.123'],
    ['Expires', '4102444800.0', '1589709600.123456'],
    ['Expires', '31DEC2098:00:00:00', '17/May/2020:10:00:00 +0000'],
    ['Expires', 'Not yet expired', '17/05/2020 INC4821'],
    ['Expires', 'Never (unless revoked)', 'Revoked'],
    ['Condition', 'Replacement for a lost token', 'No longer in use'],
    ['Condition', 'Not lost or stolen', 'Not in use (left)'],
    ['Hardware key expires', '', '2020-01-01'],
    ['Key fob expiry', '', '2020-01-01'],
    ['Condition', 'Never lost', 'No longer valid'],
    ['Condition', 'Battery replaced', 'Not active (left)'],
    ['Revoked (temp code issued)', 'no', 'yes'],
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

  it.each([
    ['Enabled', 'Disabled 2023-04-01'],
    ['Active', 'no (left 2019)'],
    ['Valid', 'expired 2020'],
    ['Enabled', '2023-04-01 10:00 LOST'],
    ['Enabled', '0000-00-00'],
    ['Revoked', '2999-12-31 or sooner'],
    ['Active in HR', 'no (left 2019)'],
    ['State', 'Revoked in 2020'],
    ['Enabled/Disabled', 'yes'],
    ['Locked Status', 'yes'],
    ['Condition', 'Reported lost'],
    ['Condition', 'Water damaged'],
    ['Condition', 'Not damaged but stolen'],
    ['Condition', 'Token is not active'],
    ['Lifecycle', 'Token revoked'],
    ['Expires', 'Already expired'],
    ['Expires', '2099-01-01 (revoked)'],
    ['Expires', '"May 17, 20"'],
    ['Expires', '"43,968"'],
  ])('is wrong with no other row to compare: %s %s', async (heading, value) => {
    expect(await outcomes(heading, [value])).toBe('wrong 2');
  });

  it.each([
    '2024-03-01T10:00:00.000Z',
    '2024-03-01 10:00:00 +01:00',
    '3/1/24 9:05 PM',
    '01.03.2024',
    '01-MAR-24',
    '"Fri, 01 Mar 2024 10:00:00 GMT"',
    '"March 1, 2024"',
    '20240301',
    '1709287200',
  ])('may be marked by the date %s', async (date) => {
    expect(await outcomes('Enrolled,Revoked', [`${date},`, `${date},${date}`])).toBe('live, suspended');
  });

  it('is suspended if it is a phone, and the mark is about the phone', async () => {
    expect(await outcomes('Phone Status', ['Active', 'Disabled'], 'sms')).toBe('live, suspended');
  });

  it('is suspended under "Activated", if the file is another program’s', async () => {
    const { load, rows } = await setUp();
    await load(
      'User ID,Credential Type,Credential ID,Activated\na,token,VSST10000001,Yes\nb,token,VSST10000002,No\nc,token,VSST10000003,',
    );
    expect((await rows()).map(({ suspended }) => suspended)).toEqual(['', 'help_desk', '']);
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
    ['Last active', 'never', '2019-03-01'],
    ['Last locked', '2019-03-01', ''],
    ['State/Province', 'New York', 'ON'],
    ['Active Directory', 'no', 'yes'],
    ['Active sessions', '0', '2'],
    ['Invalid attempts', '1', '0'],
    ['Password expired', 'yes', 'no'],
    ['Email verified', 'no', 'yes'],
    ['SMS enabled', 'no', 'yes'],
    ['Assigned to', 'Ann', ''],
    ['Verified by', 'Ann', ''],
    ['Status changed', '2019-03-01', ''],
    ['Interactive', 'no', 'yes'],
    ['Third party', 'no', ''],
    ['Temporary Security Code Expires', '2020-01-01', ''],
    ['Temporary code active', 'no', 'yes'],
    ['Temporary Security Code Status', 'Expired', 'Active'],
    ['Temp code sent status', 'Expired', 'Active'],
    ['tempCodeValidUntil', '2020-01-01', ''],
    ['Backup codes enabled', 'no', 'yes'],
    ['mfa_code_expires_at', '2020-01-01', ''],
    ['Token code expires', '2020-01-01', ''],
    ['otp_token_expires_at', '2020-01-01', ''],
    ['mfa_token_expires_at', '2020-01-01', ''],
    ['device_token_expires', '2020-01-01', ''],
    ['Expires', 'Jun 15', 'Until revoked'],
    ['Employee record type', 'Third party', ''],
    ['Enrollment source', 'Third party', ''],
    ['Customer type', 'Non-VIP', 'VIP'],
    ['Contract expires', '2020-01-01', ''],
    ['Condition', 'New', 'Used'],
    ['Lifecycle', 'Production', 'Active'],
    ['Activation Code Expiry', '2020-01-01', ''],
    ['OTP expires at', '2020-01-01', ''],
    ['Lock expires', '2020-01-01', ''],
    ['Expires', '1970-01-01', '1900-01-01'],
    ['Expires', '0000-00-00 00:00:00', '01/01/0001'],
    ['Worker Type', 'Employee', 'Third-party contractor'],
    ['Category', 'Employee', 'Third party'],
    ['Real estate', 'no', 'yes'],
    ['Identity Provider', 'Okta', 'Entra'],
    ['Insurance provider', 'Acme', ''],
    ['Vendor/Model', 'Symantec VIP Card', 'Apple iPhone 15'],
  ])('is ignored: %s', async (heading, ...values) => {
    expect(await outcomes(heading, values)).toBe('live, live');
  });

  it('is listed, also if only its values show that it marks nothing', async () => {
    const table = new Table(
      Buffer.from(`User ID,type,credential,Notes,State,Account State,Vendor,,Last active
a,token,VSST10000001,Spare,Texas,Locked,VIP,x,never`),
    );
    for await (const row of table.rows()) expect(row.suspended).toBe('help_desk');
    expect(table.ignoredColumns).toEqual(['"Notes"', '"State"', 'number 8', '"Last active"']);
    expect(table.suspendingColumns).toEqual(['"account state"']);
  });
});
