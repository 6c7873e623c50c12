import { describe, expect, it } from 'vitest';
import { startDesk, usersTable, type Agent } from '../help-desk/agent';
import { answer } from '../support/observe';
import { parked } from '../support/steps';

const CODE = /(\w{4}-){3}\w{4}/;

async function setUp(options = {}, desk = {}) {
  const site = await startDesk({ firstFactor: 'invitation', users: usersTable(), ...options }, desk);
  const works = async (text: string) =>
    answer(await (await parked(site.app)).post('/vip/invitation', { code: CODE.exec(text)?.[0] })) === '200';
  return { ...site, works };
}

const offersInvite = ({ html }: Agent) => html.includes('href="./invite?');

describe('an agent', () => {
  it('is offered Invite only for a user with no factor, in an app that asks for invitations', async () => {
    const { app, agent } = await setUp();
    expect(offersInvite(await agent.find('Alice'))).toBe(true);
    await app.giveToken('alice');
    expect(offersInvite(await agent.find('Alice'))).toBe(false);
    expect(offersInvite(await (await setUp({ firstFactor: undefined })).agent.find('Alice'))).toBe(false);
  });

  it('is shown the code once, and warned before ending it', async () => {
    const { agent, works } = await setUp();
    const { text, url } = await (await agent.find('Alice')).do('Invite');
    expect(await works(text)).toBe(true);
    expect((await agent.open(url)).text).toMatch(/shown only once.*Invitation Works once, until/);
    expect(agent.history.join()).not.toContain(CODE.exec(text)![0]);
    for (const action of ['Invite', 'Sign out everywhere'])
      expect((await (await agent.find('Alice')).click(action)).text).toContain('This ends it.');
  });

  it('sends it without seeing it, and is shown it if that fails', async () => {
    const sent: string[] = [];
    const notify = ({ text }) => (sent.push(text) > 1 ? Promise.reject(new Error('down')) : undefined);
    const { agent, works } = await setUp({
      notify: (message) => message.type === 'invitation' && notify(message),
    });
    expect((await (await agent.find('Alice')).do('Invite')).text).toContain('The invitation is sent.');
    expect([await works(sent[0]), await works(agent.text)]).toEqual([true, false]);
    expect((await agent.do('Invite')).text).toContain('may not have been sent');
    expect(await works(agent.text)).toBe(true);
  });

  it.each(['Reset', 'Remove'])('is offered one after %s leaves the user with no factor', async (action) => {
    const { app, agent, works } = await setUp({}, { callerCheck: 'required' });
    const token = await app.giveToken('alice');
    await (await agent.find('Alice')).press('Check the code', { code: token.code() });
    expect((await agent.click(action)).text).not.toContain('knows the password');
    expect((await agent.submit({ note: 'T-17' })).text).toContain('Invite this user to enroll');
    expect(agent.html).toContain('value="T-17"');
    expect(await works((await agent.submit()).text)).toBe(true);
  });

  it('is not led to an invitation that allow refuses', async () => {
    const { app, agent } = await setUp({}, { allow: ({ action }) => action !== 'invite' });
    await app.giveToken('alice');
    expect((await (await agent.find('Alice')).do('Reset')).text).toMatch(/The user is reset.*no factors/);
    expect(answer(await agent.forge('invite'))).toBe('403 forbidden');
  });
});
