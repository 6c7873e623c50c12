import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { EVENT_NAMES } from '../../src/flow/core/events';
import { REASONS, refuse } from '../../src/flow/core/refusal';
import { startApp, type AppOptions } from '../support/app';
import { memoryStores } from '../support/set-up';
import { withTotp } from '../totp/authenticator';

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

/** Fails for a name that has no row, and for a row whose name the code does not have. */
function expectRows(rows: string[], names: readonly string[]) {
  expect({
    withoutRow: names.filter((name) => !rows.includes(name)),
    onlyInReference: rows.filter((row) => !names.includes(row)),
  }).toEqual({ withoutRow: [], onlyInReference: [] });
}

/** The names that an option takes, from the error for one that it does not. */
async function namesIn(options) {
  const error = await startApp(options).catch((thrown) => thrown);
  return /Choose from: (.*)\.$/.exec(error.message)![1].split(', ');
}

const UNKNOWN = { noSuchOptionAnywhere: 1 };

/** A value for every option, so that no route or member is missed because its feature is off. */
const EVERY_OPTION: AppOptions = {
  store: memoryStores(),
  ...memoryStores(),
  userId: (user) => user.id,
  users: { profile: () => undefined },
  directory: {},
  routerUrl: '/vip',
  name: 'bank',
  origins: ['https://app.bank.example'],
  appName: 'Bank',
  successRedirect: '/',
  loginUrl: '/login',
  onLogin: (_req, _res, next) => next(),
  enrollment: 'optional',
  factorTypes: ['token', 'sms', 'voice', 'email', 'passkey'],
  firstFactor: 'invitation',
  notify: () => undefined,
  canEnroll: () => true,
  policy: () => ({}),
  trustOldSessionsUntil: new Date(),
  sharedAccount: true,
  autoSend: true,
  push: true,
  email: { send: () => undefined },
  passkeys: { origin: 'https://bank.example' },
  ...withTotp,
  rememberDays: 30,
  audit: () => undefined,
  activityDays: 30,
  views: 'views',
  layout: () => '',
  render: () => false,
  csp: {},
  messages: {},
  locale: () => 'en',
  phone: {},
  limits: {},
};

async function startWithEveryOption() {
  // `startApp` passes the client.
  expect(['client', ...Object.keys(EVERY_OPTION)].sort()).toEqual((await namesIn(UNKNOWN)).sort());
  return startApp(EVERY_OPTION);
}

/** Such as `POST /verify`. It looks into nested routers too. */
const routesOf = (router: any): string[] =>
  router.stack.flatMap(({ route, handle }: any) => {
    if (!route) return handle.stack ? routesOf(handle) : [];
    return Object.keys(route.methods).map((method) => `${method.toUpperCase()} ${route.path}`);
  });

test('the reference lists exactly the options', async () => {
  // The tables of `phone` and `limits` follow that of the other options, each under its name.
  const [top, phone, limits] = rowsOf('Options')
    .join()
    .split(/,(?:phone|limits)\.,/)
    .map((table) => table.split(','));

  expectRows(top, await namesIn(UNKNOWN));
  expectRows(phone, await namesIn({ phone: UNKNOWN }));
  expectRows(limits, await namesIn({ limits: UNKNOWN }));
});

test('the reference lists exactly the members', async () => {
  const { vip } = await startWithEveryOption();
  expectRows(rowsOf('What `createVip` gives'), Object.keys(vip));
});

test('the reference lists exactly the routes', async () => {
  const { vip } = await startWithEveryOption();
  expectRows(rowsOf('Routes'), routesOf(vip.router));
});

test('the reference lists exactly the errors', () => {
  // The column's own heading is `error`.
  const [, ...rows] = rowsOf('Errors', 2);
  const errors = REASONS.map((reason) => refuse(reason).error);
  expectRows(rows, errors);
});

test('the reference lists exactly the events', () => {
  expectRows(rowsOf('Events'), EVENT_NAMES);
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
