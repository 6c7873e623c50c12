// @ts-check
// Runs before `npm start` and `npm test`: installs and builds whatever is missing or stale.
import { execSync } from 'node:child_process';
import { changedAt, run } from './support.mjs';

if (changedAt('node_modules/.package-lock.json') < changedAt('package-lock.json')) {
  // Some of the linters' dependencies ask for a newer Node than the package needs, and work all the same.
  execSync('npm ci --include=dev --ignore-scripts --no-audit --no-fund --loglevel=error', {
    stdio: 'inherit',
  });
}
run(process.execPath, ['scripts/build.mjs', '--if-stale']);
