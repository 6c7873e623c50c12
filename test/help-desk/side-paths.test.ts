import { describe, expect, it } from 'vitest';
import { afterPassword, enrolled, enrollToken, guess, NUMBER, parked, PHONE, WRONG } from '../support/steps';
import { startDesk } from './agent';

describe('the help desk', () => {
  it('explains a deactivated token, and revives it only by its code', async () => {
    const { app, agent } = await startDesk();
    const token = await app.giveToken('alice');
    await (await agent.find('alice')).do('Suspend');
    token.deactivateAsUnused();

    await (await agent.find('alice')).do('Resume');
    expect(agent.text).toMatch(/VIP did not follow \(it is deactivated\).*Unlock activates it again/);
    expect((await agent.do('Give a temporary code')).text).toContain('unlock it first');
    expect((await (await agent.find('alice')).do('Unlock', { code: WRONG })).text).toContain(
      'not the token’s code',
    );
    expect(token.state).toBe('inactive');

    const heard = token.code();
    await agent.submit({ code: heard });
    expect((await (await parked(app)).verify(heard)).status).toBe(422);
    expect((await (await parked(app)).verify(token.code())).status).toBe(200);
  });

  it.each([
    ['signer', 'locked'],
    ['signer', 'inactive'],
    ['sms', 'locked'],
    ['sms', 'inactive'],
  ] as const)('unlocks a %s that is %s', async (type, state) => {
    const { app, agent, admin } = await startDesk();
    const held =
      type === 'sms' ? app.sim.addPhone({ number: NUMBER, state }) : app.sim.addToken({ kind: type, state });
    await admin.addFactor('alice', { type, credential: held.id });

    await (await agent.find('alice')).click('Unlock');
    expect(agent.html).not.toContain('name="code"');
    expect((await agent.submit()).text).toContain('The factor works again.');
    expect(held.state).toBe('enabled');
  });

  it.each(['Reset', 'Remove', 'Erase data'])(
    'says that %s leaves a suspended token disabled, and enables it',
    async (action) => {
      const { app, agent } = await startDesk();
      const token = await app.giveToken('alice');
      await (await agent.find('alice')).do('Suspend');
      await agent.do('Enable a token at VIP', { credential: token.id });
      expect(token.state).toBe('disabled');

      await (await agent.find('alice')).do(action);
      expect(agent.text).toContain(`nobody can enroll it: ${token.id}`);
      await (await agent.find('alice')).click('Open this user id anyway');
      await agent.do('Enable a token at VIP', { credential: token.id });
      expect(app.events.at(-2)).toMatchObject({ type: 'token_enabled', userId: 'alice', actor: 'agent' });
      expect((await enrollToken(await afterPassword(app), token)).status).toBe(200);
    },
  );

  it('adds no factor that would not work', async () => {
    const { app, agent, admin } = await startDesk();
    const expired = app.sim.addToken({ state: 'enabled' });
    expired.expire();
    await (await (await agent.find('alice')).click('Open this user id anyway')).click('Add a factor');

    for (const [type, credential, text] of [
      ['token', 'VSMB00000000', 'VIP does not know'],
      ['sms', PHONE, 'VIP does not know'],
      ['token', app.sim.addToken().id, 'not active at VIP'],
      ['token', app.sim.addToken({ state: 'disabled' }).id, 'disabled or locked'],
      ['token', expired.id, 'has expired'],
      ['token', app.sim.addToken({ state: 'enabled', kind: 'signer' }).id, 'another type'],
      ['signer', app.sim.addToken({ state: 'enabled' }).id, 'another type'],
    ]) {
      expect((await agent.submit({ type, credential })).text).toContain(text);
      expect(agent.html).toContain(`value="${credential}"`);
    }
    app.sim.fail('garbage');
    await agent.submit({ type: 'token', credential: app.sim.addToken({ state: 'enabled' }).id });
    expect(agent.text).toContain('(VIP is down or out of reach)');
    expect(await admin.factors('alice')).toEqual([]);
  });

  it.each(['Reset', 'Sign out everywhere', 'Clear the lockout', 'Erase data'])(
    'reports no success of %s for a mistyped id',
    async (action) => {
      const { agent } = await startDesk();
      await (await (await agent.find('alcie')).click('Open this user id anyway')).do(action);
      expect(agent.text).toContain('No factor is stored under this user id');
      expect(agent.html).not.toContain('vip-banner-success');
    },
  );

  it('uses plain words for reasons, failures and waits', async () => {
    const { app, agent } = await startDesk();
    const token = await app.giveToken('alice');
    token.reportElsewhere({ state: 'inactive', reason: 'DeactivatedAsPerUnusedPolicy' });
    await guess(await parked(app), 5);

    expect((await agent.find('alice')).text).toMatch(/must wait.*signed in before.*Unused for too long/);
    expect((await agent.click('Suspend')).html).toContain('>Reason</label>');
    app.sim.fail('garbage');
    expect((await agent.submit()).text).toMatch(/did not follow \(VIP is down.*Not known \(VIP is down/);
  });
});

describe('a removal', () => {
  it.each([
    [undefined, 'Canceled'],
    ['Stolen', 'Stolen'],
    ['TemporarilyUnavailable', 'Canceled'],
  ] as const)('after a suspension as %s tells VIP the reason %s', async (reason, sent) => {
    const { app, admin } = await startDesk();
    const { factor } = await enrolled(app);
    if (reason) await admin.suspend('alice', factor, { reason });
    await admin.remove('alice', factor);
    expect(app.sim.calls.at(-1)).toMatchObject({ operation: 'DeactivateToken', fields: { Reason: sent } });
  });

  it('is marked in its event if it is part of an erasure', async () => {
    const { app, admin } = await startDesk();
    await Promise.all([app.giveToken('alice'), app.giveToken('bob')]);
    await admin.reset('alice');
    await admin.erase('bob');
    const removals = app.events.filter((event) => event.type === 'factor_removed');
    expect(removals.map(({ erased }) => erased)).toEqual([undefined, true]);
  });
});
