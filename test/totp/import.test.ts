import { describe, expect, it } from 'vitest';
import { MemoryEnrollmentStore } from '../../src';
import { HEADER, instances, setUp, transferFor } from '../cli/import-support';
import { parked } from '../support/steps';
import { authenticator, KEY, SECRET, useTotp, withTotp } from './authenticator';

const start = useTotp();

const uri = (more = '') => `otpauth://totp/Old%20Site:alice?secret=${SECRET}&issuer=Old%20Site${more}`;
const fileWith = (cell: string) => `${HEADER}alice,totp,"${cell}",`;

describe('import', () => {
  it.each([
    [SECRET, SECRET],
    [SECRET.toLowerCase().replace(/..../g, '$& '), SECRET],
    ['GEZDGNBVGY3TQOJQGEZDGNBVGY======', 'GEZDGNBVGY3TQOJQGEZDGNBVGY'],
    ['JBSWY3DPEHPK3PXP', 'JBSWY3DPEHPK3PXP'],
    [uri(), SECRET],
    [uri('&algorithm=sha1&digits=6&period=30&image=https://example.com/a.png'), SECRET],
    [uri().replace('&', '&amp;'), SECRET],
  ])('takes %s, and the user signs in with the app that they have', async (cell, secret) => {
    const app = await start();
    expect(await transferFor(app.vip).problems(fileWith(cell))).toEqual([]);
    expect((await (await parked(app)).verify(authenticator(secret).code())).status).toBe(200);
    expect(app.operations()).toEqual([]);
  });

  it.each([
    [uri('&algorithm=SHA256'), 'algorithm=SHA256 is not supported'],
    [uri('&digits=8'), 'digits=8 is not supported'],
    [uri('&PERIOD=60'), 'period=60 is not supported'],
    [uri('&encoder=steam'), 'The parameter encoder'],
    [uri(`&secret=${SECRET}`), 'the parameter secret, once'],
    [uri('&counter=1').replace('totp', 'hotp'), 'The type hotp'],
    [`otpauth-migration://offline?data=${SECRET}`, "an app's own backup"],
    ['3132333435363738393031323334353637383930', 'base32'],
    ['qKxT3mZpLw7RbVn2YcHd5sJfAeU=', 'base64'],
    ['not enrolled at present', 'base32'],
    ['JBSWY3DP', '16 to 208 characters'],
  ])('refuses %s by name, and does not quote the secret', async (cell, message) => {
    const { problems, rows } = await setUp(withTotp);
    const found = await problems(fileWith(cell));
    expect(found).toEqual([expect.stringContaining(message)]);
    expect(found[0]).not.toMatch(/JBSW|3132/);
    expect(await rows()).toEqual([]);
  });

  it('refuses parameters that stand in columns too', async () => {
    const { problems } = await setUp(withTotp);
    const file = (values: string) => `user,type,credential,Digits,Time step\nalice,totp,${SECRET},${values}`;
    expect(await problems(file('8,30'))).toEqual([expect.stringContaining('digits=8')]);
    expect(await problems(file('6,60'))).toEqual([expect.stringContaining('period=60')]);
    for (const values of ['6,30', 'NULL,\\N', '6.0,30s', ',30 seconds'])
      expect(await problems(file(values)), values).toEqual([]);
  });

  it.each([
    ['otp_length', '8', 'digits=8'],
    ['num_digits', '8', 'digits=8'],
    ['Algo', 'SHA256', 'algorithm=SHA256'],
    ['hash_algorithm', 'SHA256', 'algorithm=SHA256'],
    ['period_seconds', '60', 'period=60'],
    ['secret_length', '32', undefined],
    ['last_used_step', '56789012', undefined],
    ['grace_period', '7', undefined],
  ])('reads the column %s with %s as %s', async (heading, value, named) => {
    const { problems } = await setUp(withTotp);
    expect(await problems(`user,type,credential,${heading}\nalice,totp,${SECRET},${value}`)).toEqual(
      named ? [expect.stringContaining(named)] : [],
    );
  });

  it('refuses a URI that a comma has cut in two', async () => {
    const { problems } = await setUp(withTotp);
    expect(await problems(`${HEADER}alice,totp,${uri(', Inc&digits=8')}`)).toEqual([
      expect.stringContaining('in double quotes'),
    ]);
  });

  it("refuses a secret under the type token, which would send it to VIP as a token's ID", async () => {
    const { problems } = await setUp(withTotp);
    expect(await problems(`${HEADER}alice,token,${SECRET},`)).toEqual([
      expect.stringContaining('the type totp'),
    ]);
  });

  it('adds one secret once, however it is written, and gives it to no second user', async () => {
    const { problems, rows } = await setUp(withTotp);
    for (const cell of [SECRET, uri()]) expect(await problems(fileWith(cell))).toEqual([]);
    const found = await problems(`${HEADER}bob,totp,${SECRET},`);
    expect(found).toHaveLength(1);
    expect(found[0]).not.toMatch(/JBSW|usersPerCredential/);
    const twice = await problems(`${HEADER}bob,totp,${'B'.repeat(32)},\ncarol,totp,${'B'.repeat(32)},`);
    expect(twice).toEqual([expect.not.stringContaining('usersPerCredential')]);
    expect(await rows()).toHaveLength(1);
  });

  it('names the option that is missing', async () => {
    expect(await (await setUp()).problems(fileWith(SECRET))).toEqual([
      expect.stringContaining('needs the option totp'),
    ]);
  });
});

describe('export', () => {
  const NEW_KEY = Buffer.alloc(32, 8).toString('base64');

  async function exported() {
    const make = await instances();
    const from = make(withTotp);
    await from.load(fileWith(SECRET));
    return { make, csv: await from.csv() };
  }

  it('carries a secret only sealed, and an app that has the key reads it back', async () => {
    const { csv } = await exported();
    expect(csv).toMatch(/alice,totp,sealed:/);
    expect(csv).not.toMatch(/JBSW|totp:/);
    const app = await start({ encryption: { keys: [NEW_KEY, KEY] } });
    expect(await transferFor(app.vip).problems(csv)).toEqual([]);
    expect((await (await parked(app)).verify(authenticator(SECRET).code())).status).toBe(200);
  });

  it('carries it while the option totp is off too', async () => {
    const [make, enrollments] = [await instances(), new MemoryEnrollmentStore()];
    await make({ ...withTotp, enrollments }).load(fileWith(SECRET));
    const csv = await make({ ...withTotp, totp: false, enrollments }).csv();
    expect(await make(withTotp).problems(csv)).toEqual([]);
  });

  it('cannot be read without that key, and the error names it', async () => {
    const { make, csv } = await exported();
    const keyId = /sealed:([^:]+)/.exec(csv)![1];
    const to = make({ totp: true, encryption: { keys: [NEW_KEY] } });
    expect(await to.problems(csv)).toEqual([expect.stringContaining(keyId)]);
  });
});
