// Each release's package tests and typed apps, unchanged, with the current build installed.
import { execFile } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { APP_ENV, RELEASES } from './builds';
import { ownStores } from './own-stores';

describe.each(RELEASES)('$commit', ({ isFirst, current, releaseFolder, upgradedFolder }) => {
  const failureOf = (...args: string[]) =>
    new Promise((resolve) =>
      execFile(
        process.execPath,
        args,
        { cwd: upgradedFolder, env: APP_ENV, timeout: 150_000 },
        (error, stdout) => resolve(error && `${error.message}\n${stdout}`),
      ),
    );

  const expectToRun = async (...args: string[]) => expect(await failureOf(...args)).toBeNull();

  test.each(['by-require.cjs', 'by-import.mjs'])('%s runs', (file) => expectToRun(file));

  if (isFirst) {
    // Its last line imports into memory. The release called that a success, though it kept nothing.
    test('by-npx.mjs runs, up to an import that would be lost', async () => {
      expect(await failureOf('by-npx.mjs')).toMatch(/Exported 1 factor.*Nothing was imported/s);
    });
  } else {
    test('by-npx.mjs runs', () => expectToRun('by-npx.mjs'));
  }

  test('the typed app and the example bank compile, and the typed app runs', async () => {
    const compilerOptions = { noEmit: false, rootDir: '.', outDir: 'compiled' };
    const config = { extends: '../tsconfig.json', compilerOptions, include: ['typed-app.ts', 'example-app'] };
    writeFileSync(join(upgradedFolder, 'tsconfig.json'), JSON.stringify(config));

    await expectToRun(join(releaseFolder, 'node_modules/typescript/bin/tsc'));
    await expectToRun('by-typescript.mjs', './compiled/typed-app.js');
  });

  test("an app's tests on createTestVip pass", async () => {
    // They are written for Jest, which is not among the release's locked packages. Vitest has the same globals.
    const options = {
      globals: true,
      include: ['login.test.js'],
      setupFiles: ['jest.js'],
      testTimeout: 60_000,
    };
    writeFileSync(join(upgradedFolder, 'jest.js'), 'globalThis.jest = { setTimeout() {} };');
    writeFileSync(
      join(upgradedFolder, 'vitest.config.mjs'),
      `export default ${JSON.stringify({ test: options })};`,
    );

    await expectToRun(join(releaseFolder, 'node_modules/vitest/vitest.mjs'), 'run');
  });

  test("stores written against the release's interfaces pass the current contract", async () => {
    const { challengeStoreContract, enrollmentStoreContract } = current('passport-symantec-vip/testing');
    const cases = [
      ...challengeStoreContract(() => ownStores().challenges),
      ...enrollmentStoreContract(() => ownStores().enrollments),
    ];
    for (const { run } of cases) await run();
  });
});
