// Whatever an app took from the release to draw its pages must draw every page of the current build.
import { cpSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { startApp, TRANSFER, type App } from './app';
import { Browser } from './browser';
import { current, release, RELEASED } from './builds';

const VIEWS = join(RELEASED, 'views');
const PAGE_FILES = readdirSync(VIEWS).filter((file) => file.endsWith('.ejs') && file !== 'layout.ejs');
const PAGES = PAGE_FILES.map((file) => basename(file, '.ejs')).sort();

/** The release's own texts, as an app that copied them would pass them in `messages`. */
const catalog = (file: string, name = file) => release(`./dist/i18n/catalogs/${file}.js`)[name];
const MESSAGES = {
  ...Object.fromEntries(
    ['es', 'fr', 'de', 'pt', 'ja', 'zh', 'ar'].map((locale) => [locale, catalog(locale)]),
  ),
  en: { ...catalog('en'), ...catalog('help-desk', 'helpDesk') },
};
const KEY_GROUPS = new Set(Object.keys(MESSAGES.en).map((key) => key.split('.')[0]));
/** What shows in place of a missing text, placeholder or local. */
const GAP = new RegExp(`\\b(${[...KEY_GROUPS].join('|')})\\.[a-z]\\S*|\\{\\w+\\}|undefined|NaN|\\[object`);

let simulator: any;
beforeAll(async () => {
  simulator = await current('passport-symantec-vip/simulator').startSimulator();
});
afterAll(() => simulator.close());

/** Copies files out of the release. Each template ends in a comment that names the page it was drawn for. */
function copiedViews(names: string[]) {
  const folder = mkdtempSync(join(tmpdir(), 'vip-views-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  for (const name of names) cpSync(join(VIEWS, name), join(folder, name), { recursive: true });
  for (const file of readdirSync(folder, { recursive: true, encoding: 'utf8' })) {
    if (!file.endsWith('.ejs')) continue;
    const path = join(folder, file);
    writeFileSync(path, `${readFileSync(path, 'utf8')}<!-- drawn: <%= page %> -->`);
  }
  return folder;
}

/** Reaches every page by links and forms. Each step needs the form or link of the page before it. */
async function useEveryPage(app: App, browser: Browser) {
  const token = simulator.addToken();
  const logIn = () => browser.open('/login', { username: 'ann', password: 'any' });
  const expectReply = (json: object) => expect(browser.page.html).toBe(JSON.stringify(json));

  await logIn();
  await browser.click(/enroll\/token/);
  await browser.submit(/enroll\/token$/, { credentialId: token.id, code: token.code() });
  const [, recoveryCode] = /<code>([^<]+)<\/code>/.exec(browser.page.html)!;
  await leaveRecoveryCodes(browser);
  expectReply({ id: 'ann' });

  await browser.open('/vip/enroll/email');
  await browser.open('/vip/enroll/sms');
  await browser.submit(/enroll\/sms$/, { phone: '+12025550100' });
  await browser.submit(/enroll\/confirm$/, { code: simulator.inbox.at(-1).code });
  await browser.open('/vip/recovery-codes');

  await browser.post('/logout');
  await logIn();
  await browser.submit(/verify$/, { code: '000000' });
  await browser.open('/vip/resync');
  await browser.open('/vip/recover');
  await browser.submit(/recover$/, { code: recoveryCode });
  expect(await browser.get('/')).toEqual({ id: 'ann' });

  await browser.post('/logout');
  await logIn();
  await browser.submit(/verify$/, { code: token.code(), remember: 'on' });
  expectReply({ id: 'ann' });

  await browser.open('/transfer', TRANSFER);
  await browser.click(/method=token/);
  await browser.submit(/verify$/, { code: token.code() });
  await browser.submit(/transfer$/);
  expectReply({ approvedBy: 'token' });

  await browser.open('/vip/factors');
  await browser.click(/\/remove/);
  await browser.open('/vip/confirm/unknown');

  await app.admin.addFactor('bob', {
    type: 'token',
    credential: simulator.addToken({ state: 'enabled' }).id,
  });
  await browser.open('/help-desk');
  await browser.submit(/./, { query: 'bob' });
  await browser.click(/temporary-code/);
  await browser.submit(/temporary-code/);
}

/** The release's page leaves by a link. The built-in one may have a form. */
const leaveRecoveryCodes = (browser: Browser) =>
  /<form/.test(browser.page.html) ? browser.submit(/./) : browser.click(/vip-button-primary/);

/** Gives the HTML of every page that was shown, none of which may have a gap. */
async function pagesWith(options: object) {
  simulator.reset();
  const app = await startApp(current, simulator, options);
  onTestFinished(app.close);
  const shown: string[] = [];
  await useEveryPage(app, new Browser(app.url, (html) => html.startsWith('<') && shown.push(html)));
  for (const html of shown) expect(html.replace(/<[^>]*>/g, ' ')).not.toMatch(GAP);
  return shown;
}

const namesOf = (shown: string[]) =>
  [...new Set(shown.map((html) => /<!-- drawn: (\S+) -->/.exec(html)?.[1]))].sort();

test.each([
  ['every file', readdirSync(VIEWS)],
  ['only the layout', ['layout.ejs']],
  ['only the pages', PAGE_FILES],
  ['only the partials', ['partials']],
])('with %s copied out of the release, every page works', async (_, names) => {
  expect(namesOf(await pagesWith({ views: copiedViews(names) }))).toEqual(PAGES);
});

test("a render function that knows only the release's pages draws every page", async () => {
  const views = copiedViews(readdirSync(VIEWS));
  const fill = (name: string, locals: object) =>
    release('ejs').renderFile(join(views, `${name}.ejs`), locals);
  const render = async (_req: unknown, res: any, name: string, locals: object) =>
    res.send(await fill('layout', { ...locals, body: await fill(name, locals) }));

  expect(namesOf(await pagesWith({ render }))).toEqual(PAGES);
});

test("the release's texts are all accepted as messages, and head every page", async () => {
  const mark = (message: any): any =>
    typeof message === 'string' ? `${message} (ours)` : mapValues(message, mark);
  const shown = await pagesWith({ messages: { ...MESSAGES, en: mapValues(MESSAGES.en, mark) } });

  for (const html of shown) expect(html).toMatch(/<title>[^<]* \(ours\)<\/title>/);
});

function mapValues(record: object, change: (value: unknown) => unknown) {
  return Object.fromEntries(Object.entries(record).map(([key, value]) => [key, change(value)]));
}
