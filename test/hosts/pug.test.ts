import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { startApp } from '../support/app';
import { parked } from '../support/steps';

it("an app on Pug gets its frame from the recipe's template", async () => {
  const recipes = readFileSync(join(import.meta.dirname, '../../docs/recipes.md'), 'utf8');
  const views = mkdtempSync(join(tmpdir(), 'vip-pug-'));
  onTestFinished(() => rmSync(views, { recursive: true }));
  writeFileSync(join(views, 'vip-frame.pug'), /```pug\n(.*?)```/s.exec(recipes)![1]);
  const app = await startApp({
    first: ({ app }) => app.set('view engine', 'pug').set('views', views),
    layout: (_req, res, locals) => res.render('vip-frame', locals),
    csp: { 'style-src': ['https://cdn.example'] },
  });
  await app.giveToken('alice');
  const browser = await parked(app);

  const { text, headers } = await browser.page('/vip');

  expect(text).toMatch(/<html lang="en" dir="ltr">.*cdn\.example.*<main class="vip-card">.*name="code"/s);
  expect(headers['content-security-policy']).toMatch(/style-src [^;]*https:\/\/cdn\.example/);
  const assets = text.match(/\/vip\/assets\/[^"]+/g)!;
  expect(await Promise.all(assets.map(async (url) => (await browser.page(url)).type))).toEqual([
    'text/css',
    expect.stringContaining('javascript'),
  ]);
});
