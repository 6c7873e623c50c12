import { createHmac } from 'node:crypto';
import { HEADER, transferFor } from '../cli/import-support';
import type { ApiAppOptions } from '../support/api';
import type { Browser, TestApp } from '../support/app';
import { guardedRoutes, memoryStores, useApps } from '../support/set-up';

export const KEY = Buffer.alloc(32, 7).toString('base64');

export const withTotp = { totp: true, encryption: { keys: [KEY] } };

export const SECRET = 'JBSWY3DPEHPK3PXPJBSWY3DPEHPK3PXP';

export const OTHER_SECRET = 'KRSXG5CTMVRXEZLUKRSXG5CTMVRXEZLU';

function fromBase32(text: string) {
  const bits = [...text].map((each) =>
    'ABCDEFGHIJKLMNOPQRSTUVWXYZ234567'.indexOf(each).toString(2).padStart(5, '0'),
  );
  return Buffer.from(
    bits
      .join('')
      .match(/.{8}/g)!
      .map((byte) => parseInt(byte, 2)),
  );
}

/** A user's app, written from RFC 6238 and not with the package's code. `steps` moves its clock by 30 seconds each. */
export const authenticator = (secret: string) => ({
  secret,
  code(steps = 0) {
    const counter = Buffer.alloc(8);
    counter.writeBigUInt64BE(BigInt(Math.floor(Date.now() / 30_000) + steps));
    const mac = createHmac('sha1', fromBase32(secret)).update(counter).digest();
    return String((mac.readUInt32BE(mac[19] & 15) & 0x7fffffff) % 1e6).padStart(6, '0');
  },
});

/** Gives a function that starts an app with authenticator apps and an API. Its clock stands still. */
export function useTotp() {
  const start = useApps({ frozenClock: true });
  return async (options: ApiAppOptions = {}) => {
    const stores = memoryStores();
    const all = { ...stores, ...withTotp, routes: guardedRoutes, ...options };
    const app = await start.withApi(all);
    return {
      ...app,
      stores,
      /** Another process on the same stores and sessions. */
      another: (more: ApiAppOptions = {}) =>
        start.withApi({ ...all, session: { store: app.sessions as any }, ...more }),
    };
  };
}

/** Gives a user an authenticator app by an import, so that none of its codes has been used. */
export async function giveAuthenticator(app: TestApp, user = 'alice', secret = SECRET) {
  const { problems } = await transferFor(app.vip).load(`${HEADER}${user},totp,${secret},`);
  if (problems.length > 0) throw new Error(problems[0].message);
  const factor = (await app.vip.admin.factors(user)).findLast(({ type }) => type === 'totp')!.id;
  return { ...authenticator(secret), factor };
}

export const scan = async (browser: Browser) =>
  authenticator((await browser.post('/vip/enroll/totp/start')).body.secret);

export const enrollWith = (browser: Browser, code: string, more: object = {}) =>
  browser.post('/vip/enroll/totp', { code, ...more });
