import { gzipSync } from 'node:zlib';
import express from 'express';
import helmet from 'helmet';
import { describe, expect, it } from 'vitest';
import type { AppOptions, Context } from '../support/app';
import { answer } from '../support/observe';
import { useApps } from '../support/set-up';
import { credentials, parked, wrongCode } from '../support/steps';

const start = useApps();

async function setUp(options: AppOptions = {}) {
  const app = await start(options);
  return { app, token: await app.giveToken('alice'), browser: await parked(app) };
}

describe('a POST', () => {
  const [FRONT, OTHER] = ['https://front.example', 'https://other.example'];

  it.each([
    ['200', {}],
    ['200', { 'Sec-Fetch-Site': 'same-origin', Origin: 'null' }],
    ['200', { 'Sec-Fetch-Site': 'cross-site', Origin: FRONT }],
    ['200', { 'Sec-Fetch-Site': 'cross-site', Origin: 'capacitor://localhost' }],
    ['403 csrf', { Origin: 'ionic://localhost' }],
    ['403 csrf', { Origin: 'capacitor://localhost.other.example' }],
    ['200', { Host: 'app.example', Origin: 'http://app.example' }],
    ['403 csrf', { 'Sec-Fetch-Site': 'cross-site' }],
    ['403 csrf', { 'Sec-Fetch-Site': 'same-site', Origin: OTHER }],
    ['403 csrf', { Origin: OTHER }],
    ['403 csrf', { Origin: 'null' }],
    ['403 csrf', { Origin: `${FRONT}:8443` }],
    ['403 csrf', { Host: 'app.example', Origin: 'http://app.example:81' }],
    ['403 csrf', { Origin: OTHER, 'X-Forwarded-Host': 'other.example' }],
  ])('gets %s with the headers %j', async (expected, headers) => {
    const { app, token, browser } = await setUp({ origins: [FRONT, 'capacitor://localhost/'] });
    browser.headers = headers;
    expect(answer(await browser.verify(token.code()))).toBe(expected);
    expect(app.operations()).toHaveLength(expected === '200' ? 1 : 0);
  });

  it('is refused on every route if it comes from elsewhere, or is a form with no token', async () => {
    const { browser } = await setUp();
    const _csrf = await browser.token();
    const elsewhere = Object.assign(browser.copy(), { headers: { Origin: OTHER } });
    const enrollments = ['token', 'sms', 'voice', 'confirm', 'resend'].map((step) => `enroll/${step}`);
    for (const route of ['send', 'verify', 'cancel', 'skip', 'resync', 'recover', ...enrollments]) {
      expect((await elsewhere.form(`/vip/${route}`, { _csrf })).status, route).toBe(403);
      expect((await browser.form(`/vip/${route}`)).status, route).toBe(403);
    }
  });

  it("needs its own session's token as a form, whatever else it says of itself", async () => {
    const { app, browser } = await setUp();
    const foreign = await (await parked(app)).token();
    browser.headers = { 'Sec-Fetch-Site': 'same-origin', 'Sec-Fetch-Dest': 'empty' };
    for (const _csrf of [foreign, '', undefined]) {
      expect(answer(await browser.form('/vip/cancel', { _csrf }))).toBe('403 csrf');
    }
    const plain = await browser.send('post', '/vip/cancel', (test) => test.type('text/plain').send('{}'));
    expect(answer(plain)).toBe('403 csrf');
  });
});

describe('a reply', () => {
  it.each([
    ['JSON', { Accept: 'application/json' }],
    ['JSON', { Accept: 'application/json, text/plain, */*' }],
    ['JSON', { Accept: '*/*', 'Sec-Fetch-Dest': 'empty' }],
    ['a page', { Accept: '*/*' }],
    ['a page', { Accept: 'text/html, application/json;q=0.9', 'Sec-Fetch-Dest': 'document' }],
  ])('is %s for the headers %j', async (kind, headers) => {
    const { browser } = await setUp();
    const response = await browser.send('get', '/vip', (test) => test.set(headers));
    expect(response.type).toBe(kind === 'JSON' ? 'application/json' : 'text/html');
    expect(response.headers['cache-control']).toBe('no-store');
  });

  it('is JSON for a JSON body, even if HTML is preferred', async () => {
    const { browser } = await setUp();
    browser.headers = { Accept: 'text/html' };
    expect(answer(await browser.verify(wrongCode()))).toBe('422 invalid_code');
  });

  it('to a refused form leads back to its page, which says once what went wrong', async () => {
    const { browser } = await setUp();
    const refused = await browser.form('/vip/verify', { _csrf: await browser.token(), code: 'typo' });
    expect(answer(refused)).toBe('303 /vip');
    expect((await browser.follow(refused)).text).toContain('aria-invalid="true"');
    expect((await browser.page('/vip')).text).not.toContain('aria-invalid="true"');
  });

  it('to a visitor with no challenge leads to loginUrl', async () => {
    const browser = (await start({ loginUrl: '/start' })).browser();
    expect(answer(await browser.page('/vip'))).toBe('303 /start');
    expect(answer(await browser.form('/vip/cancel'))).toBe('303 /start');
    expect((await browser.get('/vip')).body).toMatchObject({ error: 'no_challenge', location: '/start' });
  });

  it('to a signed-in user is never a 401', async () => {
    const { token, browser } = await setUp();
    await browser.verify(token.code());
    expect(answer(await browser.get('/vip'))).toBe('403 forbidden');
    for (const route of ['send', 'verify', 'skip', 'resync', 'recover']) {
      expect(answer(await browser.post(`/vip/${route}`, { code: wrongCode() }))).toBe('403 forbidden');
    }
    await browser.post('/vip/cancel');
    expect(await browser.whoAmI()).toBe('alice');
  });

  it.each<[string, AppOptions['first']]>([
    ['alone', undefined],
    ['under helmet', ({ app }) => app.use(helmet())],
  ])(
    'that is a page is not stored, not framed and loads nothing from elsewhere, %s',
    async (_name, first) => {
      const { browser } = await setUp({ first, origins: ['https://front.example'] });
      const pages = ['', '/resync', '/recover'].map((path) => browser.page(`/vip${path}`));
      for (const { headers, text } of await Promise.all([...pages, browser.form('/vip/verify')])) {
        expect(headers['cache-control']).toBe('no-store');
        expect(headers['content-security-policy'].split('; ')).toEqual(
          expect.arrayContaining(["default-src 'none'", "frame-ancestors 'none'"]),
        );
        expect(headers['content-security-policy']).not.toContain('unsafe');
        expect(text).not.toMatch(/(src|href|action)="(https?:)?\/\//);
      }
    },
  );
});

describe.each<[string, AppOptions['first']]>([
  ['the router', undefined],
  ["the app's parsers", ({ app }) => app.use(express.json(), express.urlencoded({ extended: true }))],
])('a body read by %s', (_name, first) => {
  it('may have 16 kB and no more', async () => {
    const { app, token, browser } = await setUp({ first });
    const _csrf = await browser.token();
    const tooLarge = { _csrf, code: token.code(), padding: 'x'.repeat(16_400) };
    expect(answer(await browser.post('/vip/verify', tooLarge))).toBe('413 too_large');
    expect((await browser.form('/vip/verify', tooLarge)).status).toBe(413);
    const zipped = await browser.send('post', '/vip/verify', (test) =>
      test
        .type('json')
        .set('Content-Encoding', 'gzip')
        .serialize((body: any) => body)
        .send(gzipSync(JSON.stringify(tooLarge))),
    );
    expect(answer(zipped)).toBe('413 too_large');
    expect(app.operations()).toEqual([]);
    expect(answer(await browser.form('/vip/verify', { ...tooLarge, padding: 'x'.repeat(16_000) }))).toBe(
      '303 /',
    );
  });
});

describe('a body', () => {
  it.each(['{"code":', '[]', 'null', '"123456"'])('that is %s is malformed', async (text) => {
    const { browser } = await setUp();
    const response = await browser.send('post', '/vip/verify', (test) => test.type('json').send(text));
    expect(answer(response)).toBe('400 malformed_request');
  });

  it("is left for the app on a path that is not the router's", async () => {
    const { browser } = await setUp({
      routes: ({ app }) => app.post('/vip/lounge', (req, res) => void res.json(req.body.text.length)),
    });
    expect((await browser.post('/vip/lounge', { text: 'x'.repeat(20_000) })).body).toBe(20_000);
  });
});

describe('routerUrl', () => {
  const stripPrefix = ({ app }: Context) =>
    app.use((req, _res, next) => {
      req.url = req.originalUrl = req.url.replace(/^\/shop/, '');
      next();
    });

  it.each([
    ['/account/2fa/', '/account/2fa', '/account/2fa'],
    ['/shop/vip', '/vip', '/shop/vip'],
    ['https://app.example/shop/vip', '/vip', 'https://app.example/shop/vip'],
  ])('%s, mounted at %s, starts every address that the browser gets', async (routerUrl, mount, base) => {
    const app = await start({ routerUrl, mount, first: stripPrefix });
    const token = await app.giveToken('alice');
    const browser = app.browser();
    const local = (url: string) => url.replace('https://app.example', '');
    expect(answer(await browser.form('/login', credentials('alice')))).toBe(`303 ${base}`);

    const { text } = await browser.page(local(base));
    const urls = [...text.matchAll(/(?:src|href|action)="(?!data:|#)([^"]+)"/g)].map(([, url]) => url);
    expect(urls).toContain(`${base}/verify`);
    expect(urls.filter((url) => !url.startsWith(base))).toEqual([]);
    expect((await browser.page(local(urls.find((url) => url.includes('.css'))!))).status).toBe(200);

    const _csrf = await browser.token();
    const verify = (code: string) => browser.form(`${local(base)}/verify`, { _csrf, code });
    expect(answer(await verify(wrongCode()))).toBe(`303 ${base}`);
    expect(answer(await verify(token.code()))).toBe('303 /');
  });
});
