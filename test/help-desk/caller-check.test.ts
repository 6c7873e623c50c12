import { describe, expect, it } from 'vitest';
import type { AuditEntry, HelpDeskOptions } from '../../src';
import { ACTIONS } from '../../src/express/help-desk/actions';
import { giveApp } from '../push/support';
import { passSeconds } from '../support/clock';
import { eventsOf } from '../support/observe';
import { NUMBER } from '../support/steps';
import { colleague, startDesk, usersTable } from './agent';

const NEEDS_CHECK = 'the caller must pass a check first';

async function setUp(desk: Partial<HelpDeskOptions> = {}) {
  const entries: AuditEntry[] = [];
  const options = {
    firstFactor: 'invitation' as const,
    push: true,
    users: usersTable(),
    activityDays: 30,
    audit: (entry) => entries.push(entry),
  };
  const { app, agent, admin } = await startDesk(options, {
    callerCheck: 'required',
    maxAgeSeconds: 86_400,
    ...desk,
  });
  const token = await giveApp(app);
  const phone = await app.givePhone('alice');
  const { url } = await agent.find('Alice');
  const pass = async () => (await agent.open(url)).press('Check the code', { code: token.code() });
  const isChecked = async () =>
    !(await (await agent.open(url)).click('Clear the lockout')).text.includes(NEEDS_CHECK);
  return { app, agent, admin, token, phone, url, entries, pass, isChecked };
}

describe("the caller's check on a user's page", () => {
  it('follows a push, and then shows who passed, how and when', async () => {
    const { app, agent, entries } = await setUp();
    await agent.press('Send a push');
    const [request] = app.sim.pushes;
    expect(agent.text).toContain(`enter this number in the app: ${request.number}`);
    expect(agent.html).not.toContain(request.transactionId);
    request.approve();
    passSeconds(2);

    await agent.click('See whether they have answered');
    expect(agent.text).toMatch(
      /Alice Example passed your check at \d+:\d\d.*, by a push to •••• \d{4}\. It counts until/,
    );
    expect(agent.text).toContain('Caller passed the help desk’s check');
    const { id } = entries.find(({ action }) => action === 'startCallerCheck')!;
    expect(eventsOf(app, 'caller_check_passed')).toMatchObject([
      { auditId: id, actor: 'agent', method: 'push' },
    ]);
  });

  it('offers no push while one is still on the phone', async () => {
    const { agent, pass } = await setUp();
    await agent.press('Send a push');
    expect((await pass()).text).not.toContain('Send a push');
  });

  it('takes a texted code, after saying what was wrong with others', async () => {
    const { app, agent, phone } = await setUp();
    await agent.press('Text a code');
    expect((await agent.press('Text a code')).text).toMatch(/a moment ago\. Try again in \d+ seconds/);
    const enter = (code: string) => agent.press('Check the code', { factor: phone, code });
    expect((await enter('12')).text).toContain('A code is 6 to 10 digits.');
    expect((await enter('000000')).text).toContain('The code was wrong');
    expect((await enter(app.lastCode())).text).toContain('by a code texted to •••• 0100');
  });

  it('asks a token that is out of step for two codes', async () => {
    const { agent, token } = await setUp();
    for (let presses = 0; presses < 30; presses++) token.code();
    expect((await agent.press('Check the code', { code: token.code() })).text).toMatch(
      /out of step.*Next code/,
    );
    expect(
      (await agent.press('Check the code', { code: token.code(), nextCode: token.code() })).text,
    ).toContain('passed your check');
  });

  it('makes one try of a double click', async () => {
    const { app, agent, token, url } = await setUp();
    const fields = { _csrf: await agent.browser.token(url), factor: token.factor, code: token.code() };
    await Promise.all([agent.browser.form(url, fields), agent.browser.form(url, fields)]);
    expect(eventsOf(app, 'caller_check_failed')).toEqual([]);
    expect((await agent.open(url)).text).toContain('passed your check');
  });
});

describe("callerCheck: 'required'", () => {
  it('holds up all that could let somebody in, and nothing else', async () => {
    const { app, agent, url, token } = await setUp();
    const heldUp = [];
    const credential = app.sim.addToken({ state: 'enabled' }).id;
    for (const [page, { method }] of Object.entries(ACTIONS)) {
      await agent.open(url);
      app.events.length = 0;
      await agent.forge(page, { credential, code: token.code() }, token.factor);
      if (eventsOf(app, 'action_refused').some(({ error }) => error === 'forbidden')) heldUp.push(method);
    }
    expect(heldUp.sort()).toEqual([
      'addFactor',
      'clearLockout',
      'enableToken',
      'erase',
      'invite',
      'remove',
      'reset',
      'resume',
      'temporaryCode',
      'unlock',
    ]);
    await (await agent.open(url)).click('Reset');
    expect(agent.text).toContain(NEEDS_CHECK);
    expect(agent.html).not.toContain('<form');
  });

  it('counts a check for ten minutes, for that agent and that user', async () => {
    const { app, agent, pass, isChecked } = await setUp();
    await pass();
    const other = await (await colleague(app)).find('Alice');
    expect((await other.click('Reset')).text).toContain(NEEDS_CHECK);
    expect((await (await agent.find('Sample')).click('Reset')).text).toContain(NEEDS_CHECK);

    passSeconds(590);
    expect(await isChecked()).toBe(true);
    passSeconds(11);
    expect((await agent.submit()).text).toMatch(/Nothing was changed\..*must pass a check first/);
    expect(eventsOf(app, 'lockout_cleared')).toEqual([]);
    expect((await agent.click('Check the caller')).text).toContain('over ten minutes old');
  });

  it("lets the check outlast the agent's own suspension and reset", async () => {
    const { app, agent, admin, pass } = await setUp();
    await pass();
    for (const action of ['Suspend', 'Sign out everywhere', 'Reset']) await agent.do(action);
    expect((await agent.find('Alice')).text).toContain('passed your check');
    await agent.do('Add a factor', { type: 'token', credential: app.sim.addToken({ state: 'enabled' }).id });
    expect(await admin.factors('alice')).toHaveLength(1);
  });

  it.each<[string, (site: Awaited<ReturnType<typeof setUp>>) => Promise<unknown>, boolean]>([
    ["the app's revocation", ({ admin }) => admin.revokeSessions('alice'), false],
    ["another agent's reset", ({ admin }) => admin.as('agent-2').reset('alice'), false],
    [
      'a report of that token’s theft',
      ({ admin, token }) => admin.as('agent-2').suspend('alice', token.factor),
      false,
    ],
    ['the removal of another factor', ({ admin, phone }) => admin.as('agent-2').remove('alice', phone), true],
    [
      "the user's signing out everywhere else",
      async ({ app, token }) => (await app.browser().signIn('alice', token)).post('/vip/sessions/end-others'),
      false,
    ],
    [
      'a denied push',
      async ({ app, agent }) => {
        await agent.press('Send a push');
        app.sim.pushes[0].deny();
        passSeconds(2);
      },
      false,
    ],
  ])('knows whether the check counts after %s', async (_name, happen, counts) => {
    const site = await setUp();
    await site.pass();
    await happen(site);
    expect(await site.isChecked()).toBe(counts);
  });
});

describe('a denied push', () => {
  it("stops another agent's open form, and is shown to them", async () => {
    const { app, agent, admin, pass } = await setUp();
    await (await pass()).click('Reset');
    await (await (await colleague(app)).find('Alice')).press('Send a push');
    app.sim.pushes[0].deny();
    passSeconds(1);
    expect((await agent.submit({ note: 'T-9' })).text).toMatch(
      /Nothing was changed.*Your note was not saved: T-9/,
    );
    expect(await admin.factors('alice')).toHaveLength(2);
    await (await agent.click('Check the caller')).press('Check the code', { code: '000000' });
    expect(agent.text).toMatch(/was denied a moment ago.*The code was wrong/);
  });
});

describe('the way round the check', () => {
  const how = 'Came to the branch with a passport';

  it.each([undefined, ({ action }) => action !== 'skipCallerCheck'])(
    'is closed unless allow opens it',
    async (allow) => {
      const { agent, admin } = await setUp({ allow });
      await agent.forge('reset', { checkedOtherwise: how, note: how });
      expect(await admin.factors('alice')).toHaveLength(2);
    },
  );

  it('needs words in its own field, serves one action, and is logged', async () => {
    const { app, agent, admin, entries, isChecked } = await setUp({ allow: () => true });
    await agent.do('Reset', { checkedOtherwise: ' \u200b ', note: 'T-17' });
    expect(await admin.factors('alice')).toHaveLength(2);
    expect(agent.html).toContain('value="T-17"');

    await agent.submit({ checkedOtherwise: how, note: 'T-17' });
    expect(agent.text).toContain('The user is reset.');
    expect((await agent.click('Cancel')).text).toContain('Checked instead: Came to the branch');
    const entry = entries.findLast(({ action }) => action === 'reset')!;
    expect(entry).toMatchObject({ checkedOtherwise: how, note: 'T-17' });
    expect(eventsOf(app, 'caller_check_skipped')).toMatchObject([{ action: 'reset', auditId: entry.id }]);
    expect(JSON.stringify(await admin.exportUser('alice'))).not.toMatch(/passport|T-17/);
    expect(await isChecked()).toBe(false);
  });
});

describe('a form that waits for a check', () => {
  const offersCheck = ({ html }: { html: string }) => />Check the caller<\/a>/.test(html);

  it('leads to the check', async () => {
    const { agent } = await setUp();
    expect(offersCheck(await agent.click('Reset'))).toBe(true);
  });

  it('does not lead an agent there who may not make one', async () => {
    const { agent } = await setUp({ allow: ({ action }) => !/Caller/.test(action) });
    expect(offersCheck(await agent.click('Reset'))).toBe(false);
    expect(agent.text).toContain('You may not check callers');
  });

  it('does not lead there if the only token has expired', async () => {
    const { app, agent } = await setUp();
    await app.giveToken('1005', { expiresAt: new Date(Date.now() - 1000) });
    expect(offersCheck(await (await agent.find('Sample')).click('Reset'))).toBe(false);
    expect(agent.text).toMatch(/no factor that can be checked.*Only an agent who may go round/);
  });
});

it('a phone that is suspended for SMS is offered no call, and the agent is told that it still signs in', async () => {
  const { app, agent, url, phone } = await setUp();
  await app.givePhone('alice', NUMBER, 'voice');
  expect((await agent.open(url)).text).toContain('Call •••• 0100');
  await agent.open(`${url.replace('/user?', '/suspend?')}&factor=${phone}`);
  expect((await agent.submit({ reason: 'Stolen' })).text).toContain('The same number still signs in');
  expect(agent.text).not.toContain('Call •••• 0100');
});
