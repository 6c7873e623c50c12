import { describe, expect, it, vi } from 'vitest';
import { StoreError } from '../../src';
import { readAccount, userKey } from '../../src/flow/records/account';
import { claimCredential } from '../../src/flow/account/credential-owners';
import { openBank } from '../confirm/bank';
import { passSeconds } from '../support/clock';
import { answer } from '../support/observe';
import { twoInstances, useApps, withContext } from '../support/set-up';
import { enrollToken, NUMBER, parked, PHONE, signedIn } from '../support/steps';

const start = useApps({ frozenClock: true });

const SHARED = { limits: { usersPerCredential: 2 } };

describe("a user's token", () => {
  it('is closed to others for as long as the user has it, among whatever other factors', async () => {
    const app = await start();
    const token = await app.giveToken('alice');
    await app.givePhone('alice');

    passSeconds(3600);

    expect(answer(await enrollToken(await parked(app, 'bob'), token))).toBe('422 credential_refused');
    await expect(app.vip.admin.addFactor('bob', { type: 'token', credential: token.id })).rejects.toThrow();
    expect(answer(await enrollToken(await parked(app, 'bob'), token))).toBe('422 credential_refused');
  });

  it('is closed to others while it is being stored, and free a minute later if it never was', async () => {
    const { app, context } = await withContext(start);
    const token = app.sim.addToken();
    const bob = await parked(app, 'bob');
    await app.givePhone('alice');
    await claimCredential(context, { id: 'new', type: 'token', credential: token.id, addedAt: Date.now() });

    passSeconds(59);
    expect(answer(await enrollToken(bob, token))).toBe('422 credential_refused');
    passSeconds(1);
    expect(answer(await enrollToken(bob, token))).toBe('200');
  });
});

describe('a code of a token that two users share', () => {
  it('enrolls only one of them', async () => {
    const app = await start(SHARED);
    const token = app.sim.addToken({ kind: 'time' });
    await enrollToken(await parked(app), token);

    expect(answer(await enrollToken(await parked(app, 'bob'), token))).toBe('422 invalid_code');
  });

  it('that signed one in approves nothing for the other', async () => {
    const { app, ask } = await openBank(start, SHARED);
    const token = await app.giveToken('bob', { kind: 'time' });
    const { id } = await app.vip.admin.addFactor('alice', { type: 'token', credential: token.id });
    const confirmation = await ask();
    await app.browser().signIn('bob', token);

    expect(answer(await confirmation.verify(token.code(), id))).toBe('422 invalid_code');
    passSeconds(30);
    expect(answer(await confirmation.verify(token.code(), id))).toBe('200');
  });

  it('resyncs for only one of them, even where VIP would take it again', async () => {
    const app = await start(SHARED);
    const token = await app.giveToken('alice');
    await app.vip.admin.addFactor('bob', { type: 'token', credential: token.id });
    const [code, nextCode] = token.codePair();
    const resync = async (user: string) => (await parked(app, user)).post('/vip/resync', { code, nextCode });
    vi.spyOn(app.client, 'synchronize').mockResolvedValue({ requestId: 'any' });

    expect(answer(await resync('alice'))).toBe('200');
    expect(answer(await resync('bob'))).toBe('422 invalid_code');
  });
});

describe('enrollment', () => {
  it.each([
    ['locked', { state: 'locked' }],
    ['disabled', { state: 'disabled' }],
    ['past its date', { expiresAt: new Date(0) }],
  ])('refuses a token that VIP says is %s, without trying the code', async (_how, facts) => {
    const app = await start();
    const token = app.sim.addToken({ state: 'enabled' });
    const information = await app.client.getTokenInformation({ credential: token.id });
    vi.spyOn(app.client, 'getTokenInformation').mockResolvedValue({ ...information, ...(facts as object) });

    expect(answer(await enrollToken(await parked(app), token))).toBe('422 credential_refused');
    expect(app.operations()).toEqual(['GetTokenInformation']);
  });

  it('does not finish with a type that the app has stopped offering', async () => {
    const [old, current] = await twoInstances(start, {}, { factorTypes: ['token'] });
    const browser = await parked(old);
    await browser.post('/vip/enroll/sms', { phone: PHONE });

    const confirmed = await browser.copy(current.url).post('/vip/enroll/confirm', { code: old.lastCode() });

    expect(answer(confirmed)).toBe('403 forbidden');
  });
});

describe("the help desk's suspension", () => {
  it('is not lifted by enrolling the number again', async () => {
    const app = await start();
    const { browser } = await signedIn(app);
    await app.vip.admin.suspend('alice', await app.givePhone('alice'));

    expect(answer(await browser.post('/vip/enroll/sms', { phone: PHONE }))).toBe('422 credential_refused');
  });

  it("does not turn into the carrier's, which a user can lift", async () => {
    const app = await start();
    const { browser } = await signedIn(app);
    const voice = await app.givePhone('alice', NUMBER, 'voice');
    await app.vip.admin.suspend('alice', await app.givePhone('alice'));
    app.sim.giveUpNumber(NUMBER);

    await (await parked(app)).post('/vip/send', { factor: voice });

    expect(answer(await browser.post('/vip/enroll/sms', { phone: PHONE }))).toBe('422 credential_refused');
  });
});

describe('an account', () => {
  it('with no factor gets no recovery codes, however recent its check', async () => {
    const { browser, token } = await signedIn(await start({ enrollment: 'optional' }));
    await browser.post(`/vip/factors/${token.factor}/remove`);

    expect((await browser.post('/vip/recovery-codes')).body.error).toBe('no_method');
  });

  it.each(['generation', 'factors', 'recoveryHashes', 'devices'])(
    'whose record has lost its %s is an error',
    async (field) => {
      const { app, context, enrollments } = await withContext(start);
      await app.giveToken('alice');
      const key = userKey('alice');
      const stored = (await enrollments.get(key))!;

      await enrollments.replace(key, stored, JSON.stringify({ ...JSON.parse(stored), [field]: null }));

      await expect(readAccount(context)).rejects.toThrow(StoreError);
    },
  );
});
