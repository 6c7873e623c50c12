import { describe, expect, it } from 'vitest';
import { itOverBoth, loggedIn } from '../support/api';
import { answer, recoveryCodesIn } from '../support/observe';
import { useApps } from '../support/set-up';
import { NUMBER, parked, wrongCode } from '../support/steps';

const start = useApps();

async function setUp(options = {}, type = 'sms') {
  const app = await start(options);
  const browser = await parked(app);
  return {
    app,
    browser,
    enroll: (phone = `+${NUMBER}`, from = browser) => from.post(`/vip/enroll/${type}`, { phone }),
    confirm: (code = app.lastCode(), from = browser) => from.post('/vip/enroll/confirm', { code }),
  };
}

describe.each(['sms', 'voice'] as const)('a first phone, by %s', (type) => {
  itOverBoth.each([
    ['new to VIP', ['Register', 'ActivateToken', 'ActivateToken']],
    ['known to VIP', ['Register', 'SendOTP', 'Validate', 'Validate']],
  ])('that is %s enrolls with the same answers', async (state, operations) => {
    const { app, browser, enroll, confirm } = await setUp({}, type);
    if (state === 'known to VIP') app.sim.addPhone({ number: NUMBER, type });
    expect((await enroll()).body).toEqual({ ok: true });
    expect(app.sim.inbox).toMatchObject([{ to: NUMBER, channel: type }]);
    expect(await browser.whoAmI()).toBeUndefined();
    expect(await app.vip.admin.factors('alice')).toEqual([]);

    expect((await confirm(wrongCode())).body).toMatchObject({ error: 'invalid_code', attemptsLeft: 4 });
    const { body } = await confirm();
    expect(body).toMatchObject({ ...loggedIn(), recoveryCodes: { length: 10 } });
    expect(await browser.whoAmI()).toBe('alice');
    expect(app.operations()).toEqual(operations);

    const next = await parked(app);
    await next.post('/vip/send', { factor: (await next.get('/vip')).body.factors[0].id });
    expect(answer(await next.verify(app.lastCode()))).toBe('200');
  });

  it('enrolls through the forms', async () => {
    const { app, browser } = await setUp({}, type);
    const _csrf = await browser.token(`/vip/enroll/${type}`);
    const sent = await browser.form(`/vip/enroll/${type}`, { _csrf, phone: `+${NUMBER}`, label: '' });
    expect((await browser.follow(sent)).text).toContain('action="/vip/enroll/confirm"');
    const page = await browser.follow(
      await browser.form('/vip/enroll/confirm', { _csrf, code: app.lastCode() }),
    );
    expect(recoveryCodesIn(page.text)).toHaveLength(10);
    expect(await browser.whoAmI()).toBe('alice');
  });
});

describe('a number being enrolled', () => {
  itOverBoth("is not texted if it is another user's", async () => {
    const { app, enroll } = await setUp();
    await app.givePhone('bob');
    expect(answer(await enroll('+1 (202) 555-0100'))).toBe('422 credential_refused');
    expect(app.operations()).toEqual([]);
  });

  itOverBoth('takes its code only in the browser that asked', async () => {
    const { app, enroll, confirm } = await setUp();
    await enroll();
    expect(answer(await confirm(app.lastCode(), await parked(app)))).toBe('422 code_expired');
    expect(app.operations()).toEqual(['Register']);
  });

  itOverBoth('takes a code only from the user who sent last', async () => {
    const { app, enroll, confirm } = await setUp({ limits: { resendSeconds: 0 } });
    await enroll();
    const bob = await parked(app, 'bob');
    await enroll(undefined, bob);
    expect(answer(await confirm())).toBe('422 code_expired');
    expect(answer(await confirm(app.lastCode(), bob))).toBe('200');
  });

  itOverBoth('can be corrected, and is then not proved by the code of the first', async () => {
    const { app, enroll, confirm } = await setUp();
    await enroll();
    await enroll('+12025550101');
    expect(answer(await confirm(app.sim.inbox[0].code))).toBe('422 invalid_code');
    expect((await confirm()).body.factor.label).toContain('0101');
  });

  itOverBoth('is not stored once the user has a factor', async () => {
    const { app, enroll, confirm } = await setUp();
    await enroll();
    await app.giveToken('alice');
    expect(answer(await confirm())).toBe('401 second_factor_required');
  });

  itOverBoth("takes the code that arrived though VIP's reply was lost", async () => {
    const { app, enroll, confirm } = await setUp();
    app.sim.fail('reset', { when: 'after', times: 1 });
    expect(answer(await enroll())).toBe('503 unavailable');
    expect(app.operations()).toEqual(['Register']);
    expect(answer(await confirm())).toBe('200');
  });

  itOverBoth.each([false, true])(
    'is not proved by a wrong code once enabled elsewhere (ActivateToken checks it: %s)',
    async (activateChecksEnabled) => {
      const { app, enroll, confirm } = await setUp();
      app.sim.assume({ activateChecksEnabled });
      await enroll();
      app.sim.phone(NUMBER).state = 'enabled';
      expect(answer(await confirm(wrongCode()))).toBe('422 invalid_code');
    },
  );

  itOverBoth.each([
    [false, '422 credential_refused'],
    [true, '200'],
  ])('that VIP has disabled, where Register revives it (%s), gets %s', async (registerRevives, expected) => {
    const { app, enroll } = await setUp();
    app.sim.assume({ registerRevives });
    app.sim.addPhone({ number: NUMBER, state: 'disabled' });
    expect(answer(await enroll())).toBe(expected);
  });
});

describe('a phone number', () => {
  itOverBoth.each([
    ['+1 (202) 555-0100', undefined, NUMBER],
    ['202.555.0100', 'US', NUMBER],
    ['1-202-555-0100', undefined, NUMBER],
    ['＋１ ２０２ ５５５ ０１００', undefined, NUMBER],
    ['\u202a+1 202\u2011555\u20110100\u202c', undefined, NUMBER],
    ['020 7946 0958', 'GB', '442079460958'],
    ['+44 (0)20 7946 0958', 'US', '442079460958'],
    ['0061 491 570 156', undefined, '61491570156'],
    ['+1 202 555 0100 ext. 12', undefined, `${NUMBER}x12`],
    ['+1 202 555 0100 x,1112', undefined, `${NUMBER}x,1112`],
  ])('written %s in %s reaches VIP as %s', async (written, defaultCountry, expected) => {
    const { app, enroll } = await setUp({ phone: { defaultCountry } }, 'voice');
    expect(answer(await enroll(written))).toBe('200');
    expect(app.sim.calls[0].credentialIds).toEqual([expected]);
  });

  itOverBoth.each([
    ['premium-rate', '+1 900 555 0143', undefined],
    ['shared-cost', '+33 810 12 34 56', undefined],
    ['outside phone.countries', '+44 20 7946 0958', ['US']],
    ["in a country that only shares an allowed one's code", '+1 876 555 0100', ['US']],
    ['too short', '+1 202 555', undefined],
    ['for texts, with an extension', '+1 202 555 0100 x12', undefined],
  ])('that is %s is refused before VIP is called', async (_name, written, countries) => {
    const { app, enroll } = await setUp({ phone: { countries } });
    expect(answer(await enroll(written))).toBe('422 invalid_phone');
    expect(app.operations()).toEqual([]);
  });
});
