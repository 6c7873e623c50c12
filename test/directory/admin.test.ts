import { describe, expect, it } from 'vitest';
import { Agent } from '../help-desk/agent';
import { answer } from '../support/observe';
import { enrolled, enrollToken, NUMBER, parked, WRONG } from '../support/steps';
import { CHANGING, employee, factorOf, later, useDirectory, withOwnWaysIn } from './support';

const start = useDirectory();

async function startDesk() {
  const app = await start({
    activityDays: 30,
    phone: { gateway: { id: 'gateway', password: 'secret' } },
    routes: ({ app, vip }) => app.use('/help-desk', vip.helpDesk({ authorize: () => true })),
  });
  const agent = new Agent(
    await app.browser().signIn('agent', await app.giveToken('agent', { device: 'keyfob' })),
  );
  return { app, agent, ...employee(app) };
}

describe('nothing changes at VIP for a managed factor', () => {
  const STATES = ['enabled', 'disabled', 'locked', 'inactive'] as const;

  it.each(STATES)('by any method of vip.admin, when it is %s', async (state) => {
    const { app, user, token } = await startDesk();
    const phone = app.sim.addPhone({ number: NUMBER });
    user.bind(phone);
    token.state = phone.state = state;
    const methods = Object.entries<any>(app.admin).filter(
      ([name, each]) => typeof each === 'function' && name !== 'as',
    );
    expect(methods.length).toBeGreaterThan(20);
    for (const [, method] of methods) {
      for (const credential of [token, phone]) {
        await app.admin.inspect('alice');
        const { id, type } = await factorOf(app, credential);
        const calls = [
          ['alice', id],
          ['alice', id, { code: token.code(), reason: 'Stolen', sendTo: `+${NUMBER}` }],
          ['alice', { type, credential: credential.id, credentialId: credential.id }],
          ['carol', { type, credential: credential.id, credentialId: credential.id }],
        ];
        for (const args of calls) await Promise.resolve(method(...args)).catch(() => undefined);
      }
    }
    expect(app.operations().filter((name) => CHANGING.test(name))).toEqual([]);
    expect([token.state, phone.state, user.bindings.length]).toEqual([state, state, 2]);
  });

  it.each(STATES)('by any form of the help desk, offered or not, when it is %s', async (state) => {
    const { app, agent, token } = await startDesk();
    token.state = state;
    const actions =
      'unlock temporary-code clear-code suspend resume add enable invite clear-lockout revoke remove reset erase';
    for (const action of actions.split(' ')) {
      await app.admin.inspect('alice');
      await agent.find('alice');
      const fields = { code: token.code(), credential: token.id, type: 'token' };
      expect((await agent.forge(action, fields, (await factorOf(app, token)).id)).status).toBe(303);
    }
    expect(app.operations().filter((name) => CHANGING.test(name))).toEqual([]);
  });

  it('by any route of its user', async () => {
    const app = await start();
    const { token } = employee(app);
    const { browser } = await withOwnWaysIn(app, token);
    const { id } = await factorOf(app, token);
    const paths = (app.vip.router as any).stack.flatMap(function pathsOf(layer: any): string[] {
      return layer.route ? [layer.route.path] : (layer.handle.stack ?? []).flatMap(pathsOf);
    });
    expect(paths).toEqual(expect.arrayContaining(['/enroll/token', '/factors/:id/remove']));
    for (const path of paths.filter((each: unknown) => typeof each === 'string')) {
      const fields = { factor: id, credentialId: token.id, code: token.code(), phone: `+${NUMBER}` };
      await browser.post(`/vip${path.replace(':id', id)}`, fields);
    }
    expect(app.operations().filter((name) => CHANGING.test(name))).toEqual([]);
  });

  it('through another user who enrolls it', async () => {
    const app = await start({ limits: { usersPerCredential: 2 } });
    const { token } = employee(app);
    token.state = 'inactive';
    await parked(app);
    expect(answer(await enrollToken(await parked(app, 'carol'), token))).toBe('422 credential_refused');
    expect(token.state).toBe('inactive');
  });

  it('through another user who has the same token', async () => {
    const app = await start();
    const { token, factor } = await enrolled(app, 'carol');
    app.sim.addUser({ id: 'a.example', credentials: [token] });
    await parked(app);
    app.sim.calls.length = 0;
    await expect(app.admin.temporaryCode('carol', factor)).rejects.toThrow('VIP Manager');
    expect(await app.admin.suspend('carol', factor)).toEqual({ vip: 'left_alone' });
    expect(await app.admin.remove('carol', factor)).toEqual({ vip: 'left_alone' });
    expect(app.operations().filter((name) => CHANGING.test(name))).toEqual([]);
  });
});

describe('an agent’s suspension of a managed factor', () => {
  it.each([
    ['a reset', ({ app }: any) => app.admin.reset('alice')],
    [
      'a new binding',
      async ({ app, user, token }: any) => {
        user.unbind(token);
        await app.admin.inspect('alice');
        user.bind(token);
      },
    ],
    ['the end of a lock at VIP', ({ token }: any) => (token.state = 'enabled')],
  ])('outlasts %s, until an agent resumes it', async (name, change) => {
    const app = await start();
    const { user, token } = employee(app);
    if (name.includes('lock')) token.state = 'locked';
    await app.admin.inspect('alice');
    await app.admin.suspend('alice', (await factorOf(app, token)).id, { reason: 'Stolen' });
    await change({ app, user, token });
    later();
    const browser = await parked(app);
    expect(answer(await browser.verify(token.code()))).toBe('409 factor_unusable');
    await app.admin.resume('alice', (await factorOf(app, token)).id);
    expect(answer(await browser.verify(token.code()))).toBe('200');
  });

  it('leaves the factor stopped when it is resumed, if VIP has stopped it too', async () => {
    const app = await start();
    const { user, token } = employee(app);
    const [{ id }] = (await app.admin.inspect('alice')).factors;
    await app.admin.suspend('alice', id);
    user.bindings[0].state = 'disabled';
    await app.admin.inspect('alice');
    await app.admin.resume('alice', id);
    expect(await factorOf(app, token)).toMatchObject({ suspendedBecause: 'disabled' });
  });
});

it('a number that the carrier gave up stays suspended after a reset', async () => {
  const app = await start();
  const phone = app.sim.addPhone({ number: NUMBER });
  app.sim.addUser({ id: 'a.example', credentials: [phone] });
  const browser = await parked(app);
  app.sim.giveUpNumber(NUMBER);
  await browser.post('/vip/send', { factor: (await factorOf(app, phone)).id });
  await app.admin.reset('alice');
  await parked(app);
  expect(await factorOf(app, phone)).toMatchObject({ suspendedBy: 'carrier' });
});

describe('vip.admin', () => {
  it('inspects a user who has never signed in, and works with VIP down', async () => {
    const app = await start();
    const { user } = employee(app);
    user.bind({ id: 'KEY1', type: 'SECURITY_KEY' });
    user.setTemporaryCode();
    const directory = {
      vipUserId: 'a.example',
      state: 'active',
      hasTemporaryCode: true,
      otherTypes: ['SECURITY_KEY'],
    };
    expect(await app.admin.inspect('alice')).toMatchObject({ directory, factors: [{ managed: true }] });
    app.sim.fail('soap_fault');
    expect((await app.admin.inspect('alice')).directory).toEqual({ ...directory, error: 'soap_fault' });
    expect((await app.admin.inspect('bob')).directory).toMatchObject({
      vipUserId: 'b.example',
      error: 'soap_fault',
    });
  });

  it('adds no token that VIP does not list, and removes none that it does', async () => {
    const app = await start();
    employee(app);
    const [{ id }] = (await app.admin.inspect('alice')).factors;
    await expect(app.giveToken('alice')).rejects.toThrow('VIP Manager');
    await expect(app.admin.remove('alice', id)).rejects.toThrow('VIP Manager');
    expect(await app.admin.factors('alice')).toHaveLength(1);
  });

  it('checks a caller by a managed token, unless VIP has stopped its binding or its user', async () => {
    const app = await start();
    const { user, token } = employee(app);
    const [{ id }] = (await app.admin.inspect('alice')).factors;
    const desk = app.admin.as('agent');
    expect(await desk.checkCaller('alice', id, { code: WRONG })).toEqual({ state: 'failed' });
    expect(await desk.checkCaller('alice', id, { code: token.code() })).toEqual({ state: 'passed' });
    user.state = 'disabled';
    later();
    await expect(desk.checkCaller('alice', id, { code: token.code() })).rejects.toThrow('suspended');
    await expect(desk.startCallerCheck('alice', id)).rejects.toThrow('suspended');
  });

  it('erases every trace of the user and their VIP id', async () => {
    const app = await start();
    const { token } = employee(app);
    await app.browser().signIn('alice', token);
    await app.admin.suspend('alice', (await factorOf(app, token)).id);
    await app.admin.reset('alice');
    await app.admin.inspect('alice');
    await app.admin.erase('alice');
    let stored = '';
    for await (const text of app.stores.enrollments.scan('')) stored += text;
    expect(stored).toMatch(/generation/);
    expect(stored).not.toMatch(new RegExp(`alice|a\\.example|${token.id}|Suspensions`));
  });

  it('lists no user who has no factor', async () => {
    const app = await start();
    employee(app);
    await Promise.all([parked(app), parked(app, 'bob')]);
    const listed = [];
    for await (const { userId } of app.admin.list()) listed.push(userId);
    expect(listed).toEqual(['alice']);
  });
});

describe('the help desk', () => {
  const linksOn = ({ html }: Agent) =>
    [...html.matchAll(/href="[^"?]*?([a-z-]+)\?[^"]*user=/g)].map(([, action]) => action);

  it('shows the state at VIP, and offers only what works', async () => {
    const { agent, user, token } = await startDesk();
    await agent.find('alice');
    expect(agent.text).toMatch(/User ID at VIP a\.example State at VIP Active.*From VIP’s directory/);
    expect(linksOn(agent)).toEqual(['add', 'clear-lockout', 'revoke', 'export', 'reset', 'erase', 'suspend']);

    token.state = 'locked';
    await agent.find('alice');
    expect(agent.text).toContain('Unlock it in VIP Manager');
    expect(linksOn(agent).filter((action) => ['invite', 'unlock', 'resume'].includes(action))).toEqual([
      'invite',
    ]);

    user.state = 'disabled';
    await agent.find('alice');
    expect(agent.text).toContain('disabled at VIP, and cannot sign in at all');
    expect(linksOn(agent)).not.toContain('invite');
  });

  it('says that a suspension holds for this app alone, and then offers to resume', async () => {
    const { agent } = await startDesk();
    await (await agent.find('alice')).click('Suspend');
    expect(agent.text).toContain('disable it in VIP Manager too');
    await agent.submit({ reason: 'Lost' });
    expect(agent.text).toContain('Nothing was changed at VIP');
    expect(linksOn(agent).at(-1)).toBe('resume');
  });

  it('warns that a reset lets a leaver start afresh', async () => {
    const { agent, user } = await startDesk();
    await agent.find('alice');
    user.delete();
    await (await agent.find('alice')).click('Reset');
    expect(agent.text).toContain('their password alone may let them in');
  });

  it('says when it shows only the last answer', async () => {
    const { app, agent } = await startDesk();
    await agent.find('alice');
    app.sim.fail('soap_fault');
    expect((await agent.find('alice')).text).toContain('This page shows its last answer');
  });
});
