import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import type { PasskeyResponse, TestAuthenticator } from '../../src/testing';
import { userKey } from '../../src/flow/records/account';
import { transferFor } from '../cli/import-support';
import type { TestApp } from '../support/app';
import { passSeconds } from '../support/clock';
import { answer, eventsOf, overview } from '../support/observe';
import { guardedRoutes, memoryStores, useApps } from '../support/set-up';
import { parked } from '../support/steps';
import {
  flipLastBit,
  newDevice,
  optionsAt,
  passkeys,
  usePasskey,
  withBytes,
  withClientData,
  withParts,
  withPasskey,
  type Changes,
} from './support';

const start = useApps({ frozenClock: true });

const REFUSED = '422 invalid_passkey';

type Respond = (device: TestAuthenticator, options: any, app: TestApp) => unknown;

const badSignature = (response: PasskeyResponse) => withBytes(response, 'signature', flipLastBit);

const WRONG_LOGINS: [string, cause: string, Respond][] = [
  [
    'another origin',
    'origin',
    (device, options) => device.get(options, { origin: 'https://bank.example.org' }),
  ],
  ['another RP ID', 'verification', (device, options) => device.get({ ...options, rpId: 'other.example' })],
  ['a bad signature', 'verification', (device, options) => badSignature(device.get(options))],
  ['no user presence', 'verification', (device, options) => device.get(options, { userPresent: false })],
  [
    'another handle',
    'unknown_passkey',
    (device, options) => withParts(device.get(options), { userHandle: 'AAAA' }),
  ],
  [
    'a security key that now says it is synced',
    'verification',
    (device, options) => device.get(options, { synced: true, counter: 1000 }),
  ],
  ['a counter that fell', 'counter', (device, options) => device.get(options, { counter: 0 })],
  ['a counter that stood still', 'counter', (device, options) => device.get(options, { counter: 1 })],
  [
    "another user's passkey",
    'unknown_passkey',
    async (_device, { challenge }, app) => {
      const { device } = await withPasskey(app, 'bob');
      return withParts(device.get({ ...(await optionsAt(await parked(app, 'bob'))), challenge }), {
        userHandle: null,
      });
    },
  ],
];

describe('a login', () => {
  it.each(WRONG_LOGINS)('refuses %s, and uses the challenge up', async (_name, cause, respond) => {
    const app = await start({ passkeys });
    const { device } = await withPasskey(app);
    const browser = await parked(app);
    const options = await optionsAt(browser);

    expect(
      answer(await browser.post('/vip/passkey', { response: await respond(device, options, app) })),
    ).toBe(REFUSED);
    expect(answer(await browser.post('/vip/passkey', { response: device.get(options) }))).toBe(REFUSED);

    expect(eventsOf(app, 'passkey_rejected').map((event) => event.cause)).toEqual([cause, 'challenge']);
    expect(await browser.whoAmI()).toBeUndefined();
    expect((await app.vip.admin.inspect('alice')).lockout.misses).toBe(0);
    expect(answer(await usePasskey(browser, device))).toBe('200');
  });

  it("refuses another login's challenge, a replay, and an expired challenge", async () => {
    const app = await start({ passkeys, routes: guardedRoutes });
    const { device } = await withPasskey(app, 'alice', { synced: true });
    const [one, other] = [await parked(app), await parked(app)];
    const response = device.get(await optionsAt(one));

    expect(answer(await other.post('/vip/passkey', { response }))).toBe(REFUSED);
    expect(answer(await one.post('/vip/passkey', { response }))).toBe('200');
    passSeconds(1);
    await one.get('/secret');
    expect(answer(await one.post('/vip/passkey', { response }))).toBe(REFUSED);

    const late = device.get(await optionsAt(one));
    passSeconds(601);
    await one.get('/secret');
    expect(answer(await one.post('/vip/passkey', { response: late }))).toBe(REFUSED);
  });

  it("refuses an enrollment's challenge from a user who has no passkey", async () => {
    const app = await start({ passkeys });
    const { device } = await withPasskey(app, 'bob');
    const bobs = await optionsAt(await parked(app, 'bob'));
    const browser = await parked(app);
    const { challenge } = await optionsAt(browser, '/vip/enroll/passkey');

    expect(answer(await browser.post('/vip/passkey/options'))).toBe('409 no_method');
    expect(answer(await browser.post('/vip/passkey', { response: device.get({ ...bobs, challenge }) }))).toBe(
      REFUSED,
    );
  });

  it('asks for user verification only where it demands it', async () => {
    for (const [userVerification, expected] of [
      ['required', REFUSED],
      ['preferred', '200'],
    ] as const) {
      const app = await start({ passkeys: { ...passkeys, userVerification } });
      const { device } = await withPasskey(app);
      const browser = await parked(app);
      expect((await optionsAt(browser)).userVerification).toBe(userVerification);
      expect(answer(await usePasskey(browser, device, { userVerified: false }))).toBe(expected);
    }
  });
});

describe('a counter', () => {
  it('may stay 0, and may fall on a synced passkey, which is an event', async () => {
    const app = await start({ passkeys });
    const { device, factor } = await withPasskey(app, 'alice', { synced: true });
    for (const counter of [0, 0, 9, 3])
      expect(answer(await usePasskey(await parked(app), device, { counter }))).toBe('200');
    expect(eventsOf(app, 'passkey_counter_fell')).toMatchObject([{ factorId: factor, refused: false }]);
  });

  it('counts for nothing without the signature', async () => {
    const app = await start({ passkeys });
    const { device } = await withPasskey(app);
    const browser = await parked(app);
    for (const counter of [0, 1000])
      await browser.post('/vip/passkey', {
        response: badSignature(device.get(await optionsAt(browser), { counter })),
      });

    expect(answer(await usePasskey(browser, device))).toBe('200');
    expect(eventsOf(app, 'passkey_counter_fell')).toEqual([]);
  });

  it('lets in one of several clones that sign at once', async () => {
    const app = await start({ passkeys });
    const { device } = await withPasskey(app);
    const browsers = await Promise.all([1, 2, 3].map(() => parked(app)));

    const replies = await Promise.all(browsers.map((each) => usePasskey(each, device, { counter: 5 })));

    expect(replies.map(answer).sort()).toEqual(['200', REFUSED, REFUSED]);
    expect(eventsOf(app, 'passkey_counter_fell')).toMatchObject([{ refused: true }, { refused: true }]);
  });
});

describe('the backup-eligible flag', () => {
  it('of a synced passkey may not be cleared, in a login or a confirmation', async () => {
    const app = await start({ passkeys, routes: guardedRoutes });
    const { browser, device } = await withPasskey(app, 'alice', { synced: true });
    const route = `${(await browser.post('/pay')).body.location}/passkey`;

    expect(answer(await usePasskey(await parked(app), device, { synced: false }))).toBe(REFUSED);
    expect(answer(await usePasskey(browser, device, { synced: false }, route))).toBe(REFUSED);
    expect(answer(await usePasskey(browser, device, {}, route))).toBe('200');
  });

  it('is still compared after an export and an import', async () => {
    const [old, moved] = [await start({ passkeys }), await start({ passkeys })];
    const { device } = await withPasskey(old, 'alice', { synced: true });
    await transferFor(moved.vip).load(await transferFor(old.vip).csv());

    expect(answer(await usePasskey(await parked(moved), device, { synced: false }))).toBe(REFUSED);
    expect(answer(await usePasskey(await parked(moved), device))).toBe('200');
  });

  it.each([true, false])(
    'that release 186e6e5 stored as %s may have changed since, but excuses no counter',
    async (synced) => {
      const { enrollments } = memoryStores();
      const app = await start({ passkeys, enrollments });
      const { browser, device } = await withPasskey(app, 'alice', { synced, counter: 5 });
      const stored = (await enrollments.get(userKey('alice')))!;
      await enrollments.replace(userKey('alice'), stored, stored.replace(',"syncedIsFinal":true', ''));
      const logIn = async (changes: Changes) => answer(await usePasskey(await parked(app), device, changes));

      expect(await logIn({ synced: !synced, counter: 4 })).toBe(REFUSED);
      expect(await logIn({ synced: !synced, counter: 6 })).toBe('200');
      expect((await overview(browser)).factors[0].synced).toBe(!synced);
      expect(await logIn({ synced, counter: 7 })).toBe(REFUSED);
    },
  );
});

const WRONG_ENROLLMENTS: [string, Respond][] = [
  ['another origin', (device, options) => device.create(options, { origin: 'https://other.example' })],
  ['another RP ID', (device, options) => device.create({ ...options, rp: { id: 'other.example' } })],
  ['no user presence', (device, options) => device.create(options, { userPresent: false })],
  [
    'a frame of another origin',
    (device, options) => withClientData(device.create(options), { crossOrigin: true }),
  ],
  [
    "an ID that is not the key's",
    (device, options) => ({ ...device.create(options), id: 'AAAA', rawId: 'AAAA' }),
  ],
  [
    'a key that is not on its curve',
    (device, options) => withBytes(device.create(options), 'attestationObject', flipLastBit),
  ],
];

describe('an enrollment', () => {
  it.each(WRONG_ENROLLMENTS)('refuses %s', async (_name, respond) => {
    const app = await start({ passkeys });
    const browser = await parked(app);
    const response = respond(newDevice(), await optionsAt(browser, '/vip/enroll/passkey'), app);

    expect(answer(await browser.post('/vip/enroll/passkey', { response }))).toBe(REFUSED);
    expect(await app.vip.admin.factors('alice')).toEqual([]);
  });

  it("refuses another user's credential ID, even where users may share a token", async () => {
    const app = await start({ passkeys, limits: { usersPerCredential: 2 } });
    const [alice, bob] = [await parked(app), await parked(app, 'bob')];
    const response = newDevice().create(await optionsAt(alice, '/vip/enroll/passkey'));
    await alice.post('/vip/enroll/passkey', { response });

    const { challenge } = await optionsAt(bob, '/vip/enroll/passkey');
    const copied = await bob.post('/vip/enroll/passkey', {
      response: withClientData(response, { challenge }),
    });

    expect(answer(copied)).toBe('422 credential_refused');
  });
});

describe('a malformed response', () => {
  const junk = fc.oneof(
    fc.jsonValue({ maxDepth: 3 }),
    fc.uint8Array().map((bytes) => Buffer.from(bytes).toString('base64url')),
  );

  /** Each takes a right response, with a live challenge, and breaks it. */
  const damage = (binary: string[]) =>
    fc.oneof(
      junk.map((value) => () => value),
      fc
        .tuple(fc.constantFrom('id', 'rawId', 'type', 'response'), junk)
        .map(([name, value]) => (right: PasskeyResponse) => ({ ...right, [name]: value })),
      fc.tuple(fc.constantFrom('clientDataJSON', ...binary), junk).map(
        ([name, value]) =>
          (right: PasskeyResponse) =>
            withParts(right, { [name]: value }),
      ),
      fc.tuple(fc.constantFrom(...binary), fc.nat(36), fc.uint8Array({ maxLength: 9 })).map(
        ([name, length, tail]) =>
          (right: PasskeyResponse) =>
            withBytes(right, name, (bytes) => Buffer.concat([bytes.subarray(0, length), tail])),
      ),
      // CBOR that promises 2^32 items, and CBOR that nests 5,000 deep.
      fc
        .constantFrom(Buffer.from('9affffffff', 'hex'), Buffer.alloc(5000, 0x81))
        .map((bytes) => (right: PasskeyResponse) => withBytes(right, binary[0], () => bytes)),
    );

  it.each([
    ['/vip/passkey', 'alice', 'get', ['authenticatorData', 'signature']],
    ['/vip/enroll/passkey', 'bob', 'create', ['attestationObject']],
  ] as const)('to %s is refused, and breaks nothing', async (route, user, ceremony, binary) => {
    const app = await start({ passkeys });
    const { device } = await withPasskey(app);
    const browser = await parked(app, user);

    const property = fc.asyncProperty(damage([...binary]), async (breakIt) => {
      const response = breakIt(device[ceremony](await optionsAt(browser, route)));
      expect(answer(await browser.post(route, { response }))).toBe(REFUSED);
    });
    await fc.assert(property, { seed: 17, numRuns: 100 });

    const deep = `{"response":${'['.repeat(7000)}${']'.repeat(7000)}}`;
    expect(answer(await browser.send('post', route, (test) => test.type('json').send(deep)))).toBe(REFUSED);
    expect(app.errors).toEqual([]);
  });
});
