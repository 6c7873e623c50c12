import { describe, expect, it } from 'vitest';
import { passSeconds } from '../support/clock';
import { formsOf, submit, textOf } from '../support/forms';
import { answer, callsOf, overview } from '../support/observe';
import { useApps } from '../support/set-up';
import { afterPassword, enrolled, enrollToken, NUMBER, parked, PHONE, signedIn } from '../support/steps';

const start = useApps({ frozenClock: true });

describe('the list of factors', () => {
  it('shows each factor masked, as JSON and as a page', async () => {
    const app = await start();
    const { browser, token } = await signedIn(app);
    const phone = await app.givePhone('alice');

    const [json, page] = [await browser.get('/vip/factors'), await browser.page('/vip/factors')];

    expect(json.body).toMatchObject({
      factors: [
        { id: token.factor, type: 'token', label: expect.stringContaining(token.id.slice(-4)) },
        { id: phone, type: 'sms', label: expect.stringContaining('0100') },
      ],
      devices: [],
      recoveryCodesLeft: 0,
    });
    expect(textOf(page)).toContain('0100');
    for (const secret of [token.id, '2025550100']) expect(json.text + page.text).not.toContain(secret);
  });

  it('says when each was added and last used, but not to somebody who has only the password', async () => {
    const app = await start();
    const { browser } = await signedIn(app);
    await app.givePhone('alice');
    const now = new Date().toISOString();
    const today = new Date().toLocaleDateString('en', { dateStyle: 'medium', timeZone: 'UTC' });

    const [token, phone] = (await overview(browser)).factors;

    expect(token).toMatchObject({ addedAt: now, lastUsedAt: `${now.slice(0, 10)}T00:00:00.000Z` });
    expect([phone.addedAt, phone.lastUsedAt, phone.synced]).toEqual([now, undefined, undefined]);
    expect(textOf(await browser.page('/vip/factors'))).toContain(`Added ${today} Last used ${today}`);
    expect((await (await parked(app)).get('/vip')).text).not.toMatch(/addedAt|lastUsedAt/);
  });

  it('is closed to strangers and to a parked login', async () => {
    const app = await start();
    await app.giveToken('alice');

    expect(answer(await app.browser().get('/vip/factors'))).toBe('401 no_challenge');
    expect(answer(await (await parked(app)).get('/vip/factors'))).toBe('401 second_factor_required');
  });
});

describe('changing a factor', () => {
  it('renames it, and shows the name as text', async () => {
    const app = await start();
    const { browser, token } = await signedIn(app);
    const label = '<b>"Desk" & key</b>';

    const page = await submit(browser, await browser.page('/vip/factors'), `${token.factor}/rename`, {
      label,
    });

    expect(page.text).not.toContain('<b>');
    expect(textOf(page)).toContain(label);
    expect((await overview(browser)).factors[0].label).toBe(label);
  });

  it.each(['', '  '])('clears the name when it is given %j', async (label) => {
    const app = await start();
    const { browser, token } = await signedIn(app);
    await browser.post(`/vip/factors/${token.factor}/rename`, { label: 'Desk' });

    const page = await submit(browser, await browser.page('/vip/factors'), '/rename', { label });

    expect(textOf(page)).not.toContain('Desk');
    const [factor] = (await overview(browser)).factors;
    expect(factor.label).toBe(factor.hint);
  });

  it('refuses a name that is no short text', async () => {
    const app = await start();
    const { browser, token } = await signedIn(app);

    for (const label of [undefined, null, 7, ['a'], { a: 1 }, 'x'.repeat(500)]) {
      const reply = await browser.post(`/vip/factors/${token.factor}/rename`, { label });
      expect(answer(reply)).toBe('400 malformed_request');
    }
  });

  it('offers the preferred one first, and lets autoSend use it', async () => {
    const app = await start({ autoSend: true });
    const { browser } = await signedIn(app);
    const phone = await app.givePhone('alice');

    await submit(browser, await browser.page('/vip/factors'), `${phone}/prefer`);
    const next = await parked(app);

    expect((await next.get('/vip')).body.factors[0].id).toBe(phone);
    expect(answer(await next.verify(app.lastCode()))).toBe('200');
  });

  it.each(['rename', 'prefer', 'remove'])("cannot %s another user's", async (change) => {
    const app = await start({ enrollment: 'optional' });
    const { browser } = await signedIn(app);
    const bobs = await app.giveToken('bob');
    const before = await app.vip.admin.factors('bob');

    const reply = await browser.post(`/vip/factors/${bobs.factor}/${change}`, { label: 'Mine' });

    expect(answer(reply)).toBe('404 unknown_factor');
    expect(await app.vip.admin.factors('bob')).toEqual(before);
  });
});

describe('the recent check', () => {
  const CHANGES = [
    '/factors/ID/rename',
    '/factors/ID/prefer',
    '/factors/ID/remove',
    '/recovery-codes',
    '/enroll/token',
    '/enroll/sms',
    '/enroll/voice',
    '/enroll/email',
  ];

  async function prepare(path: string) {
    const app = await start({ email: { send: () => undefined } });
    const { browser, token } = await signedIn(app);
    const phone = await app.givePhone('alice', '12025550199');
    const spare = app.sim.addToken();
    const body = {
      label: 'New',
      credentialId: spare.id,
      code: spare.code(),
      phone: PHONE,
      email: 'a@example.com',
    };
    return {
      app,
      browser,
      token,
      change: (by = browser) => by.post(`/vip${path.replace('ID', phone)}`, body),
    };
  }

  it.each(CHANGES)('is needed for %s, which works after a step-up', async (path) => {
    const { app, browser, token, change } = await prepare(path);
    const [before, calls] = [await overview(browser), app.sim.calls.length];

    expect(answer(await change(await parked(app)))).toBe('401 second_factor_required');
    passSeconds(301);
    const refused = await change();
    expect(answer(refused)).toBe('403 step_up_required');
    expect(refused.body.location).toBe('/vip');
    expect(await overview(browser)).toEqual(before);
    expect(app.sim.calls).toHaveLength(calls);

    await browser.verify(token.code());
    expect(answer(await change())).toBe('200');
  });

  it('is needed even if the only factor is suspended', async () => {
    const app = await start();
    const token = await app.giveToken('alice');
    await app.vip.admin.suspend('alice', token.factor);
    const browser = await parked(app);

    expect((await browser.get('/vip')).body.step).toBe('verify');
    expect(answer(await enrollToken(browser, app.sim.addToken()))).toBe('401 second_factor_required');
  });

  it('is not renewed by adding a factor', async () => {
    const app = await start();
    const { browser } = await signedIn(app);
    passSeconds(299);
    expect(answer(await enrollToken(browser, app.sim.addToken()))).toBe('200');
    passSeconds(2);
    expect(answer(await enrollToken(browser, app.sim.addToken()))).toBe('403 step_up_required');
  });

  it('leads a form through the challenge and back to its page', async () => {
    const app = await start();
    const { browser, token } = await signedIn(app);
    const list = await browser.page('/vip/factors');
    passSeconds(301);

    const challenge = await submit(browser, list, '/rename', { label: 'Desk' });
    const back = await submit(browser, challenge, '/verify', { code: token.code() });

    expect(textOf(back)).toContain('Your verification methods');
  });

  it.each([
    ['parked', 'required', '401 second_factor_required'],
    ['signed in', 'optional', '403 step_up_required'],
  ] as const)(
    'is asked of a browser that was %s before the first factor existed',
    async (_how, enrollment, refusal) => {
      const app = await start({ enrollment });
      const early = await afterPassword(app);
      await early.post('/vip/enroll/sms', { phone: PHONE });
      await enrolled(app);

      expect(answer(await early.post('/vip/enroll/confirm', { code: app.lastCode() }))).toBe(refusal);
      expect(answer(await enrollToken(early, app.sim.addToken()))).toBe(refusal);
      expect(await app.vip.admin.factors('alice')).toHaveLength(1);
    },
  );
});

describe('removing a factor', () => {
  const remove = (id: string) => `/vip/factors/${id}/remove`;

  it('asks first on a page, and a GET removes nothing', async () => {
    const app = await start();
    const { browser } = await signedIn(app);
    const phone = await app.givePhone('alice');

    const question = await browser.page(remove(phone));
    expect((await overview(browser)).factors).toHaveLength(2);

    expect(textOf(await submit(browser, question, '/remove'))).toContain('The method was removed.');
    expect((await overview(browser)).factors).toHaveLength(1);
  });

  it('takes effect at once with VIP down, even in an open challenge', async () => {
    const app = await start();
    const { browser, token, factor } = await enrolled(app);
    await app.giveToken('alice');
    const other = await parked(app);
    app.sim.fail('reset');

    expect(answer(await browser.post(remove(factor)))).toBe('200');

    app.sim.clearFaults();
    expect(token.state).toBe('enabled');
    expect(answer(await other.verify(token.code()))).toBe('401 no_challenge');
    await other.password('alice');
    expect(answer(await other.verify(token.code()))).toBe('422 invalid_code');
    expect(answer(await other.verify(token.code(), { factor }))).toBe('404 unknown_factor');
  });

  it('voids a code that VIP is checking at that moment', async () => {
    const app = await start();
    const { browser, token } = await signedIn(app);
    await app.givePhone('alice');
    const other = await parked(app);
    const hold = app.sim.hold({ operation: 'Validate' });

    const verifying = other.verify(token.code());
    await hold.arrived;
    await browser.post(remove(token.factor));
    hold.release();

    expect(answer(await verifying)).toBe('422 invalid_code');
    expect(await other.whoAmI()).toBeUndefined();
  });

  it('deactivates a token that was activated here, and frees it for anyone', async () => {
    const app = await start();
    const { browser, token, factor } = await enrolled(app);
    await app.givePhone('alice');

    await browser.post(remove(factor));

    await expect.poll(() => token.state, { timeout: 10_000 }).toBe('inactive');
    expect(answer(await enrollToken(await parked(app, 'bob'), token))).toBe('200');
  });

  it.each([
    ['was enabled before', {}, 'enabled'],
    ['is in a shared account', { sharedAccount: true }, 'new'],
    ['another user has too', { limits: { usersPerCredential: 2 } }, 'new'],
  ] as const)('leaves a token alone that %s', async (_why, options, state) => {
    const app = await start({ enrollment: 'optional', ...options });
    const [browser, token] = [await afterPassword(app), app.sim.addToken({ state })];
    const { factor } = (await enrollToken(browser, token)).body;
    if ('limits' in options) await enrollToken(await afterPassword(app, 'bob'), token);

    expect(answer(await browser.post(remove(factor.id)))).toBe('200');
    expect(callsOf(app, 'DeactivateToken')).toEqual([]);
  });

  it('never deactivates a phone, which can enroll again', async () => {
    const app = await start();
    const { browser } = await signedIn(app);
    const addPhone = async () => {
      await browser.post('/vip/enroll/sms', { phone: PHONE });
      return browser.post('/vip/enroll/confirm', { code: app.lastCode() });
    };

    await browser.post(remove((await addPhone()).body.factor.id));

    expect(app.sim.phone(NUMBER).state).toBe('enabled');
    expect(answer(await addPhone())).toBe('200');
  });

  it('keeps the last one where a factor is required, whatever signers the user has', async () => {
    const app = await start();
    const { browser, token } = await signedIn(app);
    await app.giveToken('alice', { kind: 'signer' });

    expect(answer(await browser.post(remove(token.factor)))).toBe('409 last_factor');
    const page = await browser.follow(await browser.page(remove(token.factor)));
    expect(textOf(page)).toContain('This is your only method.');
  });

  it('lets the last one go where it is optional, and the recovery codes with it', async () => {
    const app = await start({ enrollment: 'optional' });
    const { browser, factor } = await enrolled(app);

    expect(answer(await browser.post(remove(factor)))).toBe('200');

    expect(await overview(browser)).toMatchObject({ factors: [], recoveryCodesLeft: 0 });
    expect(
      formsOf(await browser.page('/vip/factors')).filter(({ action }) => action.includes(factor)),
    ).toEqual([]);
    expect(await (await afterPassword(app)).whoAmI()).toBe('alice');
  });
});
