import { describe, expect, it } from 'vitest';
import { addPasskey, newDevice, passkeys } from '../passkey/support';
import type { AppOptions, Browser, Context, TestApp } from '../support/app';
import { linksOf, submit, textOf } from '../support/forms';
import { answer, overview } from '../support/observe';
import { useApps } from '../support/set-up';
import { enrollToken, parked, PHONE, signedIn } from '../support/steps';
import { ASKED, FORBIDDEN, ok, withAdmin, withStolenToken } from './support';

const start = useApps({ frozenClock: true });
const PASSKEY = { methods: ['passkey'] } as const;

const withGuard = (make: (vip: Context['vip']) => unknown): AppOptions => ({
  passkeys,
  routes: ({ vip }) => void make(vip),
});

const confirmBy = (methods: any[]) => withGuard((vip) => vip.confirm(() => ({ Amount: '5' }), { methods }));

const PASSKEY_LISTS: Record<string, AppOptions> = {
  'vip.stepUp': withGuard((vip) => vip.stepUp(PASSKEY)),
  'api.stepUp': withGuard((vip) => vip.api({ loadUser: (id) => ({ id }), onLogin: ok }).stepUp(PASSKEY)),
  'vip.helpDesk': withGuard((vip) => vip.helpDesk({ authorize: () => true, ...PASSKEY })),
  'vip.confirm': confirmBy(['passkey']),
  "the policy for 'change'": { passkeys, policy: ({ purpose }) => (purpose === 'change' ? PASSKEY : {}) },
};

/** Tries every change of factors and recovery codes, and gives the distinct answers. */
async function tryChanges(app: TestApp, browser: Browser, factorId: string) {
  const replies = [
    await browser.post(`/vip/factors/${factorId}/remove`),
    await browser.post(`/vip/factors/${factorId}/rename`, { label: 'Mine' }),
    await browser.post(`/vip/factors/${factorId}/prefer`),
    await browser.post('/vip/enroll/passkey/options'),
    await browser.post('/vip/enroll/sms', { phone: PHONE }),
    await enrollToken(browser, app.sim.addToken()),
    await browser.post('/vip/recovery-codes'),
  ];
  return [...new Set(replies.map(answer))];
}

async function signInBySms(app: TestApp, phone: string) {
  const browser = await parked(app);
  await browser.post('/vip/send', { factor: phone });
  await browser.verify(app.lastCode());
  return browser;
}

describe('a list that demands a passkey', () => {
  it.each(Object.keys(PASSKEY_LISTS))('in %s keeps a token from changing the account', async (list) => {
    const app = await start(PASSKEY_LISTS[list]);
    const { thief, token, passkeyId, passByPasskey } = await withStolenToken(app);

    expect(await tryChanges(app, thief, passkeyId)).toEqual([ASKED]);
    expect((await thief.get('/vip')).body.factors).toMatchObject([{ id: passkeyId }]);
    expect(answer(await thief.verify(token.code()))).toBe(FORBIDDEN);

    await passByPasskey(thief);
    expect(answer(await thief.post('/vip/recovery-codes'))).toBe('200');
  });

  it("holds for an API's client too", async () => {
    const app = await start.withApi(PASSKEY_LISTS['vip.confirm']);
    const { token, passkeyId } = await withStolenToken(app);
    const mobile = await (await app.mobile().signIn('alice', token)).stepUp(token);
    expect(await tryChanges(app, mobile, passkeyId)).toEqual([ASKED]);
  });

  it('holds while the passkey is suspended', async () => {
    const app = await start(PASSKEY_LISTS['vip.confirm']);
    const { thief, passkeyId } = await withStolenToken(app);
    await app.vip.admin.suspend('alice', passkeyId);
    expect(await tryChanges(app, thief, passkeyId)).toEqual([ASKED]);
  });

  it('stops an enrollment that began before the passkey was added', async () => {
    const app = await start(PASSKEY_LISTS['vip.confirm']);
    const { browser: thief, token } = await signedIn(app);
    await thief.post('/vip/enroll/sms', { phone: PHONE });
    await addPasskey(await app.browser().signIn('alice', token), newDevice());
    expect(answer(await thief.post('/vip/enroll/confirm', { code: app.lastCode() }))).toBe(ASKED);
  });

  it.each(['recovery', 'temporary'])(
    'lets a user who lost the passkey replace it by a %s code',
    async (way) => {
      const app = await start(withAdmin(PASSKEY));
      const { thief: browser, codes, tokenId, passkeyId } = await withStolenToken(app);
      await browser.post(`/vip/factors/${passkeyId}/remove`);

      if (way === 'recovery') await browser.post('/vip/recover', { code: codes[0] });
      else await browser.verify((await app.vip.admin.temporaryCode('alice', tokenId)).code);

      expect(answer(await browser.post(`/vip/factors/${passkeyId}/remove`))).toBe('200');
    },
  );

  it('does not keep a token from ending the other sessions', async () => {
    const app = await start(withAdmin(PASSKEY));
    const { thief: browser } = await withStolenToken(app);
    expect(answer(await browser.post('/vip/sessions/end-others'))).toBe('200');
  });

  it('wins over a policy that lists only weaker methods', async () => {
    const app = await start(withAdmin(PASSKEY, { policy: () => ({ methods: ['token'] }) }));
    const { thief, passByPasskey } = await withStolenToken(app);
    expect(answer(await thief.post('/vip/recovery-codes'))).toBe(ASKED);
    await passByPasskey(thief);
    expect(answer(await thief.post('/vip/recovery-codes'))).toBe('200');
  });
});

describe('a login by a token, with recovery codes that were never saved', () => {
  const forChanges = (answer: () => object): AppOptions => ({
    passkeys,
    policy: ({ purpose }) => (purpose === 'change' ? answer() : {}),
  });
  const rule = { isBroken: false };
  const breaksLater = () => {
    if (rule.isBroken) throw new Error('no risk score');
    return {};
  };

  it.each([
    ['is offered new ones if it may make them', forChanges(() => ({})), 'Create new recovery codes?'],
    ["is not led into a step-up by a guard's list", withAdmin(PASSKEY), 'Signed in'],
    ["is not led into a step-up by the policy's list", forChanges(() => PASSKEY), 'Signed in'],
    ['stands if the policy throws over the offer', forChanges(breaksLater), 'Signed in'],
  ])('%s', async (_name, options, expected) => {
    rule.isBroken = false;
    const app = await start(options);
    const { owner, token, tokenId, passByPasskey } = await withStolenToken(app);
    if ((await owner.get('/vip/recovery-codes')).status === 403) await passByPasskey(owner);
    await submit(owner, await owner.page('/vip/recovery-codes'), '/recovery-codes');
    rule.isBroken = true;

    const browser = await parked(app);
    const page = await browser.page(`/vip?factor=${tokenId}`);
    expect(textOf(await submit(browser, page, '/verify', { code: token.code() }))).toContain(expected);
  });
});

describe('the rank that a change needs', () => {
  it.each([
    ['no list', { passkeys }, '200'],
    ['a confirmation with no list of its own', confirmBy(undefined as any), '200'],
    ['a list of which the user holds nothing', confirmBy(['passkey']), '200'],
    ['a list whose weakest held method is SMS', confirmBy(['token', 'sms']), '200'],
    ['a list whose weaker methods the user lacks', confirmBy(['token', 'voice']), ASKED],
    ['a list with a signer', confirmBy(['signer']), ASKED],
  ])('under %s answers a login by SMS with %s', async (_name, options, expected) => {
    const app = await start(options);
    await app.giveToken('alice');
    await app.giveToken('alice', { kind: 'signer' });
    const browser = await signInBySms(app, await app.givePhone('alice'));
    expect(answer(await browser.post('/vip/recovery-codes'))).toBe(expected);
  });

  it('is never above the best factor that signs in', async () => {
    const app = await start(confirmBy(['signer']));
    await app.giveToken('alice', { kind: 'signer' });
    const browser = await signInBySms(app, await app.givePhone('alice'));
    expect(answer(await browser.post('/vip/recovery-codes'))).toBe('200');
  });
});

describe('a signer', () => {
  const SIGNER_LISTS: Record<string, AppOptions> = {
    'a guard': confirmBy(['signer', 'passkey']),
    'the policy': { policy: () => ({ methods: ['signer'] }) },
  };

  async function setUp(options: AppOptions) {
    const app = await start(options);
    const signer = await app.giveToken('alice', { kind: 'signer' });
    return { app, signer, remove: `/vip/factors/${signer.factor}/remove`, ...(await signedIn(app)) };
  }

  it.each(Object.keys(SIGNER_LISTS))('that %s names is removed only by the help desk', async (list) => {
    const { app, browser, signer, remove } = await setUp(SIGNER_LISTS[list]);
    expect((await browser.post(remove)).body).toMatchObject({
      error: 'forbidden',
      reason: 'removal_needs_help_desk',
    });

    const page = await browser.follow(await browser.page(remove));
    expect(textOf(page)).toContain('Only your help desk can remove this method.');
    expect(linksOf(page)).not.toContain(remove);

    await app.vip.admin.remove('alice', signer.factor);
    expect((await overview(browser)).factors).toHaveLength(1);
  });

  it("that no list names is the user's to remove", async () => {
    const { browser, remove } = await setUp(confirmBy(['token']));
    expect(answer(await browser.post(remove))).toBe('200');
  });
});
