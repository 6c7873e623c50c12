import { describe, expect, it } from 'vitest';
import { rememberDevice } from '../../src/flow/account/remembered-devices';
import { DAY, passSeconds } from '../support/clock';
import { answer, overview } from '../support/observe';
import { twoInstances, useApps, withContext } from '../support/set-up';
import { isRemembered, parked, WRONG } from '../support/steps';

const start = useApps({ frozenClock: true });

const REMEMBER = { remember: true };

describe('a remembered device', () => {
  it.each([
    ['lowered', 30, 7],
    ['raised', 7, 30],
  ])('lasts for the shorter time when rememberDays is %s', async (_how, before, after) => {
    const [old, current] = await twoInstances(start, { rememberDays: before }, { rememberDays: after });
    const browser = await old.browser().signIn('alice', await old.giveToken('alice'), REMEMBER);
    browser.url = current.url;

    passSeconds(7 * DAY - 1);
    expect(await isRemembered(browser)).toBe(true);
    passSeconds(1);
    expect(await isRemembered(browser)).toBe(false);
  });

  it('does not come of a temporary code', async () => {
    const app = await start({ rememberDays: 30 });
    const { code } = await app.vip.admin.temporaryCode('alice', (await app.giveToken('alice')).factor);

    const browser = await app.browser().signIn('alice', { code: () => code! }, REMEMBER);

    expect(await isRemembered(browser)).toBe(false);
  });

  it('does not come of a login that was revoked a moment later', async () => {
    const { app, context } = await withContext(start, { rememberDays: 30 });
    const decision = {
      method: 'token',
      factorId: (await app.giveToken('alice')).factor,
      generation: 0,
    } as const;
    const browser = { label: 'Firefox', oldToken: undefined };
    expect(await rememberDevice(context, decision, browser)).toBeDefined();

    await app.vip.admin.revokeSessions('alice');

    expect(await rememberDevice(context, decision, browser)).toBeUndefined();
  });

  it("loses its old cookie when it is remembered again, and the user's others keep theirs", async () => {
    const app = await start({ rememberDays: 30 });
    const token = await app.giveToken('alice');
    const other = await app.browser().signIn('alice', token, REMEMBER);
    const browser = await app.browser().signIn('alice', token, REMEMBER);
    const withOldCookie = browser.copy();
    passSeconds(301);
    await browser.post('/vip/recovery-codes');

    await browser.verify(token.code(), REMEMBER);

    expect(await isRemembered(withOldCookie)).toBe(false);
    expect(await isRemembered(browser)).toBe(true);
    expect(await isRemembered(other)).toBe(true);
  });

  it('makes way for the twenty-first', async () => {
    const app = await start({ rememberDays: 30 });
    const token = await app.giveToken('alice');
    const oldest = await app.browser().signIn('alice', token, REMEMBER);

    for (let count = 0; count < 20; count++) await app.browser().signIn('alice', token, REMEMBER);

    expect((await overview(oldest)).devices).toHaveLength(20);
    expect(await isRemembered(oldest)).toBe(false);
  });

  it('passes no lockout of its own when its cookie comes only after the login', async () => {
    const app = await start({ rememberDays: 30, limits: { attempts: 1, maxMisses: 1 } });
    const remembered = await app.browser().signIn('alice', await app.giveToken('alice'), REMEMBER);
    await isRemembered(remembered);
    await remembered.post('/vip/recovery-codes');
    expect(answer(await remembered.verify(WRONG))).toBe('422 invalid_code');
    const browser = await parked(app);

    browser.cookies = new Map([...remembered.cookies, ...browser.cookies]);
    await browser.page('/vip');

    expect(await browser.whoAmI()).toBeUndefined();
  });
});
