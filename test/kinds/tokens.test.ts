import { describe, expect, it } from 'vitest';
import { itOverBoth, loggedIn } from '../support/api';
import type { TestApp } from '../support/app';
import { passSeconds } from '../support/clock';
import { answer } from '../support/observe';
import { useApps } from '../support/set-up';
import { miss, parked } from '../support/steps';

const start = useApps();

async function giveTokens(app: TestApp, count: number) {
  const tokens = [];
  while (tokens.length < count) tokens.push(await app.giveToken('alice'));
  return tokens;
}

const lastTried = (app: TestApp) => [...app.sim.calls.at(-1)!.credentialIds].sort();
const idsOf = (...tokens: { id: string }[]) => tokens.map(({ id }) => id).sort();

describe('a login by token', () => {
  itOverBoth.each([
    [1, 'Validate'],
    [2, 'ValidateMultiple'],
    [5, 'ValidateMultiple'],
  ])('with %i of them makes one call, to %s', async (count, operation) => {
    const app = await start();
    const tokens = await giveTokens(app, count);
    await app.givePhone('alice');
    const browser = await app.browser().signIn('alice', tokens.at(-1)!);
    expect(await browser.whoAmI()).toBe('alice');
    expect(app.operations()).toEqual([operation]);
    expect(lastTried(app)).toEqual(idsOf(...tokens));
  });

  itOverBoth('tries only the token that is named', async () => {
    const app = await start();
    const [first, second] = await giveTokens(app, 2);
    const browser = await parked(app);
    expect(answer(await browser.verify(first.code(), { factor: second.factor }))).toBe('422 invalid_code');
    expect(answer(await browser.verify(second.code(), { factor: second.factor }))).toBe('200');
    expect(app.sim.calls.map((call) => call.credentialIds)).toEqual([[second.id], [second.id]]);
  });

  it('lists the factors, masked, without asking VIP', async () => {
    const app = await start();
    const token = await app.giveToken('alice');
    const phone = await app.givePhone('alice');
    const browser = await parked(app);
    const { body, text } = await browser.get('/vip');
    expect(body).toMatchObject({
      step: 'verify',
      factors: [
        { id: token.factor, type: 'token', label: expect.stringContaining(token.id.slice(-4)) },
        { id: phone, type: 'sms', label: expect.stringContaining('0100') },
      ],
    });
    expect(text + (await browser.page('/vip')).text).not.toMatch(new RegExp(`${token.id}|2025550100`));
    expect(app.operations()).toEqual([]);
  });

  itOverBoth.each([1, 2])("with %i of them works on VIP's secondary site", async (count) => {
    const app = await start();
    const [token] = await giveTokens(app, count);
    app.sim.fail('secondary');
    await app.browser().signIn('alice', token);
    expect(app.sim.calls.map(({ path }) => path)).toEqual(['/val/soap']);
  });
});

describe.each([false, true])('where VIP takes a time-based code only once: %s', (timeCodesWorkOnce) => {
  itOverBoth('a code is not accepted twice', async () => {
    const app = await start();
    app.sim.assume({ timeCodesWorkOnce });
    const token = await app.giveToken('alice', { kind: 'time' });
    const code = token.code();
    expect(answer(await (await parked(app)).verify(code))).toBe('200');
    passSeconds(30);
    const second = await parked(app);
    expect(answer(await second.verify(code))).toBe('422 invalid_code');
    expect(answer(await second.verify(` ${code}`, { factor: token.factor }))).toBe('422 invalid_code');
    expect(answer(await second.verify(token.code()))).toBe('200');
  });

  itOverBoth('a code is not accepted for two users who share the token', async () => {
    const app = await start({ limits: { usersPerCredential: 2 } });
    app.sim.assume({ timeCodesWorkOnce });
    const token = await app.giveToken('alice', { kind: 'time' });
    await app.vip.admin.addFactor('bob', { type: 'token', credential: token.id });
    const code = token.code();
    expect(answer(await (await parked(app)).verify(code))).toBe('200');
    expect(answer(await (await parked(app, 'bob')).verify(code))).toBe('422 invalid_code');
  });

  itOverBoth('the code that enrolled a token does not log in', async () => {
    const app = await start();
    app.sim.assume({ timeCodesWorkOnce });
    const token = app.sim.addToken({ kind: 'time' });
    const code = token.code();
    const enrolled = await (await parked(app)).post('/vip/enroll/token', { credentialId: token.id, code });
    expect(answer(enrolled)).toBe('200');
    expect(answer(await (await parked(app)).verify(code))).toBe('422 invalid_code');
  });
});

describe('a spare token', () => {
  itOverBoth('is not locked by typos, and can still be chosen by name', async () => {
    const app = await start();
    const [spare, usual] = await giveTokens(app, 2);
    for (let logins = 0; logins < 4; logins++) {
      const browser = await parked(app);
      await miss(browser, 3);
      expect(answer(await browser.verify(usual.code()))).toBe('200');
    }
    expect([spare.state, spare.misses]).toEqual(['enabled', 5]);
    expect(lastTried(app)).toEqual([usual.id]);

    await app.browser().signIn('alice', spare, { factor: spare.factor });
    await app.browser().signIn('alice', usual);
    expect(lastTried(app)).toEqual(idsOf(spare, usual));
  });

  it('is any but the first while none has been used, from half of vipLocksAfter on', async () => {
    const app = await start({ limits: { vipLocksAfter: 8 } });
    const tokens = await giveTokens(app, 3);
    const browser = await parked(app);
    await miss(browser, 4);
    expect(lastTried(app)).toEqual(idsOf(...tokens));
    await miss(browser);
    expect(lastTried(app)).toEqual([tokens[0].id]);
  });
});

describe.each([false, true])('where ValidateMultiple skips unusable tokens: %s', (multipleSkipsUnusable) => {
  itOverBoth.each<[string, (token: any) => unknown]>([
    ['locked', (token) => (token.state = 'locked')],
    ['disabled', (token) => (token.state = 'disabled')],
    ['inactive', (token) => (token.state = 'inactive')],
    ['expired', (token) => token.expire()],
    ['revoked', (token) => token.revoke()],
  ])('a token that is %s does not block the others', async (_state, spoil) => {
    const app = await start();
    app.sim.assume({ multipleSkipsUnusable });
    const [spoilt, , good] = await giveTokens(app, 3);
    const code = spoilt.code();
    spoil(spoilt);
    const browser = await parked(app);
    expect((await miss(browser)).body).toMatchObject({ error: 'invalid_code', attemptsLeft: 4 });
    expect(answer(await browser.verify(code, { factor: spoilt.factor }))).toBe('409 factor_unusable');
    expect(answer(await browser.verify(good.code()))).toBe('200');
  });

  itOverBoth('a token that VIP does not know does not block the others', async () => {
    const app = await start();
    app.sim.assume({ multipleSkipsUnusable });
    await app.vip.admin.addFactor('alice', { type: 'token', credential: 'VSMT00000000' });
    const good = await app.giveToken('alice');
    expect(answer(await (await parked(app)).verify(good.code()))).toBe('200');
  });
});

describe.each([false, true])('where ValidateMultiple takes temporary codes: %s', (multipleTakesTemporary) => {
  itOverBoth('one signs in a user with two tokens', async () => {
    const app = await start();
    app.sim.assume({ multipleTakesTemporary });
    const [, second] = await giveTokens(app, 2);
    const { code } = await app.vip.admin.temporaryCode('alice', second.factor);
    expect(answer(await (await parked(app)).verify(code))).toBe('200');
  });
});

describe('a drifted token', () => {
  it('leads to a page that offers resync and the other ways in', async () => {
    const app = await start();
    const token = app.sim.addToken();
    await (await parked(app)).post('/vip/enroll/token', { credentialId: token.id, code: token.code() });
    const phone = await app.givePhone('alice');
    token.drift(30);
    const browser = await parked(app);
    const _csrf = await browser.token();
    const { text } = await browser.follow(await browser.form('/vip/verify', { _csrf, code: token.code() }));
    for (const offer of ['/vip/resync', '/vip/recover', phone]) expect(text).toContain(offer);
  });

  itOverBoth('signs in by two codes in a row, which are then used up', async () => {
    const app = await start();
    const token = await app.giveToken('alice', { kind: 'time' });
    token.drift(30);
    const [code, nextCode] = token.codePair();
    const browser = await parked(app);
    expect((await browser.post('/vip/resync', { code, nextCode })).body).toEqual(loggedIn());
    expect(await browser.whoAmI()).toBe('alice');
    expect(app.operations()).toEqual(['Synchronize']);
    expect(answer(await (await parked(app)).verify(nextCode))).toBe('422 invalid_code');
  });

  it('is sent to resync when VIP asks for the next code', async () => {
    const app = await start();
    const token = await app.giveToken('alice');
    app.sim.fail('4923');
    const { status, body } = await (await parked(app)).verify(token.code());
    expect([status, body.error]).toEqual([422, 'next_code_required']);
    expect(body.location).toMatch(/^\/vip\/resync/);
  });
});
