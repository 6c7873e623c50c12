import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { startSimulator } from '../../src/simulator';
import { Browser } from '../support/app';
import { hasRedis, startRedis } from '../support/redis';
import { runExample, startBank } from './bank';

test.skipIf(!hasRedis)(
  'with REDIS_URL and VIP_URL, a login begun in one process ends in another',
  async () => {
    const [sim, redis] = await Promise.all([startSimulator(), startRedis()]);
    const folder = mkdtempSync(join(tmpdir(), 'vip-example-'));
    onTestFinished(async () => {
      rmSync(folder, { recursive: true });
      await Promise.all([sim.close(), redis.stop()]);
    });
    const { url, certificate, key, ca } = sim.clientOptions;
    const env = {
      REDIS_URL: redis.url,
      VIP_URL: url,
      VIP_CERTIFICATE: join(folder, 'vip.pem'),
      VIP_CA: join(folder, 'ca.pem'),
    };
    writeFileSync(env.VIP_CERTIFICATE, certificate + key);
    writeFileSync(env.VIP_CA, ca);
    const [one, two] = await Promise.all([startBank(env), startBank(env)]);

    const browser = new Browser(one.url);
    await browser.form('/login', { username: 'newcomer', password: 'demo' });
    expect((await browser.page('/account')).headers.location).toBe('/login');

    browser.url = two.url;
    const token = sim.addToken();
    await browser.post('/vip/enroll/token', { credentialId: token.id, code: token.code() });
    browser.url = one.url;
    expect((await browser.page('/account')).text).toContain('Signed in as <b>newcomer');
  },
);

test.each([
  [{ PORT: 'eighty' }, 'PORT must be a number'],
  [{ VIP_URL: 'https://127.0.0.1:1' }, 'Set both VIP_URL and VIP_CERTIFICATE'],
  [{ VIP_URL: 'https://127.0.0.1:1', VIP_CERTIFICATE: 'no-such-file.p12' }, 'no-such-file.p12'],
])('the settings %j are refused with the cause', async (env, message) => {
  expect(await runExample(env)).toContain(message);
});
