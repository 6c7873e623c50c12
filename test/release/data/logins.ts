import { expect } from 'vitest';
import { TRANSFER, type App } from '../app';
import { passSeconds, test, userOf } from './support';

let numbersUsed = 0;
const newNumber = () => `+1202555${String(100 + numbersUsed++).padStart(4, '0')}`;
const lastSentCode = (simulator: any) => simulator.inbox.at(-1).code;

/** What every release stores: factors, recovery codes, devices, sessions, challenges and limits. */
export function loginCases() {
  test('a token logs in, and keeps its name', async ({ writer, reader }) => {
    const { browser, token, factorId } = await writer.signUp('token');
    await browser.post(`/vip/factors/${factorId}/rename`, { label: 'Key ring' });

    const later = await reader.park('token');
    expect((await later.get('/vip')).factors).toMatchObject([{ id: factorId, label: 'Key ring' }]);
    await later.post('/vip/verify', { code: token.code() });
    expect(await userOf(later)).toBe('token');
    expect(await reader.admin.findOwners(token.id)).toEqual(['token']);
  });

  test.for(['sms', 'voice', 'email'])(
    'a factor of type %s logs in',
    async (type, { writer, reader, simulator }) => {
      const codeFrom = (app: App) => (type === 'email' ? app.mailedCodes.at(-1) : lastSentCode(simulator));
      const browser = await writer.park(type);
      await browser.post(
        `/vip/enroll/${type}`,
        type === 'email' ? { email: 'a@example.com' } : { phone: newNumber() },
      );
      const { factor } = await browser.post('/vip/enroll/confirm', { code: codeFrom(writer) });

      const later = await reader.park(type);
      await later.post('/vip/send', { factor: factor.id });
      await later.post('/vip/verify', { code: codeFrom(reader) });
      expect(await userOf(later)).toBe(type);
    },
  );

  test('a signer approves a confirmation that is open, once', async ({ writer, reader, peer, simulator }) => {
    const { browser } = await writer.signUp('signer');
    const signer = simulator.addToken({ kind: 'signer', state: 'enabled' });
    const { id } = await writer.admin.addFactor('signer', { type: 'signer', credential: signer.id });
    const { location } = await browser.post('/transfer', TRANSFER, 403);
    const { challenge } = (await browser.get(location)).factors.find((factor: any) => factor.id === id);

    expect((await browser.movedTo(reader).get(location)).details).toEqual({ Amount: TRANSFER.amount });
    await browser.post(`${location}/verify`, { factor: id, code: signer.sign(challenge) });
    expect(await browser.post('/transfer', TRANSFER)).toEqual({ approvedBy: 'signer' });
    await browser.movedTo(peer).post('/transfer', TRANSFER, 403);
  });

  test('an approval lets its own request through', async ({ writer, reader }) => {
    const { browser, token } = await writer.signUp('approver');
    const { location } = await browser.post('/transfer', TRANSFER, 403);
    await browser.post(`${location}/verify`, { code: token.code() });

    await browser.movedTo(reader).post('/transfer', { amount: '900 EUR' }, 403);
    expect(await browser.post('/transfer', TRANSFER)).toEqual({ approvedBy: 'token' });
  });

  test('a recovery code works, and a spent one does not', async ({ writer, reader, peer }) => {
    const [spent, unspent] = (await writer.signUp('recovery')).recoveryCodes;
    await (await writer.park('recovery')).post('/vip/recover', { code: spent });

    const browser = await reader.park('recovery');
    await browser.post('/vip/recover', { code: spent }, 422);
    await browser.post('/vip/recover', { code: unspent });
    expect((await browser.get('/vip/factors')).recoveryCodesLeft).toBe(8);
    await (await peer.park('recovery')).post('/vip/recover', { code: unspent }, 422);
  });

  test('a remembered device needs no code', async ({ writer, reader, peer }) => {
    const { token } = await writer.signUp('device');
    const browser = await writer.park('device');
    await browser.post('/vip/verify', { code: token.code(), remember: true });

    for (const app of [reader, peer]) {
      await browser.post('/logout');
      const user = await browser.movedTo(app).post('/login', { username: 'device', password: 'any' });
      expect(user).toEqual({ id: 'device' });
    }
  });

  test('a session stays signed in, with its recent check', async ({ writer, reader, peer }) => {
    const { browser } = await writer.signUp('session');

    expect(await browser.movedTo(reader).get('/recent')).toEqual({ id: 'session' });
    expect(await browser.movedTo(peer).get('/recent')).toEqual({ id: 'session' });
  });

  test('a revoked session stays signed out', async ({ writer, reader }) => {
    const { browser } = await writer.signUp('revoked');
    await writer.admin.revokeSessions('revoked');

    expect(await userOf(browser.movedTo(reader))).toBeUndefined();
  });

  test("a parked login is not signed in, and ends by its page's form", async ({ writer, reader }) => {
    const { token } = await writer.signUp('parked');
    const browser = await writer.park('parked');
    await browser.open('/vip');

    expect(await userOf(browser.movedTo(reader))).toBeUndefined();
    await browser.submit(/verify$/, { code: token.code() });
    expect(await userOf(browser)).toBe('parked');
  });

  test('an open step-up can be passed', async ({ writer, reader }) => {
    const { browser, token } = await writer.signUp('step-up');
    await browser.get('/each-time', 403);

    await browser.movedTo(reader).post('/vip/verify', { code: token.code() });
    expect(await browser.get('/each-time')).toEqual({ id: 'step-up' });
  });

  test('a wait holds until it is over', async ({ writer, reader }) => {
    const { token } = await writer.signUp('waiting');
    const browser = await writer.park('waiting');
    for (let miss = 0; miss < 5; miss++) await browser.post('/vip/verify', { code: `00000${miss}` }, 422);

    const refusal = await browser.movedTo(reader).post('/vip/verify', { code: token.code() }, 429);
    passSeconds(refusal.retryAfter + 1);
    await browser.post('/vip/verify', { code: token.code() });
  });

  test('a pending phone keeps its cooldown, and is added by the code that was sent', async ({
    writer,
    reader,
    simulator,
  }) => {
    const browser = await writer.park('pending');
    await browser.post('/vip/enroll/sms', { phone: newNumber(), label: 'Work' });

    expect((await browser.movedTo(reader).post('/vip/enroll/resend', {}, 429)).error).toBe('send_too_soon');
    const { factor } = await browser.post('/vip/enroll/confirm', { code: lastSentCode(simulator) });
    expect(factor).toMatchObject({ type: 'sms', label: 'Work' });
  });

  test('a suspended token stays so, and its temporary code logs in', async ({ writer, reader }) => {
    const { factorId } = await writer.signUp('temporary');
    await writer.admin.suspend('temporary', factorId);
    const { code } = await writer.admin.temporaryCode('temporary', factorId);

    expect(await reader.admin.factors('temporary')).toMatchObject([{ suspended: true }]);
    const browser = await reader.park('temporary');
    await browser.post('/vip/verify', { code });
    expect(await userOf(browser)).toBe('temporary');
  });
}
