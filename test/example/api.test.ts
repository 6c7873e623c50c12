import { execFile } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { promisify } from 'node:util';
import request from 'supertest';
import { expect, test } from 'vitest';
import { findProgram, isInstalled } from '../support/server-process';
import { startBank } from './bank';

test("the bank's API enrolls a newcomer, takes a recovery code, adds a phone, and logs in by SMS", async () => {
  const bank = await startBank();
  let challengeToken = '';
  let bearer = '';
  async function call(path: string, fields?: object) {
    const sent = fields
      ? request(bank.url).post(`/api${path}`).send(fields)
      : request(bank.url).get(`/api${path}`);
    const { body, headers } = await sent
      .set('X-VIP-Challenge', challengeToken)
      .auth(bearer, { type: 'bearer' });
    expect(headers['set-cookie']).toBeUndefined();
    challengeToken = body.challengeToken ?? challengeToken;
    bearer = body.token ?? bearer;
    return body;
  }
  const logIn = () => {
    bearer = 'none';
    return call('/login', { username: 'newcomer', password: 'demo' });
  };

  await logIn();
  expect(await call('/balance')).toEqual({ error: 'not_signed_in' });
  const { id, code } = await bank.token('new');
  const { recoveryCodes } = await call('/vip/enroll/token', { credentialId: id, code });

  await logIn();
  await call('/vip/recover', { code: recoveryCodes[0] });
  expect(await call('/transfers')).toMatchObject({ error: 'step_up_required' });
  await call('/vip/recover', { code: recoveryCodes[1] });
  expect(await call('/transfers')).toEqual({ transfers: [] });
  await call('/vip/enroll/sms', { phone: '202 555 0100' });
  const { factor } = await call('/vip/enroll/confirm', { code: await bank.lastCode() });

  await logIn();
  await call('/vip/send', { factor: factor.id });
  await call('/vip/verify', { code: await bank.lastCode() });
  expect(await call('/balance')).toEqual({ cents: 1_000_000 });
});

const hasTools = ['curl', 'jq'].every((name) => isInstalled(findProgram(name), name, name));

test.runIf(hasTools)(
  "the manual's curl commands approve a transfer by SMS, which goes through once and for no other amount",
  async () => {
    const bank = await startBank();
    const manual = readFileSync('docs/spa-and-apis.md', 'utf8');
    const commands = /```sh\n(.*?)```/s.exec(manual.slice(manual.indexOf('### Try it with curl')))![1];
    // The reader types the code that the phone page shows.
    const script = `read() { CODE=$(curl -s -H 'Accept: application/json' ${bank.phoneUrl} | jq -r '.inbox[-1].code'); }
    ${commands.replace('http://127.0.0.1:3000', bank.url.replace(/\/$/, ''))}`;

    const { stdout } = await promisify(execFile)('bash', ['-e', '-c', script]);

    const replies = stdout
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line));
    expect(replies.map(({ error, transfer, ok }) => error ?? transfer ?? ok)).toEqual([
      ...[true, true, true],
      'confirmation_required',
      { cents: 1250, iban: 'DE02120300000000202051', approvedBy: 'sms' },
      'confirmation_required',
    ]);
    expect((await bank.onPhone()).inbox.at(-1).text).toContain('Amount: 12.50 EUR');
  },
);
