import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { passSeconds } from '../support/clock';
import { answer, eventsOf, overview } from '../support/observe';
import { useApps } from '../support/set-up';
import { enrolled, enrollToken, parked, PHONE, signedIn, WRONG } from '../support/steps';

const start = useApps({ frozenClock: true });

describe('events', () => {
  it("tell an account's whole story, and hold none of its secrets", async () => {
    const app = await start({ rememberDays: 30 });
    const { browser, token, factor, codes } = await enrolled(app);
    await browser.post('/vip/enroll/sms', { phone: PHONE });
    const phone = (await browser.post('/vip/enroll/confirm', { code: app.lastCode() })).body.factor.id;
    await browser.post(`/vip/factors/${phone}/rename`, { label: 'Mobile' });
    await browser.post(`/vip/factors/${phone}/prefer`);
    const second = await parked(app);
    await second.post('/vip/send', { factor: phone });
    await second.post('/vip/send', { factor: phone });
    await second.verify(WRONG);
    await second.verify(app.lastCode(), { remember: true });
    const [{ id: deviceId }] = (await overview(second)).devices;
    await second.post(`/vip/devices/${deviceId}/forget`);
    passSeconds(301);
    await second.post(`/vip/factors/${factor}/remove`);
    await second.post('/vip/recover', { code: codes[0] });
    await second.post(`/vip/factors/${factor}/remove`);

    expect(app.events).toMatchObject([
      { type: 'challenge_opened', purpose: 'login' },
      { type: 'factor_added', factorId: factor, factor: { type: 'token' }, first: true },
      { type: 'recovery_codes_made' },
      { type: 'login', method: 'token', factorId: factor },
      { type: 'code_sent', purpose: 'enrollment', channel: 'sms' },
      { type: 'factor_added', factorId: phone, first: false },
      { type: 'factor_renamed', factor: { label: 'Mobile' } },
      { type: 'factor_preferred', factorId: phone },
      { type: 'challenge_opened' },
      { type: 'code_sent', purpose: 'login', factorId: phone },
      { type: 'send_refused', error: 'send_too_soon' },
      { type: 'code_rejected', error: 'invalid_code', misses: 1 },
      { type: 'login', method: 'sms', factorId: phone },
      { type: 'device_remembered', deviceId },
      { type: 'device_forgotten', deviceId },
      { type: 'challenge_opened', purpose: 'step_up' },
      { type: 'recovery_code_used', recoveryCodesLeft: 9 },
      { type: 'step_up', method: 'recovery_code' },
      { type: 'factor_removed', factorId: factor },
    ]);
    for (const event of app.events)
      expect(event).toMatchObject({ userId: 'alice', at: expect.any(Date), ip: '127.0.0.1' });
    for (const secret of [token.id, '2025550100', ...codes, ...app.sim.inbox.map(({ code }) => code)]) {
      expect(JSON.stringify(app.events)).not.toContain(secret);
    }
  });

  it('report a wait and a lockout', async () => {
    const app = await start({ limits: { attempts: 1, maxMisses: 2 } });
    await app.giveToken('alice');
    const browser = await parked(app);

    await browser.verify(WRONG);
    passSeconds(30);
    await browser.verify(WRONG);

    expect(eventsOf(app, 'locked_out').map(({ retryAfter }) => retryAfter)).toEqual([30, undefined]);
  });

  it('report an outage, which is no miss', async () => {
    const app = await start();
    const token = await app.giveToken('alice');
    app.sim.fail('4879');

    expect(answer(await (await parked(app)).verify(token.code()))).toBe('503 unavailable');
    expect(eventsOf(app, 'outage')).toMatchObject([{ part: 'vip', userId: 'alice' }]);
    expect(eventsOf(app, 'code_rejected')).toEqual([]);
  });

  it("pass on VIP's network alert at a login", async () => {
    const app = await start();
    const token = await app.giveToken('alice');
    token.reportElsewhere({ state: 'disabled', reason: 'Stolen' });

    await app.browser().signIn('alice', token);

    expect(eventsOf(app, 'network_alert')).toMatchObject([{ userId: 'alice', factorId: token.factor }]);
  });

  it("pass on VIP's network alert at an enrollment", async () => {
    const app = await start();
    const token = app.sim.addToken({ state: 'enabled' });
    token.reportElsewhere({ state: 'disabled', reason: 'Stolen' });

    const { body } = await enrollToken(await parked(app), token);

    expect(eventsOf(app, 'network_alert')).toMatchObject([{ factorId: body.factor.id }]);
  });

  it('reach a listener by name, until it is removed', async () => {
    const app = await start();
    const listener = vi.fn();
    const remove = app.vip.on('login', listener);

    await signedIn(app);
    remove();
    await signedIn(app, 'bob');

    expect(listener.mock.calls).toMatchObject([[{ type: 'login', userId: 'alice' }]]);
  });

  it('break nothing when a listener throws, rejects or never ends', async () => {
    const warn = vi.spyOn(process, 'emitWarning').mockImplementation(() => undefined);
    onTestFinished(() => warn.mockRestore());
    const app = await start();
    app.vip.on('factor_added', () => JSON.parse('{'));
    app.vip.on('login', () => Promise.reject(new Error('The log is full.')));
    app.vip.on('event', () => new Promise(() => undefined));

    const { browser, codes } = await enrolled(app);

    expect(codes).toHaveLength(10);
    expect(await browser.whoAmI()).toBe('alice');
    expect(warn.mock.calls.join()).toContain('The log is full.');
  });
});
