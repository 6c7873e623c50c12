import { describe, expect, it } from 'vitest';
import { ACTIONS } from '../../src/express/help-desk/actions';
import { startApp } from '../support/app';
import { passSeconds } from '../support/clock';
import { parked } from '../support/steps';
import { Agent, startDesk } from './agent';

const PAGES = [
  '',
  'user',
  'code',
  'overview',
  'caller-check',
  ...Object.keys(ACTIONS).filter((page) => page !== 'invite'),
];

/** An agent with a token and links that work, so that only the guards stand in the way. */
async function setUp(authorize: () => any = () => true) {
  let isPreparing = true;
  const desk = await startDesk({}, { authorize: () => isPreparing || authorize() });
  const token = await desk.app.giveToken('alice');
  await (await desk.agent.find('alice')).click('Remove');
  const query = desk.agent.url.replace(/^[^?]*/, '');
  const _csrf = await desk.agent.browser.token('/help-desk');
  isPreparing = false;
  desk.app.events.length = 0;
  desk.app.sim.calls.length = 0;

  async function tryEveryRoute(browser = desk.agent.browser) {
    const replies = [];
    for (const path of PAGES.map((page) => `/help-desk/${page}${query}`)) {
      const fields = { _csrf, query: 'alice' };
      replies.push(
        await browser.page(path),
        await browser.form(path, fields),
        await browser.post(path, fields),
      );
    }
    expect(replies.map(({ text }) => text).join()).not.toContain(token.id.slice(-8));
    expect(desk.app.events.filter(({ userId }) => userId === 'alice')).toEqual([]);
    expect(desk.app.operations()).toEqual([]);
    return [...new Set(replies.map(({ status, headers }) => headers.location ?? status))];
  }
  return { ...desk, query, tryEveryRoute };
}

describe('the help desk', () => {
  it.each<[any, RegExp]>([
    [undefined, /option authorize must be a function/],
    [{}, /option authorize must be a function/],
    [{ authorize: true }, /option authorize must be a function/],
    [{ authorise: () => true }, /Did you mean authorize/],
    [{ headers: {} }, /call it/],
  ])('refuses to start with %j', async (options, message) => {
    const { vip } = await startApp();
    expect(() => vip.helpDesk(options)).toThrow(message);
  });

  it.each<[string, () => any, number]>([
    ['gives false', () => false, 403],
    ['resolves to false', async () => false, 403],
    ['gives something that is only truthy', () => 'yes', 403],
    ['throws', () => JSON.parse('{'), 500],
    ['rejects with nothing', () => Promise.reject(), 500],
    ['rejects with a word that Express knows', () => Promise.reject('route'), 500],
  ])('answers on no route if authorize %s', async (_name, authorize, status) => {
    expect(await (await setUp(authorize)).tryEveryRoute()).toEqual([status]);
  });

  it('answers nobody who is signed out, or has given only a password', async () => {
    const { app, tryEveryRoute } = await setUp();
    expect(await tryEveryRoute(app.browser())).toEqual(['/login', 401]);
    expect(await tryEveryRoute(await parked(app, 'agent'))).toEqual(['/vip', 401]);
  });

  it('answers no agent whose last check is old', async () => {
    const { tryEveryRoute } = await setUp();
    passSeconds(301);
    // Each further tab's step-up has a number of its own.
    const answers = (await tryEveryRoute()).filter((each) => !/^\/vip\?vip_tab=\d+$/.test(String(each)));
    expect(answers).toEqual(['/vip', 403]);
  });

  it('returns to the same page after a new check, within maxAgeSeconds', async () => {
    const { app, agent, agentToken } = await startDesk({}, { maxAgeSeconds: 900 });
    await app.giveToken('alice');
    passSeconds(800);
    await agent.find('alice');
    passSeconds(101);

    expect((await agent.click('Reset')).url).toBe('/vip');
    expect((await agent.submit({ code: agentToken.code() })).text).toContain('Reset this user? User alice');
  });

  it('takes no form without its token, or from another site', async () => {
    const { agent, admin, query } = await setUp();
    expect((await agent.browser.form(`/help-desk/remove${query}`)).status).toBe(403);
    agent.browser.headers['Sec-Fetch-Site'] = 'cross-site';
    expect((await agent.submit()).status).toBe(403);
    expect(await admin.factors('alice')).toHaveLength(1);
  });

  it('changes nothing on a GET', async () => {
    const { app, agent, query } = await setUp();
    for (const page of PAGES) expect((await agent.open(`/help-desk/${page}${query}`)).status).toBe(200);
    expect(new Set(app.events.map(({ type }) => type))).toEqual(new Set(['user_inspected']));
    expect(agent.headers).toMatchObject({ 'cache-control': 'no-store', 'x-frame-options': 'DENY' });
  });

  it('follows no link from another session', async () => {
    const { app, agentToken, query } = await setUp();
    const other = new Agent(await app.browser().signIn('agent', agentToken));
    expect((await other.open(`/help-desk/user${query}`)).text).toContain('from another session');
  });

  it('answers odd fields with a page, never a crash', async () => {
    const { app, agent, query } = await setUp();
    for (const value of [null, ['a'], { a: 1 }, 'x'.repeat(1100)]) {
      for (const name of ['query', 'type', 'credential', 'code', 'reason', 'hours', 'delivery']) {
        for (const page of ['', 'add', 'unlock', 'temporary-code']) {
          expect((await agent.browser.post(`/help-desk/${page}${query}`, { [name]: value })).status).toBe(
            303,
          );
        }
      }
    }
    for (const search of [
      'user',
      'user=a&user=b',
      'user=%',
      'search=AAAA',
      `${query.slice(1)}&factor=b&key=1&key=2`,
    ]) {
      for (const page of ['', 'code', 'remove']) await agent.open(`/help-desk/${page}?${search}`);
    }
    expect(app.errors).toEqual([]);
  });
});
