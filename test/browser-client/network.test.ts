import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { createBrowserClient, type BrowserClientOptions } from '../../src/browser/index.mjs';
import { serve } from '../support/browser';

/** A client whose requests go nowhere. */
function recorded(options: BrowserClientOptions, reply = () => Response.json({ ok: true })) {
  const calls: any[] = [];
  const fetch = async (url: string, init: RequestInit) => (calls.push({ url, ...init }), reply());
  return { vip: createBrowserClient({ fetch, ...options }), calls };
}

const SECRETS = { challengeToken: 'ours', headers: { Authorization: 'theirs' } };

describe('a failure is a value', () => {
  it.each<[string, object, (res: any) => unknown]>([
    ['a broken connection', { error: 'network_error', status: 0 }, (res) => res.destroy()],
    ['no reply', { error: 'timeout' }, () => undefined],
    ['a body that never ends', { error: 'timeout' }, (res) => res.write('{"ok":')],
    ["a front end's page", { error: 'unexpected_reply', status: 200 }, (res) => res.end('<!doctype html>')],
    ["a proxy's error", { error: 'unexpected_reply', body: 'Down' }, (res) => res.writeHead(502).end('Down')],
    ['a bare 401', { error: 'app_refused', status: 401 }, (res) => res.writeHead(401).end()],
    ['a 401 with null', { error: 'app_refused', body: null }, (res) => res.writeHead(401).end('null')],
  ])('%s', async (_name, expected, answer) => {
    const url = await serve((_req, res) => void answer(res));
    const vip = createBrowserClient({ url, timeout: 'status' in expected || 'body' in expected ? 5000 : 50 });
    expect(await vip.verify({ code: '1' })).toMatchObject({
      ok: false,
      message: expect.any(String),
      ...expected,
    });
  });

  it('a headers function that throws or hangs', async () => {
    const cause = new Error('No refresh token');
    const headers = vi
      .fn()
      .mockRejectedValueOnce(cause)
      .mockReturnValueOnce(new Promise(() => {}));
    const { vip } = recorded({ url: '/vip', headers, timeout: 50 });
    expect(await vip.factors()).toMatchObject({ error: 'network_error', cause });
    expect((await vip.factors()).error).toBe('timeout');
    expect((await vip.factors()).ok).toBe(true);
  });

  it('an empty reply, where only onLogin may give one', async () => {
    const { vip } = recorded({ url: '/vip' }, () => new Response(''));
    const results = [await vip.factors(), await vip.send({ factor: 'id' })];
    expect(results.map(({ error }) => error)).toEqual(['unexpected_reply', 'unexpected_reply']);
  });

  it('a signal that has aborted already', async () => {
    const { vip, calls } = recorded({ url: '/vip' });
    expect([(await vip.push({ signal: AbortSignal.abort() })).error, calls]).toEqual(['aborted', []]);
  });
});

it('throws for a missing url', () => {
  expect(() => createBrowserClient({} as any)).toThrow("{ url: '/vip' }");
});

it('tells a login that the challenge itself has completed', async () => {
  const { vip } = recorded({ url: '/vip' }, () => Response.json({ ok: true, location: '/' }));
  expect(await vip.challenge()).toEqual({ ok: true, step: 'done', location: '/' });
});

it.each([{}, { challengeToken: 'ours' }, { headers: { Authorization: 'theirs' } }])(
  "with %o, another route's JSON is not taken for a completed login",
  async (options) => {
    const { vip } = recorded({ url: '/wrong', ...options }, () => Response.json({ version: 1 }));
    expect(await vip.challenge()).toMatchObject({ error: 'unexpected_reply', body: { version: 1 } });
  },
);

it('takes a Headers object, and leaves a null value out', async () => {
  const { vip, calls } = recorded({ url: '/vip', headers: new Headers({ Authorization: 'theirs' }) });
  await vip.request('/pay', { headers: new Headers({ 'X-Id': '1' }) });
  await vip.request('/pay', { headers: { 'X-Id': null } });
  const usual = { accept: 'application/json', authorization: 'theirs' };
  expect(calls.map(({ headers }) => headers)).toEqual([{ ...usual, 'x-id': '1' }, usual]);
});

it("a signal ends the wait for one of the app's requests, and keeps it from leaving", async () => {
  const { vip, calls } = recorded({ url: '/vip', headers: async () => ({}) });
  const controller = new AbortController();
  const result = vip.request('/pay', { signal: controller.signal });
  controller.abort();
  expect((await result).error).toBe('aborted');
  await new Promise(setImmediate);
  expect(calls).toEqual([]);
});

describe('tokens and headers stay on the origin of url', () => {
  it.each([
    ['https://api.example/vip', '/pay', 'https://api.example/pay'],
    ['https://api.example/vip', 'pay', 'https://api.example/pay'],
    ['https://api.example/vip', 'https://API.example/pay', 'https://API.example/pay'],
    ['/vip', '/pay', '/pay'],
    ['/vip', 'https://page.example/pay', 'https://page.example/pay'],
  ])('with %s, they go to %s', async (url, path, expected) => {
    vi.stubGlobal('location', { origin: 'https://page.example' });
    onTestFinished(() => void vi.unstubAllGlobals());
    const { vip, calls } = recorded({ url, ...SECRETS });
    await vip.request(path, { headers: { ACCEPT: 'text/csv', 'X-Unset': undefined } });
    expect(calls[0].url).toBe(expected);
    expect(calls[0].headers).toStrictEqual({
      accept: 'text/csv',
      authorization: 'theirs',
      'x-vip-challenge': 'ours',
    });
  });

  it.each([
    'https://other.example/pay',
    'https://api.example.other.example/',
    'https://api.example@other.example/',
    'https://api.example:8443/',
    'http://api.example/',
    '//other.example/',
    '/\\other.example/',
    '/\t/other.example/',
    ' https://other.example/',
    'http:other.example',
  ])('they do not go to %j', async (path) => {
    for (const url of ['https://api.example/vip', '/vip']) {
      const { vip, calls } = recorded({ url, ...SECRETS });
      await vip.request(path);
      expect(calls[0].headers).toEqual({ accept: 'application/json' });
    }
  });

  it("another origin's refusal does not replace the token", async () => {
    const refusal = { error: 'step_up_required', reason: '', message: '', challengeToken: 'planted' };
    const { vip, calls } = recorded({ url: '/vip', ...SECRETS }, () =>
      Response.json(refusal, { status: 403 }),
    );
    await vip.request('https://other.example/');
    await vip.factors();
    expect(calls[1].headers['x-vip-challenge']).toBe('ours');
  });

  it('they follow no redirect', async () => {
    const seen: unknown[] = [];
    const other = await serve((req, res) => void res.end(String(seen.push(req.headers))));
    const url = await serve((_req, res) => void res.writeHead(307, { Location: other }).end());
    const result = await createBrowserClient({ url, ...SECRETS }).request('/pay');
    expect([result.error, seen]).toEqual(['unexpected_reply', []]);
  });
});

it.each<[Partial<BrowserClientOptions>, string]>([
  [{}, 'include'],
  [{ headers: () => ({}) }, 'same-origin'],
  [{ challengeToken: 'a' }, 'same-origin'],
  [{ headers: {}, credentials: 'include' }, 'include'],
])('with %o, credentials are %s', async (options, credentials) => {
  const { vip, calls } = recorded({ url: 'https://api.example/vip/', ...options });
  await vip.factors();
  expect(calls).toMatchObject([{ url: 'https://api.example/vip/factors', credentials }]);
});
