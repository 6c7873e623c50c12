import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import ejs from 'ejs';
import express from 'express';
import helmet from 'helmet';
import request from 'supertest';
import { describe, expect, it, onTestFinished } from 'vitest';
import { ENGLISH } from '../../src/i18n/catalogs';
import { FIXTURES, fixtureApp } from './fixtures';

function folderWith(files: Record<string, string>): string {
  const folder = mkdtempSync(join(tmpdir(), 'vip-views-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}

const appWith = (files: Record<string, string>) => fixtureApp(FIXTURES, { views: folderWith(files) });
const html = async (app: express.Express, path = '/verify') => (await request(app).get(path)).text;
const stylesheetOf = async (app: express.Express) => /href="([^"]*vip\.css[^"]*)"/.exec(await html(app))![1];

describe.each(Object.keys(FIXTURES))('the page %s', (name) => {
  it('leaves no key or placeholder showing, and puts the token in each of the router’s forms', async () => {
    const { text, status } = await request(fixtureApp()).get(`/${name}`);
    const groups = new Set(Object.keys(ENGLISH).map((key) => key.split('.')[0]));

    expect(status).toBe(FIXTURES[name].refusal ? 422 : 200);
    expect(text).not.toMatch(new RegExp(`\\b(${[...groups].join('|')})\\.[a-z]|\\{\\w+\\}|undefined|\0`));
    for (const [form] of text.matchAll(/<form[^>]*action="\/vip.*?<\/form>/gs)) {
      expect(form).toContain('name="_csrf" value="csrf-token"');
    }
  });

  it('shows an error once, whichever field it names', async () => {
    for (const field of [
      undefined,
      'code',
      'nextCode',
      'credentialId',
      'phone',
      'email',
      'label',
      'factor',
    ]) {
      const app = fixtureApp({ page: { ...FIXTURES[name], refusal: { reason: 'unavailable', field } } });
      expect((await html(app, '/page')).match(/Verification is unavailable/g), field).toHaveLength(1);
    }
  });

  it('shows HTML in its locals as text', async () => {
    const markup = `"'><x-markup>`;
    const chooseTemplate = ['type', 'types', 'method', 'purpose', 'ask', 'state', 'callOutcome'];
    const taint = (value: any): any => {
      if (typeof value === 'string') return value + markup;
      if (Array.isArray(value)) return value.map(taint);
      if (value?.constructor !== Object) return value;
      const entries = Object.entries(value);
      return Object.fromEntries(
        entries.map(([key, v]) => [key, chooseTemplate.includes(key) ? v : taint(v)]),
      );
    };
    const locals = { ...taint(FIXTURES[name].locals), details: { [markup]: markup } };
    const values = { credentialId: markup, phone: markup, email: markup, label: markup };
    const text = await html(fixtureApp({ page: { ...FIXTURES[name], locals, values } }, {}, markup), '/page');

    expect(text).toContain('&#34;&#39;&gt;&lt;x-markup&gt;');
    expect(text).not.toContain('<x-markup');
  });
});

describe('a page’s headers', () => {
  it('replace helmet’s with a stricter policy, which lets forms lead to the app’s other origins', async () => {
    const pages = fixtureApp(FIXTURES, { formTargets: ['https://app.example'] });
    const { headers } = await request(express().use(helmet(), pages)).get('/factors?locale=fr');

    expect(headers).toMatchObject({
      'cache-control': 'no-store',
      'content-language': 'fr',
      'content-type': 'text/html; charset=utf-8',
      'referrer-policy': 'same-origin',
      'x-content-type-options': 'nosniff',
      'x-frame-options': 'DENY',
    });
    expect(headers['content-security-policy']).toMatch(/^default-src 'none';/);
    expect(headers['content-security-policy']).toContain("form-action 'self' https://app.example;");
    expect(headers['content-security-policy']).toContain("frame-ancestors 'none'");
    expect(headers['content-security-policy']).not.toContain('unsafe');
  });

  it.each([
    'verify',
    'recover',
    'resync',
    'enroll-token',
    'enroll-totp',
    'confirm',
    'verify-passkey',
    'confirm-passkey',
  ])('let the forms on %s end on any site', async (page) => {
    const { headers } = await request(fixtureApp(FIXTURES)).get(`/${page}`).expect(200);

    expect(headers['content-security-policy']).toMatch(/^default-src 'none';(?!.*form-action)/);
  });

  it('name the page’s nonce, which is new each time', async () => {
    const app = appWith({ 'layout.ejs': '<%= nonce %>' });
    const first = await request(app).get('/verify');
    expect(first.headers['content-security-policy']).toContain(`style-src 'self' 'nonce-${first.text}'`);
    expect(await html(app)).not.toBe(first.text);
  });

  it('ask for a reload only during a call', async () => {
    expect((await request(fixtureApp()).get('/confirm-calling')).headers.refresh).toBe('4');
    expect((await request(fixtureApp()).get('/confirm-sent')).headers.refresh).toBeUndefined();
  });
});

describe('the option views', () => {
  it('replaces the layout and keeps the pages', async () => {
    const app = appWith({
      'layout.ejs': '<%- include("top") %>|<%- body %>',
      'top.ejs': '<%= shop %>: <%= title %>',
    });
    app.locals.shop = 'Shop';
    expect(await html(app)).toMatch(/^Shop: Two-step verification\|.*name="code"/s);
  });

  it('replaces a page, which may use the built-in partials', async () => {
    const app = appWith({ 'verify.ejs': 'Mine <%- include("partials/footer", { back: undefined }) %>' });
    expect(await html(app)).toMatch(/<html.*Mine .*name="_csrf"/s);
    expect(await html(app, '/recover')).toContain('Use a recovery code');
  });

  it('replaces a partial inside the built-in pages', async () => {
    expect(await html(appWith({ 'partials/icon.ejs': '[<%= icon %>]' }))).toContain('[sms]');
  });

  it('shows edits at once, unless Express caches views', async () => {
    const views = folderWith({ 'layout.ejs': 'first' });
    const [editing, caching] = [
      fixtureApp(FIXTURES, { views }),
      fixtureApp(FIXTURES, { views }).enable('view cache'),
    ];
    await Promise.all([html(editing), html(caching)]);
    writeFileSync(join(views, 'layout.ejs'), 'second');
    expect([await html(editing), await html(caching)]).toEqual(['second', 'first']);
  });

  it('names a partial that is missing', async () => {
    expect(await html(appWith({ 'verify.ejs': '<%- include("nope") %>' }))).toContain(
      'There is no template nope.ejs',
    );
  });

  it('must be a folder', () => {
    const folder = folderWith({ file: '' });
    for (const views of [join(folder, 'file'), join(folder, 'missing'), '', 7 as any]) {
      expect(() => fixtureApp(FIXTURES, { views })).toThrow(/^views must be/);
    }
  });
});

describe('the app’s own view engine', () => {
  it('changes nothing, nor do locals that are named like ejs’s options', async () => {
    const expected = await html(fixtureApp());
    const app = fixtureApp().set('view engine', 'pug').set('view options', { delimiter: '?' });
    Object.assign(app.locals, { delimiter: '?', async: true, filename: 'x', include: 'x', title: 'x' });
    Object.assign(ejs, { delimiter: '$' });
    onTestFinished(() => void Object.assign(ejs, { delimiter: undefined }));
    expect(await html(app)).toBe(expected);
  });

  it('gets each page through the option render, with the status and headers set', async () => {
    const app = fixtureApp(FIXTURES, { render: (_req, res, name, locals) => res.json({ name, locals }) });
    const { body, headers } = await request(app).get('/verify-wrong-code').expect(422);

    expect(body).toMatchObject({
      name: 'verify',
      locals: { page: 'verify', title: 'Two-step verification', ask: 'code' },
    });
    expect(headers['content-security-policy']).toContain(body.locals.nonce);
  });

  it('passes its failure on to Express', async () => {
    const app = fixtureApp(FIXTURES, { render: () => Promise.reject(new Error('No such view')) });
    await request(app)
      .get('/verify')
      .expect(500, /No such view/);
  });
});

describe('assets', () => {
  it('are cached for good under their own version only', async () => {
    const app = fixtureApp();
    await request(app)
      .get(await stylesheetOf(app))
      .expect('Content-Type', /text\/css/)
      .expect('Cache-Control', /immutable/);
    for (const path of ['/vip/assets/vip.js', '/vip/assets/vip.js?v=older']) {
      await request(app)
        .get(path)
        .expect('Content-Type', /javascript/)
        .expect('Cache-Control', /no-cache/);
    }
  });

  it('come from views if it has them, for each router its own', async () => {
    const [custom, plain] = [appWith({ 'assets/vip.css': 'p {}' }), fixtureApp()];
    await request(custom)
      .get(await stylesheetOf(custom))
      .expect(200, 'p {}');
    await request(plain)
      .get(await stylesheetOf(plain))
      .expect(200, /--vip-accent/);
  });

  it.each(['other.css', '..%2Flayout.ejs', '__proto__'])('do not include %s', async (name) => {
    await request(fixtureApp()).get(`/vip/assets/${name}`).expect(404);
  });
});
