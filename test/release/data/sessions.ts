import { expect } from 'vitest';
import type { App } from '../app';
import { test, userOf } from './support';

async function signIn(app: App, username: string, token: { code(): string }, fields: object = {}) {
  const browser = await app.park(username);
  await browser.post('/vip/verify', { code: token.code(), ...fields });
  return browser;
}

/**
 * What ends a session, and what a session or a browser carries. An ended session goes straight to the reader: the
 * writer would empty it, and leave the reader nothing to get wrong.
 */
export function sessionCases() {
  test('a logout holds even if the session is written back', async ({ writer, reader, sessions }) => {
    const { browser, token } = await writer.signUp('logout');
    const other = await signIn(writer, 'logout', token);
    const copy = await sessions.get(browser.sessionId);
    await browser.post('/logout');
    await sessions.set(browser.sessionId, copy);

    expect(await userOf(browser.movedTo(reader))).toBeUndefined();
    expect(await userOf(other.movedTo(reader))).toBe('logout');
  });

  test.for(['writer', 'reader'] as const)(
    'signing out everywhere else, on the %s, ends only the other sessions',
    async (side, { writer, reader }) => {
      const username = `end-others-${side}`;
      const { browser: other, token } = await writer.signUp(username);
      const browser = await signIn(writer, username, token);
      await browser.movedTo({ writer, reader }[side]).post('/vip/sessions/end-others');
      const later = await signIn(writer, username, token);

      expect(await userOf(other.movedTo(reader))).toBeUndefined();
      expect(await userOf(browser.movedTo(reader))).toBe(username);
      expect(await userOf(later.movedTo(reader))).toBe(username);
    },
  );

  test.for(['writer', 'reader'] as const)(
    'suspending a factor, on the %s, ends only the sessions that it opened',
    async (side, { writer, reader, simulator }) => {
      const username = `lost-factor-${side}`;
      const { browser } = await writer.signUp(username);
      const lost = simulator.addToken({ state: 'enabled' });
      const { id } = await writer.admin.addFactor(username, { type: 'token', credential: lost.id });
      const finder = await signIn(writer, username, lost, { factor: id });
      await { writer, reader }[side].admin.suspend(username, id);

      expect(await userOf(finder.movedTo(reader))).toBeUndefined();
      expect(await userOf(browser.movedTo(reader))).toBe(username);
    },
  );

  test('a step-up for one request lets one through', async ({ writer, reader }) => {
    const { browser, token } = await writer.signUp('one-request');
    await browser.get('/each-time', 403);
    await browser.post('/vip/verify', { code: token.code() });

    expect(await browser.movedTo(reader).get('/each-time')).toEqual({ id: 'one-request' });
    await browser.movedTo(writer).get('/each-time', 403);
  });

  test('a browser that has signed in before is spared the wait of others', async ({ writer, reader }) => {
    const { token } = await writer.signUp('known');
    const known = await signIn(writer, 'known', token);
    await known.post('/logout');
    const unknown = await writer.park('known');
    for (let miss = 0; miss < 5; miss++) await unknown.post('/vip/verify', { code: `00000${miss}` }, 422);

    await unknown.movedTo(reader).post('/vip/verify', { code: '000005' }, 429);
    await known.movedTo(reader).post('/login', { username: 'known', password: 'any' }, 401);
    await known.post('/vip/verify', { code: token.code() });
  });

  test('new recovery codes on the page replace the old ones once they are saved', async ({
    writer,
    reader,
  }) => {
    const { browser, recoveryCodes: old } = await writer.signUp('unsaved');
    await browser.open('/vip/recovery-codes');
    await browser.submit(/recovery-codes$/);
    const [, code] = /<code>([^<]+)<\/code>/.exec(browser.page.html)!;

    await (await reader.park('unsaved')).post('/vip/recover', { code: old[0] });
    await browser.movedTo(reader).click(/saved=/);
    const later = await reader.park('unsaved');
    await later.post('/vip/recover', { code: old[1] }, 422);
    await later.post('/vip/recover', { code });
  });
}
