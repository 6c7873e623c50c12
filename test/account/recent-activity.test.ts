import { describe, expect, it, vi } from 'vitest';
import { MemoryChallengeStore } from '../../src';
import { ACTIVITY_EVENTS, addEvent, type StoredEvent } from '../../src/flow/records/activity';
import { createLanguages } from '../../src/i18n';
import { bank, confirmationIn, openBank, TRANSFER, VOICE } from '../confirm/bank';
import { startDesk } from '../help-desk/agent';
import { giveApp, poll } from '../push/support';
import { startApp } from '../support/app';
import { DAY, passSeconds } from '../support/clock';
import { textOf } from '../support/forms';
import { NUMBER, parked } from '../support/steps';

const typesOf = ({ events }: { events: { type: string }[] }) => events.map(({ type }) => type);

describe('recent activity', () => {
  it('shows users their logins, misses and changes, and agents who acted too', async () => {
    const { app, agent, admin } = await startDesk({ activityDays: 30 });
    const token = await app.giveToken('ann');
    const phone = await app.givePhone('ann');
    await admin.as('agent-17', { ip: '192.0.2.7' }).suspend('ann', phone, { reason: 'Stolen' });
    const browser = app.browser();
    browser.headers['User-Agent'] = 'Mozilla/5.0 (Windows NT 10.0) Firefox/130.0';
    await browser.password('ann');
    expect((await browser.get('/vip/activity')).status).toBe(401);
    await browser.verify('000000');
    await browser.verify(token.code());

    const { body } = await browser.get('/vip/activity');
    expect(body.events).toMatchObject([
      {
        type: 'login',
        method: 'token',
        browser: 'Firefox, Windows',
        ip: '127.0.0.1',
        at: expect.any(String),
      },
      { type: 'code_rejected', browser: 'Firefox, Windows' },
      { type: 'factor_suspended', byHelpDesk: true, factor: { id: phone } },
      { type: 'factor_added' },
      { type: 'factor_added' },
    ]);
    expect((await browser.page('/vip/factors')).text).toContain('href="/vip/activity"');
    const { text } = await browser.page('/vip/activity');
    expect(text).toMatch(
      /Sign out everywhere else.*Signed in.*Firefox, Windows.*Wrong code.*By the help desk/s,
    );
    expect(text + JSON.stringify(body)).not.toMatch(/agent-17|192\.0\.2\.7|Stolen/);
    expect((await agent.find('ann')).text).toMatch(/Method suspended .* By agent-17 · Stolen · 192\.0\.2\.7/);
  });

  it('keeps what is for agents from the user, also when vip.admin was called with no agent named', async () => {
    const app = await startApp({ activityDays: 30 });
    const [token, phone] = [await app.giveToken('ann'), await app.givePhone('ann')];
    await app.vip.admin.checkCaller('ann', token.factor, { code: '000000' });
    await app.vip.admin.suspend('ann', phone, { reason: 'Stolen' });
    const browser = await app.browser().signIn('ann', token);

    const { body, text } = await browser.get('/vip/activity');

    expect(typesOf(body)).toEqual(expect.arrayContaining(['factor_suspended', 'caller_check_failed']));
    expect(text).not.toMatch(/Stolen|wrong_code/);
  });

  it('says what a denied push was for, once each', async () => {
    const app = await startApp(bank({ activityDays: 30, push: true }).options);
    const token = await giveApp(app);
    const owner = await app.browser().signIn('alice', token);
    async function deny(browser: typeof owner, url: string, pollUrl: string) {
      await browser.post(`${url}/push`, { factor: token.factor });
      app.sim.pushes.at(-1)!.deny();
      await poll(browser, pollUrl);
      passSeconds(301);
    }

    await deny(await parked(app), '/vip', '/vip/push');
    await owner.post('/vip/recovery-codes');
    await deny(owner, '/vip', '/vip/push');
    const { url } = confirmationIn(owner, await owner.post('/transfer', TRANSFER));
    await deny(owner, url, url);

    expect(textOf(await owner.page('/vip/activity')).match(/\S+ (denied|not approved)/g)).toEqual([
      'Transaction denied',
      'check denied',
      'Sign-in denied',
    ]);
  });

  it('lists transactions that were approved or refused in a call, and names the factor even once it is gone', async () => {
    const { app, browser, token, transfer, ask, approve } = await openBank(startApp, {
      activityDays: 30,
      confirm: { voice: VOICE },
    });
    const phone = await app.givePhone('alice', NUMBER, 'voice');
    await browser.post(`/vip/factors/${token.factor}/rename`, { label: 'Key fob' });
    await approve(await transfer());
    await (await ask({ ...TRANSFER, amount: '1' })).cancel();
    const refused = await ask({ ...TRANSFER, amount: '2' });
    await refused.call(phone);
    app.sim.ringing[0].fail('denied');
    await poll(browser, refused.url);
    await browser.post(`/vip/factors/${phone}/remove`);

    const { events } = (await browser.get('/vip/activity')).body;
    expect(events.slice(1, 4)).toMatchObject([
      { type: 'confirmation_denied', confirmMethod: 'call', factor: { id: phone } },
      { type: 'confirmation_approved', confirmMethod: 'token', factor: { label: 'Key fob' } },
      { type: 'factor_renamed' },
    ]);
    expect(textOf(await browser.page('/vip/activity'))).toMatch(
      /not approved .* Phone call · \S.*0100.*Transaction approved .* App or token · Key fob.*Signed in .* App or token · •/,
    );
  });

  it('does not guess what a denied push was for, if the release stored it', async () => {
    const challenges = new MemoryChallengeStore();
    const swap = challenges.swap.bind(challenges);
    const app = await startApp({ activityDays: 30, challenges });
    const browser = await app.browser().signIn('ann', await app.giveToken('ann'));
    await browser.get('/vip/activity');
    vi.spyOn(challenges, 'swap').mockImplementation((group, changes) =>
      swap(group, JSON.parse(JSON.stringify(changes).replace('lockout_cleared', 'push_denied'))),
    );
    await app.vip.admin.clearLockout('ann');

    expect(textOf(await browser.page('/vip/activity'))).toContain('Request denied in the app');
  });

  it('keeps the changes through a flood of approved transactions', () => {
    const events: StoredEvent[] = [{ type: 'factor_added', at: 0 }];
    for (let at = 1; at < 200; at++) addEvent(events, { type: 'confirmation_approved', at });
    expect(events[0].type).toBe('factor_added');
  });

  it('is off until the option turns it on', async () => {
    const app = await startApp();
    const browser = await app.browser().signIn('ann', await app.giveToken('ann'));
    expect((await browser.get('/vip/activity')).status).toBe(404);
    expect(await app.vip.admin.activity('ann')).toEqual({ events: [] });
  });

  it('is exported, erased, and forgotten after activityDays', async () => {
    const app = await startApp({ activityDays: 2 });
    const { admin } = app.vip;
    await app.giveToken('ann');
    passSeconds(DAY);
    await admin.clearLockout('ann');
    expect(typesOf(await admin.activity('ann'))).toEqual(['lockout_cleared', 'factor_added']);
    passSeconds(DAY + 1);
    expect((await admin.exportUser('ann')).activity).toMatchObject([{ type: 'lockout_cleared' }]);
    await admin.erase('ann');
    expect(await admin.activity('ann')).toEqual({ events: [] });
  });

  it('breaks no login when it cannot be written', async () => {
    const challenges = new MemoryChallengeStore();
    const swap = challenges.swap.bind(challenges);
    vi.spyOn(challenges, 'swap').mockImplementation((group, changes) =>
      changes[0].key === 'activity' ? Promise.reject(new Error('full')) : swap(group, changes),
    );
    const app = await startApp({ activityDays: 30, challenges });
    const browser = await app.browser().signIn('ann', await app.giveToken('ann'));
    expect(await browser.whoAmI()).toBe('ann');
    expect(app.events).toContainEqual(expect.objectContaining({ type: 'outage', part: 'challenges' }));
  });

  it.each([1, 95, 100])('keeps %i changes through a flood of misses, in 100 entries', (changes) => {
    const events: StoredEvent[] = [];
    for (let at = 0; at < 500; at++)
      addEvent(events, { type: at < changes ? 'factor_added' : 'code_rejected', at });
    expect(events).toHaveLength(100);
    expect(events.filter(({ type }) => type === 'factor_added')).toHaveLength(changes);
    addEvent(events, { type: 'login', at: 500 });
    expect(events.at(-1)?.type).toBe('login');
  });

  it('has a text for each event that it keeps', () => {
    const { t } = createLanguages(undefined).choose('en');
    expect(ACTIVITY_EVENTS.map((type) => `activity.${type}`).filter((key) => t(key) === key)).toEqual([]);
  });
});
