import session from 'express-session';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { hasRedis } from '../support/redis';
import { passSeconds } from '../support/clock';
import { useRedis } from '../support/deployments';
import { answer } from '../support/observe';
import { memoryStores, useApps } from '../support/set-up';
import { credentials, miss, parked } from '../support/steps';

const start = useApps();

const down = () => Promise.reject(new Error('The store is down.'));

describe('a failure of VIP', () => {
  it.each(['reset', 'garbage', 'truncated', 'soap_fault', '4e01', '4e02', '4879', '7777'] as const)(
    'such as %s lets nobody in on a right code, and the call is not repeated',
    async (fault) => {
      const app = await start();
      const token = await app.giveToken('alice');
      // So that the call goes over a connection that is being reused.
      await app.client.getServerTime();
      const browser = await parked(app);
      app.sim.fail(fault, { when: 'after', times: 1 });
      expect(answer(await browser.verify(token.code()))).toBe('503 unavailable');
      expect(await browser.whoAmI()).toBeUndefined();
      expect(app.operations()).toEqual(['GetServerTime', 'Validate']);
      expect(answer(await browser.verify(token.code()))).toBe('200');
    },
  );

  it('to answer at all ends at the deadline, and no token is tried again', async () => {
    const app = await start({ client: start.client({ timeout: 500 }) });
    const token = await app.giveToken('alice');
    await app.giveToken('alice');
    app.sim.fail('hang');
    expect(answer(await (await parked(app)).verify(token.code()))).toBe('503 unavailable');
    expect(app.operations().slice(1)).toEqual([]);
  });

  it('to name a winner among the tokens that were sent lets nobody in', async () => {
    const app = await start();
    const token = await app.giveToken('alice');
    await app.giveToken('alice');
    const bobs = await app.giveToken('bob');
    vi.spyOn(app.client, 'validateMultiple').mockResolvedValue({ credentialId: bobs.id } as any);
    expect(answer(await (await parked(app)).verify(token.code()))).toBe('503 unavailable');
  });

  it.each(['GetTokenInformation', 'ActivateToken'] as const)('in %s enrolls nothing', async (operation) => {
    const app = await start();
    const token = app.sim.addToken();
    app.sim.fail('truncated', { operation });
    const response = await (
      await parked(app)
    ).post('/vip/enroll/token', { credentialId: token.id, code: token.code() });
    expect(answer(response)).toBe('503 unavailable');
    expect(await app.vip.admin.factors('alice')).toEqual([]);
  });
});

describe('a failure of a store', () => {
  async function setUp() {
    const stores = { ...memoryStores(), sessions: new session.MemoryStore() };
    const { sessions, ...ours } = stores;
    const app = await start({ ...ours, session: { store: sessions }, enrollment: 'optional' });
    return { ...stores, app, token: await app.giveToken('alice'), browser: app.browser() };
  }

  it.each([
    ['rejects', down],
    ['never answers', () => new Promise<never>(() => {})],
  ])('that %s does not read as a user with no factors', async (_how, get) => {
    const { enrollments, browser } = await setUp();
    const broken = vi.spyOn(enrollments, 'get').mockImplementation(get);
    expect(answer(await browser.password('alice'))).toBe('503 unavailable');
    broken.mockRestore();
    expect(await browser.whoAmI()).toBeUndefined();
  });

  it('while parking is a 503 page', async () => {
    const { challenges, browser } = await setUp();
    vi.spyOn(challenges, 'swap').mockImplementation(down);
    expect(await browser.form('/login', credentials('alice'))).toMatchObject({
      status: 503,
      type: 'text/html',
    });
    expect(await browser.whoAmI()).toBeUndefined();
  });

  it('to count the attempt keeps the code from VIP', async () => {
    const { app, challenges, token, browser } = await setUp();
    await browser.password('alice');
    vi.spyOn(challenges, 'swap').mockImplementation(down);
    expect(answer(await browser.verify(token.code()))).toBe('503 unavailable');
    expect(app.operations()).toEqual([]);
  });

  it.each(['challenges', 'sessions'])('for %s, after VIP said yes, lets nobody in', async (name) => {
    const { app, challenges, sessions, token, browser } = await setUp();
    await browser.password('alice');
    const hold = app.sim.hold();
    const verified = browser.verify(token.code());
    await hold.arrived;
    const broken =
      name === 'challenges'
        ? vi.spyOn(challenges, 'swap').mockImplementation(down)
        : vi
            .spyOn(sessions, 'set')
            .mockImplementation((_id, _data, done) => done?.(new Error('It is down.')));
    hold.release();
    expect(answer(await verified)).toBe('503 unavailable');
    broken.mockRestore();
    expect(await browser.whoAmI()).toBeUndefined();
  });

  it('in the check for revocation answers 503 and keeps the session', async () => {
    const { enrollments, token, browser } = await setUp();
    await browser.signIn('alice', token);
    passSeconds(61);
    const broken = vi.spyOn(enrollments, 'get').mockImplementation(down);
    expect(answer(await browser.get('/me'))).toBe('503 unavailable');
    broken.mockRestore();
    expect(await browser.whoAmI()).toBe('alice');
  });

  it.each([
    [
      'from a newer version',
      (text: string) => JSON.stringify({ ...JSON.parse(text), v: JSON.parse(text).v + 1 }),
    ],
    ['that is damaged', (text: string) => text.slice(0, 20)],
  ])('to hold a readable record, as with one %s, is an error', async (_name, spoil) => {
    const { app, challenges, enrollments, token, browser } = await setUp();
    await browser.password('alice');
    const [read, get] = [challenges.read.bind(challenges), enrollments.get.bind(enrollments)];
    const spoilt = (text: string | null) => text && spoil(text);

    vi.spyOn(challenges, 'read').mockImplementation(async (...args) => (await read(...args)).map(spoilt));
    expect(answer(await browser.verify(token.code()))).toBe('503 unavailable');
    vi.spyOn(enrollments, 'get').mockImplementation(async (key) => spoilt(await get(key)));
    expect(answer(await app.browser().password('alice'))).toBe('503 unavailable');
  });
});

describe('a listener', () => {
  it('that throws, rejects or hangs breaks no login', async () => {
    const warn = vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
    onTestFinished(() => warn.mockRestore());
    const app = await start();
    app.vip.on('event', () => JSON.parse('{'));
    app.vip.on('event', down);
    app.vip.on('event', () => new Promise(() => {}));
    const browser = await app.browser().signIn('alice', await app.giveToken('alice'));
    expect(await browser.whoAmI()).toBe('alice');
    expect(warn).toHaveBeenCalled();
  });
});

describe.skipIf(!hasRedis)('Redis', () => {
  const { pair, connect } = useRedis(start);

  it('carries a login between instances, and keeps nothing for good but the factors', async () => {
    const [one, other] = await pair();
    const factor = await one.givePhone('alice');
    const redis = connect();
    const durable = await redis.keys('*');

    const browser = await parked(one);
    await browser.copy(other.url).post('/vip/send', { factor });
    await miss(browser);
    const finisher = browser.copy(other.url);
    await finisher.verify(one.lastCode());
    expect(await finisher.copy(one.url).whoAmI()).toBe('alice');
    await miss(await parked(one));

    const added = (await redis.keys('*')).filter((key) => !durable.includes(key));
    expect(added.filter((key) => key.startsWith('vip:'))).not.toEqual([]);
    for (const key of added) expect(await redis.pttl(key), key).toBeGreaterThan(0);
  });
});
