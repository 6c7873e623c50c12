import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { EVENT_NAMES } from '../../src/flow/core/events';
import { REASONS, refuse } from '../../src/flow/core/refusal';
import { startApp } from '../support/app';

const read = (file) => readFileSync(file, 'utf8');
const reference = read('docs/reference.md');

/** The names that have a row in a section's tables: in the first column, or the one given. `on(name)` counts as `on`. */
function rowsOf(heading: string, column = 1) {
  const section = reference.split(/^## /m).find((text) => text.startsWith(`${heading}\n`))!;
  return section
    .split('\n')
    .filter((line) => line.startsWith('|'))
    .flatMap((row) => [...row.split('|')[column].matchAll(/`([^`(]+)[^`]*`/g)].map(([, name]) => name));
}

const missing = (names: readonly string[], rows: string[]) => names.filter((name) => !rows.includes(name));

/** The names that an option takes, from the error for one that it does not. */
async function namesIn(options) {
  const error = await startApp(options).catch((thrown) => thrown);
  return /Choose from: (.*)\.$/.exec(error.message)![1].split(', ');
}

test('the reference has every option', async () => {
  const unknown = { noSuchOptionAnywhere: 1 };
  const names = await Promise.all([unknown, { limits: unknown }, { phone: unknown }].map(namesIn));
  expect(names.flat()).toContain('vipLocksAfter');
  // The tables of `phone` and `limits` follow that of the other options, each under its name.
  const [top, phone, limits] = rowsOf('Options')
    .join()
    .split(/,(?:phone|limits)\.,/)
    .map((table) => table.split(','));
  expect([top, limits, phone].flatMap((rows, index) => missing(names[index], rows))).toEqual([]);
});

test('the reference has every member and route', async () => {
  const { vip } = await startApp();
  const routes = vip.router.stack.flatMap(({ route }: any) =>
    route ? Object.keys(route.methods).map((method) => `${method.toUpperCase()} ${route.path}`) : [],
  );
  expect(routes).toContain('POST /verify');
  expect(missing(Object.keys(vip), rowsOf('What `createVip` gives'))).toEqual([]);
  expect(missing(routes, rowsOf('Routes'))).toEqual([]);
});

test('the reference has every error and event', () => {
  const errors = REASONS.map((reason) => refuse(reason).error);
  expect(missing(errors, rowsOf('Errors', 2))).toEqual([]);
  expect(missing(EVENT_NAMES, rowsOf('Events'))).toEqual([]);
});

test('every link in the manual leads to a file and a heading', () => {
  const pages = ['.', 'docs'].flatMap((folder) =>
    readdirSync(folder).flatMap((name) => (name.endsWith('.md') ? [join(folder, name)] : [])),
  );
  const anchorsIn = (file) =>
    [...read(file).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );

  const broken = pages.flatMap((page) =>
    [...read(page).matchAll(/(?:\]\(|src=")(?!https?:|<%)([^)"#]*)(?:#([^)]*))?[)"]/g)].flatMap(
      ([link, path, anchor]) => {
        const file = path ? join(dirname(page), path) : page;
        return existsSync(file) && (!anchor || anchorsIn(file).includes(anchor)) ? [] : [`${page}: ${link}`];
      },
    ),
  );
  expect(pages).toContain('README.md');
  expect(broken).toEqual([]);
});
