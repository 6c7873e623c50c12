import { expect } from 'vitest';
import { ApiClient } from '../api-client';
import { LATER_FEATURES, type App } from '../app';
import { passSeconds, test } from './support';

/** A new user's client, which holds the token of a login. */
async function loggingIn(app: App, username: string, base?: string) {
  const { token } = await app.signUp(username);
  const client = new ApiClient(app.url, base);
  await client.post('/login', { username, password: 'any' }, 401);
  return { client, token };
}

/** A new user's client, which holds the token of an open step-up for `route`. */
async function steppingUp(app: App, username: string, route: string, base?: string) {
  const { token, factorId } = await app.signUp(username);
  const client = new ApiClient(app.url, base);
  client.bearer = username;
  await client.get(route, 403);
  return { client, factorId, pass: () => client.post('/vip/verify', { code: token.code() }) };
}

export function challengeTokenCases() {
  test("a login's token logs in, once", async ({ writer, reader }) => {
    const { client, token } = await loggingIn(writer, 'api');

    expect((await client.movedTo(reader).get('/vip')).step).toBe('verify');
    expect(await client.post('/vip/verify', { code: token.code() })).toEqual({ bearer: 'api' });
    await client.movedTo(writer).post('/vip/verify', { code: token.code() }, 401);
  });

  test('a client that lost the reply to its code gets it again', async ({ writer, reader }) => {
    const { client, token } = await loggingIn(writer, 'api-repeat');
    const code = token.code();
    await client.post('/vip/verify', { code });

    expect(await client.movedTo(reader).post('/vip/verify', { code })).toEqual({ bearer: 'api-repeat' });
  });

  test('an open step-up can be passed', async ({ writer, reader }) => {
    const { client, pass } = await steppingUp(writer, 'api-step-up', '/each-time');

    client.movedTo(reader);
    await pass();
    expect(await client.movedTo(writer).get('/each-time')).toEqual({ id: 'api-step-up' });
  });

  test('a passed step-up opens routes and factors until it is too old', async ({ writer, reader }) => {
    const { client, factorId, pass } = await steppingUp(writer, 'api-passed', '/recent');
    await pass();

    expect(await client.movedTo(reader).get('/recent')).toEqual({ id: 'api-passed' });
    expect((await client.get('/vip/factors')).factors).toMatchObject([{ id: factorId }]);
    passSeconds(301);
    await client.get('/recent', 403);
  });

  test('a step-up for one request lets one through', async ({ writer, reader }) => {
    const { client, pass } = await steppingUp(writer, 'api-once', '/each-time');
    await pass();

    expect(await client.movedTo(reader).get('/each-time')).toEqual({ id: 'api-once' });
    await client.movedTo(writer).get('/each-time', 403);
  });

  test('a step-up for one request stays used', async ({ writer, reader }) => {
    const { client, pass } = await steppingUp(writer, 'api-used', '/each-time');
    await pass();
    await client.get('/each-time');

    await client.movedTo(reader).get('/each-time', 403);
  });

  test('a revoked token stays dead', async ({ writer, reader }) => {
    const { client, pass } = await steppingUp(writer, 'api-revoked', '/recent');
    await pass();
    await writer.admin.revokeSessions('api-revoked');

    await client.movedTo(reader).get('/recent', 403);
  });
}

/** The release does not tie a token to the `vip.api` that gave it, so its tokens must work at every one. */
export function releasedTokenCases() {
  const [first, second] = LATER_FEATURES.apiPaths;
  const moves = [
    { from: first, to: second },
    { from: second, to: first },
  ];

  test.for(moves)("a login's token from $from logs in at $to", async ({ from, to }, { writer, reader }) => {
    const username = `login${from}`;
    const { client, token } = await loggingIn(writer, username, from);

    const reply = await client.movedTo(reader, to).post('/vip/verify', { code: token.code() });
    expect(reply).toEqual({ bearer: username });
  });

  test.for(moves)('a step-up passed at $from counts at $to', async ({ from, to }, { writer, reader }) => {
    const username = `passed${from}`;
    const { client, pass } = await steppingUp(writer, username, '/recent', from);
    await pass();

    expect(await client.movedTo(reader, to).get('/recent')).toEqual({ id: username });
  });

  test.for(moves)(
    'a step-up from $from is passed at $to, and counts at both',
    async ({ from, to }, { writer, reader }) => {
      const username = `open${from}`;
      const { client, pass } = await steppingUp(writer, username, '/recent', from);

      client.movedTo(reader, to);
      await pass();
      for (const base of [to, from])
        expect(await client.movedTo(reader, base).get('/recent')).toEqual({ id: username });
    },
  );
}
