import { describe, expect, it } from 'vitest';
import { ACTIONS } from '../../src/express/help-desk/actions';
import { answer } from '../support/observe';
import { startDesk } from './agent';

describe('the option allow', () => {
  it('hides each action that it refuses, and refuses its page and a forged POST', async () => {
    let barred = '';
    const { app, agent, admin } = await startDesk({}, { allow: async ({ action }) => action !== barred });
    const token = await app.giveToken('alice', { state: 'locked' });
    await admin.suspend('alice', await app.givePhone('alice'));
    await admin.temporaryCode('alice', (await admin.factors('alice'))[1].id);
    const { url, html: everything } = await agent.find('alice');

    for (const [page, { method }] of Object.entries(ACTIONS).filter(([page]) => page !== 'invite')) {
      barred = method;
      expect(everything).toContain(`href="./${page}?`);
      expect((await agent.open(url)).html).not.toContain(`href="./${page}?`);
      app.events.length = 0;
      expect(answer(await agent.forge(page, {}, token.factor)), page).toBe('403 forbidden');
      expect(app.events).toMatchObject([
        { type: 'action_refused', action: method, actor: 'agent', userId: 'alice' },
      ]);
      expect((await agent.open(url.replace('/user?', `/${page}?`))).status).toBe(403);
    }
  });

  it('is asked again when the form is sent', async () => {
    let mayReset = true;
    const { app, agent, admin } = await startDesk(
      {},
      { allow: ({ action }) => action !== 'reset' || mayReset },
    );
    await app.giveToken('alice');
    await (await agent.find('alice')).click('Reset');
    mayReset = false;
    expect((await agent.submit()).status).toBe(403);
    expect(await admin.factors('alice')).toHaveLength(1);
  });

  it('keeps a user out of the search and the overview', async () => {
    let hidden = '';
    const { app, agent } = await startDesk({}, { allow: ({ userId }) => userId !== hidden });
    const token = await app.giveToken('boss');
    const { url } = await agent.find('boss');
    hidden = 'boss';
    for (const query of ['boss', token.id])
      expect((await agent.find(query)).html).not.toMatch(/User <bdi|boss<\/bdi>/);
    expect((await agent.find('boss')).text).not.toContain('anyway');
    expect((await agent.open('/help-desk/overview')).text).toMatch(/no recovery codes: 1 agent This/);
    expect((await agent.open(url)).status).toBe(403);
  });

  it.each([
    ['activity', 'Recent activity'],
    ['checkCaller', 'Check the caller'],
    ['startCallerCheck', 'Text a code'],
  ])('hides the part of the page for %s', async (barred, text) => {
    let isAllowed = true;
    const { app, agent } = await startDesk(
      { activityDays: 1 },
      { allow: ({ action }) => isAllowed || action !== barred },
    );
    await app.givePhone('alice');
    expect((await agent.find('alice')).text).toContain(text);
    isAllowed = false;
    expect((await agent.find('alice')).text).not.toContain(text);
  });

  it('refuses a forged check of the caller, and the overview', async () => {
    const { app, agent } = await startDesk({}, { allow: ({ action }) => action === 'inspect' });
    const phone = await app.givePhone('alice');
    expect((await agent.open('/help-desk')).text).not.toContain('Overview');
    await agent.find('alice');
    for (const [page, fields] of [
      ['user', { send: phone }],
      ['user', { factor: phone, code: '123456' }],
      ['overview', {}],
    ] as const)
      expect(answer(await agent.forge(page, fields))).toBe('403 forbidden');
    expect(app.sim.inbox).toEqual([]);
  });

  it('allows only on true, and nothing if it throws', async () => {
    let onReset = (): any => 'yes';
    const { app, agent, admin } = await startDesk(
      {},
      { allow: ({ action }) => action !== 'reset' || onReset() },
    );
    await app.giveToken('alice');
    await agent.find('alice');
    expect(answer(await agent.forge('reset'))).toBe('403 forbidden');
    onReset = () => Promise.reject(new Error('The roles are down.'));
    expect((await agent.forge('reset')).status).toBe(500);
    expect(await admin.factors('alice')).toHaveLength(1);
  });
});

describe('an agent on their own account', () => {
  it('is warned, most of all before stopping their only factor', async () => {
    const { app, agent } = await startDesk();
    expect((await agent.find('agent')).text).toContain('This is your own account.');
    expect((await agent.click('Suspend')).text).toContain('leaves you with no factor that works');
    await app.givePhone('agent');
    expect((await agent.open(agent.url)).text).not.toContain('leaves you with');
    expect(agent.text).toContain('This is your own account.');
  });
});
