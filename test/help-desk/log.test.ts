import { describe, expect, it } from 'vitest';
import { MemoryEnrollmentStore, type AuditEntry } from '../../src';
import { ACTIONS } from '../../src/express/help-desk/actions';
import { passSeconds } from '../support/clock';
import { eventsOf } from '../support/observe';
import { startDesk } from './agent';

async function setUp(options = {}) {
  const entries: AuditEntry[] = [];
  const desk = await startDesk({ activityDays: 30, audit: (entry) => entries.push(entry), ...options });
  const token = await desk.app.giveToken('alice');
  const outcomeOf = ({ id }: AuditEntry) => desk.app.events.filter(({ auditId }) => auditId === id);
  return { ...desk, token, entries, outcomeOf };
}

describe('a note', () => {
  it('can be written on every form, and reaches the audit entry and its events', async () => {
    const { app, agent, token, entries, outcomeOf } = await setUp({ firstFactor: 'invitation' });
    const { url } = await agent.find('alice');
    const credential = () => app.sim.addToken({ state: 'enabled' }).id;
    const removesToken = ([page]: [string, unknown]) => Number(['remove', 'reset', 'erase'].includes(page));
    for (const [page, { method }] of Object.entries(ACTIONS).sort(
      (a, b) => removesToken(a) - removesToken(b),
    )) {
      await agent.open(`${url.replace('/user?', `/${page}?`)}&factor=${token.factor}`);
      expect(agent.html, page).toContain('name="note"');
      await agent.submit({ note: ` T-17\r\n${page} `, credential: credential(), code: token.code() });

      const entry = entries.findLast(({ action }) => action === method)!;
      expect(entry.note).toBe(`T-17 ${page}`);
      expect(new Set(outcomeOf(entry).map(({ note }) => note)), page).toEqual(new Set([entry.note]));
    }
  });

  it('is shown to agents as text, and never to the user', async () => {
    const { app, agent, admin, token } = await setUp();
    await (await agent.find('alice')).do('Clear the lockout', { note: '<i>T-17</i>' });
    expect(agent.text).toContain('Note: <i>T-17</i>');
    const alice = await app.browser().signIn('alice', token);
    const seen = [await alice.page('/vip/activity'), await alice.get('/vip/activity')].map(
      ({ text }) => text,
    );
    expect(seen.join() + JSON.stringify(await admin.exportUser('alice'))).not.toContain('T-17');
  });

  it('has up to 500 characters, and a longer one comes back whole', async () => {
    const { app, agent, admin } = await setUp();
    await (await agent.find('alice')).do('Reset', { note: 'x'.repeat(501) });
    expect(agent.text).toContain('Write at most 500 characters.');
    expect(agent.html).toContain('x'.repeat(501));
    expect(eventsOf(app, 'user_reset')).toEqual([]);
    for (const note of ['x'.repeat(501), 17, {}])
      expect(() => admin.as('agent', { note } as any)).toThrow('at most 500 characters');
    await admin.as('agent', { note: '😀'.repeat(500) }).clearLockout('alice');
  });

  it('outlasts a step-up', async () => {
    const { agent, agentToken } = await setUp();
    await (await agent.find('alice')).click('Reset');
    passSeconds(301);
    await agent.submit({ note: 'y'.repeat(400) });
    await agent.submit({ code: agentToken.code() });
    expect(agent.html).toContain('y'.repeat(400));
  });
});

describe('an audit entry', () => {
  it('names, masked, what is added, enabled, removed or sent to', async () => {
    const { app, admin, token, entries } = await setUp();
    const spare = app.sim.addToken({ state: 'disabled' });
    entries.length = 0;
    await admin.addFactor('alice', { type: 'sms', credential: '+1 202 555 0100', label: 'Work' });
    await admin.enableToken('alice', { credentialId: spare.id });
    await admin.temporaryCode('alice', token.factor, { sendTo: { id: '+1 202 555 0177', type: 'voice' } });
    await admin.remove('alice', token.factor);

    const hint = ({ id }) => `•••• ${id.slice(-4)}`;
    expect(entries).toMatchObject([
      { factor: { type: 'sms', label: 'Work', hint: '•••• 0100' } },
      { factor: { hint: hint(spare) } },
      { factor: { hint: hint(token) }, sendTo: '•••• 0177' },
      { factor: { type: 'token', hint: hint(token) } },
    ]);
    expect(JSON.stringify(entries)).not.toMatch(new RegExp(`555|${token.id}|${spare.id}`));
  });

  it('shares its id with the event that says what came of it', async () => {
    const enrollments = new MemoryEnrollmentStore();
    const { app, admin, token, entries, outcomeOf } = await setUp({ enrollments });
    const locked = await app.giveToken('alice', { state: 'locked' });
    entries.length = 0;
    await admin.unlock('alice', locked.factor, { code: '000000' }).catch(() => undefined);
    await admin.unlock('alice', locked.factor, { code: locked.code() });
    await admin.addFactor('alice', { type: 'token', credential: token.id });
    enrollments.get = () => Promise.reject(new Error('down'));
    await admin.remove('alice', token.factor).catch(() => undefined);

    expect(entries.map(outcomeOf)).toMatchObject([
      [{ type: 'action_refused', error: 'invalid_code' }],
      [{ type: 'factor_unlocked' }],
      [{ type: 'nothing_changed' }],
      [{ type: 'action_refused', error: 'unavailable' }],
    ]);
  });
});

it.each([
  ['Add a factor', 'addFactor'],
  ['Enable a token at VIP', 'enableToken'],
])('"%s" is logged with its note, also when the pages refuse an expired token', async (link, method) => {
  const { app, agent, entries, outcomeOf } = await setUp();
  const { id } = app.sim.addToken({ state: 'disabled', expiresAt: new Date(Date.now() - 1000) });
  expect((await (await agent.find('alice')).do(link, { credential: id, note: 'T-9' })).text).toContain(
    'expired',
  );
  const entry = entries.findLast(({ action }) => action === method)!;
  expect(entry).toMatchObject({ note: 'T-9', factor: { hint: `•••• ${id.slice(-4)}` } });
  expect(outcomeOf(entry)).toMatchObject([{ type: 'action_refused', error: 'credential_refused' }]);
});

it('an agent who is signed out while VIP is asked about a token does not add it', async () => {
  const { app, agent, admin } = await setUp();
  await (await agent.find('alice')).click('Add a factor');
  const hold = app.sim.hold({ operation: 'GetTokenInformation', times: 1 });
  const adding = agent.submit({ credential: app.sim.addToken({ state: 'enabled' }).id });
  await hold.arrived;
  await admin.revokeSessions('agent');
  hold.release();
  await adding;
  expect(await admin.factors('alice')).toHaveLength(1);
});
