import { afterEach, describe, expect, it, vi } from 'vitest';
import { createVip } from '../../src';
import { answer } from '../support/observe';
import { memoryStores, useApps } from '../support/set-up';
import { signedIn } from '../support/steps';

const start = useApps();

const create = (options: object) => () => createVip({ client: start.client({}), ...options });

afterEach(() => void vi.unstubAllEnvs());

describe('createVip', () => {
  it('gives the documented members, and calls nobody', async () => {
    const { vip, operations } = await start();
    const names = [
      'protect',
      'router',
      'strategy',
      'logIn',
      'stepUp',
      'confirm',
      'admin',
      'helpDesk',
      'on',
      'health',
    ];
    expect(Object.keys(vip)).toEqual(expect.arrayContaining(names));
    expect(operations()).toEqual([]);
  });

  it('needs options, and a client among them', () => {
    expect(() => createVip(undefined as any)).toThrow(/options must be an object/);
    expect(() => createVip({} as any)).toThrow(/option client must be a VipClient/);
  });

  it.each([
    [{ sucessRedirect: '/' }, /no option sucessRedirect.*successRedirect/],
    [{ routerURL: '/vip' }, /no option routerURL.*routerUrl/],
    [{ enrollmentStore: {} }, /no option enrollmentStore.*enrollments/],
    [{ attempts: 3 }, /no option attempts.*limits/],
    [{ limits: { attempt: 3 } }, /no option limits\.attempt\b.*attempts/],
    [{ phone: { country: 'US' } }, /no option phone\.country\b.*countries/],
    [{ phone: { voice: { langauge: 'de' } } }, /no option phone\.voice\.langauge.*language/],
  ])('names the misspelt option in %j, and the right one', (options, message) => {
    expect(create(options)).toThrow(message);
  });

  it.each<[string, unknown, string]>([
    ['client', { certificate: '' }, 'new VipClient'],
    ['challenges', memoryStores().enrollments, 'challenge store'],
    ['enrollments', memoryStores().challenges, 'enrollment store'],
    ['userId', 'id', '(user) => user.id'],
    ['routerUrl', 'vip', "'/vip'"],
    ['routerUrl', '//other.example', "'/vip'"],
    ['routerUrl', '/vip?a=1', 'no query'],
    ['origins', 'https://app.example', 'array'],
    ['origins', ['app.example'], 'https://'],
    ['origins', ['https://app.example/path'], 'no path'],
    ['origins', ['*'], 'https://'],
    ['origins', ['null'], 'capacitor://'],
    ['origins', ['file://'], 'capacitor://'],
    ['origins', ['javascript://localhost'], 'capacitor://'],
    ['origins', ['capacitor://localhost/pay'], 'no path'],
    ['origins', ['capacitor://ann@localhost'], 'capacitor://'],
    ['origins', ['https://*.app.example'], 'https://'],
    ['appName', 7, 'string'],
    ['successRedirect', 'home', 'a path'],
    ['loginUrl', 'javascript:void 0', 'a path'],
    ['onLogin', [], 'function'],
    ['enrollment', true, "'required', 'optional'"],
    ['enrollment', new Date('soon'), 'a Date'],
    ['factorTypes', ['pigeon'], "'token', 'totp', 'sms', 'voice'"],
    ['factorTypes', ['email'], 'email: { send }'],
    ['canEnroll', false, 'function'],
    ['trustOldSessionsUntil', '2030-01-01', 'new Date('],
    ['sharedAccount', 'yes', 'true or false'],
    ['autoSend', 1, 'true or false'],
    ['phone.countries', ['UK'], 'ISO code'],
    ['phone.countries', [], 'not empty'],
    ['phone.defaultCountry', 'us', 'capitals'],
    ['phone.smsMessage', 'Your code', '_OTP_'],
    ['phone.smsMessage', '_OTP_'.padEnd(160), 'under 160'],
    ['phone.gateway', { id: 'account' }, 'password'],
    ['email', () => {}, 'send('],
    ['rememberDays', '30', 'number'],
    ['views', '/no/such/folder', 'folder'],
    ['render', 'pug', 'function'],
    ['messages', 'de', 'object'],
    ['locale', 'de', '(req) =>'],
    ['limits', 5, 'object'],
    ['limits.attempts', 0, 'at least 1'],
    ['limits.attempts', 2.5, 'whole'],
    ['limits.waitSeconds', NaN, 'number'],
    ['limits.challengeSeconds', 600_000, 'to 86400'],
    ['limits.vipLocksAfter', 65, '2 to 64'],
    ['limits.sendsPerHour', '10', 'number'],
  ])('says what to write for a wrong %s (%#)', (name, value, advice) => {
    const options = name.split('.').reduceRight((inner, key) => ({ [key]: inner }), value) as object;
    expect(create(options)).toThrow(name);
    expect(create(options)).toThrow(advice);
  });

  it('quotes no password in its errors', () => {
    expect(create({ phone: { gateway: { id: 7, password: 'hunter2' } } })).toThrow(
      /^(?!.*hunter2).*gateway\.id/,
    );
  });

  it('takes undefined for any option', () => {
    expect(create({ onLogin: undefined, limits: { attempts: undefined }, phone: undefined })).not.toThrow();
  });

  it('refuses a missing store in production, but not one in memory that is meant', () => {
    vi.stubEnv('NODE_ENV', 'production');
    const { challenges, enrollments } = memoryStores();
    expect(create({ enrollments })).toThrow(/challenges.*new MemoryChallengeStore\(\)/);
    expect(create({ challenges })).toThrow(/enrollments.*new MemoryEnrollmentStore\(\)/);
    expect(create({ challenges, enrollments })).not.toThrow();
  });
});

describe('the option userId', () => {
  it.each([0, 7, 'key'])('may give %j', async (id) => {
    const app = await start({ userId: () => id });
    const browser = await app.browser().signIn('alice', await app.giveToken(String(id)));
    expect(await browser.whoAmI()).toBe('alice');
  });

  it.each([undefined, null, '', NaN, {}])('fails the login if it gives %o', async (id) => {
    const browser = (await start({ userId: () => id as any, enrollment: 'optional' })).browser();
    const response = await browser.password('alice');
    expect(answer(response)).toBe('500');
    expect(response.body.crashed).toMatch(/userId.*non-empty string or a number/);
    expect(await browser.whoAmI()).toBeUndefined();
  });
});

describe('the option store', () => {
  it('gives both stores, and either one beside it takes the place of that half', async () => {
    const [store, own] = [memoryStores(), memoryStores()];
    const spies = [store, own].flatMap(({ challenges, enrollments }) => [
      vi.spyOn(challenges, 'swap'),
      vi.spyOn(enrollments, 'replace'),
    ]);
    const usedBy = async (options: object) => {
      for (const spy of spies) spy.mockClear();
      const app = await start({ store, ...options });
      await signedIn(app, String(Math.random()));
      return spies.map((spy) => spy.mock.calls.length > 0);
    };
    expect(await usedBy({})).toEqual([true, true, false, false]);
    expect(await usedBy({ challenges: own.challenges })).toEqual([false, true, true, false]);
    expect(await usedBy({ enrollments: own.enrollments })).toEqual([true, false, false, true]);
  });

  it('is enough in production, and must hold both', async () => {
    vi.stubEnv('NODE_ENV', 'production');
    await start({ store: memoryStores() });
    await expect(start({ store: memoryStores().enrollments as any })).rejects.toThrow(
      /store must be .*postgresStore\(pool\)/,
    );
  });
});
