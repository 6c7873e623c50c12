import { describe, expect, it, vi } from 'vitest';
import { AdminError } from '../../src';
import { startApp } from '../support/app';
import { enrollNewToken, missSlowly, parked } from '../support/steps';

describe('adding a factor', () => {
  it('reads IDs and numbers as people write them, calls no VIP, and adds nothing twice', async () => {
    const app = await startApp();
    const { admin } = app.vip;
    const token = app.sim.addToken({ state: 'enabled' });
    const spaced = token.id.toLowerCase().replace(/.{4}/g, '$& ');

    const added = await admin.addFactor(7, { type: 'token', credential: spaced, label: 'Key ring' });
    expect(await admin.addFactor('7', { type: 'token', credential: token.id })).toEqual(added);
    await admin.addFactor(7, { type: 'voice', credential: '+1 (202) 555-0100 ext. 12' });

    expect((await admin.factors(7)).map(({ label }) => label)).toEqual(['Key ring', '•••• 0100']);
    expect(app.operations()).toEqual([]);
    expect(await (await app.browser().signIn('7', token)).whoAmI()).toBe('7');
  });

  it.each<[any, any, string]>([
    ['', { type: 'token', credential: 'VSST00000002' }, 'malformed_request'],
    ['bob', undefined, 'malformed_request'],
    ['bob', { type: 'email', credential: 'bob@example.com' }, 'malformed_request'],
    ['bob', { type: 'token', credential: ['VSST00000002'] }, 'malformed_request'],
    ['bob', { type: 'sms', credential: '202 555 0100' }, 'invalid_phone'],
    ['bob', { type: 'sms', credential: '+1 900 555 0143' }, 'invalid_phone'],
    ['bob', { type: 'token', credential: 'VSST00000001' }, 'credential_refused'],
    ['alice', { type: 'signer', credential: 'VSST00000001' }, 'credential_refused'],
  ])('refuses %j, %j', async (user, factor, code) => {
    const { admin } = (await startApp()).vip;
    await admin.addFactor('alice', { type: 'token', credential: 'VSST00000001' });
    const error = await admin.addFactor(user, factor).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(AdminError);
    expect(error.code).toBe(code);
    expect(await admin.factors('bob')).toEqual([]);
  });

  it('stops at five tokens, even when they come at once', async () => {
    const app = await startApp();
    const results = await Promise.allSettled(Array.from({ length: 8 }, () => app.giveToken('alice')));
    expect(results.filter(({ status }) => status === 'rejected')).toHaveLength(3);
    expect(await app.vip.admin.factors('alice')).toHaveLength(5);
  });
});

describe('looking', () => {
  it('shows VIP’s state, expiry and network, and our own records with VIP down', async () => {
    const app = await startApp();
    const token = await app.giveToken('alice');
    token.reportElsewhere({ state: 'disabled', reason: 'Stolen' });
    await missSlowly(app, 'alice', 5);

    const seen = await app.vip.admin.inspect('alice');
    expect(seen.lockout).toEqual({ misses: 5, retryAfter: 30, lockedOut: false });
    expect(seen.factors).toMatchObject([
      { credentialId: token.id, vip: { state: 'enabled', expiresAt: expect.any(Date) } },
    ]);
    expect(JSON.stringify(seen.factors[0].vip)).toContain('"Stolen":1');

    app.sim.fail('garbage');
    expect(await app.vip.admin.inspect('alice')).toEqual({
      ...seen,
      factors: [{ ...seen.factors[0], vip: { error: expect.any(String) } }],
    });
  });

  it('finds the owners of an ID or a number, and no former ones', async () => {
    const app = await startApp({ limits: { usersPerCredential: 2 } });
    const { admin } = app.vip;
    const token = await app.giveToken('alice');
    await admin.addFactor('bob', { type: 'token', credential: token.id });
    await app.givePhone('carol', '12025550100', 'voice');

    expect(await admin.findOwners(` ${token.id.toLowerCase()} `)).toEqual(['alice', 'bob']);
    expect(await admin.findOwners('+1 202-555-0100')).toEqual(['carol']);
    await admin.remove('alice', token.factor);
    expect(await admin.findOwners(token.id)).toEqual(['bob']);
    expect(await admin.findOwners({} as any)).toEqual([]);
  });

  it('gives a whole number only in an export, and never a hash', async () => {
    const app = await startApp();
    await enrollNewToken(app, await parked(app, 'alice'));
    await app.givePhone('alice');

    expect(JSON.stringify([await app.vip.admin.inspect('alice'), app.events])).not.toContain('2025550100');
    const exported = await app.vip.admin.exportUser('alice');
    expect(exported).toMatchObject({ factors: [{}, { credential: '12025550100' }], recoveryCodesLeft: 10 });
    expect(JSON.stringify(exported)).not.toMatch(/hash/i);
  });
});

describe('unlocking', () => {
  it('checks a code first, ends our own wait too, and spends that code', async () => {
    // Set higher than VIP's own, or strangers would be stopped before the lock.
    const app = await startApp({ limits: { vipLocksAfter: 13 } });
    const token = await app.giveToken('alice', { kind: 'time' });
    await missSlowly(app, 'alice', 10);
    expect(token.state).toBe('locked');
    app.sim.calls.length = 0;

    const wrong = app.vip.admin.unlock('alice', token.factor, { code: '000000' });
    await expect(wrong).rejects.toMatchObject({ code: 'invalid_code' });
    expect(token.state).toBe('locked');

    const heard = token.code();
    await app.vip.admin.unlock('alice', token.factor, { code: heard });
    expect(app.operations()).toEqual(['CheckOTP', 'CheckOTP', 'UnlockToken']);
    const browser = await parked(app, 'alice');
    expect((await browser.verify(heard)).body.error).toBe('invalid_code');
    app.sim.clock.advance(30_000);
    expect((await browser.verify(token.code())).status).toBe(200);
  });

  it('takes two codes from a token that is out of step', async () => {
    const app = await startApp();
    const token = await app.giveToken('alice', { state: 'locked' });
    token.drift(30);
    const one = app.vip.admin.unlock('alice', token.factor, { code: token.code() });
    await expect(one).rejects.toMatchObject({ code: 'next_code_required' });

    const [code, nextCode] = token.codePair();
    await app.vip.admin.unlock('alice', token.factor, { code, nextCode });
    expect(token.state).toBe('enabled');
  });

  it('takes no temporary code as proof, even if VIP does', async () => {
    const app = await startApp();
    const token = await app.giveToken('alice', { state: 'locked' });
    vi.spyOn(app.client, 'checkOtp').mockResolvedValue({ category: { formFactor: 'TMPPWD' } } as any);

    const unlocking = app.vip.admin.unlock('alice', token.factor, { code: '123456' });
    await expect(unlocking).rejects.toMatchObject({ code: 'invalid_code' });
    expect(token.state).toBe('locked');
  });

  it('asks VIP nothing without a code, for a phone, or for another user’s factor', async () => {
    const app = await startApp();
    const { unlock } = app.vip.admin;
    const token = await app.giveToken('alice');
    const phone = await app.givePhone('alice');
    const code = '123456';

    await expect(unlock('alice', token.factor, undefined as any)).rejects.toMatchObject({
      code: 'malformed_code',
    });
    await expect(unlock('alice', phone, { code })).rejects.toMatchObject({ code: 'malformed_request' });
    await expect(unlock('bob', token.factor, { code })).rejects.toMatchObject({ code: 'unknown_factor' });
    expect(app.operations()).toEqual([]);
  });
});

describe('suspending', () => {
  it('stops a token here and at VIP until it is resumed', async () => {
    const app = await startApp();
    const token = await app.giveToken('alice');

    expect(await app.vip.admin.suspend('alice', token.factor, { reason: 'Lost' })).toEqual({
      vip: 'followed',
    });
    expect([token.state, app.sim.calls[0].fields.Reason]).toEqual(['disabled', 'Lost']);
    const browser = await parked(app, 'alice');
    expect((await browser.verify(token.code())).body.error).toBe('factor_unusable');
    expect((await browser.get('/vip')).body.step).toBe('verify');

    expect(await app.vip.admin.resume('alice', token.factor)).toEqual({ vip: 'followed' });
    expect((await browser.verify(token.code())).status).toBe(200);
  });

  it('holds with VIP down, and can be repeated for VIP to follow', async () => {
    const app = await startApp();
    const token = await app.giveToken('alice');
    const outage = app.sim.fail('secondary');

    expect(await app.vip.admin.suspend('alice', token.factor)).toEqual({
      vip: 'failed',
      error: 'secondary_site',
    });
    expect((await (await parked(app, 'alice')).verify(token.code())).status).toBe(409);
    outage.clear();
    expect(await app.vip.admin.suspend('alice', token.factor)).toEqual({ vip: 'followed' });
  });

  it.each(['suspend', 'remove'] as const)(
    '%s stops a code that VIP is checking at that moment',
    async (method) => {
      const app = await startApp();
      const token = await app.giveToken('alice');
      const browser = await parked(app, 'alice');
      const hold = app.sim.hold({ operation: 'Validate' });
      const verifying = browser.verify(token.code());
      await hold.arrived;

      await app.vip.admin[method]('alice', token.factor);
      hold.release();
      expect((await verifying).status).toBeGreaterThanOrEqual(400);
      expect(await browser.whoAmI()).toBeUndefined();
    },
  );

  it('shows that the carrier gave a number up, and sends no more to it', async () => {
    const app = await startApp();
    const factor = await app.givePhone('alice');
    app.sim.giveUpNumber('12025550100');
    const browser = await parked(app, 'alice');

    await browser.post('/vip/send', { factor });
    expect((await browser.post('/vip/send', { factor })).body.error).toBe('factor_unusable');
    expect(app.operations()).toEqual(['SendOTP']);
    expect(await app.vip.admin.factors('alice')).toMatchObject([{ suspended: true, suspendedBy: 'carrier' }]);
  });

  it('does not let the carrier’s suspension be lifted by adding the number again', async () => {
    const app = await startApp();
    const factor = await app.givePhone('alice');
    app.sim.giveUpNumber('12025550100');
    await (await parked(app, 'alice')).post('/vip/send', { factor });

    const again = await app.vip.admin.addFactor('alice', { type: 'sms', credential: '+12025550100' });
    expect(again).toMatchObject({ id: factor, suspendedBy: 'carrier' });
  });
});

describe('removing', () => {
  it('deactivates a token that this package activated', async () => {
    const app = await startApp();
    const token = await enrollNewToken(app, await parked(app, 'alice'));
    expect(await app.vip.admin.remove('alice', token.factor)).toEqual({ vip: 'followed' });
    expect(token.state).toBe('inactive');
  });

  it('leaves alone an imported token, a phone, and a token that another user has', async () => {
    const app = await startApp({ limits: { usersPerCredential: 2 } });
    const shared = await enrollNewToken(app, await parked(app, 'alice'));
    await app.vip.admin.addFactor('bob', { type: 'token', credential: shared.id });
    const factors = [shared.factor, (await app.giveToken('alice')).factor, await app.givePhone('alice')];
    app.sim.calls.length = 0;

    expect(await app.vip.admin.suspend('alice', shared.factor)).toEqual({ vip: 'left_alone' });
    for (const factor of factors)
      expect(await app.vip.admin.remove('alice', factor)).toEqual({ vip: 'left_alone' });
    expect(app.operations()).toEqual([]);
  });

  it('changes nothing at VIP with sharedAccount', async () => {
    const app = await startApp({ sharedAccount: true });
    const token = await enrollNewToken(app, await parked(app, 'alice'));
    app.sim.calls.length = 0;

    for (const method of ['suspend', 'resume', 'remove'] as const) {
      expect(await app.vip.admin[method]('alice', token.factor)).toEqual({ vip: 'left_alone' });
    }
    expect(app.operations()).toEqual([]);
  });

  it('takes effect with VIP down', async () => {
    const app = await startApp();
    const token = await enrollNewToken(app, await parked(app, 'alice'));
    const spare = await app.giveToken('alice');
    app.sim.fail('4879', { operation: 'DeactivateToken' });

    expect(await app.vip.admin.remove('alice', token.factor)).toEqual({
      vip: 'failed',
      error: 'service_unavailable',
    });
    const browser = await parked(app, 'alice');
    expect((await browser.verify(token.code())).status).toBe(422);
    expect((await browser.verify(spare.code())).status).toBe(200);
  });
});

it('refuses bare digits that are a number both in the default country and in another', async () => {
  const { vip } = await startApp({ phone: { defaultCountry: 'DE' } });
  await expect(vip.admin.addFactor('alice', { type: 'sms', credential: '61491570156' })).rejects.toThrow(
    'valid in two countries',
  );
});
