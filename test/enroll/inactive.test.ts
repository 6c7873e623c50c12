import { describe, expect, it, vi } from 'vitest';
import { passSeconds } from '../support/clock';
import { submit, textOf } from '../support/forms';
import { answer } from '../support/observe';
import { memoryStores, useApps } from '../support/set-up';
import {
  afterPassword,
  enrolled,
  enrollToken,
  NUMBER,
  parked,
  PHONE,
  signedIn,
  WRONG,
} from '../support/steps';

const start = useApps({ frozenClock: true });

async function withMail() {
  const codes: string[] = [];
  const app = await start({ email: { send: ({ code }) => void codes.push(code) } });
  const { browser } = await signedIn(app);
  const send = () => {
    passSeconds(61);
    return browser.post('/vip/enroll/email', { email: 'alice@example.com' });
  };
  const confirm = () => browser.post('/vip/enroll/confirm', { code: codes.at(-1) });
  const serviceIds = () => [
    ...new Set(app.sim.calls.flatMap((call) => (call.operation === 'Register' ? call.credentialIds : []))),
  ];
  return { app, send, confirm, serviceIds };
}

describe('a credential that VIP has deactivated', () => {
  it('is not revived by a login, but by its user, who got in another way', async () => {
    const app = await start();
    const { token, factor, codes } = await enrolled(app);
    token.deactivateAsUnused();

    const browser = await parked(app);
    const refused = await browser.verify(token.code());
    expect(answer(refused)).toBe('409 factor_unusable');
    expect(refused.body.message).toContain('has been deactivated');
    expect((await enrollToken(browser, token)).status).toBe(401);
    expect(token.state).toBe('inactive');

    await browser.post('/vip/recover', { code: codes[0] });
    expect((await enrollToken(browser, token, { code: WRONG })).status).toBe(422);
    expect((await enrollToken(browser, token)).body.factor.id).toBe(factor);
    expect(await app.vip.admin.factors('alice')).toHaveLength(1);
    expect((await (await parked(app)).verify(token.code())).status).toBe(200);
    expect(answer(await enrollToken(browser, token))).toBe('422 credential_refused');
  });

  it('is named as a possible cause when the user has another token', async () => {
    const app = await start();
    const [unused] = [await app.giveToken('alice'), await app.giveToken('alice')];
    unused.deactivateAsUnused();
    expect((await (await parked(app)).verify(unused.code())).body.message).toContain('has been deactivated');
  });

  it('cannot be added again while the help desk has it suspended', async () => {
    const app = await start();
    const { browser } = await signedIn(app);
    const stolen = await app.giveToken('alice');
    await app.vip.admin.suspend('alice', (await app.vip.admin.factors('alice'))[1].id);
    stolen.deactivateAsUnused();

    expect(answer(await enrollToken(browser, stolen))).toBe('422 credential_refused');
    expect(stolen.state).toBe('inactive');
  });

  it.each([
    ['inactive', false, false],
    ['inactive', true, false],
    ['inactive', false, true],
    ['inactive', true, true],
    ['new', false, false],
    ['new', true, false],
  ] as const)(
    'enrolls as a number that is %s (held: %s, Register revives: %s), once its code is back',
    async (state, isHeld, registerRevives) => {
      const app = await start();
      app.sim.assume({ registerRevives });
      const { browser } = await signedIn(app);
      if (isHeld) await app.vip.admin.addFactor('alice', { type: 'sms', credential: PHONE });
      const phone = app.sim.addPhone({ number: NUMBER, state });

      expect((await browser.post('/vip/enroll/sms', { phone: PHONE })).status).toBe(200);
      expect(answer(await browser.post('/vip/enroll/confirm', { code: WRONG }))).toBe('422 invalid_code');
      expect(phone.state).not.toBe('enabled');
      await browser.post('/vip/enroll/confirm', { code: app.sim.inbox.at(-1)!.code });
      expect(phone.state).toBe('enabled');
      expect((await app.vip.admin.factors('alice')).map(({ type }) => type)).toEqual(['token', 'sms']);
    },
  );

  it('is activated without a code only as a number, and only after its transaction’s code', async () => {
    const app = await start();
    const browser = await parked(app);
    app.sim.addPhone({ number: NUMBER, state: 'inactive' });
    await browser.post('/vip/enroll/sms', { phone: PHONE });
    const code = app.lastCode();
    await browser.post('/vip/enroll/confirm', { code: WRONG });
    expect(app.operations()).toEqual(['Register', 'SendOTP', 'DeliverTxnOTP', 'VerifyTxnOTP']);

    passSeconds(61);
    await browser.post('/vip/enroll/sms', { phone: '+1 202 555 0101' });
    expect(answer(await browser.post('/vip/enroll/confirm', { code }))).toBe('422 invalid_code');
    expect(app.sim.calls.at(-1)).toMatchObject({ operation: 'ActivateToken', fields: { OTP1: code } });
  });

  it('is replaced behind an e-mail address that is added again', async () => {
    const { app, send, confirm, serviceIds } = await withMail();
    await send();
    await confirm();
    app.sim.phone(serviceIds()[0], 'service').deactivateAsUnused();

    await send();
    expect((await confirm()).status).toBe(200);
    const { factors } = await app.vip.admin.inspect('alice');
    expect(factors.map(({ type, vip }) => `${type} ${vip.state}`)).toEqual([
      'token enabled',
      'email enabled',
    ]);
  });
});

describe('an enrollment', () => {
  it('goes on if VIP will not speak of a token that was never activated', async () => {
    const app = await start();
    app.sim.assume({ informationHidesNew: true });
    const { token } = await enrolled(app);
    expect(token.state).toBe('enabled');
  });

  it('leads to a new number’s first code if VIP will not send it a second', async () => {
    const app = await start();
    const browser = await parked(app);
    const send = async () => submit(browser, await browser.page('/vip/enroll/sms'), '/sms', { phone: PHONE });
    await send();
    passSeconds(61);
    app.sim.fail('4e1b', { operation: 'Register' });
    const page = await send();
    expect(textOf(page)).toContain('sent earlier can still be entered');
    await submit(browser, page, '/confirm', { code: app.lastCode() });
    expect(app.sim.phone(NUMBER).state).toBe('enabled');
  });

  it('buys one credential for an address, however many tries it takes', async () => {
    const { send, confirm, serviceIds } = await withMail();
    for (let tries = 0; tries < 3; tries++) expect((await send()).status).toBe(200);
    expect((await confirm()).status).toBe(200);
    expect(serviceIds()).toHaveLength(1);
  });

  it('remembers that it activated a token, though the store then failed', async () => {
    const stores = memoryStores();
    const app = await start(stores);
    const [browser, token] = [await afterPassword(app), app.sim.addToken()];
    vi.spyOn(stores.enrollments, 'replace').mockRejectedValueOnce(new Error('down'));
    expect((await enrollToken(browser, token)).status).toBe(503);

    const { body } = await enrollToken(browser, token);
    await app.vip.admin.remove('alice', body.factor.id);
    expect(token.state).toBe('inactive');
  });

  it('takes no credit for a token that somebody else activated after a wrong code', async () => {
    const app = await start();
    const [browser, token] = [await afterPassword(app), app.sim.addToken()];
    await enrollToken(browser, token, { code: WRONG });
    token.state = 'enabled';

    const { body } = await enrollToken(browser, token);
    expect(await app.vip.admin.remove('alice', body.factor.id)).toEqual({ vip: 'left_alone' });
  });
});
