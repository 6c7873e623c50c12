// The release's own apps, unchanged, with the current build installed.
import { execFile, spawn } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { Browser } from './browser';
import { current, RELEASED, UPGRADED } from './builds';
import { ownStores } from './own-stores';

/** Under Vitest's NODE_ENV, Express would not print the errors that reach it. */
const env = { PATH: process.env.PATH, HOME: process.env.HOME, PORT: '0' };

const failureOf = (...args: string[]) =>
  new Promise((resolve) =>
    execFile(process.execPath, args, { cwd: UPGRADED, env, timeout: 150_000 }, (error, stdout) =>
      resolve(error && `${error.message}\n${stdout}`),
    ),
  );

const expectToRun = async (...args: string[]) => expect(await failureOf(...args)).toBeNull();

test.each(['by-require.cjs', 'by-import.mjs'])('%s runs', (file) => expectToRun(file));

// Its last line imports into memory. The release called that a success, though it kept nothing.
test('by-npx.mjs runs, up to an import that would be lost', async () => {
  expect(await failureOf('by-npx.mjs')).toMatch(/Exported 1 factor.*Nothing was imported/s);
});

test('the typed app and the example bank compile, and the typed app runs', async () => {
  const compilerOptions = { noEmit: false, rootDir: '.', outDir: 'compiled' };
  const config = { extends: '../tsconfig.json', compilerOptions, include: ['typed-app.ts', 'example-app'] };
  writeFileSync(join(UPGRADED, 'tsconfig.json'), JSON.stringify(config));

  await expectToRun(join(RELEASED, 'node_modules/typescript/bin/tsc'));
  await expectToRun('by-typescript.mjs', './compiled/typed-app.js');
});

test("an app's tests on createTestVip pass", async () => {
  // They are written for Jest, which is not among the release's locked packages. Vitest has the same globals.
  const options = { globals: true, include: ['login.test.js'], setupFiles: ['jest.js'], testTimeout: 60_000 };
  writeFileSync(join(UPGRADED, 'jest.js'), 'globalThis.jest = { setTimeout() {} };');
  writeFileSync(join(UPGRADED, 'vitest.config.mjs'), `export default ${JSON.stringify({ test: options })};`);

  await expectToRun(join(RELEASED, 'node_modules/vitest/vitest.mjs'), 'run');
});

test("stores written against the release's interfaces pass the current contract", async () => {
  const { challengeStoreContract, enrollmentStoreContract } = current('passport-symantec-vip/testing');
  const cases = [
    ...challengeStoreContract(() => ownStores().challenges),
    ...enrollmentStoreContract(() => ownStores().enrollments),
  ];
  for (const { run } of cases) await run();
});

async function startBank() {
  const child = spawn(process.execPath, ['--import', 'tsx', 'example-app/server.ts'], { cwd: UPGRADED, env });
  onTestFinished(() => void child.kill());
  let [output, errors] = ['', ''];
  child.stderr.on('data', (chunk) => (errors += chunk));
  await new Promise<void>((resolve, reject) => {
    child.stdout.on('data', (chunk) => /^Mailbox/m.test((output += chunk)) && resolve());
    child.on('close', () => reject(new Error(`The bank did not start:\n${errors}`)));
  });
  const phoneUrl = /Phone page +(\S+)/.exec(output)![1];
  const phone = async (): Promise<any> =>
    (await fetch(phoneUrl, { headers: { accept: 'application/json' } })).json();
  return { url: /Example Bank +(\S+)/.exec(output)![1], phone, errors: () => errors };
}

test('the example bank logs in by token, SMS and voice, and approves a transfer', async () => {
  const bank = await startBank();
  const browser = new Browser(bank.url);
  const logIn = (username: string) => browser.open('/login', { username, password: 'demo' });
  const token = async (label: string) =>
    (await bank.phone()).tokens.find((each: any) => each.label?.startsWith(label) && each.code);
  const typeTokenCode = async (label: string) =>
    browser.submit(/verify$/, { code: (await token(label)).code });
  const sentCode = async () => ({ code: (await bank.phone()).inbox.at(-1).code });
  async function expectAccountOf(name: string) {
    await browser.open('/account');
    expect(browser.page.html).toContain(`Signed in as <b>${name}`);
    await browser.open('/logout', {});
  }

  await logIn('phone');
  await browser.submit(/send$/);
  await browser.submit(/verify$/, await sentCode());
  await expectAccountOf('phone');

  await logIn('newcomer');
  await browser.click(/enroll\/voice/);
  await browser.submit(/enroll\/voice$/, { phone: '202 555 0100' });
  await browser.submit(/enroll\/confirm$/, await sentCode());
  await expectAccountOf('newcomer');

  await logIn('treasurer');
  await typeTokenCode('treasurer');
  await browser.open('/transfer', { amount: '500', iban: 'DE89370400440532013000' });
  await browser.submit(/send$/);
  await browser.submit(/verify$/, await sentCode());
  await browser.submit(/transfer$/);
  expect(browser.page.html).toContain('9500.00 EUR');
  await browser.open('/activity');
  expect(browser.page).toMatchObject({ path: '/activity', status: 200 });
  await expectAccountOf('treasurer');

  await logIn('agent');
  await typeTokenCode('agent');
  await browser.open('/help-desk');
  expect(browser.page).toMatchObject({ path: '/help-desk', status: 200 });
  await expectAccountOf('agent');

  // A new warning is allowed, and has no stack.
  expect(bank.errors()).not.toMatch(/^ +at /m);
});
