import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { inspect } from 'node:util';
import { describe, expect, it } from 'vitest';
import { StoreError } from '../../src';
import { MAX_SUBJECT_BYTES } from '../../src/flow/confirm/store-confirmation';
import { SEALS_PER_SALT } from '../../src/flow/core/keyring';
import { Sealer } from '../../src/flow/core/sealer';
import { encode } from '../../src/flow/core/storage';
import { changeAccount, readAccount, userKey } from '../../src/flow/records/account';
import { changeRateLimits } from '../../src/flow/records/rate-limit-state';
import { toEncryptionSettings } from '../../src/options/encryption';
import { ASKS_AGAIN, openBank } from '../confirm/bank';
import { passSeconds } from '../support/clock';
import { collect } from '../support/collect';
import { answer } from '../support/observe';
import { useApps, watchedStores, withContext } from '../support/set-up';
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
  withKeys,
} from './support';

const start = useApps({ frozenClock: true });

const OUTAGE = '503 unavailable';
const [ALICE, BOB] = [userKey('alice'), userKey('bob')];

describe('with the option encryption', () => {
  it('seals every write to both stores, and never gives one text the same value twice', async () => {
    const { process, written } = fleet(start);
    await signedIn(await process({ ...withKeys(OLD), activityDays: 30 }));
    expect(new Set(written().map(keyIdOf))).toEqual(new Set([idOf(OLD)]));

    const sealer = new Sealer(toEncryptionSettings({ keys: [OLD] }));
    const seal = () => sealer.toEntry('enrollments', ALICE, '{"v":1}').stored;
    expect(seal()).not.toBe(seal());
  });

  it('changes its salt long before a random nonce could come twice under one key', () => {
    const { keyring } = toEncryptionSettings({ keys: [OLD] })!;
    const sealed = Array.from({ length: SEALS_PER_SALT + 1 }, () => keyring.seal('text', 'place'));
    const saltOf = ({ data }: { data: string }) => data.slice(0, 21);
    expect(new Set(sealed.map(saltOf)).size).toBe(2);
    for (const each of [sealed[0], sealed.at(-1)!]) expect(String(keyring.open(each, 'place'))).toBe('text');
  });

  it('makes no more calls to the stores than without it, and none to write an unchanged record', async () => {
    const callsFor = async (options: object) => {
      const { process, swap, replace } = fleet(start);
      const app = await process(options);
      const { token } = await signedIn(app);
      await app.browser().signIn('alice', token);
      await app.vip.admin.addFactor('alice', { type: 'token', credential: token.id });
      return [swap.mock.calls.length, replace.mock.calls.length];
    };
    expect(await callsFor(withKeys(OLD))).toEqual(await callsFor({}));

    const { stores, written } = watchedStores();
    const { app, context } = await withContext(start, { ...stores, ...withKeys(OLD) });
    await app.giveToken('alice');
    await changeRateLimits(context, (draft) => void (draft.lastTokenId = 'a'));
    const before = written();
    await changeAccount(context, () => undefined);
    await changeRateLimits(context, (draft) => void (draft.lastTokenId = 'a'));
    expect(written()).toBe(before);
  });

  it('still counts parallel guesses, and answers a double click once, across processes', async () => {
    const { process } = fleet(start, withKeys(OLD));
    const [one, two] = [await process(), await process()];
    const [token, bobs] = [await one.giveToken('alice'), await one.giveToken('bob')];
    const browser = await parked(one);
    const code = token.code();
    const clicks = await Promise.all([browser.copy(two.url).verify(code), browser.verify(code)]);
    expect(clicks.map(answer)).toEqual(['200', '200']);

    const guessers = await Promise.all([...Array(12).keys()].map((n) => parked(n % 2 ? one : two, 'bob')));
    await Promise.all(guessers.map((guesser, n) => guesser.verify(`0001${10 + n}`)));
    expect(
      one.sim.calls.filter((call) => JSON.stringify(call).includes(bobs.id) && call.operation === 'Validate'),
    ).toHaveLength(5);
  });

  it('keeps the largest confirmation within 512 kB, and refuses to write more', async () => {
    const { challenges, enrollments, written } = fleet(start);
    const options = { challenges, enrollments, ...withKeys(OLD), details: () => ({ Action: 'Pay' }) };
    const { browser } = await openBank(start, options);
    const post = (length: number) =>
      browser.send('post', '/transfer', (test) =>
        test
          .type('form')
          .accept('json')
          .send(`memo=${'\u0001'.repeat(length)}`),
      );
    expect([await post(24_000), await post(25_000)].map(answer)).toEqual([ASKS_AGAIN, '413 too_large']);
    const largest = Math.max(...written().map((value) => Buffer.byteLength(value)));
    expect(largest).toBeGreaterThan(MAX_SUBJECT_BYTES);
    expect(largest).toBeLessThan(512 * 1024);

    const text = encode({ large: 'x'.repeat(400 * 1024) });
    const sealer = new Sealer(toEncryptionSettings({ keys: [OLD] }));
    expect(() => sealer.toEntry('enrollments', ALICE, text)).toThrow(StoreError);
    expect(new Sealer().toEntry('enrollments', ALICE, text).stored).toBe(text);
  });
});

describe('a value that cannot be opened', () => {
  async function twoUsers() {
    const stores = fleet(start);
    const app = await stores.process(withKeys(OLD));
    return { ...stores, app, alice: await signedIn(app), bob: await signedIn(app, 'bob') };
  }

  it('is refused whichever bit of it has changed', async () => {
    const { app, context, enrollments } = await withContext(start, withKeys(OLD));
    await app.giveToken('alice');
    const entries: Map<string, string> = (enrollments as any).entries;
    const stored = entries.get(ALICE)!;
    const accepted: string[] = [];
    for (let bit = 0; bit < 8 * stored.length; bit++) {
      const bytes = Buffer.from(stored);
      bytes[bit >> 3] ^= 1 << (bit & 7);
      entries.set(ALICE, bytes.toString());
      const result = await readAccount(context).catch((error: unknown) => error);
      if (!(result instanceof StoreError)) accepted.push(bytes.toString());
    }
    expect(accepted).toEqual([]);
  });

  it("is refused if it is another user's, even with the place in it corrected", async () => {
    const { app, entries } = await twoUsers();
    for (const moved of [entries.get(BOB)!, entries.get(BOB)!.replace(BOB, ALICE)]) {
      entries.set(ALICE, moved);
      expect(answer(await app.browser().password('alice'))).toBe(OUTAGE);
    }
    await expect(collect(app.vip.admin.list())).rejects.toThrow(/changed or moved/);
  });

  it('is refused in the challenge store, under another group or another key', async () => {
    const { app, challenges, ofUser } = await twoUsers();
    const put = async (user: string, key: string, value: string | null) =>
      challenges.swap(userKey(user), [{ key, expected: await ofUser(user, key), value, ttlMs: 60_000 }]);
    const browser = await parked(app);
    await put('alice', 'ledger', await ofUser('bob', 'ledger'));
    expect(answer(await miss(browser))).toBe(OUTAGE);

    await put('bob', 'activity', await ofUser('bob', 'ledger'));
    const { context } = await withContext(start, { challenges, ...withKeys(OLD) });
    await expect(context.storage.read(BOB, ['activity'])).rejects.toThrow(/belongs under another key/);
  });

  it("stops a scan, if it is another kind of record, or an account under another user's key", async () => {
    const { app, entries } = await twoUsers();
    entries.set(ALICE, [...entries].find(([key]) => key.startsWith('owners:'))![1]);
    await expect(collect(app.vip.admin.list())).rejects.toThrow(/belongs under another key/);

    const account = encode({ generation: 0, factors: [], recoveryHashes: [], devices: [], userId: 'bob' });
    const sealer = new Sealer(toEncryptionSettings({ keys: [OLD] }));
    entries.set(ALICE, sealer.toEntry('enrollments', ALICE, account).stored);
    await expect(collect(app.vip.admin.list())).rejects.toThrow(/another user's key/);
  });

  it.each([
    ['another key', withKeys(NEW), `encryption.keys has only ${idOf(NEW)}`],
    ['no such option', {}, 'Give createVip the option encryption'],
  ])("is an outage in a process with %s, and health names the key's id", async (_, options, advice) => {
    const { process, alice } = await twoUsers();
    const app = await process({ ...options, enrollment: 'optional' });
    const browser = app.browser();
    expect(answer(await browser.password('alice'))).toBe(OUTAGE);
    expect(await browser.whoAmI()).toBeUndefined();
    expect(answer(await alice.browser.copy(app.url).get('/me'))).toBe(OUTAGE);

    const health = await app.vip.health();
    expect(health).toMatchObject({ ok: false, enrollments: { ok: false } });
    expect(health.enrollments.error).toContain(`the key ${idOf(OLD)}`);
    expect(health.enrollments.error).toContain(advice);

    const shown = inspect([app.vip, app.events, app.errors, health], { depth: null, showHidden: true });
    const bytes = Buffer.from(NEW, 'base64');
    for (const form of [NEW, bytes.toString('hex'), inspect(bytes).slice(8, 40)])
      expect(shown).not.toContain(form);
  });

  it('is a warning in health for a while, if only a request has met it', async () => {
    const { process } = fleet(start);
    await missAtEnrollment(await process(withKeys(OLD)), 'alice');
    const app = await process(withKeys(NEW));
    expect(await missAtEnrollment(app, 'alice')).toBe(OUTAGE);
    expect(await app.vip.health()).toMatchObject({
      ok: true,
      challenges: { warnings: [expect.stringContaining(idOf(OLD))] },
    });
    passSeconds(3600);
    expect((await app.vip.health()).challenges.warnings).toBeUndefined();
  });
});

describe('with seal: false', () => {
  it("writes in the clear, but never an authenticator app's secret, even with totp turned off", async () => {
    const { process, entries, written } = fleet(start);
    const { secret, factor } = await enrollApp(await parked(await process({ ...withKeys(OLD), totp: true })));
    const app = await process(onlyOpening(OLD));
    await app.giveToken('alice');
    await app.vip.admin.addFactor('bob', {
      type: 'sms',
      credential: '+12025550100',
      label: '"totp":{"secret":1}',
    });
    expect([entries.get(ALICE)!, entries.get(BOB)!].map(keyIdOf)).toEqual([idOf(OLD), 'clear']);

    await app.vip.admin.remove('alice', factor);
    expect(keyIdOf(entries.get(ALICE)!)).toBe('clear');
    expect(written().join()).not.toContain(secret);

    const sealer = new Sealer(toEncryptionSettings({ keys: [OLD], seal: false }));
    expect(sealer.toEntry('challenges', `${ALICE}/totp:abc`, encode({ secret })).stored).not.toContain(
      secret,
    );
  });
});

describe('the sealed format', () => {
  // Stores hold values like these, so the fixture is never edited. A new format gets a new one.
  const FIXTURE = JSON.parse(readFileSync(join(import.meta.dirname, 'sealed-1000.json'), 'utf8'));

  it('still opens', async () => {
    const { process, entries, challenges } = fleet(start);
    for (const [key, value] of Object.entries<string>(FIXTURE.enrollments)) entries.set(key, value);
    await challenges.swap(ALICE, [{ key: 'ledger', expected: null, value: FIXTURE.ledger, ttlMs: 60_000 }]);
    const app = await process(withKeys(FIXTURE.key));
    expect(await app.vip.admin.findOwners('VSST12345678')).toEqual(['alice']);
    expect(JSON.stringify(await app.vip.admin.exportUser('alice'))).toContain('Schlüssel');
    const { context } = await withContext(start, { challenges, ...withKeys(FIXTURE.key) });
    expect(await changeRateLimits(context, ({ misses }) => misses.code.count)).toBe(3);
  });

  it('is still what is written', async () => {
    const { process, entries } = fleet(start);
    await (await process(withKeys(FIXTURE.key))).giveToken('alice');
    const shapeOf = (stored: string) => stored.replace(/"data":"[\w-]+"/, '');
    expect(shapeOf(entries.get(ALICE)!)).toBe(shapeOf(FIXTURE.enrollments[ALICE]));
  });
});
