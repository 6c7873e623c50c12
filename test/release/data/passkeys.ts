import { expect } from 'vitest';
import { TRANSFER, type App } from '../app';
import type { Browser } from '../browser';
import { test, userOf } from './support';

const PASSKEY_ONLY = 'passkey-only';

/** The option `policy` of both apps. */
export const policy = ({ user }: any) => (user.id === PASSKEY_ONLY ? { methods: ['passkey'] } : {});

const optionsAt = async (browser: Browser, route: string) => (await browser.post(`${route}/options`)).options;

/** A first login, in which the user enrolls a passkey. */
async function signUp(app: App, username: string) {
  const [browser, device] = [await app.park(username), app.newAuthenticator()];
  const response = device.create(await optionsAt(browser, '/vip/enroll/passkey'));
  const { factor } = await browser.post('/vip/enroll/passkey', { response, label: 'Laptop' });
  return { browser, device, factorId: factor.id };
}

export function passkeyCases() {
  test('a passkey logs in, and keeps its name', async ({ writer, reader }) => {
    const { device, factorId } = await signUp(writer, 'passkey');

    for (const app of [reader, writer]) {
      const browser = await app.park('passkey');
      expect((await browser.get('/vip')).factors).toMatchObject([
        { id: factorId, type: 'passkey', label: 'Laptop' },
      ]);
      await browser.post('/vip/passkey', { response: device.get(await optionsAt(browser, '/vip/passkey')) });
      expect(await userOf(browser)).toBe('passkey');
    }
  });

  test('a signature counter that has fallen behind is refused', async ({ writer, reader }) => {
    const { device } = await signUp(writer, 'counter');
    const [slow, fast] = [await reader.park('counter'), await writer.park('counter')];
    const earlier = device.get(await optionsAt(slow, '/vip/passkey'));
    await fast.post('/vip/passkey', { response: device.get(await optionsAt(fast, '/vip/passkey')) });

    await slow.post('/vip/passkey', { response: earlier }, 422);
  });

  test('an open registration can be finished', async ({ writer, reader }) => {
    const [browser, device] = [await writer.park('registering'), writer.newAuthenticator()];
    const response = device.create(await optionsAt(browser, '/vip/enroll/passkey'));

    await browser.movedTo(reader).post('/vip/enroll/passkey', { response });
    const later = await writer.park('registering');
    await later.post('/vip/passkey', { response: device.get(await optionsAt(later, '/vip/passkey')) });
  });

  test('an open registration of a second passkey can be finished', async ({ writer, reader }) => {
    const { browser } = await signUp(writer, 'second-passkey');
    const response = writer.newAuthenticator().create(await optionsAt(browser, '/vip/enroll/passkey'));

    await browser.movedTo(reader).post('/vip/enroll/passkey', { response });
    expect(await writer.admin.factors('second-passkey')).toHaveLength(2);
  });

  test('an open login ceremony can be finished', async ({ writer, reader }) => {
    const { device } = await signUp(writer, 'ceremony');
    const browser = await writer.park('ceremony');
    const response = device.get(await optionsAt(browser, '/vip/passkey'));

    await browser.movedTo(reader).post('/vip/passkey', { response });
    expect(await userOf(browser)).toBe('ceremony');
  });

  test('an open confirmation ceremony can be finished', async ({ writer, reader }) => {
    const { browser, device } = await signUp(writer, 'passkey-approver');
    const { location } = await browser.post('/transfer', TRANSFER, 403);
    const response = device.get(await optionsAt(browser, `${location}/passkey`));

    await browser.movedTo(reader).post(`${location}/passkey`, { response });
    expect(await browser.movedTo(writer).post('/transfer', TRANSFER)).toEqual({ approvedBy: 'passkey' });
  });

  test("a session's check still counts under a policy that demands a passkey", async ({ writer, reader }) => {
    const { browser } = await signUp(writer, PASSKEY_ONLY);

    expect(await browser.movedTo(reader).get('/recent')).toEqual({ id: PASSKEY_ONLY });
  });
}
