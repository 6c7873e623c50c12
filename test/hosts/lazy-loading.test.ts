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

it('require and createVip load no code or library of push and passkeys while they are off', async () => {
  expect(await loadedWith({ push: false, factorTypes: ['token', 'sms'] })).toBe('[]');
});

it('push loads nothing of passkeys', async () => {
  const loaded = await loadedWith({ push: true });

  expect(loaded).toContain('push.js');
  expect(loaded).not.toMatch(/passkey|webauthn/);
});

it('passkeys load their library at start-up, and nothing of push', async () => {
  const loaded = await loadedWith({ passkeys: { origin: 'https://app.example.com' } });

  expect(loaded).toContain('@simplewebauthn');
  expect(loaded).not.toContain('push');
});
