import { describe, expect, it, vi } from 'vitest';
import type { AppOptions, Context } from '../support/app';
import { answer } from '../support/observe';
import { memoryStores, twoInstances, useApps } from '../support/set-up';
import { parked, wrongCode } from '../support/steps';

const start = useApps();

const PATIENTLY = { interval: 5, timeout: 15_000 };

/** Alice is parked at one of two instances, whose calls to the challenge store are watched. */
async function setUp(options: AppOptions = {}) {
  const stores = memoryStores();
  const realSwap = stores.challenges.swap.bind(stores.challenges);
  const [read, swap] = [vi.spyOn(stores.challenges, 'read'), vi.spyOn(stores.challenges, 'swap')];
  const bodies = { read: 0 };
  const first = ({ app }: Context) =>
    app.use((req, _res, next) => {
      if (req.path === '/vip/verify') req.once('end', () => bodies.read++);
      next();
    });
  const [one, two] = await twoInstances(start, { ...stores, first, ...options });
  const token = await one.giveToken('alice');
  const browser = await parked(one);
  const polls = () => read.mock.calls.filter(([group]) => group.startsWith('repeat:')).length;
  const untilPolled = (times = 1) => vi.waitUntil(() => polls() >= times, PATIENTLY);
  return { one, two, token, browser, read, swap, realSwap, bodies, polls, untilPolled };
}

/** An `onLogin` that waits, by when the session has been renewed. */
function pausedLogin(finish: NonNullable<AppOptions['onLogin']> = (_req, _res, next) => next()) {
  let release = () => {};
  const released = new Promise<void>((resolve) => (release = resolve));
  const onLogin = vi.fn<typeof finish>((...args) => released.then(() => finish(...args)));
  return { onLogin, release, arrived: () => vi.waitUntil(() => onLogin.mock.calls.length, PATIENTLY) };
}

describe('a repeat in another process', () => {
  it('is one of 200 with a varying extra field, which wait as one', async () => {
    const { one, two, token, browser, read, swap, bodies, polls } = await setUp();
    const code = token.code();
    const hold = one.sim.hold({ times: 1 });
    const first = browser.copy().verify(code);
    await hold.arrived;
    read.mockClear();
    swap.mockClear();
    const repeats = Array.from({ length: 200 }, (_, extra) =>
      browser.copy(two.url).post(`/vip/verify?extra=${extra}`, { code, extra }),
    );
    await vi.waitUntil(() => bodies.read === 201 && polls() > 0, PATIENTLY);
    hold.release();

    expect(new Set((await Promise.all([first, ...repeats])).map(answer))).toEqual(new Set(['200']));
    expect(one.operations()).toEqual(['Validate']);
    expect(read.mock.calls.length + swap.mock.calls.length).toBeLessThan(100);
  }, 30_000);

  it('is known once its session is gone, whatever other cookies and Accept it has', async () => {
    const login = pausedLogin();
    const { two, token, browser, untilPolled } = await setUp({ onLogin: login.onLogin });
    const code = token.code();
    const second = browser.copy(two.url);
    second.cookies = new Map([['cart', 's%3Aother.signature'], ...second.cookies, ['seen', '%']]);
    second.headers = { Accept: 'text/html' };
    const first = browser.verify(code);
    await login.arrived();
    const repeat = second.verify(code);
    await untilPolled(2);
    login.release();

    expect((await Promise.all([first, repeat])).map(answer)).toEqual(['200', '200']);
    expect(await second.whoAmI()).toBe('alice');
  });

  it('gets nothing with the old cookie and another code', async () => {
    const login = pausedLogin();
    const { two, token, browser } = await setUp({ onLogin: login.onLogin });
    const first = browser.copy().verify(token.code());
    await login.arrived();
    expect(answer(await browser.copy(two.url).verify(wrongCode()))).toBe('401 no_challenge');
    login.release();
    await first;
  });

  it('is not signed in by its copy if the sessions were revoked meanwhile', async () => {
    const login = pausedLogin();
    const { two, token, browser, untilPolled } = await setUp({ onLogin: login.onLogin });
    const code = token.code();
    const first = browser.copy().verify(code);
    await login.arrived();
    const second = browser.copy(two.url);
    const repeat = second.verify(code);
    await untilPolled();
    await two.vip.admin.revokeSessions('alice');
    login.release();

    expect((await Promise.all([first, repeat])).map(answer)).toEqual(['200', '200']);
    expect(await second.whoAmI()).toBeUndefined();
  });

  it('gets the cookies of a reply that is too large to store, and is led on', async () => {
    const login = pausedLogin((_req, res) => void res.send('x'.repeat(600_000)));
    const { two, token, browser, swap, untilPolled } = await setUp({ onLogin: login.onLogin });
    const fields = { _csrf: await browser.token(), code: token.code() };
    const first = browser.copy().form('/vip/verify', fields);
    await login.arrived();
    const second = browser.copy(two.url);
    const repeat = second.form('/vip/verify', fields);
    await untilPolled();
    login.release();

    expect((await Promise.all([first, repeat])).map(answer)).toEqual(['200', '303 /vip']);
    expect(answer(await second.page('/vip'))).toBe('303 /');
    expect(JSON.stringify(swap.mock.calls).length).toBeLessThan(20_000);
  });

  it('goes on by itself once the claim of a process that died has run out', async () => {
    const { one, two, token, browser, swap, realSwap } = await setUp();
    const code = token.code();
    // The claim is made, and the store hears no more of that request.
    let claim: string | null | undefined;
    swap.mockImplementation(async (group, changes) => {
      if (changes[0].expected === claim) throw new Error('Gone.');
      const isMade = await realSwap(group, changes);
      if (claim !== undefined) return isMade;
      claim = changes[0].value;
      throw new Error('Gone.');
    });
    expect(answer(await browser.verify(code))).toBe('503 unavailable');
    expect(one.operations()).toEqual([]);
    expect(answer(await browser.copy(two.url).verify(code))).toBe('200');
  }, 30_000);

  it('is a new attempt if its wrong code has been answered', async () => {
    const { one, two, browser } = await setUp();
    const left = [];
    for (const app of [one, two, two])
      left.push((await browser.copy(app.url).verify(wrongCode())).body.attemptsLeft);
    expect(left).toEqual([4, 3, 2]);
  });
});

it('reads the challenge while it claims, and asks VIP only with the claim', async () => {
  const { one, token, browser, read, swap, realSwap } = await setUp();
  read.mockClear();
  swap.mockClear().mockImplementationOnce(async (...args) => {
    await vi.waitUntil(() => read.mock.settledResults[0]?.type === 'fulfilled', PATIENTLY);
    expect([swap.mock.calls.length, one.operations()]).toEqual([1, []]);
    return realSwap(...args);
  });
  expect(answer(await browser.verify(token.code()))).toBe('200');
  expect([read.mock.calls.length, swap.mock.calls.length]).toEqual([1, 4]);
});

it('stores neither the new cookie nor the recovery codes in the clear', async () => {
  const { one, swap } = await setUp();
  const token = one.sim.addToken();
  const bob = await parked(one, 'bob');
  const { body } = await bob.post('/vip/enroll/token', { credentialId: token.id, code: token.code() });
  const stored = JSON.stringify(swap.mock.calls);
  expect(stored).toContain('sealed');
  for (const secret of [body.recoveryCodes[0], bob.cookies.get('connect.sid')])
    expect(stored).not.toContain(secret);
});
