import { describe, expect, it } from 'vitest';
import { AdminError, MemoryEnrollmentStore, type AuditEntry } from '../../src';
import { Agent, startDesk } from '../help-desk/agent';
import { startApp } from '../support/app';
import { collect } from '../support/collect';

/** An audit log that a test can break. */
function auditLog() {
  const log = {
    entries: [] as AuditEntry[],
    isDown: false,
    audit: async (entry: AuditEntry) => {
      await new Promise(setImmediate);
      if (log.isDown) throw new Error('The disk is full.');
      log.entries.push(entry);
    },
  };
  return log;
}

const contentsOf = (store: MemoryEnrollmentStore) => collect(store.scan(''));

const methodsOf = (object: object): [string, (...args: unknown[]) => any][] =>
  Object.entries(object).flatMap(([name, member]) =>
    typeof member === 'function' ? [[name, member] as [string, any]] : methodsOf(Object(member)),
  );

describe('the option audit', () => {
  it('is told who does what to whom, and why, and so is the event', async () => {
    const { audit, entries } = auditLog();
    const app = await startApp({ audit });
    const { factor, id } = await app.giveToken('ann');
    await app.vip.admin.as('agent', { ip: '192.0.2.7' }).suspend('ann', factor, { reason: 'Stolen' });

    const about = { actor: 'agent', userId: 'ann', factorId: factor, reason: 'Stolen', ip: '192.0.2.7' };
    const masked = { type: 'token', label: `•••• ${id.slice(-4)}`, hint: `•••• ${id.slice(-4)}` };
    expect(entries.at(-1)).toEqual({
      id: expect.any(String),
      action: 'suspend',
      ...about,
      factor: masked,
      at: expect.any(Date),
    });
    expect(app.events.at(-1)).toMatchObject({
      type: 'factor_suspended',
      ...about,
      auditId: entries.at(-1)!.id,
    });
  });

  it('stops every method when it rejects', async () => {
    const log = auditLog();
    const enrollments = new MemoryEnrollmentStore();
    const app = await startApp({ audit: log.audit, enrollments });
    const { factor } = await app.giveToken('ann');
    const before = await contentsOf(enrollments);
    app.events.length = 0;
    log.isDown = true;

    const methods = methodsOf(app.vip.admin).filter(([name]) => name !== 'as');
    expect(methods.map(([name]) => name)).toEqual(
      expect.arrayContaining(['erase', 'list', 'importRows', 'enableToken']),
    );
    for (const [name, method] of methods) {
      const result = method('ann', factor);
      await expect(result.next?.() ?? result, name).rejects.toThrow(/audit failed.*The disk is full/);
    }
    expect(await contentsOf(enrollments)).toEqual(before);
    expect(app.operations()).toEqual([]);
    expect(app.events).toMatchObject(
      methods.map(([action]) => ({ type: 'action_refused', action, error: 'audit_failed' })),
    );
  });

  it("makes the help desk's pages say so, and show and change nothing", async () => {
    const log = auditLog();
    const { app, agent, admin } = await startDesk({ audit: log.audit });
    await app.giveToken('ann');
    const userUrl = (await agent.find('ann')).url;
    const searchUrl = agent.history.at(-2)!;
    const { url: resetUrl, html: resetPage } = await agent.click('Reset');
    log.isDown = true;

    const expectNothing = ({ status, text }: Agent) => {
      expect(status).toBe(503);
      expect(text).toContain('The audit log cannot be written');
      expect(text).not.toMatch(/\bann\b|••••|enrolled/);
    };
    for (const url of [searchUrl, userUrl, resetUrl, '/help-desk/overview'])
      expectNothing(await agent.open(url));
    expectNothing(await Object.assign(agent, { url: resetUrl, html: resetPage }).submit());
    log.isDown = false;
    expect(await admin.factors('ann')).toHaveLength(1);
  });
});

describe('searches and refusals', () => {
  it('leave a trace that holds no whole phone number', async () => {
    const { audit, entries } = auditLog();
    const { app, agent } = await startDesk({ audit });
    await app.givePhone('ann', '12025550142');
    await agent.find('+12025550142');

    expect(app.events).toContainEqual(
      expect.objectContaining({ type: 'user_searched', actor: 'agent', query: '•••• 0142', owners: ['ann'] }),
    );
    expect(entries).toContainEqual(expect.objectContaining({ action: 'findOwners', actor: 'agent' }));
    expect(JSON.stringify([entries, app.events])).not.toContain('5550142');
  });

  it('are events, whether the rules, VIP or authorize refused', async () => {
    const { app, admin } = await startDesk();
    const token = await app.giveToken('ann');
    await expect(admin.as('agent').remove('ann', 'gone')).rejects.toThrow(AdminError);
    await expect(admin.as('agent').unlock('ann', token.factor, { code: '000000' })).rejects.toThrow();
    await new Agent(await app.browser().signIn('ann', token)).open('/help-desk');

    expect(app.events.filter(({ type }) => type === 'action_refused')).toMatchObject([
      { action: 'remove', actor: 'agent', userId: 'ann', error: 'unknown_factor' },
      { action: 'unlock', actor: 'agent', userId: 'ann', error: 'invalid_code' },
      { action: 'helpDesk', actor: 'ann', error: 'forbidden' },
    ]);
  });
});
