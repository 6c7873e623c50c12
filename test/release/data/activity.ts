import { expect } from 'vitest';
import type { App } from '../app';
import { test } from './support';

/** What an agent sees, newest first. It waits for the entries that this app has yet to store. */
const activityOf = async (app: App, username: string) => (await app.admin.activity(username)).events;

export function activityCases() {
  test('every entry opens whole, for the user and for an agent', async ({ writer, reader, simulator }) => {
    const { token } = await writer.signUp('activity');
    const spare = { type: 'token', credential: simulator.addToken({ state: 'enabled' }).id, label: 'Spare' };
    const { id } = await writer.admin.addFactor('activity', spare);
    await writer.admin.as('agent-17', { ip: '192.0.2.7' }).suspend('activity', id, { reason: 'Stolen' });
    const browser = await writer.park('activity');
    browser.headers['user-agent'] = 'Mozilla/5.0 (Windows NT 10.0) Firefox/130.0';
    await browser.post('/vip/verify', { code: '000000' }, 422);
    await browser.post('/vip/verify', { code: token.code() });
    const { events } = await browser.get('/vip/activity');
    const forAgents = await activityOf(writer, 'activity');
    expect(forAgents.slice(0, 3)).toMatchObject([
      { type: 'login', method: 'token', browser: 'Firefox, Windows', ip: '127.0.0.1' },
      { type: 'code_rejected' },
      { type: 'factor_suspended', factor: { label: 'Spare' }, actor: 'agent-17', reason: 'Stolen' },
    ]);

    const seen = await browser.movedTo(reader).get('/vip/activity');
    expectSameEntries(seen.events, events);
    expect(JSON.stringify(seen)).not.toMatch(/agent-17|192\.0\.2\.7|Stolen/);
    expectSameEntries(await activityOf(reader, 'activity'), forAgents);
  });

  test('a new entry joins the earlier ones', async ({ writer, reader }) => {
    const { browser, factorId } = await writer.signUp('more-activity');
    const earlier = await activityOf(writer, 'more-activity');
    await browser.movedTo(reader).post(`/vip/factors/${factorId}/rename`, { label: 'Key ring' });
    await activityOf(reader, 'more-activity');

    expect(await activityOf(writer, 'more-activity')).toMatchObject([{ type: 'factor_renamed' }, ...earlier]);
  });
}

/** Compares the fields that the release has. The current build may add others. */
function expectSameEntries(read: any[], written: any[]) {
  const fieldsOf = ({ type, at, method, factor, browser, ip, byHelpDesk, actor, reason }: any) => ({
    ...{ type, at, method, browser, ip, byHelpDesk, actor, reason },
    factor: factor && [factor.id, factor.type, factor.label, factor.hint],
  });
  expect(read.map(fieldsOf)).toEqual(written.map(fieldsOf));
}
