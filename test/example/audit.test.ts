import { expect, test, vi } from 'vitest';
import { auditPage, writeToTrail } from '../../example-app/audit';
import { Agent } from '../help-desk/agent';
import { Browser, startApp } from '../support/app';
import { enrollNewToken, parked } from '../support/steps';
import { startBank } from './bank';

test('a first-line agent helps a caller, and the auditor reads who did what, to whom and why', async () => {
  const bank = await startBank();
  async function signIn(username: string) {
    const browser = new Browser(bank.url);
    await browser.form('/login', { username, password: 'demo' });
    await browser.verify((await bank.token(username)).code);
    return new Agent(browser);
  }
  const agent = await signIn('firstline');
  const { url } = await agent.find('paula');
  expect(agent.text).not.toContain('Reset');
  expect((await agent.forge('reset')).status).toBe(403);

  await agent.press('Send a push');
  const [{ transactionId: push }] = (await bank.onPhone()).pushes;
  await bank.onPhone('approve', { push, number: /in the app: (\d+)/.exec(agent.text)![1] });
  await vi.waitFor(async () => expect((await agent.open(url)).text).toContain('Paula Push passed'), 10_000);
  await agent.do('Give a temporary code', { note: 'Ticket 4711' });
  expect(agent.text).toContain('Read this code to the user');

  const { text } = await (await signIn('auditor')).open('/audit');
  const [changes, others] = text.split('Attempts without permission');
  expect(changes).toMatch(
    /Fred Firstline \S+ Give a temporary code Token “My phone” •••• 0001 Paula Push app Ticket 4711 Done/,
  );
  expect(changes).toMatch(/Send the caller a check .* The caller passed/);
  expect(changes).not.toContain('Open a member');
  expect(others).toMatch(/Reset all factors Paula Push app Failed: not allowed/);
  expect(others).toContain('Not enrolled: 2 Nina Newcomer Ivy Invitee');
  expect(others).toContain('within a quarter: 1 Tom Token: Spare');
}, 60_000);

test('the auditor reads that a reset was done in part, if VIP failed to deactivate its token', async () => {
  const app = await startApp({ audit: writeToTrail });
  const page = auditPage(app.vip);
  await enrollNewToken(app, await parked(app, 'alice'));
  app.sim.fail('4879', { operation: 'DeactivateToken' });
  await app.vip.admin.as('agent-1').reset('alice');

  const render = vi.fn();
  await page({ user: { id: 'auditor-1', role: 'auditor' } }, { render });
  expect(render.mock.calls[0][1].changes).toMatchObject([
    { action: 'reset', outcome: 'Done in part, since VIP failed' },
  ]);
});
