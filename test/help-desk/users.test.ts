import { describe, expect, it } from 'vitest';
import { optionsAt, passkeys } from '../passkey/support';
import { startApp } from '../support/app';
import { answer, eventsOf } from '../support/observe';
import { parked } from '../support/steps';
import { startDesk, usersTable } from './agent';

async function setUp(options = {}) {
  const users = usersTable();
  return { users, ...(await startDesk({ users, activityDays: 30, ...options })) };
}

describe('with the option users, an agent', () => {
  it('finds users by name, enrolled or not, and sees the name on every page', async () => {
    const { app, agent } = await setUp();
    await app.giveToken('1005');
    expect((await agent.find(' Zoe\u0308 ')).text).toMatch(
      /2 users match\. Zoë Sample User 1005 zoe@example\.com Zoë <b>Tester<\/b> User 1006/,
    );
    expect(agent.html).not.toContain('<b>');

    expect((await agent.find('Sample')).text).toContain('Zoë Sample User 1005');
    expect((await agent.click('Give a temporary code')).text).toContain('Zoë Sample');
    expect((await agent.submit()).text).toContain('Zoë Sample');
    expect((await agent.click('Done')).text).toContain('By First Agent');
    expect((await agent.open('/help-desk/overview')).text).toContain('Zoë Sample');
    expect((await agent.find('1006')).text).toContain('This user has no factors.');
  });

  it('finds a user by their id, even if the id is in another’s name', async () => {
    const { users, agent } = await setUp();
    users.rows.set('77', { name: 'Shop 1005 Ltd' });
    expect((await agent.find('1005')).text).toMatch(/2 users match\. Zoë Sample/);
  });

  it('finds a user who has no factor by an id that is a word', async () => {
    const { users, agent } = await setUp();
    users.rows.set('ann', { name: 'A. Smith' }).set('77', { name: 'Joanna Lee' });
    expect((await agent.find('ann')).text).toMatch(/2 users match\. A\. Smith/);
  });

  it('finds a name, and no outage is reported, if the app throws on an id that is no number', async () => {
    const users = usersTable();
    const profile = (id: string) =>
      id === 'Sample' ? Promise.reject(new Error('no integer')) : users.profile(id);
    const { app, agent } = await startDesk({ users: { ...users, profile } });
    expect((await agent.find('Sample')).text).toContain('Zoë Sample User 1005');
    expect(eventsOf(app, 'outage')).toEqual([]);
  });

  it('removes nothing while the profile cannot be read', async () => {
    const { app, users, admin } = await setUp();
    const { factor } = await app.giveToken('alice');
    users.isDown = true;
    for (const act of [
      () => admin.reset('alice'),
      () => admin.erase('alice'),
      () => admin.remove('alice', factor),
    ])
      await expect(act()).rejects.toMatchObject({ code: 'unavailable' });
    expect(await admin.factors('alice')).toHaveLength(1);
  });

  it('is shown a temporary code, even if the profile fails just after it was made', async () => {
    const { app, users, agent } = await setUp();
    await app.giveToken('alice');
    app.vip.on('temporary_code_issued', () => void (users.isDown = true));
    expect((await (await agent.find('Alice')).do('Give a temporary code')).text).toContain('Read this code');
  });

  it('can stop a stolen token while the profile cannot be read, and is told so', async () => {
    const { app, users, agent } = await setUp();
    const token = await app.giveToken('alice');
    await (await agent.find('Alice')).click('Suspend');
    users.isDown = true;
    expect((await agent.submit()).text).toMatch(/The factor is suspended.*cannot be read/);
    expect(token.state).toBe('disabled');
  });

  it('is told when more users match than are shown', async () => {
    const { users, agent } = await setUp();
    for (let n = 0; n < 300; n++) users.rows.set(`m${n}`, { name: 'Member' });
    expect((await agent.find('Member')).text).toContain('More users match');
    expect(agent.text.match(/User m\d+/g)).toHaveLength(50);
  });

  it('cannot open an id that is nobody’s', async () => {
    const { agent } = await setUp();
    expect((await agent.find('Tresurer')).text).toContain('No user matches.');
    expect(agent.text).not.toContain('anyway');
  });

  it('can still clear away what is stored of a deleted user, and give them nothing', async () => {
    const { app, users, agent, admin } = await setUp();
    const token = await app.giveToken('alice');
    users.rows.delete('alice');
    expect((await agent.find(token.id)).text).toContain('no user with this id any more');
    expect(agent.text).not.toMatch(/Add a factor|Give a temporary code|Check the caller/);
    await expect(admin.temporaryCode('alice', token.factor)).rejects.toMatchObject({ code: 'unknown_user' });
    await agent.do('Erase data');
    expect(await admin.findOwners(token.id)).toEqual([]);
  });

  it('is not told to check the id of a user who has no factor', async () => {
    const { agent } = await setUp();
    expect((await (await agent.find('Alice')).do('Sign out everywhere')).text).toContain(
      'The user is signed out.',
    );
  });
});

describe('with the option users, vip.admin', () => {
  it('changes nothing for an id that is nobody’s', async () => {
    const { app, admin } = await setUp();
    const credential = app.sim.addToken({ state: 'disabled' }).id;
    for (const call of [
      () => admin.addFactor('Tresurer', { type: 'token', credential }),
      () => admin.enableToken('Tresurer', { credentialId: credential }),
      ...(['clearLockout', 'revokeSessions', 'reset', 'erase'] as const).map(
        (name) => () => admin[name]('Tresurer'),
      ),
    ])
      await expect(call()).rejects.toMatchObject({ name: 'AdminError', code: 'unknown_user' });
    expect(new Set(app.events.map(({ type }) => type))).toEqual(new Set(['action_refused']));
  });
});

describe('a profile that fails', () => {
  it('is an outage, and never "no such user"', async () => {
    const { app, users, agent, admin } = await setUp();
    const token = await app.giveToken('alice');
    users.isDown = true;
    expect((await agent.find('Alice')).status).toBe(503);
    expect(agent.text).toContain('list of users cannot be read');
    expect(agent.html).toContain('value="Alice"');
    await expect(admin.clearLockout('alice')).rejects.toMatchObject({ code: 'unavailable' });
    expect(eventsOf(app, 'outage')[0]).toMatchObject({
      part: 'users',
      message: 'users.profile threw: The database is down.',
    });

    expect(await (await app.browser().signIn('alice', token)).whoAmI()).toBe('alice');
    expect(await admin.suspend('alice', token.factor)).toEqual({ vip: 'followed' });
  });

  it.each([true, 'Alice', [], { id: 1 }])('is named if it gives %j', async (given) => {
    const app = await startApp({ users: { profile: () => given as any } });
    await expect(app.vip.admin.clearLockout('alice')).rejects.toThrow('users.profile must give { name');
  });

  it('leaves a phone number that was searched for out of the event', async () => {
    const search = (text: string) => Promise.reject(new Error(`invalid input: "${text}"`));
    const { app, agent } = await setUp({ users: { ...usersTable(), search } });
    await agent.find('+1 (202) 555-0100');
    expect(eventsOf(app, 'outage')).toMatchObject([{ message: 'users.search threw: invalid input: "+…"' }]);
  });
});

describe('a new passkey', () => {
  it("bears the profile's name, and waits while the profile cannot be read", async () => {
    const users = usersTable();
    const browser = await parked(await startApp({ users, passkeys }), '1005');
    const { user } = await optionsAt(browser, '/vip/enroll/passkey');
    expect(user).toMatchObject({ name: 'Zoë Sample', displayName: 'Zoë Sample' });
    users.isDown = true;
    expect(answer(await browser.post('/vip/enroll/passkey/options'))).toBe('503 unavailable');
  });
});
