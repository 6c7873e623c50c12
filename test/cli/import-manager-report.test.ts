import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { HEADER, instances, setUp } from './import-support';

const sample = (name: string) => readFileSync(join(__dirname, 'samples', name), 'utf8');

const MANAGER = 'User ID,User State,Credential ID,Credential Type,Credential State\n';

describe("VIP Manager's report", () => {
  it('is imported with its names, and what is not enabled as suspended', async () => {
    const { load, rows } = await setUp();
    expect(await load(sample('manager-report.csv'))).toMatchObject({ added: 5, problems: [] });
    expect((await rows()).map(({ user, type, label, suspended }) => [user, type, label, suspended])).toEqual([
      ['2001', 'token', 'Work phone', ''],
      ['2002', 'token', '', ''],
      ['2003', 'voice', 'Desk', ''],
      ['2004', 'sms', 'Old number', 'help_desk'],
      ['2006', 'token', '', ''],
    ]);
  });

  it('takes the other names of types, and suspends the credentials of a user who is not enabled', async () => {
    const { load, rows } = await setUp();
    await load(`${MANAGER}1,Enabled,VSST10000001,VIP Access for Desktop,LOCKED
2,Disabled,VSST10000002,VIP Security Card,Enabled
3,ACTIVE,12025550103,SMS_OTP,ENABLED
4,Enabled,12025550104,VOICE_OTP,Inactive`);
    expect((await rows()).map(({ type, suspended }) => `${type} ${suspended}`)).toEqual([
      'token help_desk',
      'token help_desk',
      'sms ',
      'voice help_desk',
    ]);
  });

  it('refuses a state that it does not know, and a type without a credential', async () => {
    const { problems } = await setUp();
    expect(await problems(`${MANAGER}1,Enabled,VSST10000001,token,Gesperrt\n2,Enabled,,SMS,Enabled`)).toEqual(
      [
        expect.stringMatching(/^2: The column "credential state" takes Enabled/),
        '3: The credential is missing.',
      ],
    );
  });
});

describe("a spreadsheet's error values", () => {
  const values = [
    '#¡VALOR!',
    '#¿NOMBRE?',
    '#Н/Д',
    '#ЗНАЧ!',
    '#N/D',
    '#YOK',
    '#HIÁNYZIK',
    '#SPILL!',
    'Err:502',
  ];

  it('are refused as user ids and labels, in any language', async () => {
    const { problems, rows } = await setUp();
    expect(await problems(sample('error-cells.csv'))).toHaveLength(2);
    for (const value of values) {
      expect(await problems(`${HEADER}${value},token,VSST10000001,\n1,token,VSST10000002,${value}`)).toEqual([
        expect.stringContaining(value),
        expect.stringContaining(value),
      ]);
    }
    expect(await rows()).toEqual([]);
  });

  it('do not keep an id that looks like one from being exported and imported', async () => {
    const make = await instances();
    const [from, to] = [make(), make()];
    await from.load(
      `${HEADER}'#NV,token,VSST10000001,#2\n#1001,token,VSST10000002,\n#ann,token,VSST10000003,`,
    );
    await to.load(await from.csv());
    expect((await to.rows()).map(({ user }) => user)).toEqual(['#1001', '#NV', '#ann']);
  });
});
