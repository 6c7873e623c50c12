import { describe, expect, it, vi } from 'vitest';
import { loadRateLimits } from '../../src/flow/records/rate-limit-state';
import { openBank } from '../confirm/bank';
import { DAY, passSeconds } from '../support/clock';
import { answer } from '../support/observe';
import { useApps, withContext } from '../support/set-up';
import { enrolled, enrollToken, parked, underWay, WRONG } from '../support/steps';

const start = useApps({ frozenClock: true });

describe('the count of misses', () => {
  it('includes a used code that VIP takes again', async () => {
    const app = await start();
    const token = await app.giveToken('alice', { kind: 'time' });
    await app.browser().signIn('alice', token);

    expect((await (await parked(app)).verify(token.code())).body.attemptsLeft).toBe(4);
  });

  it('includes a wrong code whose answer the store failed to take', async () => {
    const { app, context, challenges } = await withContext(start);
    await app.giveToken('alice');
    const browser = await parked(app);
    const finish = await underWay(app, () => browser.verify(WRONG));

    vi.spyOn(challenges, 'swap').mockRejectedValueOnce(new Error('The store is down.'));

    expect(answer(await finish())).toBe('503 unavailable');
    await expect.poll(async () => (await loadRateLimits(context)).current().rateLimits.attempts).toEqual([]);
    expect((await browser.verify(WRONG)).body.attemptsLeft).toBe(3);
  });

  it('gives back an attempt that got no answer in two minutes, which then signs nobody in', async () => {
    const app = await start();
    const token = await app.giveToken('alice');
    const [slow, other] = [await parked(app), await parked(app)];
    const finish = await underWay(app, () => slow.verify(token.code()));

    passSeconds(120);

    expect((await other.verify(WRONG)).body.attemptsLeft).toBe(4);
    expect(answer(await finish())).toBe('503 unavailable');
    expect(await slow.whoAmI()).toBeUndefined();
  });

  it('lasts, while wrong recovery codes are counted in each challenge alone', async () => {
    const app = await start();
    const factor = await app.givePhone('alice');
    async function missBoth() {
      const browser = await parked(app);
      await browser.post('/vip/send', { factor });
      const replies = [
        await browser.verify(WRONG),
        await browser.post('/vip/recover', { code: 'AAAA-AAAA' }),
      ];
      return replies.map(({ body }) => body.attemptsLeft);
    }
    expect(await missBoth()).toEqual([4, 4]);

    passSeconds(30 * DAY);

    expect(await missBoth()).toEqual([3, 4]);
  });

  it('lasts when the process dies during an attempt that follows a miss', async () => {
    const app = await start();
    const factor = await app.givePhone('alice');
    const browser = await parked(app);
    await browser.post('/vip/send', { factor });
    await browser.verify(WRONG);
    const finish = await underWay(app, () => browser.verify(WRONG));

    passSeconds(30 * DAY);

    const later = await parked(app);
    await later.post('/vip/send', { factor });
    expect((await later.verify(WRONG)).body.attemptsLeft).toBe(3);
    await finish();
  });
});

describe('a wrong code, sent while the right one is being checked in the same session', () => {
  it.each(['verify', 'resync'])('gets its own answer from POST /%s', async (route) => {
    const app = await start();
    const token = await app.giveToken('alice');
    const browser = await parked(app);
    const [code, nextCode] = token.codePair();
    const finish = await underWay(app, () => browser.post(`/vip/${route}`, { code, nextCode }));

    const wrong = await browser.copy().post(`/vip/${route}`, { code: WRONG, nextCode: WRONG });

    expect(answer(wrong)).toBe('422 invalid_code');
    expect(answer(await finish())).toBe('200');
  });

  it('gets its own answer from an enrollment', async () => {
    const app = await start();
    const token = app.sim.addToken();
    const browser = await parked(app);
    const finish = await underWay(app, () => enrollToken(browser, token));

    expect(answer(await enrollToken(browser.copy(), token, { code: WRONG }))).toBe('422 invalid_code');
    expect(answer(await finish())).toBe('200');
  });

  it('gets its own answer as a recovery code', async () => {
    const { app, challenges } = await withContext(start);
    const { codes } = await enrolled(app);
    const browser = await parked(app);
    const swap = challenges.swap.bind(challenges);
    let wrong: any;
    vi.spyOn(challenges, 'swap').mockImplementationOnce(async (...change) => {
      wrong = await browser.copy().post('/vip/recover', { code: 'AAAA-AAAA' });
      return swap(...change);
    });

    expect(answer(await browser.post('/vip/recover', { code: codes[0] }))).toBe('200');
    expect(answer(wrong)).toBe('422 invalid_code');
  });

  it('gets its own answer from a confirmation', async () => {
    const { app, token, ask } = await openBank(start);
    const confirmation = await ask();
    const finish = await underWay(app, () => confirmation.verify(token.code()));

    expect(answer(await confirmation.verify(WRONG))).toBe('422 invalid_code');
    expect(answer(await finish())).toBe('200');
  });
});

describe('a spare token that has had half of the misses that would lock it', () => {
  it.each<[string, (target: any) => Promise<unknown>]>([
    ['a login', ({ browser }) => browser.verify(WRONG)],
    [
      'a resync',
      ({ browser, factor }) => browser.post('/vip/resync', { code: WRONG, nextCode: WRONG, factor }),
    ],
    ['a confirmation', ({ confirmation }) => confirmation.verify(WRONG)],
    ['a confirmation that names it', ({ confirmation, factor }) => confirmation.verify(WRONG, factor)],
  ])('in %s is spared further typos, from before VIP has answered', async (_where, miss) => {
    const { app, ask } = await openBank(start, { limits: { vipLocksAfter: 2 } });
    const spare = await app.giveToken('alice');
    const target = { browser: await parked(app), confirmation: await ask(), factor: spare.factor };
    const other = await parked(app);
    const finish = await underWay(app, () => miss(target));

    await other.verify(WRONG);
    await finish();
    await other.verify(WRONG);

    expect(spare.misses).toBe(1);
  });
});
