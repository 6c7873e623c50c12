import { onTestFinished, vi } from 'vitest';
import type { Browser, TestApp } from '../support/app';

export function advance(seconds: number) {
  if (!vi.isFakeTimers()) {
    vi.useFakeTimers({ toFake: ['Date'] });
    onTestFinished(() => void vi.useRealTimers());
  }
  vi.setSystemTime(Date.now() + seconds * 1000);
}

/** A new browser, with the password accepted. */
export async function parked(app: TestApp, user: string) {
  const browser = app.browser();
  await browser.password(user);
  return browser;
}

/** Types wrong codes, and sits out each wait. */
export async function miss(app: TestApp, user: string, times: number) {
  for (let count = 0; count < times; count++) {
    advance(3600);
    await (await parked(app, user)).verify('000000');
  }
}

/** Has the user enroll a token that is new at VIP, so that this package activates it. */
export async function enrollToken(app: TestApp, browser: Browser) {
  const token = app.sim.addToken();
  const { status, body } = await browser.post('/vip/enroll/token', {
    credentialId: token.id,
    code: token.code(),
  });
  if (status !== 200) throw new Error(`The enrollment failed: ${JSON.stringify(body)}`);
  const { factors } = (await browser.get('/vip/factors')).body;
  const factor: string = factors.find(({ hint }: any) => hint.endsWith(token.id.slice(-4))).id;
  return Object.assign(token, { factor, recoveryCodes: body.recoveryCodes as string[] });
}
