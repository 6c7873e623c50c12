import { describe, expect, it } from 'vitest';
import { passSeconds } from '../support/clock';
import { submit, textOf } from '../support/forms';
import { answer, callsOf, overview } from '../support/observe';
import { useApps } from '../support/set-up';
import { enrollToken, NUMBER, parked, PHONE, signedIn, WRONG } from '../support/steps';

const start = useApps({ frozenClock: true });

describe('enrolling a token', () => {
  it('activates a new one with its code, and completes the parked login', async () => {
    const app = await start();
    const [browser, token] = [await parked(app), app.sim.addToken()];
    expect((await browser.get('/vip')).body).toMatchObject({ step: 'enroll', factors: [] });

    const credentialId = token.id.toLowerCase().replace(/.{4}/g, '$& ');
    const { body } = await enrollToken(browser, token, { credentialId, label: 'Keys' });

    expect(body).toMatchObject({ ok: true, location: '/', factor: { type: 'token', label: 'Keys' } });
    expect(app.operations()).toEqual(['GetTokenInformation', 'ActivateToken']);
    expect(await browser.whoAmI()).toBe('alice');
  });

  it('has the code of an enabled one validated, since activation may not look at it', async () => {
    const app = await start();
    const [browser, token] = [await parked(app), app.sim.addToken({ state: 'enabled' })];

    expect(answer(await enrollToken(browser, token, { code: WRONG }))).toBe('422 invalid_code');
    expect(answer(await enrollToken(browser, token))).toBe('200');
    expect(app.operations()).not.toContain('ActivateToken');
  });

  it('takes no wrong code for one that is enabled between the look and the activation', async () => {
    const app = await start();
    const [browser, token] = [await parked(app), app.sim.addToken()];
    const hold = app.sim.hold({ operation: 'GetTokenInformation' });

    const enrolling = enrollToken(browser, token, { code: WRONG });
    await hold.arrived;
    token.state = 'enabled';
    hold.release();

    expect(answer(await enrolling)).toBe('422 invalid_code');
    expect(await app.vip.admin.factors('alice')).toEqual([]);
  });

  it('takes no temporary code as proof of holding it', async () => {
    const app = await start();
    const [browser, token] = [await parked(app), app.sim.addToken({ state: 'enabled' })];
    const { password } = await app.client.generateTemporaryPassword({ credential: token.id });

    expect(answer(await enrollToken(browser, token, { code: password }))).toBe('422 invalid_code');
    expect(await app.vip.admin.factors('alice')).toEqual([]);
  });

  it("gives one answer for an unknown, a barred and someone else's token", async () => {
    const app = await start({ limits: { attempts: 20 } });
    const browser = await parked(app);
    const [expired, revoked] = [app.sim.addToken(), app.sim.addToken()];
    expired.expire();
    revoked.revoke();
    const barred = [{ state: 'locked' }, { state: 'disabled' }, { kind: 'signer' }] as const;
    const bobs = await app.giveToken('bob');
    const ids = [expired, revoked, bobs, ...barred.map((options) => app.sim.addToken(options))].map(
      ({ id }) => id,
    );

    const replies = new Set<string>();
    for (const credentialId of ['VSMT00000000', ...ids]) {
      const reply = await browser.post('/vip/enroll/token', { credentialId, code: WRONG });
      expect(answer(reply)).toBe('422 credential_refused');
      replies.add(reply.text);
    }

    expect(replies.size).toBe(1);
    expect(app.sim.calls.flatMap(({ credentialIds }) => credentialIds)).not.toContain(bobs.id);
  });

  it('charges an attempt for an ID that VIP was asked about, and none for one that it was not', async () => {
    const app = await start({ limits: { attempts: 1 } });
    const secondTry = async (user: string, credentialId: string) => {
      const browser = await parked(app, user);
      await browser.post('/vip/enroll/token', { credentialId, code: WRONG });
      return answer(await browser.post('/vip/enroll/token', { credentialId, code: WRONG }));
    };
    const bobs = await app.giveToken('bob');

    expect(await secondTry('alice', bobs.id)).toBe('422 credential_refused');
    expect(await secondTry('carol', 'VSMT00000000')).toBe('429 too_many_attempts');
  });

  it('counts wrong codes, across logins', async () => {
    const app = await start({ limits: { attempts: 2 } });
    const token = app.sim.addToken();

    for (const attemptsLeft of [1, 0]) {
      const { body } = await enrollToken(await parked(app), token, { code: WRONG });
      expect(body).toMatchObject({ error: 'invalid_code', attemptsLeft });
    }

    expect(answer(await enrollToken(await parked(app), token))).toBe('429 too_many_attempts');
    expect(callsOf(app, 'ActivateToken')).toHaveLength(2);
  });

  it('asks VIP nothing without a well-formed code and ID', async () => {
    const app = await start();
    const [browser, token] = [await parked(app), app.sim.addToken()];

    for (const odd of [null, 123456, ['123456'], { a: 1 }, 'x'.repeat(2000)]) {
      for (const field of ['credentialId', 'code', 'nextCode', 'label']) {
        expect((await enrollToken(browser, token, { [field]: odd })).status, field).toBe(400);
      }
    }
    expect(answer(await enrollToken(browser, token, { code: undefined }))).toBe('400 malformed_code');
    expect(app.sim.calls).toEqual([]);
  });

  it('refills a refused form, all but the code', async () => {
    const app = await start();
    const [browser, token] = [await parked(app), app.sim.addToken()];

    const typed = { credentialId: token.id, code: '000918' };
    const page = await submit(browser, await browser.page('/vip/enroll/token'), '/enroll/token', typed);

    expect(textOf(page)).toContain('That code didn’t work.');
    expect(page.text).toContain(`value="${token.id}"`);
    expect(page.text).not.toContain(typed.code);
  });

  it('stops at five tokens and at ten factors', async () => {
    const app = await start();
    const { browser } = await signedIn(app);
    for (let count = 1; count < 5; count++) await app.giveToken('alice');
    expect(answer(await enrollToken(browser, app.sim.addToken()))).toBe('409 too_many_factors');

    for (let count = 5; count < 10; count++) await app.givePhone('alice', `1202555011${count}`);
    expect(answer(await browser.post('/vip/enroll/sms', { phone: PHONE }))).toBe('409 too_many_factors');
    expect(app.operations()).toEqual(['Validate']);
  });
});

describe.each(['sms', 'voice'] as const)('enrolling a phone for %s', (type) => {
  it.each([
    ['new', ['Register', 'ActivateToken', 'ActivateToken']],
    ['known to VIP', ['Register', 'SendOTP', 'Validate', 'Validate']],
  ])('needs the code that went to a number that is %s', async (kind, operations) => {
    const app = await start();
    if (kind !== 'new') app.sim.addPhone({ number: NUMBER, type });
    const browser = await parked(app);

    expect((await browser.post(`/vip/enroll/${type}`, { phone: PHONE })).body).toEqual({ ok: true });
    expect(app.sim.inbox).toMatchObject([{ to: NUMBER, channel: type }]);
    expect(answer(await browser.post('/vip/enroll/confirm', { code: WRONG }))).toBe('422 invalid_code');
    expect(await app.vip.admin.factors('alice')).toEqual([]);

    const { body } = await browser.post('/vip/enroll/confirm', { code: app.lastCode() });
    expect(body).toMatchObject({ location: '/', factor: { type } });
    expect(body.recoveryCodes).toHaveLength(10);
    expect(app.operations()).toEqual(operations);
  });

  it('works as forms, with a second code, for a user who has a factor', async () => {
    const app = await start();
    const { browser } = await signedIn(app);

    let page = await submit(browser, await browser.page(`/vip/enroll/${type}`), type, { phone: PHONE });
    page = await submit(browser, page, '/resend');
    expect(textOf(page)).toContain('We only just sent a code.');
    passSeconds(30);
    page = await submit(browser, page, '/resend');
    page = await submit(browser, page, '/confirm', { code: app.lastCode() });

    expect(textOf(page)).toContain('The method was added.');
    expect(app.sim.inbox).toHaveLength(2);
    expect((await overview(browser)).factors[1].type).toBe(type);
  });

  it("sends nothing to someone else's number, or to a barred one", async () => {
    const app = await start({ phone: { countries: ['US'] } });
    await app.givePhone('bob', NUMBER, type);
    const browser = await parked(app);
    const tryNumber = async (phone: unknown) => answer(await browser.post(`/vip/enroll/${type}`, { phone }));

    expect(await tryNumber(PHONE)).toBe('422 credential_refused');
    for (const phone of ['+1 900 555 0100', '+44 20 7946 0000', '12', null, [PHONE]]) {
      expect(await tryNumber(phone)).toBe('422 invalid_phone');
    }
    expect(app.sim.calls).toEqual([]);
  });
});

describe("an enrollment's code", () => {
  it('works only in the browser that asked for it', async () => {
    const app = await start();
    const [asking, other] = [await parked(app), await parked(app)];
    await asking.post('/vip/enroll/sms', { phone: PHONE });

    expect(answer(await other.post('/vip/enroll/confirm', { code: app.lastCode() }))).toBe(
      '422 code_expired',
    );
    expect(answer(await asking.post('/vip/enroll/confirm', { code: app.lastCode() }))).toBe('200');
  });

  it('does not prove a number that was typed after it', async () => {
    const app = await start();
    const browser = await parked(app);
    await browser.post('/vip/enroll/sms', { phone: PHONE });
    const code = app.lastCode();
    await browser.post('/vip/enroll/sms', { phone: '+1 202 555 0111' });

    expect(answer(await browser.post('/vip/enroll/confirm', { code }))).toBe('422 invalid_code');
  });

  it('is not taken on trust for a number that was enabled meanwhile', async () => {
    const app = await start();
    const browser = await parked(app);
    await browser.post('/vip/enroll/sms', { phone: PHONE });
    app.sim.phone(NUMBER).state = 'enabled';

    expect(answer(await browser.post('/vip/enroll/confirm', { code: WRONG }))).toBe('422 invalid_code');
  });

  it('cannot be guessed afresh by asking for another', async () => {
    const app = await start({ limits: { attempts: 2, resendSeconds: 1 } });
    const browser = await parked(app);
    for (let round = 0; round < 2; round++) {
      await browser.post('/vip/enroll/sms', { phone: PHONE });
      await browser.post('/vip/enroll/confirm', { code: WRONG });
      passSeconds(1);
    }

    const reply = await browser.post('/vip/enroll/confirm', { code: app.lastCode() });
    expect(answer(reply)).toBe('429 too_many_attempts');
  });
});
