import { describe, expect, it } from 'vitest';
import { itOverBoth } from '../support/api';
import { passSeconds } from '../support/clock';
import { DEPLOYMENTS } from '../support/deployments';
import { answer } from '../support/observe';
import { useApps } from '../support/set-up';
import { miss, parked, wrongCode } from '../support/steps';

const start = useApps();

describe.each(DEPLOYMENTS)('guessing, on $name', ({ use }) => {
  const deploy = use(start);

  itOverBoth('lets five of fifty parallel guesses through, and one more after the wait', async () => {
    const apps = await deploy();
    const token = await apps[0].giveToken('alice');
    passSeconds(0);
    const browsers = await Promise.all(Array.from({ length: 10 }, (_, index) => parked(apps[index % 2])));
    const burst = async (size: number) => {
      const guesses = Array.from({ length: size }, (_, index) =>
        browsers[index % 10].verify(wrongCode(index)),
      );
      return (await Promise.all(guesses)).map(answer).sort();
    };

    expect(await burst(50)).toEqual([
      ...Array(5).fill('422 invalid_code'),
      ...Array(45).fill('429 too_many_attempts'),
    ]);
    expect(token.misses).toBe(5);
    passSeconds(31);
    await burst(10);
    expect(token.misses).toBe(6);
  });

  itOverBoth('counts an attempt before VIP has answered it', async () => {
    const [one, other] = await deploy({ limits: { attempts: 1 } });
    const token = await one.giveToken('alice');
    const [first, second] = [await parked(one), await parked(other)];
    const hold = one.sim.hold({ when: 'before', times: 1 });
    const guess = miss(first);
    await hold.arrived;
    expect(answer(await second.verify(token.code()))).toBe('429 too_many_attempts');
    hold.release();
    await guess;
  });

  it('accepts one time-based code in only one of several sessions at once', async () => {
    const apps = await deploy();
    const code = (await apps[0].giveToken('alice', { kind: 'time' })).code();
    const browsers = await Promise.all([0, 1, 0, 1].map((index) => parked(apps[index])));
    const responses = await Promise.all(browsers.map((browser) => browser.verify(code)));
    expect(responses.map(({ status }) => status).sort()).toEqual([200, 422, 422, 422]);
  });

  itOverBoth('completes a challenge once when two right codes race', async () => {
    const apps = await deploy();
    const tokens = [await apps[0].giveToken('alice'), await apps[0].giveToken('alice')];
    const browser = await parked(apps[0]);
    const hold = apps[0].sim.hold({ times: 1 });
    const slow = browser.copy().verify(tokens[0].code());
    await hold.arrived;
    expect(answer(await browser.copy(apps[1].url).verify(tokens[1].code()))).toBe('200');
    hold.release();
    expect(answer(await slow)).toBe('401 no_challenge');
  });
});

describe('the count of misses', () => {
  async function setUp(limits = {}) {
    const app = await start({ limits });
    const token = await app.giveToken('alice');
    passSeconds(0);
    return { app, token, browser: await parked(app) };
  }

  it('is told with each miss, and at five makes even the right code wait', async () => {
    const { app, token, browser } = await setUp();
    for (const attemptsLeft of [4, 3, 2, 1, 0]) {
      expect((await miss(browser)).body).toMatchObject({ error: 'invalid_code', attemptsLeft });
    }
    const code = token.code();
    expect(await browser.verify(code)).toMatchObject({
      status: 429,
      headers: { 'retry-after': '30' },
      body: { error: 'too_many_attempts', retryAfter: 30 },
    });
    expect(app.operations()).toHaveLength(5);
    passSeconds(30);
    expect(answer(await browser.verify(code))).toBe('200');
    expect((await miss(await parked(app))).body.attemptsLeft).toBe(4);
  });

  itOverBoth('doubles the wait with each further miss, up to an hour', async () => {
    const { app } = await setUp({ attempts: 1, waitSeconds: 600 });
    for (const wait of [600, 1200, 2400, 3600, 3600]) {
      expect((await miss(await parked(app), 2)).body.retryAfter).toBe(wait);
      passSeconds(wait);
    }
  });

  itOverBoth('ends in a lockout at maxMisses, which lasts until the help desk clears it', async () => {
    const { app, token, browser } = await setUp({ maxMisses: 3 });
    await miss(browser, 3);
    passSeconds(31 * 86_400);
    const later = await parked(app);
    const { status, body } = await later.verify(token.code());
    expect([status, body.error, body.retryAfter]).toEqual([429, 'too_many_attempts', undefined]);
    await app.vip.admin.clearLockout('alice');
    expect(answer(await later.verify(token.code()))).toBe('200');
  });

  itOverBoth('survives a cancel, a new login, another factor, a resend and 30 days', async () => {
    const { app, browser } = await setUp();
    const factor = await app.givePhone('alice');
    await miss(browser);
    await browser.post('/vip/cancel');
    await browser.password('alice');
    await browser.post('/vip/send', { factor });
    expect((await miss(browser)).body.attemptsLeft).toBe(3);
    passSeconds(31);
    expect(answer(await browser.post('/vip/send', { factor }))).toBe('200');
    expect((await miss(browser)).body.attemptsLeft).toBe(2);
    passSeconds(30 * 86_400);
    expect((await miss(await parked(app))).body.attemptsLeft).toBe(1);
  });

  it('is not reset by a remembered device', async () => {
    const app = await start({ rememberDays: 30 });
    const remembered = await app.browser().signIn('alice', await app.giveToken('alice'), { remember: true });
    await remembered.post('/logout');
    const other = await parked(app);
    await miss(other, 2);
    await remembered.password('alice');
    expect(await remembered.whoAmI()).toBe('alice');
    expect((await miss(other)).body.attemptsLeft).toBe(2);
  });

  it("is each user's own", async () => {
    const { app, browser } = await setUp();
    await miss(browser, 5);
    await app.browser().signIn('bob', await app.giveToken('bob'));
    expect(answer(await miss(browser))).toBe('429 too_many_attempts');
  });

  itOverBoth('includes resync, and bars it', async () => {
    const { token, browser } = await setUp({ attempts: 2 });
    await browser.post('/vip/resync', { code: wrongCode(1), nextCode: wrongCode(2) });
    expect((await miss(browser)).body.attemptsLeft).toBe(0);
    const [code, nextCode] = token.codePair();
    expect(answer(await browser.post('/vip/resync', { code, nextCode }))).toBe('429 too_many_attempts');
  });

  itOverBoth('includes both kinds of enrollment', async () => {
    const app = await start({ limits: { attempts: 2 } });
    const browser = await parked(app);
    const token = app.sim.addToken();
    const enroll = (code: string) => browser.post('/vip/enroll/token', { credentialId: token.id, code });
    expect((await enroll(wrongCode())).body.attemptsLeft).toBe(1);
    await browser.post('/vip/enroll/sms', { phone: '+12025550100' });
    expect((await browser.post('/vip/enroll/confirm', { code: wrongCode() })).body.attemptsLeft).toBe(0);
    expect(answer(await browser.post('/vip/enroll/confirm', { code: app.lastCode() }))).toBe(
      '429 too_many_attempts',
    );
    expect(answer(await enroll(token.code()))).toBe('429 too_many_attempts');
  });

  itOverBoth('is apart from that of recovery codes, of which a right one works during a wait', async () => {
    const app = await start({ limits: { attempts: 2 } });
    const token = app.sim.addToken();
    const enrolled = await (
      await parked(app)
    ).post('/vip/enroll/token', { credentialId: token.id, code: token.code() });
    const [first, second] = enrolled.body.recoveryCodes;
    const waiting = await parked(app);
    expect(answer(await miss(waiting, 3))).toBe('429 too_many_attempts');
    expect(
      answer(await waiting.post('/vip/recover', { code: first.toLowerCase().replaceAll('-', '') })),
    ).toBe('200');

    const browser = await parked(app);
    for (const code of [first, first.replace(/\w/g, '7')]) {
      expect(answer(await browser.post('/vip/recover', { code }))).toBe('422 invalid_code');
    }
    expect(answer(await browser.post('/vip/recover', { code: second }))).toBe('429 too_many_attempts');
    expect(answer(await browser.verify(token.code()))).toBe('200');
  });

  itOverBoth('leaves out malformed codes, which VIP never sees', async () => {
    const { app, browser } = await setUp();
    for (const code of ['', '12345', '12345678901', '12345a', '123.456', 123456, undefined]) {
      expect(answer(await browser.verify(code)), String(code)).toBe('400 malformed_code');
    }
    expect(app.operations()).toEqual([]);
    expect((await miss(browser)).body.attemptsLeft).toBe(4);
  });

  itOverBoth('includes a code of ten digits', async () => {
    const { browser } = await setUp();
    expect((await browser.verify('1234567890')).body).toMatchObject({
      error: 'invalid_code',
      attemptsLeft: 4,
    });
  });

  itOverBoth.each([
    ['leaves out', '4879', 4],
    ['leaves out', '4e15', 4],
    ['leaves out', '4e01', 4],
    ['leaves out', '4994', 4],
    ['leaves out', 'reset', 4],
    ['leaves out', 'garbage', 4],
    ['leaves out', 'soap_fault', 4],
    ['includes', '49f2', 3],
    // A wrong temporary code for a disabled token gets this answer.
    ['includes', '4993', 3],
  ] as const)('%s an attempt that ends in %s', async (_verb, fault, attemptsLeft) => {
    const { app, browser } = await setUp();
    app.sim.fail(fault, { times: 1 });
    await miss(browser);
    expect((await miss(browser)).body.attemptsLeft).toBe(attemptsLeft);
  });

  itOverBoth('leaves out an attempt that never left', async () => {
    const client = start.client({});
    const app = await start({ client, limits: { attempts: 1 } });
    await app.giveToken('alice');
    client.close();
    expect(answer(await miss(await parked(app), 3))).toBe('503 unavailable');
    expect(app.operations()).toEqual([]);
  });
});
