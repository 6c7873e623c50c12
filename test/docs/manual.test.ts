import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { EVENT_NAMES } from '../../src/flow/core/events';
import { REASONS, refuse } from '../../src/flow/core/refusal';
import { startApp } from '../support/app';

const read = (file) => readFileSync(file, 'utf8');
const reference = read('docs/reference.md');
const missingFromReference = (names) => names.filter((name) => !reference.includes(`\`${name}`));

/** The names that an option takes, from the error for one that it does not. */
async function namesIn(options) {
  const error = await startApp(options).catch((thrown) => thrown);
  return /Choose from: (.*)\.$/.exec(error.message)![1].split(', ');
}

test('the reference has every option', async () => {
  const unknown = { noSuchOptionAnywhere: 1 };
  const names = await Promise.all([unknown, { limits: unknown }, { phone: unknown }].map(namesIn));
  expect(names.flat()).toContain('vipLocksAfter');
  expect(missingFromReference(names.flat())).toEqual([]);
});

test('the reference has every member and route', async () => {
  const { vip } = await startApp();
  const routes = vip.router.stack.flatMap(({ route }: any) =>
    route ? Object.keys(route.methods).map((method) => `${method.toUpperCase()} ${route.path}\``) : [],
  );
  expect(routes).toContain('POST /verify`');
  expect(missingFromReference([...Object.keys(vip), ...routes])).toEqual([]);
});

test('the reference has every error and event', () => {
  const errors = REASONS.map((reason) => refuse(reason).error);
  expect(missingFromReference([...errors, ...EVENT_NAMES].map((name) => `${name}\``))).toEqual([]);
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
