// The first release knows no passkeys, and takes one for a phone. It runs here beside this build, on one store.
import { expect, onTestFinished, test } from 'vitest';
import { startApp } from './app';
import { RELEASES, startSimulator } from './builds';
import { ownStores } from './own-stores';

const [{ release, current }] = RELEASES;
const origin = 'https://bank.example';

test.each(['required', 'optional'])(
  'with enrollment %s, the release lets no passkey user in or enroll on the password, and keeps the passkey',
  async (enrollment) => {
    const simulator = await startSimulator();
    const stores = ownStores();
    const [newer, older] = [
      await startApp(current, simulator, { ...stores, passkeys: { origin } }),
      await startApp(release, simulator, { ...stores, enrollment, autoSend: true }),
    ];
    onTestFinished(() => (newer.close(), older.close(), simulator.close()));
    const device = current('passport-symantec-vip/testing').createTestAuthenticator({ origin });
    const first = await newer.park('alice');
    const response = device.create((await first.post('/vip/enroll/passkey/options')).options);
    const { factor, recoveryCodes } = await first.post('/vip/enroll/passkey', { response });

    const browser = await older.park('alice');
    const token = simulator.addToken();
    await browser.post('/vip/enroll/token', { credentialId: token.id, code: token.code() }, 401);
    await browser.post('/vip/enroll/sms', { phone: '+12025550100' }, 401);
    await browser.post('/vip/skip', {}, 403);
    await browser.post('/vip/send', { factor: factor.id }, 503);
    await browser.post('/vip/verify', { factor: factor.id, code: '123456' }, 422);
    await browser.open('/vip');
    expect((await browser.get('/')).id).toBeUndefined();
    expect((await older.admin.inspect('alice')).factors).toHaveLength(1);
    await expect(older.admin.temporaryCode('alice', factor.id)).rejects.toThrow();
    expect(simulator.calls).toEqual([]);

    await browser.post('/vip/recover', { code: recoveryCodes[0] });
    await browser.post(`/vip/factors/${factor.id}/rename`, { label: 'Key' });
    const later = await newer.park('alice');
    await later.post('/vip/passkey', {
      response: device.get((await later.post('/vip/passkey/options')).options),
    });
    expect((await later.get('/')).id).toBe('alice');
  },
);
