import type { Response } from 'supertest';
import { expect } from 'vitest';
import { transferFor } from '../cli/import-support';
import { bank, confirmationIn, TRANSFER } from '../confirm/bank';
import { directoryUsers, employee, PORTAL } from '../directory/support';
import { addPasskey, newDevice, optionsAt, passkeys, usePasskey } from '../passkey/support';
import { giveApp, poll, push } from '../push/support';
import type { AppOptions } from '../support/app';
import { passSeconds } from '../support/clock';
import type { Start } from '../support/set-up';
import { enrollToken, miss, parked } from '../support/steps';
import { enrollApp } from './support';

const ok = ({ status, text }: Response) => expect(status, text).toBe(200);

/** Uses every feature that stores something, and leaves some steps unfinished. Gives all that must not show. */
export async function runEveryJourney(start: Start, options: AppOptions) {
  let mailed = '';
  const app = await start(
    bank({
      users: directoryUsers(),
      directory: { portalUrl: PORTAL },
      firstFactor: 'invitation',
      email: { send: ({ code }) => void (mailed = code) },
      passkeys,
      push: true,
      totp: true,
      rememberDays: 30,
      activityDays: 30,
      ...options,
    }).options,
  );
  const { sim, vip } = app;
  const secrets = [TRANSFER.to, '127.0.0.1'];

  async function invited(user: string) {
    const [{ code }, browser] = [await vip.admin.invite(user), await parked(app, user)];
    ok(await browser.post('/vip/invitation', { code }));
    secrets.push(user, code!);
    return browser;
  }

  const token = sim.addToken();
  const enrolled = await enrollToken(await invited('tina.token'), token);
  secrets.push(token.id, ...enrolled.body.recoveryCodes);
  const tina = await app.browser().signIn('tina.token', token, { remember: true });
  await miss(await parked(app, 'tina.token'));
  const confirmation = confirmationIn(tina, await tina.post('/transfer', TRANSFER));
  ok(await confirmation.verify(token.code(), enrolled.body.factor.id));

  for (const [user, type, fields, lastCode] of [
    ['sam.sms', 'sms', { phone: '+12025550101' }, app.lastCode],
    ['vera.voice', 'voice', { phone: '+12025550102' }, app.lastCode],
    ['emma.email', 'email', { email: 'emma@mail.example' }, () => mailed],
  ] as const) {
    const first = await invited(user);
    ok(await first.post(`/vip/enroll/${type}`, fields));
    const { factor } = (await first.post('/vip/enroll/confirm', { code: lastCode() })).body;
    passSeconds(61);
    const browser = await parked(app, user);
    ok(await browser.post('/vip/send', { factor: factor.id }));
    ok(await browser.verify(lastCode()));
  }
  ok(await tina.post('/vip/enroll/sms', { phone: '+12025550103' }));
  secrets.push('2025550101', '2025550102', '2025550103', 'mail.example');

  const device = newDevice();
  ok(await addPasskey(await invited('paul.passkey'), device));
  const paul = await parked(app, 'paul.passkey');
  secrets.push((await optionsAt(paul)).allowCredentials[0].id);
  ok(await usePasskey(paul, device));

  const authenticator = await enrollApp(await invited('anna.app'));
  passSeconds(30);
  const anna = await app.browser().signIn('anna.app', authenticator);
  secrets.push(authenticator.secret, (await anna.post('/vip/enroll/totp/start')).body.secret);

  const phone = await giveApp(app, 'pete.push');
  const pete = await parked(app, 'pete.push');
  const { number } = (await push(pete)).body;
  const [request] = sim.pushes;
  request.approve(number);
  expect((await poll(pete)).body).toMatchObject({ ok: true });
  secrets.push('pete.push', phone.id, request.transactionId);

  const managed = employee(app).token;
  await app.browser().signIn('alice', managed);
  secrets.push('"alice"', 'a.example', managed.id);

  const desk = vip.admin.as('agent.smith', { note: 'Ticket 4711' });
  const [{ id: samsPhone }] = await desk.factors('sam.sms');
  await desk.startCallerCheck('sam.sms', samsPhone);
  await desk.checkCaller('sam.sms', samsPhone, { code: app.lastCode() });
  await desk.temporaryCode('sam.sms', samsPhone);
  await desk.suspend('pete.push', phone.factor);
  await desk.reset('vera.voice');
  secrets.push('agent.smith', 'Ticket 4711');

  const rows = 'user,type,credential\nivan.import,token,VSST87654321\nivan.import,sms,+12025550104\n';
  expect(await transferFor(vip).load(rows)).toMatchObject({ added: 2 });
  secrets.push('ivan.import', 'VSST87654321', '2025550104');

  return { secrets, token };
}
