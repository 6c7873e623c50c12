import { describe, expect, it } from 'vitest';
import { startApp, type AppOptions } from '../support/app';
import { passSeconds } from '../support/clock';
import { parked } from '../support/steps';

const gateway = { id: 'account', password: 'gatewaySecret' };

async function setUp(options?: AppOptions) {
  const app = await startApp(options);
  const token = await app.giveToken('alice');
  return {
    app,
    token,
    admin: app.vip.admin,
    issue: (more?: object) => app.vip.admin.temporaryCode('alice', token.factor, more),
    signsIn: async (code?: string) => (await (await parked(app, 'alice')).verify(code)).status === 200,
  };
}

describe('a temporary code', () => {
  it('signs in once, beside other tokens, and appears in no event', async () => {
    const { app, issue, signsIn } = await setUp();
    await app.giveToken('alice');
    const { code } = await issue();

    expect([await signsIn(code), await signsIn(code)]).toEqual([true, false]);
    expect(app.events).toContainEqual(expect.objectContaining({ type: 'login', method: 'temporary_code' }));
    expect(JSON.stringify(app.events)).not.toContain(`"${code}"`);
  });

  it('lasts an hour, unless told otherwise', async () => {
    const { issue, signsIn } = await setUp();
    passSeconds(0);
    const short = await issue();
    expect(short.expiresAt.getTime() - Date.now()).toBe(3_600_000);
    passSeconds(3601);
    expect(await signsIn(short.code)).toBe(false);

    const long = await issue({ expiresAt: new Date(Date.now() + 86_400_000) });
    passSeconds(80_000);
    expect(await signsIn(long.code)).toBe(true);
  });

  it('works on a suspended token, whose own codes do not, though VIP takes them', async () => {
    const { admin, token, issue, signsIn } = await setUp({ sharedAccount: true });
    await admin.suspend('alice', token.factor);
    const { code } = await issue();
    expect([await signsIn(token.code()), await signsIn(code)]).toEqual([false, true]);
  });

  it('works on an expired token, and on a locked one once that is suspended', async () => {
    const { admin, token, issue, signsIn } = await setUp();
    token.state = 'locked';
    await expect(issue()).rejects.toMatchObject({ code: 'credential_locked' });
    await admin.suspend('alice', token.factor);
    token.expire();
    expect(await signsIn((await issue()).code)).toBe(true);
  });

  it('works in place of a phone', async () => {
    const app = await startApp();
    const { code } = await app.vip.admin.temporaryCode('alice', await app.givePhone('alice'));
    expect((await (await parked(app, 'alice')).verify(code)).status).toBe(200);
  });

  it.each([
    ['sms', '+1 202 555 0142'],
    ['voice', { id: '+1 202 555 0142', type: 'voice' }],
  ])('sent by %s works once, even if VIP would take it again', async (channel, sendTo) => {
    const { app, issue, signsIn } = await setUp({ phone: { gateway } });
    app.sim.assume({ sentTemporaryIsReusable: true });

    expect(await issue({ sendTo })).toEqual({ expiresAt: expect.any(Date) });
    expect(app.sim.inbox).toMatchObject([{ to: '12025550142', channel }]);
    expect(await signsIn(app.lastCode())).toBe(true);
    passSeconds(1200);
    expect(await signsIn(app.lastCode())).toBe(false);
  });

  it('stops working when it is cleared, even with VIP down, or replaced', async () => {
    const { app, admin, token, issue, signsIn } = await setUp();
    const first = await issue();
    const second = await issue();
    app.sim.fail('secondary');

    expect(await admin.clearTemporaryCode('alice', token.factor)).toMatchObject({ vip: 'failed' });
    expect([await signsIn(first.code), await signsIn(second.code)]).toEqual([false, false]);
    expect(await signsIn(token.code())).toBe(true);
  });

  it('does not work if VIP’s answer was lost, and is not sent again', async () => {
    const { app, issue, signsIn } = await setUp({ phone: { gateway } });
    app.sim.fail('reset', { operation: 'SendTemporaryPassword', when: 'after' });

    await expect(issue({ sendTo: '+12025550142' })).rejects.toMatchObject({ outcome: 'unknown' });
    expect(app.sim.inbox).toHaveLength(1);
    expect(await signsIn(app.lastCode())).toBe(false);
  });

  it.each([
    [{ expiresAt: new Date(0) }, 'malformed_request'],
    [{ expiresAt: '2099-01-01' }, 'malformed_request'],
    [{ sendTo: '+12025550142' }, 'no_method'],
    [{ sendTo: null }, 'malformed_request'],
    [{ sendTo: { id: '+19005550143', type: 'voice' } }, 'invalid_phone'],
  ])('is refused with %j before VIP is asked, and the last one stays', async (options, code) => {
    const { app, issue, signsIn } = await setUp();
    const last = await issue();
    await expect(issue(options)).rejects.toMatchObject({ code });
    expect(app.operations()).toEqual(['SetTemporaryPassword']);
    expect(await signsIn(last.code)).toBe(true);
  });

  it('is not for a signer', async () => {
    const { app, admin } = await setUp();
    const signer = await app.giveToken('alice', { kind: 'signer' });
    await expect(admin.temporaryCode('alice', signer.factor)).rejects.toMatchObject({
      code: 'malformed_request',
    });
  });
});
