import { createServices } from '../../src/create-vip';
import type { UserContext } from '../../src/flow/core/context';
import { memoryStores } from '../login/support';
import type { AppOptions, Browser, TestApp } from '../support/app';

type Start = (options?: AppOptions) => Promise<TestApp>;

/** Two instances of an app that share their stores and VIP, but not what each has read lately. */
export async function twoInstances(start: Start, options: AppOptions = {}, secondOptions: AppOptions = {}) {
  const shared = { ...memoryStores(), ...options };
  const one = await start(shared);
  return [one, await start({ ...shared, session: { store: one.sessions as any }, ...secondOptions })];
}

/** An app, and what the rules need to work on alice's records in it. */
export async function withScope(start: Start, options: AppOptions = {}) {
  const stores = memoryStores();
  const app = await start({ ...stores, ...options });
  const context: UserContext = {
    ...createServices({ client: app.client, ...stores, ...options }),
    userId: 'alice',
  };
  return { app, context, ...stores };
}

/** Logs out, and tells whether the password alone then signs alice in. */
export async function isRemembered(browser: Browser) {
  await browser.post('/logout');
  await browser.password('alice');
  return (await browser.whoAmI()) === 'alice';
}

/** Starts a request, and keeps VIP's answer to it back until `finish` is called. */
export async function underWay<Reply>(app: TestApp, request: () => Promise<Reply>) {
  const hold = app.sim.hold({ times: 1 });
  const reply = request();
  await hold.arrived;
  return function finish() {
    hold.release();
    return reply;
  };
}
