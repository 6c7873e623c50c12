import { describe, expect, it } from 'vitest';
import { itOverBoth } from '../support/api';
import type { Browser } from '../support/app';
import { passSeconds } from '../support/clock';
import { DEPLOYMENTS } from '../support/deployments';
import { answer } from '../support/observe';
import { useApps } from '../support/set-up';
import { credentials, miss, NUMBER, parked } from '../support/steps';

const start = useApps();

const send = (browser: Browser, factor: string) => browser.post('/vip/send', { factor });

async function setUp(options = {}) {
  const app = await start(options);
  const factor = await app.givePhone('alice');
  passSeconds(0);
  return { app, factor, browser: await parked(app) };
}

describe('a login by phone', () => {
  itOverBoth.each(['sms', 'voice'] as const)('by %s is SendOTP and then Validate', async (type) => {
    const app = await start();
    await app.giveToken('alice');
    const factor = await app.givePhone('alice', NUMBER, type);
    const browser = await parked(app);
    expect((await send(browser, factor)).body).toEqual({ ok: true });
    expect(app.sim.inbox).toMatchObject([{ to: NUMBER, channel: type }]);
    expect(answer(await browser.verify(app.lastCode()))).toBe('200');
    expect(await browser.whoAmI()).toBe('alice');
    expect(app.sim.calls).toMatchObject([
      { operation: 'SendOTP', path: '/val/soap' },
      { operation: 'Validate', path: '/val/soap', credentialIds: [NUMBER] },
    ]);
  });

  itOverBoth('checks the phone last sent to, unless a factor is named', async () => {
    const { app, factor, browser } = await setUp();
    const second = await app.givePhone('alice', '12025550101');
    await send(browser, factor);
    const code = app.lastCode();
    await send(browser, second);
    expect(answer(await browser.verify(code))).toBe('422 invalid_code');
    expect(answer(await browser.verify(code, { factor }))).toBe('200');
  });

  itOverBoth("uses the app's text and voice language", async () => {
    const phone = { smsMessage: '<Bank> & co: _OTP_', voice: { language: 'de' } };
    const { app, factor, browser } = await setUp({ phone });
    await send(browser, factor);
    await send(browser, await app.givePhone('alice', '12025550101', 'voice'));
    expect(app.sim.inbox[0].text).toBe(`<Bank> & co: ${app.sim.inbox[0].code}`);
    expect(app.sim.calls[1].fields.Language).toBe('de');
  });

  itOverBoth("sends nothing for a token, another user's phone or no factor", async () => {
    const { app, browser } = await setUp();
    expect(answer(await send(browser, (await app.giveToken('alice')).factor))).toBe('400 malformed_request');
    expect(answer(await send(browser, await app.givePhone('bob', '12025550101')))).toBe('404 unknown_factor');
    expect(answer(await browser.post('/vip/send'))).toBe('400 malformed_request');
    expect(app.operations()).toEqual([]);
  });

  it('sends nothing on any GET, a reload after sending included', async () => {
    const { app, factor, browser } = await setUp();
    for (const path of ['', '/send', '/verify', '/enroll/sms', '/enroll/resend']) {
      await browser.page(`/vip${path}?factor=${factor}&phone=${NUMBER}`);
    }
    expect(app.operations()).toEqual([]);
    const sent = await browser.form('/vip/send', { _csrf: await browser.token(), factor });
    expect(sent.status).toBe(303);
    passSeconds(60);
    await browser.follow(sent);
    expect(app.operations()).toEqual(['SendOTP']);
  });

  itOverBoth.each([
    [false, '503 unavailable'],
    [true, '200'],
  ])('where the secondary site sends (%s) answers %s', async (secondarySiteSends, expected) => {
    const { app, factor, browser } = await setUp();
    app.sim.assume({ secondarySiteSends });
    app.sim.fail('secondary');
    expect(answer(await send(browser, factor))).toBe(expected);
  });

  itOverBoth('suspends a number that the carrier gave up, and leaves the other factors', async () => {
    const { app, factor, browser } = await setUp();
    const voice = await app.givePhone('alice', NUMBER, 'voice');
    app.sim.giveUpNumber(NUMBER);
    expect(answer(await send(browser, factor))).toBe('409 factor_unusable');
    passSeconds(60);
    for (const id of [factor, voice]) expect(answer(await send(browser, id))).toBe('409 factor_unusable');
    expect(answer(await miss(browser, 1, { factor }))).toBe('409 factor_unusable');
    expect(app.operations()).toEqual(['SendOTP']);
    expect((await browser.get('/vip')).body.step).toBe('verify');
    expect(answer(await browser.verify((await app.giveToken('alice')).code()))).toBe('200');
  });
});

describe('a sent code', () => {
  itOverBoth('works only in the challenge that sent it', async () => {
    const { app, factor, browser } = await setUp();
    await send(browser, factor);
    expect(answer(await (await parked(app)).verify(app.lastCode(), { factor }))).toBe('422 code_expired');
    await browser.post('/vip/cancel');
    await browser.password('alice');
    expect(answer(await browser.verify(app.lastCode(), { factor }))).toBe('422 code_expired');
    expect(app.operations()).toEqual(['SendOTP']);
  });

  itOverBoth.each(['alice', 'bob'])(
    'cannot be checked once %s has sent a later one elsewhere',
    async (user) => {
      const { app, factor, browser } = await setUp({ limits: { resendSeconds: 0, usersPerCredential: 2 } });
      const bobs = await app.vip.admin.addFactor('bob', { type: 'sms', credential: NUMBER });
      await send(browser, factor);
      const later = await parked(app, user);
      await send(later, user === 'bob' ? bobs.id : factor);
      expect(answer(await browser.verify(app.lastCode()))).toBe('422 code_expired');
      expect(answer(await later.verify(app.lastCode()))).toBe('200');
    },
  );

  itOverBoth('still works after a resend that was refused', async () => {
    const { app, factor, browser } = await setUp();
    await send(browser, factor);
    expect(answer(await send(await parked(app), factor))).toBe('429 send_too_soon');
    expect(answer(await browser.verify(app.lastCode()))).toBe('200');
  });

  itOverBoth("works though VIP's reply to the send was lost, which is not sent again", async () => {
    const { app, factor, browser } = await setUp();
    app.sim.fail('reset', { when: 'after', times: 1 });
    expect(answer(await send(browser, factor))).toBe('503 unavailable');
    expect(answer(await send(browser, factor))).toBe('429 send_too_soon');
    expect(app.operations()).toEqual(['SendOTP']);
    expect(answer(await browser.verify(app.lastCode()))).toBe('200');
  });
});

describe('autoSend', () => {
  it('sends once, on parking', async () => {
    const { app, browser } = await setUp({ autoSend: true, limits: { resendSeconds: 0 } });
    await browser.follow(await browser.form('/login', credentials('alice')));
    expect(app.sim.inbox).toHaveLength(1);
    expect(answer(await browser.verify(app.lastCode()))).toBe('200');
  });

  it('sends only if the preferred factor is a phone', async () => {
    const app = await start({ autoSend: true });
    const token = await app.giveToken('alice');
    const factor = await app.givePhone('alice');
    const browser = await app.browser().signIn('alice', token);
    expect(app.sim.inbox).toHaveLength(0);
    await browser.post(`/vip/factors/${factor}/prefer`);
    await parked(app);
    expect(app.sim.inbox).toHaveLength(1);
  });

  itOverBoth('keeps to the limits, and parks the login even if it fails', async () => {
    const app = await start({ autoSend: true });
    await app.givePhone('alice');
    passSeconds(0);
    app.sim.fail('4879', { times: 1 });
    for (let logins = 0; logins < 3; logins++) await parked(app);
    expect(app.sim.inbox).toHaveLength(1);
  });
});

describe.each(DEPLOYMENTS)('the limits on sending, on $name', ({ use }) => {
  const deploy = use(start);

  itOverBoth.each([
    ['the cooldown', {}, 1],
    ['the cap', { resendSeconds: 0, sendsPerHour: 3 }, 3],
  ])('hold parallel sends to %s', async (_name, limits, allowed) => {
    const apps = await deploy({ limits });
    const factor = await apps[0].givePhone('alice');
    passSeconds(0);
    const browsers = await Promise.all(Array.from({ length: 12 }, (_, index) => parked(apps[index % 2])));
    const responses = await Promise.all(browsers.map((browser) => send(browser, factor)));
    expect(responses.filter(({ status }) => status === 429)).toHaveLength(12 - allowed);
    expect(apps[0].sim.inbox).toHaveLength(allowed);
  });

  itOverBoth('hold parallel enrollments of one number by many users', async () => {
    const apps = await deploy({ limits: { resendSeconds: 0, sendsPerHour: 2 } });
    const browsers = await Promise.all([...'abcdef'].map((user, index) => parked(apps[index % 2], user)));
    await Promise.all(browsers.map((browser) => browser.post('/vip/enroll/sms', { phone: `+${NUMBER}` })));
    expect(apps[0].sim.inbox).toHaveLength(2);
  });
});

describe('the limits on sending', () => {
  itOverBoth('keep 30 seconds between sends, unless the code was used', async () => {
    const { app, factor, browser } = await setUp();
    await send(browser, factor);
    passSeconds(10);
    expect(await send(browser, factor)).toMatchObject({
      status: 429,
      headers: { 'retry-after': '20' },
      body: { error: 'send_too_soon', retryAfter: 20 },
    });
    passSeconds(20);
    expect(answer(await send(browser, factor))).toBe('200');
    await browser.verify(app.lastCode());
    expect(answer(await send(await parked(app), factor))).toBe('200');
  });

  itOverBoth('allow a user 10 an hour and 30 a day, over all phones', async () => {
    const { app, factor } = await setUp({ limits: { resendSeconds: 0 } });
    const factors = [factor, await app.givePhone('alice', '12025550101')];
    for (const sentByThen of [10, 20, 30, 30]) {
      const browser = await parked(app);
      for (let index = 0; index < 10; index++) await send(browser, factors[index % 2]);
      expect(answer(await send(browser, factor))).toBe('429 too_many_sends');
      expect(app.sim.inbox).toHaveLength(sentByThen);
      passSeconds(3600);
    }
    passSeconds(20 * 3600);
    expect(answer(await send(await parked(app), factor))).toBe('200');
  });

  itOverBoth('are shared by SMS and voice to one number, whatever its extension', async () => {
    const { app, factor, browser } = await setUp();
    const voice = await app.vip.admin.addFactor('alice', { type: 'voice', credential: `+${NUMBER} x12` });
    await send(browser, factor);
    expect(answer(await send(browser, voice.id))).toBe('429 send_too_soon');
  });

  itOverBoth('are given back when VIP refuses', async () => {
    const { app, factor, browser } = await setUp({ limits: { sendsPerHour: 1 } });
    app.sim.fail('4e1a', { times: 1 });
    expect(answer(await send(browser, factor))).toBe('502 send_failed');
    expect(answer(await send(browser, factor))).toBe('200');
  });

  itOverBoth("are given back to the user when the destination's refuse", async () => {
    const { factor, browser } = await setUp({ limits: { sendsPerHour: 2 } });
    for (let sends = 0; sends < 3; sends++) await send(browser, factor);
    passSeconds(30);
    expect(answer(await send(browser, factor))).toBe('200');
  });

  itOverBoth("leave the owner's budget whole when another user enrolls the number for calls", async () => {
    const { app, factor, browser } = await setUp({ limits: { sendsPerHour: 1 } });
    const enroll = async (user: string) =>
      (await parked(app, user)).post('/vip/enroll/voice', { phone: `+${NUMBER}` });
    expect(answer(await enroll('bob'))).toBe('200');
    expect(answer(await enroll('carol'))).toBe('429 too_many_sends');
    expect(answer(await send(browser, factor))).toBe('200');
  });
});
