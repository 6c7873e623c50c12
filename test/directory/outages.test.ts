import { describe, expect, it, vi } from 'vitest';
import { usePasskey } from '../passkey/support';
import { until } from '../push/support';
import { answer, callsOf, eventsOf } from '../support/observe';
import { afterPassword, credentials, parked } from '../support/steps';
import { employee, later, useDirectory, withOwnWaysIn } from './support';

const start = useDirectory();

const GET_USER = { operation: 'GetUserInfo' } as const;

describe.each(['soap_fault', 'garbage', 'truncated', 'reset', '6001', '6005'] as const)(
  'when GetUserInfo fails with %s',
  (fault) => {
    it('a user whom VIP has never described gets 503 on every way in', async () => {
      const app = await start({ enrollment: 'optional' });
      const { token } = employee(app);
      app.sim.fail(fault, GET_USER);
      const browser = app.browser();
      const replies = [
        await browser.password('alice'),
        await browser.post('/sso'),
        await app.mobile().password('alice'),
        await app.browser().post('/api', { ...credentials('alice'), code: token.code() }),
      ];
      expect(replies.map(({ status }) => status)).toEqual([503, 503, 503, 503]);
      expect(await browser.whoAmI()).toBeUndefined();
      expect(eventsOf(app, 'outage')[0]).toMatchObject({ part: 'vip', userId: 'alice' });
    });

    it('the last answer stands', async () => {
      const app = await start({ enrollment: 'optional' });
      const { token } = employee(app);
      await parked(app);
      app.sim.fail(fault, GET_USER);
      later();
      expect(answer(await (await parked(app)).verify(token.code()))).toBe('200');
    });
  },
);

describe('a slow directory', () => {
  it('does not hold up a passkey or a recovery code, and its late answer still ends the sessions', async () => {
    const app = await start();
    const { user, token } = employee(app);
    const { device, codes } = await withOwnWaysIn(app, token);
    user.state = 'disabled';
    later();
    const hold = app.sim.hold(GET_USER);
    const [one, other] = [await parked(app), await parked(app)];
    expect(answer(await usePasskey(one, device))).toBe('200');
    expect(answer(await other.post('/vip/recover', { code: codes[0] }))).toBe('200');
    expect(callsOf(app, 'GetUserInfo')).toHaveLength(2);
    hold.release();
    await until(async () => (await one.whoAmI()) === undefined);
  });

  it('is not asked again on the way to the page that follows a recovery code, or a locked user’s passkey', async () => {
    const app = await start();
    const { user, token } = employee(app);
    const { codes } = await withOwnWaysIn(app, token);
    user.state = 'locked';
    later();
    const browser = await parked(app);
    later();
    const form = { _csrf: await browser.token(), code: codes[0] };
    const { text } = await browser.follow(await browser.form('/vip/recover', form));
    expect(text).toContain('tell your IT help desk now');
    expect(callsOf(app, 'GetUserInfo')).toHaveLength(2);
  });

  it('cannot undo a newer answer that another process has stored', async () => {
    const app = await start();
    const { user, token } = employee(app);
    await parked(app);
    user.bind(app.sim.addToken());
    later();
    const hold = app.sim.hold({ ...GET_USER, times: 1 });
    const slow = app.admin.inspect('alice');
    await hold.arrived;
    user.state = 'disabled';
    await (await app.another()).vip.admin.inspect('alice');
    hold.release();
    expect((await slow).directory?.state).toBe('disabled');
    expect(answer(await (await parked(app)).verify(token.code()))).toBe('403 forbidden');
  });

  it.each(['revokeSessions', 'reset'] as const)(
    'lets no login outlive admin.%s during its wait',
    async (action) => {
      const app = await start({ enrollment: 'optional' });
      const { token } = employee(app);
      await parked(app);
      later();
      const hold = app.sim.hold({ ...GET_USER, times: 1 });
      const login = afterPassword(app);
      await hold.arrived;
      await app.admin[action]('alice');
      const joining = action === 'reset' ? afterPassword(app) : login;
      await new Promise((done) => setTimeout(done, 100));
      hold.release();
      const browser = await login;
      await browser.verify(token.code());
      expect([await browser.whoAmI(), await (await joining).whoAmI()]).toEqual([undefined, undefined]);
    },
  );
});

describe('a late or overtaken answer', () => {
  it.each(['reset', 'erase'] as const)(
    'lets nobody in on the password when admin.%s empties the account meanwhile',
    async (action) => {
      const app = await start({ enrollment: 'optional' });
      employee(app).user.state = 'disabled';
      await parked(app);
      later();
      const hold = app.sim.hold({ ...GET_USER, times: 1 });
      const logins = [app.mobile().password('alice'), app.browser().post('/api', credentials('alice'))];
      await hold.arrived;
      await new Promise((done) => setTimeout(done, 100));
      await app.admin[action]('alice');
      hold.release();
      for (const { status } of await Promise.all(logins)) expect([403, 503]).toContain(status);
    },
  );

  it('does not end the login that asked for it, when it removes another token', async () => {
    const app = await start();
    const { user, token } = employee(app);
    const spare = app.sim.addToken();
    user.bind(spare);
    await parked(app);
    user.unbind(spare);
    later();
    const hold = app.sim.hold(GET_USER);
    const browser = await parked(app);
    hold.release();
    await until(() => eventsOf(app, 'factor_removed').length);
    expect(answer(await browser.verify(token.code()))).toBe('200');
  });

  it.each(['unbound', 'disabled'])('ends the session that a token opened after it was %s', async (how) => {
    const app = await start();
    const { user, token } = employee(app);
    user.bind(app.sim.addToken());
    await parked(app);
    if (how === 'unbound') user.unbind(token);
    else user.bindings[0].state = 'disabled';
    later();
    const hold = app.sim.hold({ ...GET_USER, times: 1 });
    const browser = await app.browser().signIn('alice', token);
    hold.release();
    await until(() => app.events.some(({ type }) => /^factor_(removed|suspended)$/.test(type)));
    expect(await browser.whoAmI()).toBeUndefined();
  });

  it('does not link a user again whose profile has lost its vipUserId meanwhile', async () => {
    const app = await start();
    const { user } = employee(app);
    await parked(app);
    user.bind(app.sim.addToken());
    const hold = app.sim.hold({ ...GET_USER, times: 1 });
    const slow = app.admin.inspect('alice');
    await hold.arrived;
    app.users.vipIds.delete('alice');
    await parked(app);
    hold.release();
    expect((await slow).directory?.state).toBe('unlinked');
  });
});

describe('other failures', () => {
  it('after a reset, no answer stands', async () => {
    const app = await start({ enrollment: 'optional' });
    employee(app);
    await parked(app);
    await (await app.another()).vip.admin.reset('alice');
    app.sim.fail('soap_fault');
    expect(answer(await app.browser().password('alice'))).toBe('503 unavailable');
  });

  it('users.profile that throws lets nobody in, and unlinks nobody', async () => {
    const app = await start({ enrollment: 'optional' });
    const session = await app.browser().signIn('alice', employee(app).token);
    app.users.isDown = true;
    for (const user of ['alice', 'bob'])
      expect(answer(await app.browser().password(user))).toBe('503 unavailable');
    expect(await session.whoAmI()).toBe('alice');
    expect((await app.admin.inspect('alice')).directory).toMatchObject({
      state: 'active',
      error: 'unavailable',
    });
  });

  it('a store that cannot take "disabled" does not let the old answer stand', async () => {
    const app = await start();
    const { user } = employee(app);
    await parked(app);
    user.state = 'disabled';
    later();
    vi.spyOn(app.stores.enrollments, 'replace').mockRejectedValue(new Error('read-only'));
    expect(answer(await app.browser().password('alice'))).toBe('503 unavailable');
  });

  it('vip.logIn rejects with an error that Express answers with 503', async () => {
    const app = await start({
      routes: ({ app, vip }) =>
        app.post('/own', (req, res) =>
          vip.logIn(req, { id: 'alice' }).catch(({ status }) => res.sendStatus(status)),
        ),
    });
    app.sim.fail('soap_fault');
    expect((await app.browser().post('/own')).status).toBe(503);
  });

  it('two processes that meet a new user at once make no twins', async () => {
    const app = await start();
    const other = await app.another();
    employee(app);
    await Promise.all([parked(app), parked(other)]);
    expect(await app.admin.factors('alice')).toHaveLength(1);
    expect([...eventsOf(app, 'factor_added'), ...eventsOf(other, 'factor_added')]).toHaveLength(1);
  });
});
