import {
  createTestAuthenticator,
  type PasskeyResponse,
  type TestAuthenticator,
  type TestAuthenticatorOptions,
} from '../../src/testing';
import type { Browser, TestApp } from '../support/app';
import { parked } from '../support/steps';

export const origin = 'https://bank.example';

export const passkeys = { origin };

export type Changes = Partial<TestAuthenticatorOptions>;

export const newDevice = (options?: Changes) => createTestAuthenticator({ origin, ...options });

export async function optionsAt(browser: Browser, route = '/vip/passkey') {
  const { status, body } = await browser.post(`${route}/options`);
  if (status !== 200) throw new Error(`${route}/options answered ${status} ${JSON.stringify(body)}`);
  return body.options;
}

export async function addPasskey(browser: Browser, device: TestAuthenticator, more: object = {}) {
  const response = device.create(await optionsAt(browser, '/vip/enroll/passkey'));
  return browser.post('/vip/enroll/passkey', { response, ...more });
}

export async function usePasskey(
  browser: Browser,
  device: TestAuthenticator,
  changes?: Changes,
  route = '/vip/passkey',
) {
  return browser.post(route, { response: device.get(await optionsAt(browser, route), changes) });
}

/** A new user who has just enrolled a passkey. */
export async function withPasskey(app: TestApp, user = 'alice', options?: Changes) {
  const [browser, device] = [await parked(app, user), newDevice(options)];
  const { body } = await addPasskey(browser, device);
  if (!body.ok) throw new Error(`The enrollment failed: ${JSON.stringify(body)}`);
  return { browser, device, factor: body.factor.id as string, codes: body.recoveryCodes as string[] };
}

export const withParts = (credential: PasskeyResponse, parts: object) => ({
  ...credential,
  response: { ...credential.response, ...parts },
});

/** Changes the bytes of one part. */
export function withBytes(credential: PasskeyResponse, part: string, change: (bytes: Buffer) => Buffer) {
  const bytes = Buffer.from(credential.response[part] as string, 'base64url');
  return withParts(credential, { [part]: change(bytes).toString('base64url') });
}

export const withClientData = (credential: PasskeyResponse, changes: object) =>
  withBytes(credential, 'clientDataJSON', (bytes) =>
    Buffer.from(JSON.stringify({ ...JSON.parse(bytes.toString()), ...changes })),
  );

export const flipLastBit = (bytes: Buffer) => Buffer.from([...bytes.subarray(0, -1), bytes.at(-1)! ^ 1]);
