import { describe, expect, it, vi } from 'vitest';
import { newDevice, passkeys } from '../passkey/support';
import { DAY, inSeconds, passSeconds } from '../support/clock';
import { PHONE, WRONG } from '../support/steps';
import { authenticator, withTotp } from '../totp/authenticator';
import { CARRIERS, useBank } from './support';

const openBank = useBank();

/** What a native passkey library gives an app. */
function nativePasskeys(device = newDevice()) {
  return {
    create: vi.fn(async (options: any): Promise<object | null> => device.create(options)),
    get: vi.fn(async (options: any): Promise<object | null> => device.get(options)),
  };
}

describe.each(CARRIERS)('over %s', (carrier) => {
  it('logs in by a code, after a wrong one', async () => {
    const { vip, park, whoIs } = await openBank(carrier);
    const { token, refusal } = await park();
    expect(refusal).toMatchObject({ ok: false, status: 401, error: 'second_factor_required' });
    expect(await vip.challenge()).toMatchObject({
      ok: true,
      step: 'verify',
      factors: [{ id: token.factor }],
    });

    expect(await vip.verify({ code: WRONG })).toMatchObject({
      ok: false,
      error: 'invalid_code',
      message: expect.any(String),
      attemptsLeft: expect.any(Number),
    });
    expect(await whoIs(await vip.verify({ code: token.code() }))).toBe('alice');
  });

  it('sends a code, and a double click signs in once and shows no error', async () => {
    const { app, vip, password, whoIs } = await openBank(carrier);
    const factor = await app.givePhone('alice');
    await password();
    expect(await vip.send({ factor })).toEqual({ ok: true });

    const code = app.lastCode();
    const [first, second] = await Promise.all([vip.verify({ code }), vip.verify({ code })]);
    expect([await whoIs(first), second.error]).toEqual(['alice', 'aborted']);
  });

  it('resyncs, and cancels', async () => {
    const { vip, park, password, whoIs } = await openBank(carrier);
    const { token } = await park();
    expect((await vip.cancel()).ok).toBe(true);
    expect((await vip.verify({ code: token.code() })).status).toBe(401);

    await password();
    expect(await whoIs(await vip.resync({ code: token.code(), nextCode: token.code() }))).toBe('alice');
  });

  it('skips enrollment during a grace period', async () => {
    const { vip, password, whoIs } = await openBank(carrier, { enrollment: inSeconds(DAY) });
    await password();
    expect(await vip.challenge()).toMatchObject({ step: 'enroll', skipUntil: expect.any(String) });
    expect(await whoIs(await vip.skip())).toBe('alice');
  });

  it('takes an invitation, enrolls a token, and logs in by one of its recovery codes', async () => {
    const { app, vip, password, whoIs, root } = await openBank(carrier, { firstFactor: 'invitation' });
    const { code } = await app.vip.admin.invite('alice');
    await password();
    expect((await vip.challenge()).step).toBe('invitation');
    expect((await vip.acceptInvitation({ code })).ok).toBe(true);
    const token = app.sim.addToken();
    const enrolled: any = await vip.enrollToken({ credentialId: token.id, code: token.code() });
    expect([await whoIs(enrolled), enrolled.recoveryCodes.length]).toEqual(['alice', 10]);

    await vip.request(`${root}/logout`, { method: 'POST' });
    vip.reset();
    await password();
    expect((await vip.recover({ code: enrolled.recoveryCodes[0] })).ok).toBe(true);
  });

  it('adds and manages every other kind of factor, with no second code after the login', async () => {
    const mails: any[] = [];
    const { app, vip, signIn } = await openBank(carrier, {
      ...withTotp,
      activityDays: 30,
      factorTypes: ['token', 'sms', 'voice', 'email', 'totp'],
      email: { send: (mail) => void mails.push(mail) },
    });
    await signIn();
    const results = [await vip.enrollSms({ phone: PHONE, label: 'Mobile' })];
    passSeconds(61);
    results.push(await vip.resendEnrollment(), await vip.confirmEnrollment({ code: app.lastCode() }));
    results.push(await vip.enrollVoice({ phone: '+1 202 555 0101' }));
    results.push(await vip.confirmEnrollment({ code: app.lastCode() }));
    results.push(await vip.enrollEmail({ email: 'alice@example.com' }));
    results.push(await vip.confirmEnrollment({ code: mails[0].code }));
    const { secret }: any = await vip.startTotp();
    results.push(await vip.enrollTotp({ code: authenticator(secret).code() }));

    const idOf = async (type: string) =>
      ((await vip.factors()) as any).factors.find((f: any) => f.type === type).id;
    results.push(await vip.renameFactor(await idOf('totp'), 'Tablet'));
    results.push(await vip.preferFactor(await idOf('sms')), await vip.removeFactor(await idOf('voice')));
    expect(results.filter(({ ok }) => !ok)).toEqual([]);
    expect(((await vip.factors()) as any).factors).toEqual(
      expect.arrayContaining([
        expect.objectContaining({ label: 'Mobile', preferred: true }),
        expect.objectContaining({ label: 'Tablet' }),
      ]),
    );
    expect(((await vip.makeRecoveryCodes()) as any).recoveryCodes).toHaveLength(10);
    expect(await vip.markRecoveryCodesSaved('gone')).toMatchObject({ reason: 'recovery_codes_replaced' });
    expect(await vip.removeFactor('a/b?c')).toMatchObject({ error: 'unknown_factor' });
    expect(((await vip.activity()) as any).events).toContainEqual(
      expect.objectContaining({ type: 'factor_removed' }),
    );
    expect(await vip.endOtherSessions()).toMatchObject({ ok: true });
  });

  it("enrolls, logs in and approves with a native library's passkeys, and names no origin", async () => {
    const native = nativePasskeys();
    const { vip, password, whoIs, sent, transfer, root } = await openBank(
      carrier,
      { passkeys },
      { passkeys: native },
    );
    await password();
    expect(await vip.enrollPasskey({ label: 'x'.repeat(65) })).toMatchObject({ reason: 'invalid_label' });
    expect(native.create).not.toHaveBeenCalled();
    expect(await whoIs(await vip.enrollPasskey({ label: 'Phone' }))).toBe('alice');

    await vip.request(`${root}/logout`, { method: 'POST' });
    await password();
    native.get.mockResolvedValueOnce(null);
    native.get.mockRejectedValueOnce(Object.assign(new Error(), { name: 'NotAllowedError' }));
    native.get.mockRejectedValueOnce('broken');
    expect((await vip.passkey()).error).toBe('passkey_cancelled');
    expect((await vip.passkey()).error).toBe('passkey_cancelled');
    expect(await vip.passkey()).toMatchObject({ error: 'passkey_failed', cause: 'broken' });
    expect(await whoIs(await vip.passkey())).toBe('alice');

    const held = await transfer();
    expect((await held.confirmation.passkey()).ok).toBe(true);
    expect((await held.retry()).status).toBe(201);
    expect(sent.filter(({ body }) => String(body).includes('"origin"'))).toEqual([]);
  });

  it('leads a change through a step-up, and makes the passkey only on the retry', async () => {
    const native = nativePasskeys();
    const { vip, signIn } = await openBank(carrier, { passkeys }, { passkeys: native });
    const token = await signIn();
    passSeconds(DAY);
    expect((await vip.factors()).ok).toBe(true);

    const held: any = await vip.enrollPasskey();
    expect(held.error).toBe('step_up_required');
    expect((await vip.verify({ code: token.code() })).ok).toBe(true);
    expect(await held.retry()).toMatchObject({ ok: true, factor: { type: 'passkey' } });
    expect(native.create).toHaveBeenCalledOnce();
  });
});

it('says that passkeys are unsupported where there is no WebAuthn, and sends nothing', async () => {
  const { vip, sent } = await openBank('tokens', { passkeys });
  expect([(await vip.passkey()).error, sent]).toEqual(['passkey_unsupported', []]);
});

it('remembers a device, and forgets it', async () => {
  const { vip, park, whoIs } = await openBank('cookies', { rememberDays: 30 });
  await whoIs(await vip.verify({ code: (await park()).token.code(), remember: true }));
  const { devices }: any = await vip.factors();
  expect((await vip.forgetDevice(devices[0].id)).ok).toBe(true);
  expect(await vip.factors()).toMatchObject({ devices: [] });
});

it.each(['is answered', 'is lost'])(
  "tells that a remembered device has completed the login, when onLogin's own JSON answers and the next request %s",
  async (fate) => {
    const { vip, park, whoIs, password, root, state } = await openBank('cookies', {
      rememberDays: 30,
      onLogin: (_req: any, res: any) => res.json({ name: 'Alice' }),
    });
    await vip.verify({ code: (await park()).token.code(), remember: true });
    await vip.request(`${root}/logout`, { method: 'POST' });
    // A login that another site has posted comes without the device's cookie.
    state.network = (_sent, pass) => pass({ without: /device/ });
    expect((await password()).error).toBe('second_factor_required');
    let requests = 0;
    state.network = (_sent, pass) =>
      ++requests === 2 && fate === 'is lost' ? Promise.reject(new Error()) : pass();
    const result = await vip.challenge();
    expect(result).toEqual({ ok: true, step: 'done', name: 'Alice' });
    expect(await whoIs(result)).toBe('alice');
  },
);

it("drops a login's token that the app has passed in, also if onLogin's reply has ok", async () => {
  const onLogin = (_req: any, res: any) => res.json({ ok: true, bearer: 'the-apps-own' });
  const { park, newClient, sent } = await openBank('tokens', { api: { onLogin } });
  const { token, refusal } = await park();
  const vip = newClient({ challengeToken: refusal.challengeToken });

  await vip.verify({ code: token.code() });
  await vip.challenge();

  expect(sent.at(-1)!.headers).not.toHaveProperty('x-vip-challenge');
});

describe("a login's token that has died", () => {
  async function abandoned() {
    const bank = await openBank('tokens');
    await bank.signIn();
    await bank.password();
    passSeconds(DAY);
    return bank.vip;
  }

  it('does not keep a signed-in user from their factors', async () => {
    expect((await (await abandoned()).factors()).ok).toBe(true);
  });

  it('is reported once, and then no longer sent', async () => {
    const vip = await abandoned();
    expect([(await vip.cancel()).error, (await vip.cancel()).ok]).toEqual(['no_challenge', true]);
  });
});

describe("the app's own replies", () => {
  it('a refusal by onLogin has the new recovery codes', async () => {
    const { app, vip, password } = await openBank('tokens', {
      api: { onLogin: (_req, res) => res.status(403).json({ error: 'terms_not_accepted' }) },
    });
    await password();
    const token = app.sim.addToken();
    const result = await vip.enrollToken({ credentialId: token.id, code: token.code() });
    expect([result.error, result.recoveryCodes?.length]).toEqual(['app_refused', 10]);
  });

  it.each([
    ['no body', (res: any) => res.status(204).end(), { ok: true }],
    ['text', (res: any) => res.send('a.b.c'), { ok: true, body: 'a.b.c' }],
    ['an array', (res: any) => res.json([1]), { ok: true, body: [1] }],
    ['an object', (res: any) => res.json({ token: 't', state: 'CA' }), { ok: true, token: 't', state: 'CA' }],
  ])("onLogin may answer with %s, and the login's token is dropped", async (_name, reply, expected) => {
    const { vip, park, sent } = await openBank('tokens', { api: { onLogin: (_req, res) => reply(res) } });
    expect(await vip.verify({ code: (await park()).token.code() })).toEqual(expected);
    await vip.factors();
    expect(sent.at(-1)!.headers).not.toHaveProperty('x-vip-challenge');
  });

  it('a refusal by authenticate is not taken for one of ours', async () => {
    const body = { error: 'invalid_code', message: 'jwt expired' };
    const { vip } = await openBank('tokens', {
      api: { authenticate: (_req, res) => res.status(401).json(body) },
    });
    expect(await vip.factors()).toMatchObject({ ok: false, error: 'app_refused', status: 401, body });
  });

  it("a login's token that the app passed in stops being sent, even if onLogin answers as a step-up does", async () => {
    const { park, newClient } = await openBank('tokens', {
      api: {
        onLogin: (_req, res) => res.json({ ok: true }),
        authenticate: (req, _res, next) => ((req.user = { id: 'alice' }), next()),
      },
    });
    const { token, refusal } = await park();
    const vip = newClient({ challengeToken: refusal.challengeToken });
    await vip.verify({ code: token.code() });
    expect(await vip.factors()).toMatchObject({ ok: true });
  });

  it("a step-up's token that the app passed in is kept", async () => {
    const { vip, signIn, newClient, root } = await openBank('tokens');
    const token = await signIn();
    vip.reset();
    const { challengeToken }: any = await vip.request(`${root}/statements`);
    const other = newClient({ challengeToken });
    await other.verify({ code: token.code() });
    expect(await other.request(`${root}/statements`)).toEqual({ ok: true, status: 200, body: ['May'] });
  });
});
