import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import type { RequestHandler } from 'express';
import type { Page } from 'playwright-core';
import { describe, expect, it, onTestFinished } from 'vitest';
import { PASSWORD, type AppOptions } from '../support/app';
import { follow, see, serve, useBrowser } from '../support/browser';
import { useApps } from '../support/set-up';
import { enterCode } from './site';

const start = useApps();
const openPage = useBrowser();

const library = (name: string) => readFileSync(createRequire(import.meta.url).resolve(name), 'utf8');

/** Inertia's core with the least of an adapter: links and forms become visits, and a hover prefetches. */
const INERTIA_APP = `
import { router } from '@inertiajs/core';
router.init({
  initialPage: { component: 'Page', props: {}, url: location.pathname, version: '1' },
  resolveComponent: (name) => name,
  swapComponent: async () => {},
});
addEventListener('mouseover', ({ target }) => target.href && router.prefetch(target.href, {}, { cacheFor: 30000 }));
addEventListener('click', (event) => event.target.href && (event.preventDefault(), router.visit(event.target.href)));
addEventListener('submit', (event) => {
  event.preventDefault();
  router.post(event.target.action, { ...Object.fromEntries(new FormData(event.target)), urgent: true });
});`;

const SCRIPTS = {
  Turbo: () => library('@hotwired/turbo/dist/turbo.es2017-umd.js'),
  'htmx 2': () => library('htmx-2/dist/htmx.js'),
  'htmx 4': () => library('htmx.org/dist/htmx.js'),
  Inertia: () =>
    buildSync({ stdin: { contents: INERTIA_APP, resolveDir: process.cwd() }, bundle: true, write: false })
      .outputFiles[0].text,
  'a service worker': () => `navigator.serviceWorker.register('/worker.js')`,
};
type Stack = keyof typeof SCRIPTS;

const BOOST = 'hx-boost="true" hx-boost:inherited="true"';
const HEAD = `<meta name="htmx-config" content='{"includeIndicatorStyles":false,"includeIndicatorCSS":false}'>
<script src="/library.js"></script>`;

const PAGES = {
  '/login': `<form method="post" action="/login"><input name="username" value="alice">
    <input name="password" value="${PASSWORD}"><button>Log in</button></form>`,
  '/': `<h1>Welcome</h1><a href="/vip/factors">Security</a> <a href="/secret#part">Secret</a> <a href="/export">Export</a>
    <form method="post" action="/pay"><input name="amount" value="5"><button>Pay</button></form>
    <form method="post" action="/broken"><button>Break</button></form>
    <form method="post" action="/crash"><button>Crash</button></form>
    <turbo-frame id="box"><a href="/secret" hx-get="/secret" hx-boost="false">Framed</a></turbo-frame>
    <button hx-put="/pay" hx-vals='{"amount":"7"}' hx-headers='{"X-CSRF-Token":"mine"}'>Put</button>`,
  '/paid': 'Money sent',
};

async function openApp(stack: Stack, options: AppOptions = {}) {
  const paid: object[] = [];
  const send =
    (body: string): RequestHandler =>
    (_req, res) =>
      void res.send(`<!doctype html><html><head>${HEAD}</head><body ${BOOST}>${body}</body></html>`);
  const app = await start({
    ...options,
    first: ({ app }) => {
      app.get('/library.js', (_req, res) => void res.type('js').send(SCRIPTS[stack]()));
      app.get('/worker.js', (_req, res) => {
        res
          .type('js')
          .send(`onactivate = () => clients.claim(); onfetch = (e) => e.respondWith(fetch(e.request));`);
      });
    },
    routes: ({ app, vip }) => {
      const confirm = vip.confirm((req) => ({ Amount: req.body?.amount ?? 'all' }));
      for (const [path, body] of Object.entries(PAGES)) app.get(path, send(body));
      app.get('/secret', vip.stepUp({ maxAgeSeconds: 0 }), send('The secret'));
      app.get('/export', confirm, send('Exported'));
      app.post(
        '/broken',
        vip.confirm(() => ({ Amount: NaN })),
      );
      app.post('/crash', confirm, (_req, res) => void res.sendStatus(500));
      app.all('/pay', confirm, (req, res) => {
        paid.push({ method: req.method, token: req.get('x-csrf-token'), ...req.body });
        res.redirect(303, '/paid');
      });
    },
  });
  const token = await app.giveToken('alice');
  const page = await openPage();
  await page.goto(`${app.url}/login`);
  if (stack === 'a service worker') await page.waitForFunction('navigator.serviceWorker.controller');

  async function passChallenge() {
    await page.getByLabel('Security code', { exact: true }).waitFor();
    await expectOwnDocument(page);
    await enterCode(page, token.code());
  }
  async function signIn() {
    await click(page, 'Log in');
    await passChallenge();
    await see(page, 'Welcome');
    await page.waitForLoadState();
  }
  return { app, page, paid, passChallenge, signIn };
}

const click = (page: Page, text: string) => page.getByText(text, { exact: true }).click();

/** The browser loaded this page itself, so its policy, stylesheet and script apply. */
async function expectOwnDocument(page: Page) {
  await page.waitForLoadState();
  expect(await page.evaluate(`performance.getEntriesByType('navigation')[0].name`)).toContain('/vip');
}

describe.each(Object.keys(SCRIPTS) as Stack[])('under %s', (stack) => {
  it('leads through a login, a step-up, a confirmation, links and an error', async () => {
    const { app, page, paid, passChallenge, signIn } = await openApp(stack);
    await signIn();

    await click(page, 'Secret');
    await passChallenge();
    await see(page, 'The secret');
    // htmx does not tell the server of a link's fragment, nor add it to a redirect.
    if (!stack.startsWith('htmx')) expect(page.url()).toBe(`${app.url}/secret#part`);

    await page.goto(app.url);
    await click(page, 'Pay');
    await passChallenge();
    await see(page, 'Money sent');
    expect(paid).toEqual([{ method: 'POST', amount: '5', ...(stack === 'Inertia' && { urgent: true }) }]);

    await page.goto(app.url);
    await click(page, 'Break');
    await page.getByRole('link', { name: 'Continue' }).waitFor();
    await see(page, 'Something is missing or not valid');
    await follow(page, 'Continue');

    await click(page, 'Security');
    await page.waitForURL('**/vip/factors');
    await expectOwnDocument(page);
    const json = await page.evaluate(`fetch('/vip/factors').then((reply) => reply.json())`);
    expect(json).toHaveProperty('factors');

    await page.goto(app.url);
    await page.context().clearCookies();
    await click(page, 'Pay');
    await page.waitForURL('**/login');
    await see(page, 'Log in');
  });
});

it.each<Stack>(['Turbo', 'htmx 2', 'htmx 4'])('breaks out of a part of a page under %s', async (stack) => {
  const { app, page, passChallenge, signIn } = await openApp(stack);
  await signIn();
  await page.getByText('Framed').dispatchEvent('click');
  await passChallenge();
  expect(page.url()).toBe(`${app.url}/`);

  await page.context().clearCookies();
  await page.getByText('Framed').dispatchEvent('click');
  await page.waitForURL('**/login');
});

it.each<Stack>(['htmx 2', 'htmx 4'])('sends a PUT of %s again, with its CSRF header', async (stack) => {
  const { page, paid, passChallenge, signIn } = await openApp(stack);
  await signIn();
  await click(page, 'Put');
  await passChallenge();
  await see(page, 'Money sent');
  expect(paid).toEqual([{ method: 'PUT', token: 'mine', amount: '7' }]);
});

it('says so if a request that was sent again fails', async () => {
  const { app, page, passChallenge, signIn } = await openApp('Inertia');
  await signIn();
  await click(page, 'Crash');
  await passChallenge();
  expect(await page.getByRole('alert').textContent()).toContain('Check whether it went through');
  expect(await page.getByText('Continue to complete').count()).toBe(0);
  await follow(page, 'Continue');
  expect(page.url()).toBe(`${app.url}/`);
});

it.each<Stack>(['Turbo', 'Inertia'])('starts nothing for a prefetch of %s', async (stack) => {
  const { page, passChallenge, signIn } = await openApp(stack);
  await signIn();
  for (const name of ['Secret', 'Export']) {
    const [reply] = await Promise.all([
      page.waitForResponse(new RegExp(name, 'i')),
      page.getByText(name).hover(),
    ]);
    expect(reply.headers().location ?? reply.headers()['x-inertia-location'] ?? '').not.toContain('/vip');
  }
  expect(await page.evaluate(`fetch('/vip').then((reply) => reply.json())`)).not.toHaveProperty('step');
  await click(page, 'Export');
  await passChallenge();
  await see(page, 'Exported');
});

it.each<Stack>(['Turbo', 'htmx 2', 'htmx 4'])(
  'leaves a layout that loads %s by a full load',
  async (stack) => {
    const elsewhere = await serve((_req, res) =>
      res.setHeader('content-type', 'text/html').end('The provider'),
    );
    const views = mkdtempSync(join(tmpdir(), 'vip-views-'));
    onTestFinished(() => rmSync(views, { recursive: true }));
    writeFileSync(
      join(views, 'layout.ejs'),
      `<!doctype html><html><head><meta name="csp-nonce" content="<%= nonce %>">${HEAD}
    <script src="<%= assets.js %>" defer></script></head><body ${BOOST}><%- body %></body></html>`,
    );
    const { page, passChallenge } = await openApp(stack, {
      views,
      onLogin: (_req, res) => res.redirect(elsewhere),
    });
    await click(page, 'Log in');
    await passChallenge();
    await see(page, 'The provider');
  },
);
