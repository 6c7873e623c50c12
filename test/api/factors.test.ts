import { describe, expect, it } from 'vitest';
import { addPasskey, newDevice, optionsAt, origin, usePasskey } from '../passkey/support';
import { giveApp, poll, push } from '../push/support';
import { answer } from '../support/observe';
import { useApps } from '../support/set-up';

const start = useApps({ frozenClock: true });

describe('a passkey over the API', () => {
  const ANDROID = `android:apk-key-hash:${'A'.repeat(43)}`;

  it("enrolls, signs in and steps up from a native app's origin", async () => {
    const app = await start.withApi({ passkeys: { origin: [origin, ANDROID] } });
    const [mobile, device] = [app.mobile(), newDevice({ origin: ANDROID })];
    await mobile.password('alice');
    expect((await addPasskey(mobile, device)).body.recoveryCodes).toHaveLength(10);

    await mobile.password('alice');
    const elsewhere = { origin: `android:apk-key-hash:${'B'.repeat(42)}A` };
    expect(answer(await usePasskey(mobile, device, elsewhere))).toBe('422 invalid_passkey');
    const response = device.get(await optionsAt(mobile));
    const { body } = await mobile.post('/vip/passkey', { response });
    expect(await mobile.whoAmI()).toBe('alice');
    expect((await mobile.post('/vip/passkey', { response })).body).toEqual(body);
    expect(answer(await mobile.post('/vip/passkey', { response: {} }))).toBe('401 no_challenge');

    await mobile.post('/secret');
    await usePasskey(mobile, device);
    expect(answer(await mobile.post('/secret'))).toBe('200');
    expect(mobile.cookies.size).toBe(0);
  });
});

describe('a push over the API', () => {
  async function pushed() {
    const app = await start.withApi({ push: true, rememberDays: 30 });
    const token = await giveApp(app);
    const mobile = app.mobile();
    await mobile.password('alice');
    await push(mobile, { remember: true });
    return { app, token, mobile };
  }

  it('signs in and steps up once it is approved', async () => {
    const { app, mobile } = await pushed();
    expect((await poll(mobile)).body.state).toBe('waiting');
    app.sim.pushes[0].approve();
    expect((await poll(mobile)).body).toEqual({ bearer: expect.any(String) });

    await mobile.post('/secret');
    await push(mobile);
    app.sim.pushes[0].approve();
    expect((await poll(mobile)).body).toEqual({ ok: true });
    expect(answer(await mobile.post('/secret'))).toBe('200');
    expect(mobile.cookies.size).toBe(0);
  });

  it('ends the login if it is denied', async () => {
    const { app, token, mobile } = await pushed();
    app.sim.pushes[0].deny();
    expect((await poll(mobile)).body).toEqual({ state: 'denied' });
    expect(answer(await mobile.verify(token.code()))).toBe('401 no_challenge');
  });
});
