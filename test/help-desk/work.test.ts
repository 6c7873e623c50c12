import { describe, expect, it, vi } from 'vitest';
import { startApp } from '../support/app';
import { passSeconds } from '../support/clock';
import { enrollNewToken, missSlowly, parked } from '../support/steps';
import { Agent, startDesk } from './agent';

const codeOn = ({ html }: Agent) => /class="vip-digits"[^>]*>(\d+)</.exec(html)![1];

describe('an agent', () => {
  it('unlocks a token, gets the user in when it is lost, and sees the new one', async () => {
    // Set higher than VIP's own, or strangers would be stopped before the lock.
    const { app, agent } = await startDesk({ limits: { vipLocksAfter: 14 } }, { maxAgeSeconds: 86_400 });
    const token = await enrollNewToken(app, await parked(app, 'alice'));
    await missSlowly(app, 'alice', 10);
    app.events.length = 0;

    expect((await agent.find(token.id)).text).toMatch(/User alice .*must wait .*At VIP Locked/);
    expect((await agent.do('Unlock', { code: '000000' })).text).toContain('not the token’s code');
    expect((await agent.submit({ code: token.code() })).text).toMatch(/is unlocked.*At VIP Enabled/);
    expect(await (await app.browser().signIn('alice', token)).whoAmI()).toBe('alice');

    expect((await agent.do('Suspend', { reason: 'Lost' })).text).toContain('suspended. VIP has followed.');
    const alice = await parked(app, 'alice');
    expect((await alice.verify(token.code())).status).toBe(409);
    await agent.do('Give a temporary code');
    const onPages = await new Agent(alice).open('/vip');
    await onPages.submit({ code: codeOn(agent) });
    expect(await alice.whoAmI()).toBe('alice');

    const replacement = await enrollNewToken(app, alice);
    await (await agent.click('Done')).do('Remove');
    expect(agent.text).toContain(replacement.id);
    expect(agent.text).not.toContain(token.id);
    expect(token.state).toBe('inactive');
    expect(await (await app.browser().signIn('alice', replacement)).whoAmI()).toBe('alice');

    const byAgent = app.events.filter(({ actor, type }) => actor === 'agent' && type !== 'user_inspected');
    expect(byAgent).toMatchObject([
      { type: 'user_searched', owners: ['alice'], ip: '127.0.0.1' },
      ...[
        'action_refused',
        'factor_unlocked',
        'factor_suspended',
        'temporary_code_issued',
        'factor_removed',
      ].map((type) => ({
        type,
        userId: 'alice',
        ip: '127.0.0.1',
      })),
    ]);
  });

  it('does all the rest, under their own name', async () => {
    const { app, agent, admin } = await startDesk();
    await (await agent.find('alice')).click('Open this user id anyway');
    await agent.do('Add a factor', { type: 'token', credential: app.sim.addToken({ state: 'enabled' }).id });
    await (await agent.do('Give a temporary code')).click('Done');
    for (const name of [
      'Withdraw the code',
      'Suspend',
      'Resume',
      'Clear the lockout',
      'Sign out everywhere',
      'Reset',
    ]) {
      expect((await agent.do(name)).html, name).toContain('vip-banner-success');
    }
    app.sim.addPhone({ number: '+1 202 555 0100' });
    await agent.do('Add a factor', { type: 'sms', credential: '+1 202 555 0100', label: 'Mobile' });

    await agent.do('Download data');
    expect(agent.headers['content-disposition']).toMatch(/^attachment; filename="?user\.json/);
    expect(JSON.parse(agent.html).factors).toMatchObject([{ credential: '12025550100', label: 'Mobile' }]);
    await (await agent.find('alice')).do('Erase data');
    expect(agent.text).toContain('still holds: •••• 0100.');
    expect(await admin.factors('alice')).toEqual([]);

    expect(app.events.filter(({ actor }) => actor !== 'agent')).toEqual([]);
    expect([...new Set(app.events.map(({ type }) => type))].join(' ')).toBe(
      'user_searched user_inspected factor_added temporary_code_issued temporary_code_cleared factor_suspended factor_resumed ' +
        'lockout_cleared sessions_revoked factor_removed user_reset user_exported user_erased',
    );
  });

  it('sees a temporary code once, and neither a URL nor the session holds it', async () => {
    const { app, agent } = await startDesk();
    await app.giveToken('alice');
    const saves = vi.spyOn(app.sessions, 'set');
    const code = codeOn(await (await agent.find('alice')).do('Give a temporary code', { hours: '8' }));

    const kept = JSON.stringify([agent.history, saves.mock.calls]);
    expect(kept).toContain('sealed');
    expect(kept).not.toMatch(new RegExp(`\\b${code}\\b`));
    expect((await agent.open(agent.url)).text).toContain('shown only once');
    passSeconds(7 * 3600);
    expect((await (await parked(app, 'alice')).verify(code)).status).toBe(200);
  });

  it('has VIP send a code, and keeps what was typed after a mistake', async () => {
    const { app, agent } = await startDesk({ phone: { gateway: { id: 'id', password: 'secret' } } });
    await app.giveToken('alice');
    await (await agent.find('alice')).do('Give a temporary code', { delivery: 'sms', phone: '555 0142' });
    expect(agent.html).toMatch(/value="sms" selected.*value="555 0142".*aria-invalid.*not valid/s);

    await agent.submit({ delivery: 'sms', phone: '+1 202 555 0142' });
    expect(agent.text).toContain('VIP is sending');
    expect(app.sim.inbox).toMatchObject([{ to: '12025550142', channel: 'sms' }]);
  });

  it('works on with VIP down, and is told what VIP did not do', async () => {
    const { app, agent } = await startDesk();
    const token = await app.giveToken('alice');
    const outage = app.sim.fail('4879');

    expect((await agent.find('alice')).text).toContain(
      `${token.id} At VIP Not known (VIP is down or out of reach)`,
    );
    expect((await agent.do('Give a temporary code')).text).toContain('Try again later');
    await agent.click('Cancel');
    expect((await agent.do('Suspend')).text).toContain('VIP did not follow');
    outage.clear();
    expect((await (await agent.open(agent.url)).do('Suspend')).text).toContain('VIP has followed');
  });

  it('is told if a factor has gone meanwhile', async () => {
    const { app, agent, admin } = await startDesk();
    const token = await app.giveToken('alice');
    await (await agent.find('alice')).click('Remove');
    await admin.remove('alice', token.factor);
    expect((await agent.submit()).text).toContain('User alice The user no longer has that factor.');
  });
});

describe('the search', () => {
  it('lists every owner of a number, which no URL shows', async () => {
    const { app, agent, admin } = await startDesk({ limits: { usersPerCredential: 2 } });
    await app.givePhone('alice@example.com');
    await admin.addFactor('bob', { type: 'voice', credential: '+12025550100' });

    expect((await agent.find('+1 202 555 0100')).text).toContain('2 users match. alice@example.com bob');
    expect((await agent.click('alice@example.com')).html).not.toContain('2025550100');
    expect(agent.history.join()).not.toMatch(/2025550100|555\W0100|alice|example/);
  });

  it.each([
    '__proto__',
    'a/b',
    '..',
    '"><script>alert(1)</script>',
    '50% ?#&+',
    ' spaced ',
    '語'.repeat(1024),
  ])('leads to the user with id number %#', async (userId) => {
    const { app, agent, admin } = await startDesk();
    await app.giveToken(userId);
    expect((await agent.find(userId)).text).toContain(`User ${userId.trim()} Account`);
    expect((await agent.click('Remove')).html).not.toContain('<script>alert');
    await agent.submit();
    expect(await admin.factors(userId)).toEqual([]);
  });
});

describe('the pages', () => {
  it.each(['/shop/staff/desk', '/shop/staff/desk/'])(
    'work at %s, behind a proxy that strips /shop',
    async (desk) => {
      const app = await startApp({
        routerUrl: '/shop/vip',
        mount: '/vip',
        first: ({ app }) =>
          app.use((req, _res, next) => {
            req.originalUrl = req.url = req.url.replace(/^\/shop/, '');
            next();
          }),
        routes: ({ app, vip }) => app.use('/staff/desk', vip.helpDesk({ authorize: () => true })),
      });
      const token = await app.giveToken('agent');
      const agent = new Agent(await app.browser().signIn('agent', token));
      await app.giveToken('alice');
      await agent.find('alice', desk);
      passSeconds(301);

      await (await agent.click('Remove')).submit({ code: token.code() });
      expect((await agent.submit()).text).toContain('The factor is removed.');
      expect((await agent.click('Find another user')).url).toBe('/shop/staff/desk/');
      expect(agent.history.filter((url) => !url.startsWith('/shop/'))).toEqual([]);
    },
  );

  it('are wholly English, unless the app has translated them', async () => {
    const { agent } = await startDesk({ messages: { de: { 'desk.search': 'Benutzer suchen' } } });
    agent.browser.headers['Accept-Language'] = 'ar';
    expect((await agent.open('/help-desk')).html).toContain('lang="en" dir="ltr"');
    agent.browser.headers['Accept-Language'] = 'de';
    expect((await agent.open('/help-desk')).html).toMatch(/lang="de".*Benutzer suchen/s);
  });
});
