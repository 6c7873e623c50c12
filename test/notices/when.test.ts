import { describe, expect, it } from 'vitest';
import { transferFor } from '../cli/import-support';
import { giveApp, poll, push, until } from '../push/support';
import { startApp } from '../support/app';
import { inSeconds, DAY, passSeconds } from '../support/clock';
import { answer, eventsOf } from '../support/observe';
import { memoryStores } from '../support/set-up';
import { NUMBER, enrolled, enrollToken, miss, parked, signedIn } from '../support/steps';
import { startNotifying } from './support';

describe('a user is told, before the reply', () => {
  it('once of each change that they make', async () => {
    const { app, taken } = await startNotifying();
    const { browser, codes } = await enrolled(app);
    expect(taken()).toEqual(['factor_added']);
    const { factor } = (await enrollToken(browser, app.sim.addToken())).body;
    await browser.post(`/vip/factors/${factor.id}/rename`, { label: 'Spare' });
    await browser.post(`/vip/factors/${factor.id}/remove`);
    expect(taken()).toEqual(['factor_added', 'factor_removed']);

    const other = await parked(app);
    await other.post('/vip/recover', { code: codes[0] });
    await other.post('/vip/recovery-codes');
    expect(taken()).toEqual(['recovery_code_used', 'recovery_codes_made']);
  });

  it('once of each change by the help desk', async () => {
    const { app, admin, taken } = await startNotifying();
    const [token, phone] = [await app.giveToken('alice'), await app.givePhone('alice')];
    await admin.suspend('alice', phone);
    await admin.suspend('alice', phone);
    await admin.temporaryCode('alice', token.factor);
    await admin.reset('alice');
    await admin.reset('alice');
    expect(taken()).toEqual([
      'factor_added',
      'factor_added',
      'factor_suspended',
      'temporary_code_issued',
      'user_reset',
    ]);
  });

  it('of no import and no erasure', async () => {
    const { app, admin, taken } = await startNotifying();
    await transferFor(app.vip).load('user,type,credential\nalice,token,VSST12345678\n');
    await admin.erase('alice');
    expect([eventsOf(app, 'factor_added').length, eventsOf(app, 'factor_removed').length, taken()]).toEqual([
      1,
      1,
      [],
    ]);
  });
});

describe('a sign-in from a new browser', () => {
  it('is told, but for the first, and not again for that browser', async () => {
    const { app, admin, taken } = await startNotifying();
    const token = await app.giveToken('alice');
    taken();
    const first = await app.browser().signIn('alice', token);
    expect(taken()).toEqual([]);
    const second = await app.browser().signIn('alice', token);
    expect(taken()).toEqual(['new_browser']);

    await admin.revokeSessions('alice');
    for (const browser of [first, second]) await browser.signIn('alice', token);
    await parked(app);
    expect(taken()).toEqual([]);
  });

  it('is told at its first step-up, if the login itself checked nothing', async () => {
    const { app, taken } = await startNotifying({
      routes({ app, vip }) {
        app.post(
          '/sso',
          (req, res) => void vip.logIn(req, { id: 'alice' }, { secondFactor: 'skip' }).then(() => res.end()),
        );
        app.get('/fresh', vip.stepUp(), (_req, res) => void res.end());
      },
    });
    const { token } = await enrolled(app);
    const browser = app.browser();
    await browser.post('/sso');
    await browser.get('/fresh');
    await browser.verify(token.code());
    expect(taken()).toEqual(['factor_added', 'new_browser']);
  });

  it('is not told of the first, even if the help desk has acted before it', async () => {
    const { app, admin, taken } = await startNotifying();
    const token = await app.giveToken('alice');
    await admin.revokeSessions('alice');
    await admin.remove('alice', (await app.giveToken('alice')).factor);
    taken();
    await app.browser().signIn('alice', token);
    expect(taken()).toEqual([]);
  });

  it('is told after a reset, of a user who had signed in only through the API', async () => {
    const { app, admin, taken } = await startNotifying();
    await app.mobile().signIn('alice', await app.giveToken('alice'));
    await admin.reset('alice');
    const token = await app.giveToken('alice');
    taken();
    await app.browser().signIn('alice', token);
    expect(taken()).toEqual(['new_browser']);
  });

  it('is told after the short-lived store has been lost', async () => {
    const stores = memoryStores();
    const { app, taken } = await startNotifying(stores);
    const { token } = await enrolled(app);
    stores.challenges.empty();
    await app.browser().signIn('alice', token);
    expect(taken()).toEqual(['factor_added', 'new_browser']);
  });

  it('is told once a day of API clients, which always look new', async () => {
    const { app, taken } = await startNotifying();
    const { token } = await enrolled(app);
    for (const wait of [0, 1, DAY]) {
      passSeconds(wait);
      await app.mobile().signIn('alice', token);
    }
    expect(taken()).toEqual(['factor_added', 'new_browser', 'new_browser']);
  });
});

describe('somebody who has only the password', () => {
  it('causes one notice a day, by any means and in any process', async () => {
    const stores = memoryStores();
    const { app, messages, users, taken } = await startNotifying({ push: true, ...stores });
    const other = await startApp({
      sim: app.sim,
      users,
      notify: (message) => messages.push(message),
      ...stores,
    });
    await giveApp(app);
    taken();
    async function pester() {
      const thief = await parked(app);
      await push(thief);
      app.sim.pushes.at(-1)!.deny();
      await poll(thief);
      await miss(await parked(other), 5);
      const guesser = await parked(other);
      for (let tries = 0; tries < 5; tries++)
        await guesser.post('/vip/recover', { code: `AAAABBBB${tries}` });
    }
    await pester();
    expect([taken(), eventsOf(other, 'locked_out').length]).toEqual([['push_denied'], 2]);
    passSeconds(DAY);
    await miss(await parked(app));
    expect(taken()).toEqual(['locked_out']);
  });

  it('causes no second one from a session that skipped enrollment', async () => {
    const { app, taken } = await startNotifying({
      push: true,
      enrollment: inSeconds(DAY),
      routes: ({ app, vip }) => app.get('/fresh', vip.stepUp(), (_req, res) => void res.end()),
    });
    const skipped = await parked(app);
    await skipped.post('/vip/skip');
    await giveApp(app);
    await skipped.get('/fresh');
    for (const thief of [skipped, await parked(app)]) {
      await push(thief);
      app.sim.pushes.at(-1)!.deny();
      await poll(thief);
    }
    expect([taken(), eventsOf(app, 'push_denied').length]).toEqual([['factor_added', 'push_denied'], 2]);
  });

  it('causes one notice, not one for each factor, of a number that the carrier has given up', async () => {
    const { app, taken } = await startNotifying();
    const factor = await app.givePhone('alice');
    await app.givePhone('alice', NUMBER, 'voice');
    taken();
    app.sim.fail('4e17');
    await (await parked(app)).post('/vip/send', { factor });
    expect([taken(), eventsOf(app, 'factor_suspended').length]).toEqual([['factor_suspended'], 2]);
  });

  it('is still reported on a day when the owner has mistyped', async () => {
    const { app, taken } = await startNotifying();
    const { browser } = await enrolled(app);
    const { id } = app.sim.addToken();
    for (let tries = 0; tries < 5; tries++) await enrollToken(browser, { id, code: () => '000000' });
    await miss(await parked(app), 5);
    expect(taken()).toEqual(['factor_added', 'locked_out', 'locked_out']);
  });

  it('causes none by logging in where no factor is needed', async () => {
    const { app, taken } = await startNotifying({ enrollment: 'optional' });
    for (let logins = 0; logins < 3; logins++) await app.browser().password('alice');
    expect([eventsOf(app, 'login').length, taken()]).toEqual([3, []]);
  });
});

describe('the option notify', () => {
  it('needs the option users', async () => {
    await expect(startApp({ notify: () => undefined })).rejects.toThrow('notify needs the option users');
  });

  it('gets a user who has no address, and none whom the app has deleted', async () => {
    const { app, admin, users, messages } = await startNotifying();
    await app.giveToken('1006');
    users.rows.delete('1006');
    await admin.reset('1006');
    expect(messages).toMatchObject([{ userId: '1006', type: 'factor_added', to: undefined }]);
  });

  it.each<[string, (message: any) => unknown]>([
    ['failed', ({ text }) => Promise.reject(Object.assign(new Error(text), { code: 'ECONNREFUSED' }))],
    ['failed', ({ text }) => JSON.parse(text)],
    ['timeout', () => new Promise(() => undefined)],
  ])('undoes nothing when it has %s, and is an outage that quotes no message', async (code, notify) => {
    const { app, admin } = await startNotifying({ notify, firstFactor: 'invitation' });
    const [invitation, browser] = await Promise.all([admin.invite('alice', { send: true }), parked(app)]);
    expect(invitation.sent).toBe(false);
    await browser.post('/vip/invitation', invitation);
    expect(answer(await enrollToken(browser, app.sim.addToken()))).toBe('200');

    expect(await browser.whoAmI()).toBe('alice');
    await until(() => eventsOf(app, 'outage').length === 2);
    expect(eventsOf(app, 'outage')).toMatchObject(Array(2).fill({ part: 'notify', code, userId: 'alice' }));
    expect(JSON.stringify(app.events)).not.toMatch(new RegExp(`${invitation.code}|Hello`));
  });

  it('is waited for, so that a serverless function is not frozen first', async () => {
    const done: string[] = [];
    const notify = ({ type }) => new Promise((resolve) => setTimeout(() => resolve(done.push(type)), 1200));
    const { app } = await startNotifying({ notify });
    const { browser } = await signedIn(app);
    expect(done).toEqual(['factor_added']);
    await enrollToken(browser, app.sim.addToken());
    expect(done).toEqual(['factor_added', 'factor_added']);
  });

  it('is not called, and breaks nothing, while the profile cannot be read', async () => {
    const { app, users, taken } = await startNotifying();
    users.isDown = true;
    await enrolled(app);
    expect([taken(), eventsOf(app, 'outage').map(({ part }) => part)]).toEqual([[], ['users']]);
  });
});
