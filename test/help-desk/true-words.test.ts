import { describe, expect, it } from 'vitest';
import { DAY, inSeconds, passSeconds } from '../support/clock';
import { answer, eventsOf } from '../support/observe';
import { miss, missSlowly, parked } from '../support/steps';
import { startDesk } from './agent';

const setUp = (options = {}) => startDesk({ activityDays: 30, ...options }, { maxAgeSeconds: 99 * DAY });

describe('the help desk tells no false success', () => {
  it('of enabling an expired token, or a signer', async () => {
    const { app, agent } = await setUp();
    await app.giveToken('alice');
    const expired = app.sim.addToken({ state: 'disabled', expiresAt: inSeconds(-1) });
    await (await agent.find('alice')).do('Enable a token at VIP', { credential: expired.id });
    expect([agent.text, expired.state]).toEqual([expect.stringContaining('has expired'), 'disabled']);
    await agent.submit({ credential: app.sim.addToken({ state: 'disabled', kind: 'signer' }).id });
    expect(agent.text).toContain('“Add a factor” gives it to the user.');
  });

  it('of unlocking a token that is suspended here, or resuming one that is locked', async () => {
    const { app, agent, admin } = await setUp({ sharedAccount: true });
    const [first, second] = [
      await app.giveToken('alice', { state: 'locked' }),
      await app.giveToken('bob', { state: 'locked' }),
    ];
    await admin.suspend('alice', first.factor);
    await admin.suspend('bob', second.factor);
    await (await agent.find('alice')).do('Unlock', { code: first.code() });
    expect(agent.text).toContain('It is still suspended here');
    expect(agent.text).not.toContain('can sign in');
    expect((await (await agent.find('bob')).do('Resume')).text).toContain(
      'does not work until it is unlocked',
    );
  });

  it('of adding a factor that the user had', async () => {
    const { app, agent } = await setUp();
    const token = await app.giveToken('alice');
    await (
      await agent.find('alice')
    ).do('Add a factor', { type: 'token', credential: token.id.toLowerCase() });
    expect(agent.text).toContain('has this factor already');
  });

  it('and calls an unlocked phone no token', async () => {
    const { app, agent, admin } = await setUp();
    app.sim.addPhone({ number: '12025550100', state: 'inactive' });
    await admin.addFactor('alice', { type: 'sms', credential: '+12025550100' });
    expect((await (await agent.find('alice')).do('Unlock')).text).toContain('Method unlocked');
  });
});

describe('a live temporary code', () => {
  it.each<[string, (site: any) => Promise<unknown>, string]>([
    ['Sign out everywhere', ({ admin }) => admin.revokeSessions('alice'), '422 invalid_code'],
    ["the user's own signing out", ({ alice }) => alice.post('/vip/sessions/end-others'), '422 invalid_code'],
    [
      'the theft of its factor',
      ({ admin, token }) => admin.suspend('alice', token.factor, { reason: 'Stolen' }),
      '409 factor_unusable',
    ],
    [
      'the theft of another',
      ({ admin, phone }) => admin.suspend('alice', phone, { reason: 'Stolen' }),
      '422 invalid_code',
    ],
    [
      'the loss of its factor',
      ({ admin, token }) => admin.suspend('alice', token.factor, { reason: 'Lost' }),
      '200',
    ],
  ])('after %s', async (_name, happen, expected) => {
    const { app, admin } = await setUp();
    const [token, phone] = [await app.giveToken('alice'), await app.givePhone('alice')];
    const alice = await app.browser().signIn('alice', token);
    const { code } = await admin.temporaryCode('alice', token.factor);
    await happen({ admin, token, phone, alice });
    expect(answer(await (await parked(app)).verify(code, { factor: token.factor }))).toBe(expected);
    expect(eventsOf(app, 'temporary_code_cleared')).toHaveLength(expected === '200' ? 0 : 1);
  });

  it('is mentioned on the form that suspends', async () => {
    const { app, agent, admin } = await setUp();
    await admin.temporaryCode('alice', (await app.giveToken('alice')).factor);
    expect((await (await agent.find('alice')).click('Suspend')).text).toContain(
      'The reason “Stolen” ends it.',
    );
  });

  it.each([
    [{}, 'a temporary code is refused until then'],
    [{ maxMisses: 5 }, 'a temporary code is refused too'],
  ])('is said to be refused after wrong codes, with the limits %j', async (limits, text) => {
    const { app, agent } = await setUp({ limits });
    await app.giveToken('alice');
    await miss(await parked(app), 5);
    const { url } = await (await agent.find('alice')).click('Give a temporary code');
    expect(agent.text).toContain(text);
    expect((await agent.submit()).text).toContain(text);
    expect(
      (await (await agent.open(url)).submit({ delivery: 'voice', phone: '+12025550100' })).text,
    ).toContain(text);
  });
});

describe("the banner on a user's page", () => {
  it('names the token, and advises Unlock once VIP has locked it', async () => {
    const { app, agent } = await setUp();
    const token = await app.giveToken('alice');
    await missSlowly(app, 'alice', 7);
    const hint = `•••• ${token.id.slice(-4)}`;
    expect((await agent.find('alice')).text).toContain(`${hint}: After too many wrong codes`);
    for (let tries = 0; tries < 3; tries++)
      await app.client.validate({ credential: token.id, code: '000000' }).catch(() => 0);
    expect((await agent.find('alice')).text).toContain(`VIP has locked the token ${hint}`);
    expect(agent.text).not.toContain('Clear the lockout to let');
  });
});

describe('the overview', () => {
  it('counts what it lists, and can be counted again', async () => {
    const { app, agent, admin } = await setUp();
    const giveOld = async (user: string) => {
      const token = await app.giveToken(user, { expiresAt: inSeconds(9 * DAY) });
      await admin.inspect(user);
      return token;
    };
    const { factor } = await giveOld('alice');
    expect((await agent.open('/help-desk/overview')).text).toMatch(/90 days: 1 alice.*no recovery codes: 2/);
    await admin.remove('alice', factor);
    await app.givePhone('agent');
    expect((await agent.open(agent.url)).text).toMatch(/90 days: 0 .*no recovery codes: 0/);
    expect(agent.text).not.toContain('more.');

    await giveOld('bob');
    passSeconds(1);
    expect((await agent.press('Count again')).text).toContain('90 days: 1 bob');
  });
});
