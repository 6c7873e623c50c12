// Whatever an app took from a release to draw its pages must draw every page of the current build.
import { cpSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { LATER_FEATURES, startApp } from './app';
import { Browser } from './browser';
import { RELEASES, startSimulator, type Build } from './builds';
import { useFirstPages, useLaterPages } from './page-tour';

let simulator: any;
beforeAll(async () => void (simulator = await startSimulator()));
afterAll(() => simulator.close());

/** A release's own texts, as an app that copied them would pass them in `messages`. */
function messagesOf(release: Build) {
  const catalog = (file: string, name = file) => release(`./dist/i18n/catalogs/${file}.js`)[name];
  const locales = ['es', 'fr', 'de', 'pt', 'ja', 'zh', 'ar'];
  return {
    ...Object.fromEntries(locales.map((locale) => [locale, catalog(locale)])),
    en: { ...catalog('en'), ...catalog('help-desk', 'helpDesk') },
  };
}

/** Matches what shows in place of a missing text, placeholder or local. */
function gapPattern(catalog: object) {
  const keyGroups = new Set(Object.keys(catalog).map((key) => key.split('.')[0]));
  return new RegExp(`\\b(${[...keyGroups].join('|')})\\.[a-z]\\S*|\\{\\w+\\}|undefined|NaN|\\[object`);
}

/** Copies files out of `views`. Each template ends in a comment that names the page it was drawn for. */
function copyOut(views: string, names: string[]) {
  const folder = mkdtempSync(join(tmpdir(), 'vip-views-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  for (const name of names) cpSync(join(views, name), join(folder, name), { recursive: true });
  for (const file of readdirSync(folder, { recursive: true, encoding: 'utf8' })) {
    if (!file.endsWith('.ejs')) continue;
    const path = join(folder, file);
    writeFileSync(path, `${readFileSync(path, 'utf8')}<!-- drawn: <%= page %> -->`);
  }
  return folder;
}

const namesOf = (shown: string[]) =>
  [...new Set(shown.map((html) => /<!-- drawn: (\S+) -->/.exec(html)?.[1]))].sort();

function mapValues(record: object, change: (value: unknown) => unknown) {
  return Object.fromEntries(Object.entries(record).map(([key, value]) => [key, change(value)]));
}

/** Lists all that is set inside a value, in lines such as `factors.devices[].label: String`. */
function shapeOf(path: string, value: any): string[] {
  if (value === undefined) return [];
  if (Array.isArray(value)) return [`${path}: Array`, ...value.flatMap((item) => shapeOf(`${path}[]`, item))];
  const type = Object.prototype.toString.call(value).slice('[object '.length, -1);
  const members = type === 'Object' ? Object.entries(value) : [];
  return [`${path}: ${type}`, ...members.flatMap(([name, member]) => shapeOf(`${path}.${name}`, member))];
}

describe.each(RELEASES)('$commit', ({ isFirst, release, current, releaseFolder }) => {
  const views = join(releaseFolder, 'views');
  const pageFiles = readdirSync(views).filter((file) => file.endsWith('.ejs') && file !== 'layout.ejs');
  const pages = pageFiles.map((file) => basename(file, '.ejs')).sort();
  const messages = messagesOf(release);

  /** Gives the HTML of every page that was shown, none of which may have a gap. */
  async function pagesWith(options: object, build = current) {
    simulator.reset();
    const app = await startApp(build, simulator, isFirst ? options : { ...LATER_FEATURES, ...options });
    onTestFinished(app.close);
    const shown: string[] = [];
    const browser = new Browser(app.url, (html) => html.startsWith('<') && shown.push(html));
    await useFirstPages(app, browser, simulator);
    if (!isFirst) await useLaterPages(app, browser, simulator);
    for (const html of shown) expect(html.replace(/<[^>]*>/g, ' ')).not.toMatch(gapPattern(messages.en));
    return shown;
  }

  test.each([
    ['every file', readdirSync(views)],
    ['only the layout', ['layout.ejs']],
    ['only the pages', pageFiles],
    ['only the partials', ['partials']],
  ])('with %s copied out of the release, every page works', async (_, names) => {
    expect(namesOf(await pagesWith({ views: copyOut(views, names) }))).toEqual(pages);
  });

  test("a render function that knows only the release's pages draws every page", async () => {
    const folder = copyOut(views, readdirSync(views));
    const fill = (name: string, locals: object) =>
      release('ejs').renderFile(join(folder, `${name}.ejs`), locals);
    const render = async (_req: unknown, res: any, name: string, locals: object) =>
      res.send(await fill('layout', { ...locals, body: await fill(name, locals) }));

    expect(namesOf(await pagesWith({ render }))).toEqual(pages);
  });

  test("the release's texts are all accepted as messages, and head every page", async () => {
    const mark = (message: any): any =>
      typeof message === 'string' ? `${message} (ours)` : mapValues(message, mark);
    const shown = await pagesWith({ messages: { ...messages, en: mapValues(messages.en, mark) } });

    // The release headed a finished request's page "That didn't work", which was false. It has a new text.
    for (const html of shown) expect(html).toMatch(/<title>([^<]* \(ours\)|This request is closed)<\/title>/);
  });

  if (isFirst) return;

  // A template that lacks an optional local leaves a part out, and shows no gap.
  test('every page gets each local that the release gave it', async () => {
    async function localsOf(build: Build) {
      const lines = new Set<string>();
      function render(req: any, _res: unknown, name: string, locals: object) {
        // One template may serve several routes. The rest of the path holds random ids.
        const route = req.originalUrl.split('?')[0].split('/', 3).join('/');
        for (const line of shapeOf(`${route} ${name}`, locals)) lines.add(line);
        return false;
      }
      await pagesWith({ render }, build);
      return lines;
    }
    const [before, after] = [await localsOf(release), await localsOf(current)];

    for (const page of pages) expect([...before]).toContainEqual(expect.stringContaining(` ${page}: Object`));
    expect([...before].filter((line) => !after.has(line))).toEqual([]);
  });
});
