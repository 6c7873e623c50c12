import { describe, expect, it, vi } from 'vitest';
import type { TestApp } from '../support/app';
import { Agent, startDesk, usersTable } from './agent';

describe('an agent who sends the same form from two tabs, while VIP is slow', () => {
  it('suspends both factors', async () => {
    const { app, agent, admin } = await startDesk();
    const tokens = [await app.giveToken('alice'), await app.giveToken('alice')];
    const form = (await agent.find('alice')).url.replace('/user?', '/suspend?');
    const tabs = [];
    for (const { factor } of tokens)
      tabs.push(await new Agent(agent.browser).open(`${form}&factor=${factor}`));
    app.sim.delay(300, { operation: 'DisableToken' });
    await Promise.all(tabs.map((tab) => tab.submit({ reason: 'Stolen', note: 'T-1' })));
    expect((await admin.factors('alice')).map(({ suspended }) => suspended)).toEqual([true, true]);
  });

  it('gives each user a code of their own', async () => {
    const { app, agent, admin } = await startDesk({ users: usersTable() });
    await Promise.all([app.giveToken('alice'), app.giveToken('1005')]);
    const other = new Agent(agent.browser);
    await (await agent.find('Alice')).click('Give a temporary code');
    await (await other.find('Sample')).click('Give a temporary code');
    app.sim.delay(300, { operation: 'SetTemporaryPassword' });
    await Promise.all([agent.submit(), other.submit()]);
    expect(other.text).not.toContain('Alice');
    for (const user of ['alice', '1005'])
      expect((await admin.factors(user))[0].temporaryCodeExpiresAt).toBeDefined();
  });

  it('acts once on a double click', async () => {
    const audit = vi.fn();
    const { app, agent } = await startDesk({ audit });
    await app.giveToken('alice');
    await (await agent.find('alice')).click('Give a temporary code');
    const twin = Object.assign(new Agent(agent.browser), agent);
    app.sim.delay(300, { operation: 'SetTemporaryPassword' });
    await Promise.all([agent.submit(), twin.submit()]);
    expect(audit.mock.calls.filter(([{ action }]) => action === 'temporaryCode')).toHaveLength(1);
  });
});

describe('when both tabs are answered before either loads its next page', () => {
  /** Sends each user's form, and only then follows the redirects. */
  async function sendBoth(link: string, fields: object[], prepare = (_app: TestApp) => {}) {
    const { app, agent } = await startDesk({ users: usersTable() });
    const sent = [];
    for (const [at, user] of ['alice', '1005'].entries()) {
      await app.giveToken(user);
      sent.push({ tab: await (await new Agent(agent.browser).find(user)).click(link), fields: fields[at] });
    }
    prepare(app);
    const locations = [];
    for (const { tab, fields } of sent) {
      const _csrf = /name="_csrf" value="([^"]*)"/.exec(tab.html)![1];
      locations.push((await tab.browser.form(tab.url, { _csrf, ...fields })).headers.location);
    }
    for (const [at, { tab }] of sent.entries()) await tab.open(locations[at]);
    return sent.map(({ tab }) => tab);
  }

  it("one user's page does not show the other's result", async () => {
    const failFirst = (app: TestApp) => app.sim.fail('soap_fault', { operation: 'DisableToken', times: 1 });
    const tabs = await sendBoth('Suspend', [], failFirst);
    expect(tabs.map(({ text }) => text.includes('VIP has followed'))).toEqual([false, true]);
    expect(tabs[0].text).toContain('VIP did not follow');
  });

  it('each shows its own temporary code, and only once', async () => {
    const tabs = await sendBoth('Give a temporary code', []);
    for (const tab of tabs) expect(tab.text).toContain('Read this code to the user');
    for (const tab of tabs) expect((await tab.open(tab.url)).text).toContain('shown only once');
  });

  it("one user's form is not filled with what was typed for the other", async () => {
    const tabs = await sendBoth('Add a factor', [
      { credential: 'VSST00000001' },
      { credential: 'VSST00000002' },
    ]);
    expect(tabs.map(({ html }) => html.includes('VSST00000002'))).toEqual([false, true]);
    expect(tabs.map(({ html }) => html.includes('VSST00000001'))).toEqual([true, false]);
  });
});
