import type { UserMessage } from '../../src';
import type { SimulatedToken } from '../../src/simulator';
import { addPasskey, newDevice, passkeys } from '../passkey/support';
import type { ApiAppOptions } from '../support/api';
import type { Browser, TestApp } from '../support/app';
import { passSeconds } from '../support/clock';
import { guardedRoutes, memoryStores, useApps } from '../support/set-up';

export const PORTAL = 'https://vip.example.com/portal';

/** Every operation that can change a credential at VIP. */
export const CHANGING =
  /^(Activate|Deactivate|Enable|Disable|Unlock)Token$|^Register$|Temporary(Password|PwdExpiration)$/;

/** Lets the last answer of VIP's directory grow too old to be used again. */
export const later = () => passSeconds(3);

/** The option `users`. Alice and Bob are in VIP's directory, and everybody else is not. */
export function directoryUsers() {
  const vipIds = new Map<string, unknown>([
    ['alice', 'a.example'],
    ['bob', 'b.example'],
  ]);
  const users = {
    vipIds,
    isDown: false,
    profile(userId: string): any {
      if (users.isDown) throw new Error('The database is down.');
      return { name: userId, email: `${userId}@example.com`, vipUserId: vipIds.get(userId) };
    },
  };
  return users;
}

/** Gives a function that starts an app with the option `directory`, and an API. */
export function useDirectory({ frozenClock = true } = {}) {
  const startApp = useApps({ frozenClock });
  return async function start(options: ApiAppOptions = {}) {
    const [users, messages] = [directoryUsers(), [] as UserMessage[]];
    const all = {
      ...memoryStores(),
      users,
      directory: { portalUrl: PORTAL },
      passkeys,
      push: true,
      rememberDays: 30,
      routes: guardedRoutes,
      notify: (message: UserMessage) => void messages.push(message),
      ...options,
    };
    const app = await startApp.withApi(all);
    return {
      ...app,
      users,
      messages,
      admin: app.vip.admin,
      stores: { challenges: all.challenges, enrollments: all.enrollments },
      /** Another process on the same stores and sessions. */
      another: (more: ApiAppOptions = {}) =>
        startApp.withApi({ ...all, session: { store: app.sessions as any }, ...more }),
    };
  };
}

/** Puts alice into VIP's directory, with the VIP Access app on her phone. The app's store knows nothing of her. */
export function employee(app: TestApp, id = 'a.example') {
  const token = app.sim.addToken();
  return { token, user: app.sim.addUser({ id, credentials: [token] }) };
}

export const factorsIn = async (browser: Browser) => (await browser.get('/vip')).body.factors as any[];

export const factorOf = async (app: TestApp, { id }: { id: string }, user = 'alice') =>
  (await app.vip.admin.factors(user)).find(({ hint }) => hint.endsWith(id.slice(-4)))!;

/** Signs alice in, and gives her all that the app checks by itself: a passkey, recovery codes and a remembered device. */
export async function withOwnWaysIn(app: TestApp, token: SimulatedToken) {
  const browser = await app.browser().signIn('alice', token, { remember: true });
  const device = newDevice();
  await addPasskey(browser, device);
  const codes: string[] = (await browser.post('/vip/recovery-codes')).body.recoveryCodes;
  const remembered = app.browser();
  remembered.cookies = new Map([...browser.cookies].filter(([name]) => name !== 'connect.sid'));
  return { browser, device, codes, remembered };
}
