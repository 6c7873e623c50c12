import { describe, expect, it } from 'vitest';
import { HEADER, setUp, tokenRows } from './import-support';

const PLAIN = `${HEADER}josé,token,VSST00001234,Zoë’s €5 fob\nmary,sms,+12025550101,\n`;

const utf16 = (text: string) => Buffer.from(text, 'utf16le');
const windows1252 = (text: string) => Buffer.from(text.replace('’', '\x92').replace('€', '\x80'), 'latin1');

describe('an import reads', () => {
  it.each<[string, string | Buffer]>([
    ['a byte-order mark', `\ufeff${PLAIN}`],
    ['UTF-16 with tabs', utf16(`\ufeff${PLAIN.replaceAll(',', '\t')}`)],
    ['big-endian UTF-16', utf16(`\ufeff${PLAIN}`).swap16()],
    ['UTF-16 with no mark', utf16(PLAIN)],
    ['Windows-1252 with semicolons', windows1252(PLAIN.replaceAll(',', ';'))],
    ['CRLF, and Ctrl-Z at the end', `${PLAIN.replaceAll('\n', '\r\n')}\x1a`],
    ['CR, and none at the end', PLAIN.trim().replaceAll('\n', '\r')],
    ['a title', `sep=,\n"Tokens; by user, type\n\nAs of Monday,,,\n${PLAIN}`],
    ['empty rows', PLAIN.replaceAll('\n', '\n\n,,,\n  \n')],
    ['a Markdown code fence', ['```csv', PLAIN, '```'].join('\n')],
    ['spaces around cells', PLAIN.replaceAll(',', ' ,\u00a0').replace('mary', '\u200bmary')],
    ['quotes with spaces around them', PLAIN.replace(/[^,\n]+/g, ' "$&" ')],
    ['a header that comes again', PLAIN.replace('mary', `\ufeff${HEADER}mary`)],
    [
      'other columns, names, order and case',
      'Notes;LABEL;Credential ID;Type;User Name\n"a;\r\nb";Zoë’s €5 fob;vsst 0000-1234;Token;josé\n5" wide;;(202) 555-0101;SMS;mary',
    ],
    [
      'cells kept as text',
      PLAIN.replace('+12025550101', `'+1 202 555 0101`).replace('VSST00001234', '="VSST00001234"'),
    ],
    ['a number that lost its plus, in a short row', PLAIN.replace('+12025550101,', '12025550101')],
  ])('%s', async (_name, file) => {
    const { load, rows } = await setUp({ phone: { defaultCountry: 'US' } });
    expect((await load(file)).problems).toEqual([]);
    expect(await rows()).toMatchObject([
      { user: 'josé', type: 'token', credential: 'VSST00001234', label: 'Zoë’s €5 fob' },
      { user: 'mary', type: 'sms', credential: '+12025550101', label: '' },
    ]);
  });

  it.each([
    ['00123', '00123'],
    ['Alice', 'Alice'],
    ['2.003E+03', '2003'],
    ['１００１', '1001'],
    [`'1.001`, '1.001'],
    [`'t Hart`, `'t Hart`],
  ])('the user id %s as %s', async (cell, user) => {
    const { load, rows } = await setUp();
    await load(`${HEADER}${cell},token,VSST00001234`);
    expect(await rows()).toMatchObject([{ user }]);
  });
});

describe('an import refuses', () => {
  it.each<[string, string | Buffer, RegExp]>([
    ['an empty file', '', /no header/],
    ['a missing column', 'Tokens\nuser;credential\n', /Line 2: the header lacks "type"/],
    ['a column that comes twice', 'user,type,credential,User\n', /columns 1 and 4/],
    ['a workbook', 'PK\x03\x04', /workbook.*CSV UTF-8/],
    ['broken UTF-16', utf16(`\ufeff${PLAIN}`).subarray(0, -1), /damaged/],
    [
      'two encodings',
      Buffer.concat([Buffer.from(PLAIN), windows1252('é')]),
      /Line 2 is in UTF-8, and line 4 is not/,
    ],
  ])('%s', async (_name, file, message) => {
    const { load } = await setUp();
    expect(() => load(file)).toThrow(message);
  });

  it.each([
    ['bob,sms,1.2E+10', /turned the credential into 1.2E\+10/],
    ['bob,voice,"4,42079E+11"', /turned the credential into/],
    ['bob,token,1.23457E+11', /turned the credential into/],
    ['bob,sms,4930123456.0', /into a decimal number/],
    ['bob,sms,(202) 555-0100', /country is unknown/],
    ['bob,sms,+999 555 0100', /country is unknown/],
    ['bob,sms,+1 900 555 0143', /premium-rate/],
    ['bob,fob,VSST00001234', /type must be/],
    ['bob,token,', /credential is missing/],
    [',token,VSST00001234', /user is missing/],
    ['1.2E+10,token,VSST00001234', /turned the user id/],
    ['1001.0,token,VSST00001234', /turned the user id/],
    ['#N/A,token,VSST00001234', /turned the user id/],
    ['bob,email,bob@example.com', /needs the service_id/],
    ['bob,token,VSST00001234,Smith, Bob', /more cells than the header/],
    [`bob,token,VSST00001234,${'x'.repeat(65)}`, /at most 64/],
    ['bob,token,VSST00001234,"Old\neve,token,VSST00005678,', /quote/],
    ['bob,token,VSST00001234,"Old\neve,token,VSST00005678,New"', /quote/],
  ])('the row %j, by its line, and changes nothing', async (row, message) => {
    const { load, rows } = await setUp();
    const report = await load(`${HEADER}alice,token,VSST99999999,\n${row}\n`);
    expect(report.problems).toEqual([{ line: 3, message: expect.stringMatching(message) }]);
    expect(report.problems[0].message).not.toMatch(/555|4930/);
    expect(await rows()).toEqual([]);
  });

  it('digits that are a number both at home and abroad', async () => {
    const { problems } = await setUp({ phone: { defaultCountry: 'DE' } });
    expect(await problems(`${HEADER}a,voice,61491570156\nb,voice,+61491570156\nc,voice,49301234567`)).toEqual(
      [expect.stringMatching(/^2: .*two countries/)],
    );
  });

  it.each(['\n', '\r\n', '\r'])('every wrong row by its line in the file, with %j', async (end) => {
    const { load } = await setUp();
    const lines = [
      'Title',
      '',
      'user,type,credential,notes',
      'a,token,VSST00000001,"two',
      'lines"',
      '',
      'b,fob,1',
      'c,sms,1,x,y',
      ',,',
    ];
    const long = tokenRows(1500).replace(HEADER, '');
    const { problems } = await load(
      `${lines.join('\n')}\n${long}d,sms,1\ne,token,"open`.replaceAll('\n', end),
    );
    expect(problems.map(({ line }) => line)).toEqual([7, 8, 1510, 1511]);
  });
});
