// @ts-check
// Builds the native SQLite drivers that the tests use, since `npm ci --ignore-scripts` leaves them unbuilt.
// It does nothing for a driver that already loads in this version of Node.
import { spawnSync } from 'node:child_process';
import { QUICK_NATIVE_BUILD } from './support.mjs';

const OPEN_A_DATABASE = {
  'better-sqlite3': "new (require('better-sqlite3'))(':memory:')",
  sqlite3: "new (require('sqlite3').Database)(':memory:')",
};

const unbuilt = Object.entries(OPEN_A_DATABASE)
  .filter(([, program]) => spawnSync(process.execPath, ['-e', program]).status !== 0)
  .map(([name]) => name);

if (unbuilt.length > 0) {
  console.log(
    `Building ${unbuilt.join(' and ')}. Without a prebuilt binary, that needs python3, make and g++.`,
  );
  const { status } = spawnSync(`npm rebuild ${unbuilt.join(' ')}`, {
    shell: true,
    stdio: 'inherit',
    env: { ...QUICK_NATIVE_BUILD, ...process.env },
  });
  // Outside CI the tests go on, and say which of them they skip.
  if (status !== 0 && process.env.CI === 'true') process.exitCode = 1;
}
