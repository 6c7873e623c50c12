import { describe, expect, it } from 'vitest';
import { linksOf, submit, textOf } from '../support/forms';
import { answer, callsOf } from '../support/observe';
import { guardedRoutes, useApps } from '../support/set-up';
import {
  comeBack,
  credentials,
  enrolled,
  guess,
  parked,
  signedIn,
  strangerGuesses,
  WRONG,
} from '../support/steps';

const start = useApps({ frozenClock: true });

/** No wait gets in the guesser's way. VIP locks a token at the tenth miss. */
const limits = { attempts: 100 };
const [MISS, CLOSED] = ['422 invalid_code', '409 factor_unusable'];
const WARNING = 'One more wrong code will lock this token.';

const misses = (count: number) => Array<string>(count).fill(MISS);

describe('strangers cannot lock a token at VIP', () => {
  it('by guessing: they stop at seven, until the owner passes with it', async () => {
    const app = await start({ limits });
    const { browser, token } = await signedIn(app);
    expect(await strangerGuesses(app, 9)).toEqual([...misses(7), CLOSED, CLOSED]);
    const code = token.code();
    expect(answer(await (await parked(app)).verify(code))).toBe(CLOSED);

    expect(answer(await (await comeBack(browser)).verify(code))).toBe('200');
    expect(await strangerGuesses(app, 8)).toEqual([...misses(7), CLOSED]);
  });

  it('by guessing in parallel', async () => {
    const app = await start({ limits });
    await app.giveToken('alice');
    await Promise.all(Array.from({ length: 20 }, () => strangerGuesses(app, 1)));
    expect(callsOf(app, 'Validate')).toHaveLength(7);
  });

  it('by resync, or at an API', async () => {
    const app = await start({ limits, routes: guardedRoutes });
    await app.giveToken('alice');
    const stranger = await parked(app);
    for (let round = 0; round < 6; round++) {
      await stranger.post('/vip/resync', { code: WRONG, nextCode: `00000${round + 1}` });
      await app.browser().post('/api', { ...credentials('alice'), code: WRONG });
    }
    expect([...callsOf(app, 'Validate'), ...callsOf(app, 'Synchronize')]).toHaveLength(7);
  });

  it("by adding to the owner's own typos", async () => {
    const app = await start({ limits });
    const { browser } = await signedIn(app);
    await guess(await comeBack(browser), 4);
    expect(await strangerGuesses(app, 4)).toEqual([...misses(3), CLOSED]);
  });

  it('by trying several at once, and then each by name', async () => {
    const app = await start({ limits });
    const { browser, token } = await signedIn(app);
    const spare = await app.giveToken('alice');
    expect(await strangerGuesses(app, 8)).toEqual([...misses(7), CLOSED]);
    expect(await strangerGuesses(app, 3, { factor: spare.factor })).toEqual([...misses(2), CLOSED]);
    for (const each of [spare, token]) {
      expect(answer(await (await comeBack(browser)).verify(each.code(), { factor: each.factor }))).toBe(
        '200',
      );
    }
  });

  it('after the owner has used a recovery code, which leaves the count at VIP as it is', async () => {
    const app = await start({ limits });
    const { codes } = await enrolled(app);
    await strangerGuesses(app, 7);
    expect(answer(await (await parked(app)).post('/vip/recover', { code: codes[0] }))).toBe('200');
    expect(await strangerGuesses(app, 1)).toEqual([CLOSED]);
  });

  it('from a session that never passed a check', async () => {
    const app = await start({ limits, routes: guardedRoutes });
    await app.giveToken('alice');
    const browser = app.browser();
    await browser.post('/sso');
    await browser.get('/secret');
    expect(await guess(browser, 10)).toEqual([...misses(9), CLOSED]);
  });

  it('and get one try where VIP allows very few', async () => {
    const app = await start({ limits: { vipLocksAfter: 2 } });
    await app.giveToken('alice');
    expect(await strangerGuesses(app, 2)).toEqual([MISS, CLOSED]);
  });
});

describe('a token that is closed to strangers', () => {
  it('has a page with the other ways in, and no field for its code', async () => {
    const app = await start({ limits });
    await enrolled(app);
    const phone = await app.givePhone('alice');
    await strangerGuesses(app, 7);
    const page = await (await parked(app)).page('/vip');
    expect(textOf(page)).toContain('only in a browser where you have signed in before');
    expect(page.text).not.toContain('name="code"');
    expect(linksOf(page)).toEqual(expect.arrayContaining([`/vip?factor=${phone}`, '/vip/recover']));
  });

  it('blocks no other token', async () => {
    const app = await start({ limits });
    const [token, spare] = [await app.giveToken('alice'), await app.giveToken('alice')];
    await strangerGuesses(app, 7, { factor: token.factor });
    expect(answer(await (await parked(app)).verify(spare.code()))).toBe('200');
  });

  it('opens by a step-up', async () => {
    const app = await start({ limits, routes: guardedRoutes });
    const token = await app.giveToken('alice');
    await strangerGuesses(app, 7);
    const browser = app.browser();
    await browser.post('/sso');
    await browser.get('/secret');
    expect(answer(await browser.verify(token.code()))).toBe('200');
    await app.browser().signIn('alice', token);
  });

  it('shows at the help desk, which opens it short of the lock', async () => {
    const app = await start({ limits });
    const token = await app.giveToken('alice');
    await strangerGuesses(app, 7);
    expect((await app.vip.admin.inspect('alice')).lockout.closedTokenIds).toEqual([token.factor]);

    await app.vip.admin.clearLockout('alice');
    expect((await app.vip.admin.inspect('alice')).lockout.closedTokenIds).toBeUndefined();
    expect(await strangerGuesses(app, 3)).toEqual([...misses(2), CLOSED]);
    await app.vip.admin.clearLockout('alice');
    await app.browser().signIn('alice', token);
    expect(await strangerGuesses(app, 8)).toEqual([...misses(7), CLOSED]);
  });

  it('takes a temporary code', async () => {
    const app = await start({ limits });
    const token = await app.giveToken('alice');
    await strangerGuesses(app, 7);
    const { code } = await app.vip.admin.temporaryCode('alice', token.factor);
    expect(answer(await (await parked(app)).verify(code))).toBe('200');
    expect(await strangerGuesses(app, 3)).toEqual([...misses(2), CLOSED]);
  });
});

it('warns the owner before the miss that would lock the token, and no sooner', async () => {
  const app = await start();
  const { browser, token } = await signedIn(app);
  await strangerGuesses(app, 5);
  await app.vip.admin.clearLockout('alice');
  await strangerGuesses(app, 2);
  await comeBack(browser);

  expect((await browser.verify(WRONG)).body.message).not.toContain(WARNING);
  expect((await browser.get('/vip')).body.warning).toBeUndefined();
  const page = await submit(browser, await browser.page('/vip'), '/verify', { code: '000001' });
  expect(textOf(page)).toContain(WARNING);
  expect(textOf(page)).not.toContain('attempts left');
  expect(textOf(await browser.page('/vip'))).toContain(WARNING);
  expect((await browser.get('/vip')).body.warning).toContain(WARNING);
  expect(answer(await browser.verify(token.code()))).toBe('200');
});

it('puts that warning into the JSON reply to the miss before', async () => {
  const app = await start({ limits });
  const { browser } = await signedIn(app);
  await guess(await comeBack(browser), 8);
  expect((await browser.verify(WRONG)).body.message).toContain(WARNING);
});
