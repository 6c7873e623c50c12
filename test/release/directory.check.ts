// This build runs with the option `directory`. Then the release takes over the same stores, and then this build again.
import { afterAll, beforeAll, describe, expect, it, onTestFinished, vi } from 'vitest';
import { passSeconds } from '../support/clock';
import { ApiClient } from './api-client';
import { LATER_FEATURES, startApp, type App } from './app';
import { Browser } from './browser';
import { RELEASES, startSimulator, type Release } from './builds';
import { ownStores } from './own-stores';

const NAME = 'alice';
const PASSWORD = { username: NAME, password: 'any' };

/** Longer than an answer of VIP's may be reused. */
const LATER = 3;

let simulator: any;
beforeAll(async () => void (simulator = await startSimulator()));
afterAll(() => simulator?.close());

// Each case begins with empty stores, which both builds warn about.
vi.spyOn(process, 'emitWarning').mockImplementation(() => undefined);

/** Alice has a key fob at VIP, and no build has seen her yet. */
async function setUp({ release, current }: Release, enrollment: unknown) {
  simulator.reset();
  const token = simulator.addToken({ device: 'keyfob' });
  const atVip = simulator.addUser({ id: NAME, credentials: [token] });
  const profile: { name: string; vipUserId?: string } = { name: 'Alice', vipUserId: NAME };
  const sessions = new (release('express-session').MemoryStore)();
  const stores = ownStores();

  async function start(build: Release['release'], options?: object) {
    const app = await startApp(build, simulator, {
      ...LATER_FEATURES,
      ...stores,
      sessions,
      enrollment,
      ...options,
    });
    onTestFinished(() => void app.close());
    return app;
  }
  const rollForward = () => start(current, { directory: {}, users: { profile: () => profile } });
  const app = await rollForward();

  /** The build sees her at a login, whatever it answers. */
  async function see(browser = new Browser(app.url)) {
    passSeconds(LATER);
    await browser.attempt('/login', PASSWORD);
  }
  return {
    app,
    token,
    atVip,
    profile,
    stores,
    see,
    browser: new Browser(app.url),
    rollBack: () => start(release),
    rollForward,
  };
}

type World = Awaited<ReturnType<typeof setUp>>;

async function signIn(browser: Browser, token: any, more?: object) {
  await browser.post('/login', PASSWORD, 401);
  await browser.post('/vip/verify', { code: token.code(), ...more });
  return browser;
}

async function rememberDevice({ browser, token }: World) {
  await signIn(browser, token, { remember: true });
  await browser.post('/logout');
  await browser.post('/login', PASSWORD);
  await browser.post('/logout');
}

const disable = ({ atVip }: World) => void (atVip.state = 'disabled');
const unbind = ({ atVip, token }: World) => atVip.unbind(token);
const deleteAtVip = ({ atVip }: World) => atVip.delete();
const unlink = ({ profile }: World) => void delete profile.vipUserId;
const reset = ({ app }: World) => app.admin.reset(NAME);
const see = (world: World) => world.see();

/** What happens before the rollback. */
const PASTS: Record<string, ((world: World) => unknown)[]> = {
  'has a token at VIP': [see],
  'was only looked up by the help desk': [({ app }) => app.admin.inspect(NAME)],
  'has no factor': [unbind, see],
  'has lost her token': [see, unbind, see],
  'is not found at VIP': [deleteAtVip, see],
  'was deleted at VIP': [see, deleteAtVip, see],
  'has lost her vipUserId': [see, unlink, see],
  'is locked': [({ atVip }) => (atVip.state = 'locked'), see],
  'is disabled': [see, disable, see],
  'is disabled, and has no factor': [unbind, disable, see],
  'was reset': [see, reset],
  'was disabled, and then reset': [see, disable, see, reset],
  'was reset twice': [see, reset, reset],
  'was invited': [unbind, ({ app }) => app.admin.invite(NAME)],
  'had a remembered device, and was then disabled': [rememberDevice, disable, see],
  'had a remembered device, and was then deleted': [rememberDevice, deleteAtVip, see],
  'had a remembered device, and then lost her token': [rememberDevice, unbind, see],
};

const ENROLLMENTS = { optional: 'optional', required: 'required', 'in grace': new Date('2999-01-01') };

/** Tries each way to skip or to enroll, and gives the paths that were not refused. */
async function openDoors(attempt: (path: string, body?: object) => Promise<number>) {
  const token = simulator.addToken({ device: 'keyfob' });
  const doors = {
    '/vip/skip': {},
    '/vip/enroll/token': { credentialId: token.id, code: token.code() },
    '/vip/enroll/sms': { phone: '+12025550111' },
    '/vip/enroll/voice': { phone: '+12025550112' },
    '/vip/enroll/email': { email: 'mallory@example.com' },
    '/vip/enroll/passkey/options': {},
    '/vip/recovery-codes': {},
    '/vip/factors/directory/remove': {},
  };
  const open: string[] = [];
  for (const [path, body] of Object.entries(doors)) if ((await attempt(path, body)) < 400) open.push(path);
  return open;
}

async function expectKeptOut(released: App, browser: Browser) {
  expect(await browser.post('/login', PASSWORD, 401)).toMatchObject({ error: 'second_factor_required' });
  await browser.open('/vip');
  expect(await openDoors((path, body) => browser.attempt(path, body))).toEqual([]);
  expect(await browser.get('/')).toEqual({});

  const api = new ApiClient(released.url);
  await api.post('/login', PASSWORD, 401);
  expect(await openDoors((path, body) => api.attempt(path, body))).toEqual([]);

  await new Browser(released.url).post('/strategy', PASSWORD, 401);
}

describe.each(RELEASES.filter(({ isFirst }) => !isFirst))('after a rollback to $commit', (released) => {
  describe.each(Object.entries(ENROLLMENTS))('with enrollment %s', (_name, enrollment) => {
    it.each(Object.entries(PASTS))(
      'the password alone does nothing for a user who %s',
      async (_past, steps) => {
        const world = await setUp(released, enrollment);
        for (const step of steps) await step(world);
        const app = await world.rollBack();
        await expectKeptOut(app, world.browser.movedTo(app));
      },
    );
  });

  it('the same requests do let in a user whom this build has never seen', async () => {
    const app = await (await setUp(released, 'required')).rollBack();
    const browser = await app.park(NAME);
    expect(await openDoors((path, body) => browser.attempt(path, body))).toContain('/vip/enroll/token');
  });

  it.each(['optional', 'required'])(
    'a login or a session that had only the password enrolls nothing, with enrollment %s',
    async (enrollment) => {
      const world = await setUp(released, enrollment);
      unbind(world);
      await world.see(world.browser);
      const browser = world.browser.movedTo(await world.rollBack());
      expect(await openDoors((path, body) => browser.attempt(path, body))).toEqual([]);
    },
  );

  it("a user signs in with VIP's token, but not once she is disabled", async () => {
    const world = await setUp(released, 'required');
    await world.see();
    const app = await world.rollBack();
    expect(await (await signIn(new Browser(app.url), world.token)).get('/')).toEqual({ id: NAME });

    disable(world);
    await world.see();
    const browser = await app.park(NAME);
    expect(await browser.attempt('/vip/verify', { code: world.token.code() })).toBeGreaterThanOrEqual(400);
  });

  describe('and a roll forward, once the release has written to the account,', () => {
    async function accountOf({ stores }: World) {
      for await (const text of stores.enrollments.scan('user:')) return JSON.parse(text);
    }

    it("nothing of the directory's is lost, and nothing that the user did meanwhile", async () => {
      const world = await setUp(released, 'required');
      const { app, atVip, token } = world;
      const [stolen, stopped] = [
        simulator.addToken({ device: 'keyfob' }),
        simulator.addToken({ device: 'keyfob' }),
      ];
      atVip.bind(stolen);
      await world.see();
      await app.admin.suspend(NAME, (await app.admin.factors(NAME))[1].id);
      atVip.unbind(stolen);
      atVip.bind(stopped, { state: 'disabled' });
      await world.see();
      const [before, factors] = [await accountOf(world), await app.admin.factors(NAME)];
      expect(before.keptSuspensions).toHaveLength(1);

      const old = await world.rollBack();
      await old.admin.revokeSessions(NAME);
      const browser = await signIn(new Browser(old.url), token, { factor: factors[0].id, remember: true });
      await browser.post(`/vip/factors/${factors[0].id}/rename`, { label: 'Mine' });
      const { recoveryCodes } = await browser.post('/vip/recovery-codes');
      const authenticator = old.newAuthenticator();
      const { options } = await browser.post('/vip/enroll/passkey/options');
      await browser.post('/vip/enroll/passkey', { response: authenticator.create(options) });
      await browser.post('/logout');
      expect(await accountOf(world)).toMatchObject({
        keptSuspensions: before.keptSuspensions,
        factors: expect.arrayContaining(
          [{ ...before.factors[0], label: 'Mine' }, ...before.factors.slice(1)].map((factor) =>
            expect.objectContaining(factor),
          ),
        ),
      });

      const next = await world.rollForward();
      atVip.bind(stolen);
      await browser.movedTo(next).post('/login', PASSWORD);
      await (await next.park(NAME)).post('/vip/recover', { code: recoveryCodes[0] });
      expect(await next.admin.factors(NAME)).toMatchObject([
        { id: factors[0].id, managed: true, label: 'Mine' },
        { id: factors[1].id, managed: true, suspendedBecause: 'disabled' },
        { type: 'passkey' },
        { managed: true, suspendedBy: 'help_desk' },
      ]);
    });

    it.each([
      'has lost her token',
      'was deleted at VIP',
      'has lost her vipUserId',
      'is disabled, and has no factor',
    ])('the password alone still does nothing for a user who %s', async (past) => {
      const world = await setUp(released, 'optional');
      for (const step of PASTS[past]) await step(world);
      const before = await accountOf(world);
      await (await world.rollBack()).admin.revokeSessions(NAME);
      expect(await accountOf(world)).toMatchObject({
        generation: before.generation + 1,
        factors: before.factors,
      });

      const next = await world.rollForward();
      const failure = simulator.fail('soap_fault', { operation: 'GetUserInfo' });
      await next.park(NAME);
      failure.clear();
      passSeconds(LATER);
      await next.park(NAME);
    });
  });
});
