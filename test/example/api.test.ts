import request from 'supertest';
import { expect, test } from 'vitest';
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
