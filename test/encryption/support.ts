import { vi } from 'vitest';
import { describeRekey } from '../../src/cli/rekey';
import type { RekeyOptions } from '../../src/flow/admin/rekey';
import { userKey } from '../../src/flow/records/account';
import { toEncryptionSettings } from '../../src/options/encryption';
import type { AppOptions, Browser, TestApp } from '../support/app';
import { answer } from '../support/observe';
import { memoryStores, type Start } from '../support/set-up';
import { enrollWith, scan } from '../totp/authenticator';

export const OLD = Buffer.alloc(32, 'old key').toString('base64');
export const NEW = Buffer.alloc(32, 'new key').toString('base64');

export const idOf = (key: string) => toEncryptionSettings({ keys: [key] })!.keyring.sealingKeyId;

export const withKeys = (...keys: string[]) => ({ encryption: { keys } });
export const onlyOpening = (...keys: string[]) => ({ encryption: { keys, seal: false } });

/** The id of the key that sealed a stored value, or `clear`. */
export const keyIdOf = (stored: string | null): string => JSON.parse(stored!).keyId ?? 'clear';

/** Memory stores that a test can look into, and a function that starts one more process on them and their sessions. */
export function fleet(start: Start, common: AppOptions = {}) {
  const stores = memoryStores();
  const [swap, replace] = [vi.spyOn(stores.challenges, 'swap'), vi.spyOn(stores.enrollments, 'replace')];
  let sessions: any;
  return {
    ...stores,
    swap,
    replace,
    async process(options: AppOptions = {}) {
      const app = await start({ ...stores, session: { store: sessions }, ...common, ...options });
      sessions = app.sessions;
      return app;
    },
    /** Every entry of the enrollment store, by its key. */
    entries: (stores.enrollments as any).entries as Map<string, string>,
    keyIds: () => [...new Set([...(stores.enrollments as any).entries.values()].map(keyIdOf))].sort(),
    ofUser: async (user: string, key: string) => (await stores.challenges.read(userKey(user), [key]))[0],
    /** Every value that has been written to either store. */
    written: () =>
      [
        ...swap.mock.calls.flatMap(([, changes]) => changes.map(({ value }) => value)),
        ...replace.mock.calls.map(([, , value]) => value),
      ].filter((value) => value !== null),
  };
}

export async function rekey(app: TestApp, options: RekeyOptions = {}) {
  const report = await app.vip.admin.rekeying.rekey(options);
  return { ...report, text: describeRekey(report, { ...options, hasUsers: 'moreUsers' in options }) };
}

/** A user who has no account types a wrong code, which leaves a count that lasts a year. Gives the answer in short. */
export async function missAtEnrollment(app: TestApp, user: string) {
  const browser = app.browser();
  const login = await browser.password(user);
  if (login.status !== 401) return answer(login);
  return answer(
    await browser.post('/vip/enroll/token', { credentialId: app.sim.addToken().id, code: '000000' }),
  );
}

/** Has the user enroll an authenticator app. */
export async function enrollApp(browser: Browser) {
  const { secret, code } = await scan(browser);
  const { body } = await enrollWith(browser, code());
  if (!body.ok) throw new Error(`The enrollment failed: ${JSON.stringify(body)}`);
  return { secret, code, factor: body.factor.id as string };
}
