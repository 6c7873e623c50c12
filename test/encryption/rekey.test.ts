import { describe, expect, it, vi } from 'vitest';
import { userKey } from '../../src/flow/records/account';
import { directoryUsers, employee, PORTAL } from '../directory/support';
import { passkeys, withPasskey } from '../passkey/support';
import type { TestApp } from '../support/app';
import { DAY, passSeconds } from '../support/clock';
import { answer, eventsOf } from '../support/observe';
import { useApps } from '../support/set-up';
import { miss, parked, signedIn } from '../support/steps';
import {
  enrollApp,
  fleet,
  idOf,
  keyIdOf,
  missAtEnrollment,
  NEW,
  OLD,
  onlyOpening,
  rekey,
  withKeys,
} from './support';

const start = useApps({ frozenClock: true });

const OUTAGE = '503 unavailable';
const ALICE = userKey('alice');

const dateIn = (days: number) => new Date(Date.now() + days * DAY * 1000).toISOString().slice(0, 10);

const listOf = (...ids: string[]) =>
  async function* () {
    yield* ids;
  };

/** Each process takes the password of a login that the other completes, for a user from before and for a new one. */
function loginsAcross(token: { code(): string }) {
  let newUsers = 0;
  return async function logIn(...processes: [TestApp, TestApp]) {
    for (const [one, two] of [processes, processes.toReversed()]) {
      const user = `user${++newUsers}`;
      for (const [name, own] of [
        ['alice', token],
        [user, await one.giveToken(user)],
      ] as const) {
        const browser = (await parked(one, name)).copy(two.url);
        expect(answer(await browser.verify(own.code()))).toBe('200');
        expect(await browser.copy(one.url).whoAmI()).toBe(name);
      }
    }
    expect(processes.flatMap((app) => eventsOf(app, 'outage'))).toEqual([]);
  };
}

describe('a fleet', () => {
  it('turns encryption on, changes the key and goes back, with no failed login', async () => {
    const { process, keyIds } = fleet(start, { activityDays: 30 });
    let running = await process();
    const logIn = loginsAcross(await running.giveToken('alice'));
    async function deploy(options: object) {
      const next = await process(options);
      await logIn(running, next);
      running = next;
    }
    async function rekeyBesideLogins(options = {}) {
      const [report] = await Promise.all([rekey(running, options), logIn(running, running)]);
      expect(report.isVerified).toBe(true);
    }

    await deploy(onlyOpening(OLD));
    expect(keyIds()).toEqual(['clear']);
    await deploy(withKeys(OLD));
    await rekeyBesideLogins();
    expect(keyIds()).toEqual([idOf(OLD)]);

    await deploy(withKeys(OLD, NEW));
    await deploy(withKeys(NEW, OLD));
    await rekeyBesideLogins();
    expect(keyIds()).toEqual([idOf(NEW)]);
    await deploy(withKeys(NEW));

    await deploy(onlyOpening(NEW));
    await rekeyBesideLogins({ decrypt: true });
    expect(keyIds()).toEqual(['clear']);
    await deploy({});
  });
});

describe('rekey', () => {
  it('reaches the records in the clear through the accounts, and says which it cannot reach', async () => {
    const users = directoryUsers();
    const { process, entries } = fleet(start, { users, directory: { portalUrl: PORTAL } });
    const before = await process({ passkeys });
    await before.browser().signIn('alice', employee(before).token);
    await withPasskey(before, 'carol');
    await before.giveToken('dave');
    await before.vip.admin.reset('dave');
    // Bob's claim to his VIP user is stored, and then VIP gives no answer.
    vi.spyOn(before.client, 'getUserInfo').mockRejectedValueOnce(new Error('VIP is down.'));
    await before.browser().password('bob');
    entries.set('owners:orphan', '{"v":1,"claims":[]}');
    const inTheClear = () =>
      [...entries].filter(([, value]) => keyIdOf(value) === 'clear').map(([key]) => key);
    expect(inTheClear().filter((key) => key.startsWith('vip-owners:'))).toHaveLength(2);

    const app = await process(withKeys(OLD));
    const report = await rekey(app);
    expect(inTheClear()).toEqual([userKey('dave'), 'owners:orphan']);
    expect(report.text).toMatch(/Still in the clear: 1 account .*\nStill in the clear: 1 record /);
    expect(await app.vip.admin.factors('dave')).toEqual([]);

    await rekey(app, { moreUsers: listOf('dave') });
    expect(inTheClear()).toEqual(['owners:orphan']);
  });

  it('reseals a sealed record that no account leads to, and names the day on which the old key can go', async () => {
    const { process, keyIds, entries } = fleet(start);
    const before = await process(withKeys(OLD));
    await before.giveToken('alice');
    await before.giveToken('bob');
    await before.vip.admin.erase('bob');
    entries.delete(ALICE);

    const entriesOfAudit: object[] = [];
    const app = await process({ ...withKeys(NEW, OLD), audit: (entry) => entriesOfAudit.push(entry) });
    const { text } = await rekey(app);
    expect(keyIds()).toEqual([idOf(NEW)]);
    expect(text).toContain(
      `The key ${idOf(OLD)} (encryption.keys[1]) seals no enrollment. The challenge store needs it until ${dateIn(31)}`,
    );
    expect(text).toContain(`until ${dateIn(366)}`);
    expect(entriesOfAudit).toMatchObject([{ action: 'rekey' }]);

    expect(await rekey(app)).toMatchObject({ rewritten: 0, isVerified: true });
    expect(eventsOf(app, 'nothing_changed')).toMatchObject([{ action: 'rekey' }]);
  });

  it('keeps the counts, the activity and the sends, for as long as they would have lasted', async () => {
    const { process, ofUser } = fleet(start, { activityDays: 90 });
    const before = await process(withKeys(OLD));
    await before.giveToken('alice');
    await miss(await parked(before), 2);
    const factor = await before.givePhone('bob');
    await (await parked(before, 'bob')).post('/vip/send', { factor });
    const activity = await before.vip.admin.activity('alice');

    await rekey(await process(withKeys(NEW, OLD)));
    const app = await process(withKeys(NEW));
    passSeconds(3600);
    expect(answer(await (await parked(app, 'bob')).post('/vip/send', { factor }))).toBe('200');
    passSeconds(89 * DAY);
    expect(await app.vip.admin.activity('alice')).toEqual(activity);
    passSeconds(DAY);
    expect(await ofUser('alice', 'activity')).toBeNull();
    passSeconds(274 * DAY);
    expect((await miss(await parked(app))).body.attemptsLeft).toBe(2);
  });

  it('loses no write that comes between its read and its own', async () => {
    const { process, enrollments, replace, keyIds } = fleet(start);
    const before = await process(withKeys(OLD, NEW));
    await before.giveToken('alice');
    const app = await process(withKeys(NEW, OLD));
    const write = Object.getPrototypeOf(enrollments).replace.bind(enrollments);
    replace.mockImplementation(async (key, expected, value) => {
      if (key === ALICE) {
        replace.mockImplementation(write);
        await before.vip.admin.suspend('alice', (await before.vip.admin.factors('alice'))[0].id);
      }
      return write(key, expected, value);
    });
    expect((await rekey(app)).isVerified).toBe(true);
    expect(keyIds()).toEqual([idOf(NEW)]);
    expect(await app.vip.admin.factors('alice')).toMatchObject([{ suspended: true }]);
  });

  it('finishes after a crash at any write', async () => {
    const { process, enrollments, entries, replace, keyIds } = fleet(start);
    const before = await process();
    for (const user of ['alice', 'bob']) await before.giveToken(user);
    const [app, original] = [await process(withKeys(OLD)), [...entries]];
    const write = Object.getPrototypeOf(enrollments).replace.bind(enrollments);
    for (let allowed = 0; allowed < original.length; allowed++) {
      for (const [key, value] of original) entries.set(key, value);
      let writes = 0;
      replace.mockImplementation((...args) =>
        writes++ < allowed ? write(...args) : Promise.reject(new Error('gone')),
      );
      await expect(rekey(app)).rejects.toThrow('gone');
      replace.mockImplementation(write);
      expect((await rekey(app)).isVerified).toBe(true);
      expect(keyIds()).toEqual([idOf(OLD)]);
    }
  });

  it('does not let a key go while a process still seals with it', async () => {
    const { process, enrollments } = fleet(start);
    const lagging = await process(withKeys(OLD, NEW));
    await lagging.giveToken('alice');
    const app = await process(withKeys(NEW, OLD));
    await app.vip.health();
    const scan = enrollments.scan.bind(enrollments);
    vi.spyOn(enrollments, 'scan').mockImplementation(async function* (prefix) {
      if (prefix === 'user:') await lagging.vip.admin.revokeSessions('alice');
      yield* scan(prefix);
    });
    const { isVerified, text } = await rekey(app);
    expect(isVerified).toBe(false);
    expect(text).toContain(`The key ${idOf(OLD)} cannot be dropped.`);
  });

  it('goes on past what it cannot read, leaves that alone, and does not call itself finished', async () => {
    const { process, entries } = fleet(start);
    const before = await process(withKeys(OLD));
    for (const user of ['alice', 'bob', 'carol']) await before.giveToken(user);
    const damaged = [entries.get(ALICE)!.replace('"data":"', '"data":"A'), '{"w":1000}'];
    entries.set(ALICE, damaged[0]).set('owners:damaged', damaged[1]);
    expect(await rekey(await process(withKeys(NEW, OLD)))).toMatchObject({
      isVerified: false,
      unreadable: 2,
    });
    expect([entries.get(ALICE), entries.get('owners:damaged')]).toEqual(damaged);
    expect(keyIdOf(entries.get(userKey('carol'))!)).toBe(idOf(NEW));
  });

  it('refuses without the option, with seal: false, and to decrypt an authenticator app', async () => {
    const { process, written, keyIds } = fleet(start);
    const app = await process({ ...withKeys(OLD), totp: true });
    await app.giveToken('bob');
    const { factor } = await enrollApp(await parked(app));
    const [plain, opening] = [await process(), await process(onlyOpening(OLD))];
    const writes = written().length;
    await expect(rekey(plain)).rejects.toThrow(/needs the option encryption/);
    await expect(rekey(opening)).rejects.toThrow(/seal: false/);
    await expect(rekey(opening, { decrypt: true })).rejects.toThrow(/1 user has an authenticator app/);
    expect(written()).toHaveLength(writes);

    await opening.vip.admin.remove('alice', factor);
    await rekey(opening, { decrypt: true });
    expect(keyIds()).toEqual(['clear']);
  });
});

describe("a user's count of wrong codes under a dropped key", () => {
  it.each([
    ['an erasure', (app) => app.vip.admin.erase('alice')],
    [
      'rekey --delete-unreadable',
      (app) => rekey(app, { moreUsers: listOf('alice'), deleteUnreadable: true }),
    ],
  ])('is an outage until %s', async (_name, remove) => {
    const { process } = fleet(start, { activityDays: 30 });
    const before = await process(withKeys(OLD));
    await missAtEnrollment(before, 'alice');
    await before.vip.admin.activity('alice');
    const app = await process(withKeys(NEW));
    expect(await missAtEnrollment(app, 'alice')).toBe(OUTAGE);
    expect((await rekey(app, { moreUsers: listOf('alice') })).text).toContain('a record of the user "alice"');
    // The key may only be missing from this process.
    await expect(app.vip.admin.clearLockout('alice')).rejects.toThrow(idOf(OLD));
    await remove(app);
    expect(await missAtEnrollment(app, 'alice')).toBe('422 invalid_code');
    await expect(app.vip.admin.activity('alice')).resolves.toBeDefined();
  });

  it('does not arise for a user whom the list names', async () => {
    const { process } = fleet(start);
    await missAtEnrollment(await process(withKeys(OLD)), 'alice');
    await rekey(await process(withKeys(NEW, OLD)), { moreUsers: listOf('alice') });
    expect(await missAtEnrollment(await process(withKeys(NEW)), 'alice')).toBe('422 invalid_code');
  });

  it('is not deleted by a process that cannot open the account either', async () => {
    const { process, ofUser } = fleet(start);
    await signedIn(await process(withKeys(OLD)));
    const report = await rekey(await process(withKeys(NEW)), {
      moreUsers: listOf('alice'),
      deleteUnreadable: true,
    });
    expect(report).toMatchObject({ isVerified: false, deleted: 0 });
    expect(await ofUser('alice', 'ledger')).not.toBeNull();
  });
});

describe('what rekey says', () => {
  it('clears no key on an empty store, which may be the wrong one', async () => {
    const { process } = fleet(start);
    const app = await process(withKeys(NEW, OLD));
    for (const decrypt of [false, true])
      expect(await rekey(app, { decrypt })).toMatchObject({
        isVerified: false,
        text: expect.stringMatching(/no account at all.*Not finished/s),
      });
    expect((await rekey(await process(withKeys(NEW)))).isVerified).toBe(true);
  });

  it('names each old key by its place in the list, even if a key is there twice', async () => {
    const app = await fleet(start).process(withKeys(NEW, NEW, OLD));
    await app.giveToken('alice');
    expect((await rekey(app)).text.match(/\w+ \(encryption.keys.*?\)/g)).toEqual([
      `${idOf(OLD)} (encryption.keys[2])`,
    ]);
  });

  it('tells of the activity that stays in the clear when encryption is turned on', async () => {
    const app = await fleet(start).process(withKeys(NEW));
    await app.giveToken('alice');
    expect((await rekey(app)).text).toMatch(/activity in the clear until .* --users/);
  });

  it('goes on when users.profile throws', async () => {
    const users = directoryUsers();
    const { process, keyIds } = fleet(start, { users, directory: {} });
    const before = await process();
    await before.browser().signIn('alice', employee(before).token);
    users.isDown = true;
    expect((await rekey(await process(withKeys(NEW)))).isVerified).toBe(true);
    expect(keyIds()).toEqual([idOf(NEW)]);
  });
});

it('going back as the manual says lets a user whose only factor was an authenticator app enroll again', async () => {
  const { process } = fleet(start);
  const app = await process({ ...withKeys(OLD), totp: true });
  const { factor } = await enrollApp(await parked(app));
  await (await process(withKeys(OLD))).vip.admin.remove('alice', factor);
  await rekey(await process(onlyOpening(OLD)), { decrypt: true });
  expect(await missAtEnrollment(await process(), 'alice')).toBe('422 invalid_code');
});
