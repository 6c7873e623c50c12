import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { afterAll, expect, it } from 'vitest';
import { startSimulator } from '../../src/simulator';

/* These run the built package, which `npm test` brings up to date. */

const simulator = await startSimulator();
afterAll(() => simulator.close());

async function loadedWith(options: object): Promise<string> {
  const script = join(import.meta.dirname, 'built/loaded-modules.cjs');
  const argument = JSON.stringify({ client: simulator.clientOptions, ...options });
  return (await promisify(execFile)(process.execPath, [script, argument])).stdout.trim();
}

it('loads no optional or large library that the options do not need', async () => {
  expect(await loadedWith({ push: true, factorTypes: ['token', 'sms'] })).toBe('[]');
});

it('loads the library for passkeys at start-up, so that its absence shows at once', async () => {
  expect(await loadedWith({ passkeys: { origin: 'https://app.example.com' } })).toBe('["@simplewebauthn"]');
});

it('loads the library for phone numbers to check a country', async () => {
  expect(await loadedWith({ phone: { defaultCountry: 'DE' } })).toBe('["libphonenumber-js"]');
});
