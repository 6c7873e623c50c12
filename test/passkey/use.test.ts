import Module from 'node:module';
import { isoCBOR } from '@simplewebauthn/server/helpers';
import request from 'supertest';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import express from 'express';
import session from 'express-session';
import { Passport } from 'passport';
import { createTestVip } from '../../src/testing';
import { transferFor } from '../cli/import-support';
import { bank, confirmationIn } from '../confirm/bank';
import { startWithPolicy } from '../policy/policy-app';
import { itOverBoth } from '../support/api';
import type { Browser } from '../support/app';
import { passSeconds } from '../support/clock';
import { textOf } from '../support/forms';
import { answer, eventsOf, overview } from '../support/observe';
import { guardedRoutes, memoryStores, twoInstances, useApps } from '../support/set-up';
import { afterPassword, comeBack, credentials, isRemembered, miss, parked, signedIn } from '../support/steps';
import {
  addPasskey,
  newDevice,
  optionsAt,
  origin,
  passkeys,
  usePasskey,
  withBytes,
  withParts,
  withPasskey,
} from './support';

const start = useApps({ frozenClock: true });

describe('a passkey', () => {
  it.each(['ES256', 'EdDSA', 'RS256'] as const)(
    'of %s enrolls and logs in, with no call to VIP',
    async (algorithm) => {
      const app = await start({ passkeys });
      const { browser, device, factor, codes } = await withPasskey(app, 'alice', { algorithm });
      expect(codes).toHaveLength(10);
      expect(await browser.whoAmI()).toBe('alice');

      const later = await parked(app);
      expect((await usePasskey(later, device)).body).toEqual({ ok: true, location: '/' });

      expect(await later.whoAmI()).toBe('alice');
      expect(eventsOf(app, 'login').at(-1)).toMatchObject({ method: 'passkey', factorId: factor });
      expect(app.operations()).toEqual([]);
    },
  );

  it('passes a step-up, and has a device remembered', async () => {
    const app = await start({ passkeys, routes: guardedRoutes, rememberDays: 30 });
    const { browser, device } = await withPasskey(app);
    passSeconds(60);
    expect(answer(await browser.get('/secret'))).toBe('403 step_up_required');
    expect(answer(await usePasskey(browser, device))).toBe('200');
    expect(answer(await browser.get('/secret'))).toBe('200');

    await comeBack(browser);
    await browser.post('/vip/passkey', { response: device.get(await optionsAt(browser)), remember: true });
    expect(await isRemembered(browser)).toBe(true);
  });

  itOverBoth('approves the transaction that its challenge was made for, and no other', async () => {
    const app = await start(bank({ passkeys, details: () => ({ Amount: '5' }) }).options);
    const { browser, device } = await withPasskey(app);
    const transfer = (n: number) => browser.post('/transfer', { n });
    const open = async (n: number) => `${confirmationIn(browser, await transfer(n)).url}/passkey`;
    const [one, other] = [await open(1), await open(2)];

    const response = device.get(await optionsAt(browser, one));
    expect(answer(await browser.post(other, { response }))).toBe('422 invalid_passkey');
    expect(answer(await usePasskey(browser, device, {}, one))).toBe('200');

    expect(answer(await transfer(2))).toBe('403 confirmation_required');
    expect(answer(await transfer(1))).toBe('200');
    expect(eventsOf(app, 'confirmation_used')).toMatchObject([{ method: 'passkey' }]);
  });

  it.each([
    ['during a wait', {}, '429 too_many_attempts'],
    ['after a lockout', { maxMisses: 5 }, '429 too_many_attempts'],
  ])('works %s, and makes the browser known', async (_when, limits, refusal) => {
    const app = await start({ passkeys, limits });
    const { browser: own, token } = await signedIn(app);
    const device = newDevice();
    await addPasskey(own, device);
    const browser = await parked(app);
    await miss(browser, 5);
    expect(answer(await browser.verify(token.code()))).toBe(refusal);
    expect((await browser.page('/vip')).text).not.toContain('wrong codes');

    expect(answer(await usePasskey(browser, device))).toBe('200');

    await miss(await parked(app), 5);
    expect(answer(await (await comeBack(browser)).verify(token.code()))).toBe('200');
  });

  it('is offered first, unless the user prefers another factor', async () => {
    const app = await start({ passkeys });
    const { browser, token } = await signedIn(app);
    await addPasskey(browser, newDevice());
    const page = async () => (await (await parked(app)).page('/vip')).text;
    expect(await page()).toContain('Use my passkey');

    await browser.post(`/vip/factors/${token.factor}/prefer`);
    expect(await page()).toContain('name="code"');
  });

  it('is listed by its kind, and not by a hint that means nothing to its user', async () => {
    const app = await start({ passkeys, activityDays: 30 });
    const { browser, factor } = await withPasskey(app, 'alice', { synced: true });
    await addPasskey(browser, newDevice());
    const text = async (path: string) => textOf(await browser.page(path));

    expect((await overview(browser)).factors).toMatchObject([{ synced: true }, { synced: false }]);
    expect(await app.vip.admin.factors('alice')).toMatchObject([{ synced: true }, { synced: false }]);
    expect(await text('/vip/factors')).toMatch(/Passkey Can sync.*Last used.*Passkey On one device/);
    expect(await text(`/vip/factors/${factor}/remove`)).toMatch(/Passkey Can sync.*Added/);
    for (const path of ['/vip/factors', '/vip/activity']) expect(await text(path)).not.toContain('••••');

    const token = await app.giveToken('alice');
    const others = textOf(await (await parked(app)).page(`/vip?factor=${token.factor}`));
    expect(others.match(/Passkey( •)?/g)).toEqual(['Passkey']);

    await app.vip.admin.suspend('alice', factor);
    const afterSuspension = textOf(await (await parked(app)).page(`/vip?factor=${token.factor}`));
    expect(afterSuspension).toMatch(/Passkey Suspended Passkey/);
  });

  it('takes no code', async () => {
    const app = await start({ passkeys });
    const { factor } = await withPasskey(app);
    const browser = await parked(app);
    expect(answer(await browser.verify('123456'))).toBe('409 no_method');
    expect(answer(await browser.verify('123456', { factor }))).toBe('400 malformed_request');
    expect(answer(await browser.post('/vip/send', { factor }))).toBe('400 malformed_request');
  });

  it('lets each of two tabs have its own challenge, of ten at most', async () => {
    const app = await start({ passkeys });
    const { device } = await withPasskey(app);
    const browser = await parked(app);
    const all = [];
    while (all.length < 11) all.push(await optionsAt(browser));

    const post = async (options: unknown) =>
      answer(await browser.post('/vip/passkey', { response: device.get(options) }));
    expect(await post(all[0])).toBe('422 invalid_passkey');
    expect(await post(all[1])).toBe('200');
  });

  it('gives a double click one reply, and two different responses one each', async () => {
    const [one, two] = await twoInstances(start, { passkeys });
    const { device } = await withPasskey(one);
    const browser = await parked(one);
    const response = device.get(await optionsAt(browser));
    const wrong = withParts(device.get(await optionsAt(browser)), { signature: 'AAAA' });
    const send = (url: string, sent: object) => browser.copy(url).post('/vip/passkey', { response: sent });

    const replies = await Promise.all([
      send(one.url, wrong),
      send(one.url, response),
      send(two.url, response),
    ]);

    expect(replies.map(answer)).toEqual(['422 invalid_passkey', '200', '200']);
    expect([...eventsOf(one, 'login'), ...eventsOf(two, 'login')]).toHaveLength(2);
  });

  it("takes a native app's origin, if it is listed", async () => {
    const android = `android:apk-key-hash:${'x'.repeat(43)}`;
    const app = await start({ passkeys: { origin: [android, origin] } });
    const { device } = await withPasskey(app, 'alice', { origin: android });
    expect(answer(await usePasskey(await parked(app), device, { origin: `${android}y` }))).toBe(
      '422 invalid_passkey',
    );
    expect(answer(await usePasskey(await parked(app), device))).toBe('200');
  });
});

describe('adding a passkey', () => {
  it('names the user by one random handle, and excludes the passkeys that they have', async () => {
    const app = await start({ passkeys });
    const browser = await parked(app);
    const [first, tab] = [
      await optionsAt(browser, '/vip/enroll/passkey'),
      await optionsAt(browser, '/vip/enroll/passkey'),
    ];
    const response = newDevice().create(first);
    await browser.post('/vip/enroll/passkey', { response });

    const later = await optionsAt(browser, '/vip/enroll/passkey');
    const elsewhere = await optionsAt(await parked(await start({ passkeys })), '/vip/enroll/passkey');

    expect([tab.user.id, later.user.id]).toEqual([first.user.id, first.user.id]);
    expect(elsewhere.user.id).not.toBe(first.user.id);
    expect(later.excludeCredentials).toEqual([{ type: 'public-key', id: response.id, transports: ['usb'] }]);
  });

  it.each(['packed', 'none', 'apple', 'android-key', 'android-safetynet', 'tpm', 'fido-u2f'])(
    'ignores an attestation of the format %s, which nobody asked for',
    async (format) => {
      const app = await start({ passkeys });
      const [browser, device] = [await parked(app), newDevice()];
      const made = device.create(await optionsAt(browser, '/vip/enroll/passkey'));
      const response = withBytes(made, 'attestationObject', (bytes) => {
        const attestation = isoCBOR.decodeFirst<Map<string, any>>(new Uint8Array(bytes));
        attestation.set('fmt', format).set('attStmt', new Map([['x5c', [new Uint8Array(8)]]]));
        return Buffer.from(isoCBOR.encode(attestation));
      });

      expect(answer(await browser.post('/vip/enroll/passkey', { response }))).toBe('200');
      expect(answer(await usePasskey(await parked(app), device))).toBe('200');
    },
  );

  it('takes more than the password once the user has a factor', async () => {
    const app = await start({ passkeys });
    const browser = await parked(app);
    const response = newDevice().create(await optionsAt(browser, '/vip/enroll/passkey'));
    await withPasskey(app);

    expect(answer(await browser.post('/vip/enroll/passkey/options'))).toBe('401 second_factor_required');
    expect(answer(await browser.post('/vip/enroll/passkey', { response }))).toBe(
      '401 second_factor_required',
    );
  });

  it("has the device list it under the user's name, or else the id", async () => {
    const app = await start({ passkeys });
    const nameOf = async (id: string) =>
      (await optionsAt(await parked(app, id), '/vip/enroll/passkey')).user.name;
    expect(await nameOf('u1')).toBe('u1');

    app.passport._deserializers.unshift((id: string, done: any) =>
      done(null, { id, email: 'ada@example.com' }),
    );
    expect(await nameOf('u2')).toBe('ada@example.com');
  });

  it('asks canEnroll, with the credential ID', async () => {
    const asked: unknown[] = [];
    const canEnroll = ({ credentialId }: any) => credentialId === undefined || !asked.push(credentialId);
    const browser = await parked(await start({ passkeys, canEnroll }));
    const response = newDevice().create(await optionsAt(browser, '/vip/enroll/passkey'));

    expect(answer(await browser.post('/vip/enroll/passkey', { response }))).toBe('403 forbidden');
    expect(asked).toEqual([response.id]);
  });

  it('takes a response of over 16 kB, as the text in a form', async () => {
    const browser = await parked(await start({ passkeys }));
    const made = newDevice().create(await optionsAt(browser, '/vip/enroll/passkey'));
    const _csrf = await browser.token();
    const form = (size: number) =>
      browser.form('/vip/enroll/passkey', {
        _csrf,
        label: 'Key',
        response: JSON.stringify(withParts(made, { publicKey: 'A'.repeat(size) })),
      });

    expect((await form(70_000)).status).toBe(413);
    await form(20_000);
    expect((await overview(browser)).factors).toMatchObject([{ type: 'passkey', label: 'Key' }]);
  });
});

describe('removing the only passkey', () => {
  const handleFor = async (browser: Browser) => (await optionsAt(browser, '/vip/enroll/passkey')).user.id;

  /** Alice has one passkey. The second process serves her next login. */
  async function withOne() {
    const [app, other] = await twoInstances(start, { passkeys, enrollment: 'optional' });
    const browser = await afterPassword(app);
    const factor = (await addPasskey(browser, newDevice())).body.factor.id;
    const { user, excludeCredentials } = await optionsAt(browser, '/vip/enroll/passkey');
    const removed = [{ rpId: 'bank.example', credentialId: excludeCredentials[0].id }];
    return { app, browser, factor, handle: user.id, removed, nextLogin: () => afterPassword(other) };
  }

  it.each(['user', 'remove', 'reset'] as const)('(%s) keeps its handle, and names it', async (how) => {
    const { app, browser, factor, handle, removed, nextLogin } = await withOne();
    if (how === 'user') await browser.post(`/vip/factors/${factor}/remove`);
    else if (how === 'remove') await app.vip.admin.remove('alice', factor);
    else await app.vip.admin.reset('alice');

    const later = await nextLogin();
    expect(await handleFor(later)).toBe(handle);
    expect((await overview(later)).removedPasskeys).toEqual(removed);
  });

  it('by an erasure keeps nothing of it', async () => {
    const { app, handle, nextLogin } = await withOne();
    await app.vip.admin.erase('alice');

    const later = await nextLogin();
    expect(await handleFor(later)).not.toBe(handle);
    expect((await overview(later)).removedPasskeys).toBeUndefined();
  });

  it('no longer names it once an import has brought it back', async () => {
    const { app, browser, factor } = await withOne();
    const transfer = transferFor(app.vip);
    const file = await transfer.csv();
    await browser.post(`/vip/factors/${factor}/remove`);
    await transfer.load(file);

    const listed = await overview(browser);
    expect([listed.factors.length, listed.removedPasskeys]).toEqual([1, undefined]);
  });

  it('again and again keeps only the last ten', async () => {
    const { browser } = await withOne();
    for (let round = 0; round < 11; round++) {
      const { factor } = (await addPasskey(browser, newDevice())).body;
      await browser.post(`/vip/factors/${factor.id}/remove`);
    }
    expect((await overview(browser)).removedPasskeys).toHaveLength(10);
  });
});

describe('a request for options', () => {
  it('refuses a name that is too long, before any key is made', async () => {
    const browser = await parked(await start({ passkeys }));
    const ask = (label: string) => browser.post('/vip/enroll/passkey/options', { label });

    expect((await ask('x'.repeat(65))).body.reason).toBe('invalid_label');
    expect(answer(await ask('x'.repeat(64)))).toBe('200');
  });

  it('refuses a page that names an origin which is not listed', async () => {
    const app = await start({ passkeys, routes: guardedRoutes });
    const { browser } = await withPasskey(app);
    const { location } = (await browser.post('/pay')).body;

    for (const [who, route] of [
      [browser, '/vip/enroll'],
      [browser, location],
      [await parked(app), '/vip'],
    ]) {
      const ask = (from: unknown) => who.post(`${route}/passkey/options`, { origin: from });
      for (const from of ['https://www.bank.example', { a: 1 }])
        expect((await ask(from)).body).toMatchObject({ error: 'forbidden', reason: 'passkey_wrong_origin' });
      expect(answer(await ask(origin))).toBe('200');
    }
  });

  it.each([
    [undefined, { residentKey: 'preferred', requireResidentKey: false }],
    ['required', { residentKey: 'required', requireResidentKey: true }],
    ['discouraged', { residentKey: 'discouraged', requireResidentKey: false }],
  ] as const)('passes on the residentKey %s', async (residentKey, selection) => {
    const browser = await parked(await start({ passkeys: { origin, residentKey } }));
    expect((await optionsAt(browser, '/vip/enroll/passkey')).authenticatorSelection).toMatchObject(selection);
  });
});

describe('a policy', () => {
  /** Alice has a token and a passkey, and is signed in by the token. */
  async function withBoth() {
    const { app, rule, token } = await startWithPolicy(start, {}, { passkeys });
    const [own, device] = [await app.browser().signIn('alice', token), newDevice()];
    await addPasskey(own, device);
    return { app, rule, token, own, device };
  }

  it('that demands a passkey refuses a right code everywhere', async () => {
    const { app, rule, token, own, device } = await withBoth();
    rule.now = { methods: ['passkey'] };

    const browser = await parked(app);
    expect(answer(await browser.verify(token.code()))).toBe('403 forbidden');
    expect(answer(await usePasskey(browser, device))).toBe('200');

    expect(answer(await own.post('/vip/enroll/passkey/options'))).toBe('403 step_up_required');
    expect(answer(await own.verify(token.code()))).toBe('403 forbidden');
    expect(answer(await usePasskey(own, device))).toBe('200');
    expect(answer(await addPasskey(own, newDevice()))).toBe('200');

    const { location } = (await own.post('/pay')).body;
    expect(answer(await own.post(`${location}/verify`, { code: token.code() }))).toBe('403 forbidden');
    expect(answer(await usePasskey(own, device, {}, `${location}/passkey`))).toBe('200');

    const byStrategy = await app.browser().post('/api', { ...credentials('alice'), code: token.code() });
    expect(byStrategy.status).toBe(403);
  });

  it('that does not list passkeys refuses them', async () => {
    const { app, rule, own } = await withBoth();
    rule.now = { methods: ['token'] };
    const browser = await parked(app);
    const { location } = (await own.post('/pay')).body;
    for (const [who, route] of [
      [browser, '/vip/passkey'],
      [own, `${location}/passkey`],
    ] as const) {
      expect(answer(await who.post(`${route}/options`))).toBe('403 forbidden');
      expect(answer(await who.post(route, { response: {} }))).toBe('403 forbidden');
    }
  });
});

describe('a client without cookies', () => {
  it('enrolls a passkey, logs in, steps up and adds another', async () => {
    const app = await start.withApi({ passkeys });
    app.apiRoutes.post('/email', app.requireBearer, app.api.stepUp(), (_req, res) => void res.json({}));
    const [first, mobile, device] = [app.mobile(), app.mobile(), newDevice()];
    await first.password('alice');
    expect((await addPasskey(first, device)).body.recoveryCodes).toHaveLength(10);

    await mobile.password('alice');
    expect(answer(await usePasskey(mobile, device))).toBe('200');
    expect(answer(await mobile.post('/email'))).toBe('403 step_up_required');
    expect(answer(await usePasskey(mobile, device))).toBe('200');
    expect(answer(await addPasskey(mobile, newDevice()))).toBe('200');
    expect(answer(await mobile.post('/email'))).toBe('200');
  });
});

describe('the help desk', () => {
  it('suspends, resumes and removes a passkey without VIP, and adds none', async () => {
    const app = await start({ passkeys });
    const { admin } = app.vip;
    const { device, factor } = await withPasskey(app);
    const browser = await parked(app);
    const response = device.get(await optionsAt(browser));

    await admin.suspend('alice', factor);
    expect(answer(await browser.post('/vip/passkey', { response }))).toBe('401 no_challenge');
    await browser.password('alice');
    expect(answer(await browser.post('/vip/passkey/options'))).toBe('409 no_method');
    await admin.resume('alice', factor);
    expect(answer(await usePasskey(browser, device))).toBe('200');

    expect((await admin.exportUser('alice')).factors).toMatchObject([{ credential: response.id }]);
    await expect(admin.addFactor('bob', { type: 'passkey', credential: response.id } as any)).rejects.toThrow(
      /type must be/,
    );
    await admin.remove('alice', factor);
    expect((await admin.inspect('alice')).factors).toEqual([]);
    expect(app.operations()).toEqual([]);
  });
});

describe('an export', () => {
  it('moves a passkey to another store, and never lowers its counter', async () => {
    const [old, moved] = [
      await start({ passkeys }),
      await start({ passkeys, limits: { usersPerCredential: 2 } }),
    ];
    const { device } = await withPasskey(old, 'alice', { counter: 7 });
    const [from, to] = [transferFor(old.vip), transferFor(moved.vip)];
    const file = await from.csv();

    expect(await to.problems(file)).toEqual([]);
    expect(await to.rows()).toEqual(await from.rows());
    expect(answer(await usePasskey(await parked(moved), device, { counter: 7 }))).toBe('422 invalid_passkey');
    expect(answer(await usePasskey(await parked(moved), device, { counter: 20 }))).toBe('200');

    expect(await to.load(file)).toMatchObject({ added: 0, present: 1 });
    expect(answer(await usePasskey(await parked(moved), device, { counter: 19 }))).toBe(
      '422 invalid_passkey',
    );
    expect(await to.problems(file.replace('alice', 'bob'))).toEqual([
      expect.stringContaining('another user'),
    ]);
    expect(await to.problems(file.replace('publicKey"":""', '$&AAAA'))).toEqual([
      expect.stringContaining('just as an export'),
    ]);
    expect(await transferFor((await start()).vip).problems(file)).toEqual([
      expect.stringContaining('option passkeys'),
    ]);
  });

  it('keeps apart two IDs that differ only in case', async () => {
    const [old, moved] = [await start({ passkeys }), await start({ passkeys })];
    await withPasskey(old);
    const [header, row] = (await transferFor(old.vip).csv()).split('\n');
    const rows = ['abcd', 'ABCD'].map((id) => row.replace(/^alice,passkey,[^,]+/, `alice,passkey,${id}`));

    expect(await transferFor(moved.vip).load([header, ...rows].join('\n'))).toMatchObject({ added: 2 });
  });
});

describe('without the option', () => {
  it('a stored passkey is a factor of an unknown type', async () => {
    const stores = memoryStores();
    const on = await start({ ...stores, passkeys });
    const { device, factor } = await withPasskey(on);
    const off = await start({ ...stores, routes: guardedRoutes });

    const browser = await parked(off);
    expect((await browser.get('/vip')).body).toMatchObject({ step: 'verify', factors: [] });
    expect((await browser.post('/vip/passkey/options')).status).toBe(404);
    expect(answer(await browser.post('/vip/enroll/sms', { phone: '+12025550100' }))).toBe(
      '401 second_factor_required',
    );

    const { browser: own, token } = await signedIn(off);
    expect(answer(await own.post(`/vip/factors/${token.factor}/remove`))).toBe('409 last_factor');
    expect(answer(await own.post(`/vip/factors/${factor}/prefer`))).toBe('400 malformed_request');
    expect((await own.page('/vip/factors')).text).not.toContain('/prefer');
    expect((await own.get((await own.post('/pay')).body.location)).body.factors).toMatchObject([
      { type: 'token' },
    ]);
    expect(answer(await usePasskey(await parked(on), device))).toBe('200');
  });
});

describe('the option', () => {
  it.each([
    [true, /passkeys must be an object such as/],
    [{}, /passkeys.origin must be an origin/],
    [{ origin: [] }, /not empty/],
    [{ origin: 'bank.example' }, /such as 'https:\/\/app.example.com'/],
    [{ origin: 'https://bank.example/login' }, /no path/],
    [{ origin: 'http://127.0.0.1:3000' }, /localhost:3000.*IP address/],
    [{ origin: [origin, 'https://[::1]'] }, /origin\[1\].*IP address/],
    [{ origin: 'http://bank.example' }, /https origin/],
    [{ origin, rpId: origin }, /no scheme or port/],
    [{ origin, rpId: 'example' }, /does not serve bank.example/],
    [{ origin, rpId: 'ank.example' }, /does not serve bank.example/],
    [{ origin: [origin, 'https://other.example'] }, /does not serve other.example/],
    [{ origin: 'android:apk-key-hash:abc' }, /rpId must be your site's domain/],
    [{ origin, userVerification: 'always' }, /'required'/],
    [{ origin, residentKey: true }, /residentKey.*'discouraged'/],
    [{ origin: [origin, 'https://other.example'] }, /set passkeys.relatedOrigins/],
    [{ origin: 'https://*' }, /whole first label/],
    [{ origin: 'https://app-*.bank.example' }, /whole first label/],
    [{ origin: 'https://*.*.bank.example' }, /whole first label/],
    [{ origin: 'https://*.example' }, /does not serve \*.example/],
    [{ origin: 'https://*.bank.example', rpId: 'www.bank.example' }, /does not serve \*.bank.example/],
    [{ origin: [origin, 'https://*.other.example'], relatedOrigins: true }, /does not serve \*.other/],
    [{ origin, rpId: 'example', relatedOrigins: true }, /does not serve bank.example/],
  ])('%j is an error that names the fix', (given, message) =>
    expect(start({ passkeys: given as any })).rejects.toThrow(message),
  );

  it('is needed for the type passkey', () =>
    expect(start({ factorTypes: ['passkey'] })).rejects.toThrow(/needs the option passkeys/));

  it('gives the command that installs a missing library', async () => {
    const freshCopy = '../../src/flow/passkey/library.ts?unloaded';
    const { webAuthn } = await import(freshCopy);
    const load = vi.spyOn(Module as any, '_load').mockImplementation(() => {
      throw new Error('Cannot find module');
    });
    try {
      expect(webAuthn).toThrow(/npm install @simplewebauthn\/server/);
    } finally {
      load.mockRestore();
    }
  });

  it('takes a wildcard for exactly one label', async () => {
    const app = await start({ passkeys: { origin: 'https://*.bank.example' } });
    const { device } = await withPasskey(app, 'alice', { origin: 'https://north.bank.example' });
    const browser = await parked(app);
    expect((await optionsAt(browser)).rpId).toBe('bank.example');

    for (const other of [
      origin,
      'https://.bank.example',
      'https://*.bank.example',
      'https://a.b.bank.example',
      'https://northbank.example',
      'http://north.bank.example',
      'https://north.bank.example:8443',
      'https://north.bank.example.org',
      'https://other/.bank.example',
    ])
      expect(answer(await usePasskey(browser, device, { origin: other })), other).toBe('422 invalid_passkey');
    expect(answer(await usePasskey(browser, device, { origin: 'https://south-2.bank.example' }))).toBe('200');
  });

  it('takes related origins, if they are listed', async () => {
    const related = 'https://bank.test';
    const app = await start({ passkeys: { origin: [origin, related], relatedOrigins: true } });
    const { device } = await withPasskey(app);
    const browser = await parked(app);

    expect(answer(await usePasskey(browser, device, { origin: 'https://other.test' }))).toBe(
      '422 invalid_passkey',
    );
    expect(answer(await usePasskey(browser, device, { origin: related }))).toBe('200');
  });

  it('takes an RP ID above the origins', async () => {
    const app = await start({
      passkeys: { origin: ['https://www.bank.example/', origin], rpId: 'bank.example' },
    });
    const { device } = await withPasskey(app, 'alice', { origin: 'https://www.bank.example' });
    expect(answer(await usePasskey(await parked(app), device, { origin }))).toBe('200');
  });
});

describe('vip.pass', () => {
  it.each([origin, 'https://*.bank.example'])(
    'enrolls a passkey on %s, and logs in with it',
    async (listed) => {
      const vip = await createTestVip({ passkeys: { origin: listed }, factorTypes: [] });
      onTestFinished(vip.close);
      const passport = new Passport();
      passport.serializeUser((user, done) => done(null, user));
      passport.deserializeUser((user: any, done) => done(null, user));
      vip.protect(passport);
      const app = express()
        .use(session({ secret: 'test', resave: false, saveUninitialized: false }), passport.session())
        .use('/vip', vip.router)
        .post('/login', (req, _res, next) => req.logIn({ id: 'alice' }, next));

      for (const agent of [request.agent(app), request.agent(app)]) {
        await agent.post('/login').send({});
        await vip.pass(agent);
        expect((await agent.get('/vip/factors').accept('json')).body.factors).toMatchObject([
          { type: 'passkey' },
        ]);
      }
    },
  );
});
