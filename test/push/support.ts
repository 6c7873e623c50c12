import { expect } from 'vitest';
import type { Browser, TestApp } from '../support/app';
import { passSeconds } from '../support/clock';

/** Waits for work in the background. Unlike `vi.waitFor`, it leaves a frozen clock alone. */
export async function until(isDone: () => unknown) {
  for (let tries = 0; tries < 2000 && !(await isDone()); tries++)
    await new Promise((done) => setTimeout(done, 5));
  expect(await isDone()).toBeTruthy();
}

/** Gives a user a token, and waits until the app has found out what it is. */
export async function giveApp(app: TestApp, user = 'alice', device: 'phone' | 'keyfob' = 'phone') {
  const token = await app.giveToken(user, { device });
  if (device === 'phone')
    await until(
      async () => (await app.vip.admin.factors(user)).find(({ id }) => id === token.factor)?.canPush,
    );
  return token;
}

export const push = (browser: Browser, body: object = {}) => browser.post('/vip/push', body);

/** Polls once the server's pause between polls is over. */
export function poll(browser: Browser, url = '/vip/push') {
  passSeconds(2);
  return browser.get(url);
}
