import { describe, expect, it } from 'vitest';
import { bank, confirmationIn, TRANSFER } from '../confirm/bank';
import type { Browser, Context, TestApp } from '../support/app';
import { passSeconds } from '../support/clock';
import { submit, textOf } from '../support/forms';
import { answer, eventsOf } from '../support/observe';
import { twoInstances, useApps } from '../support/set-up';
import {
  afterPassword,
  enrolled,
  enrollToken,
  isRemembered,
  NUMBER,
  parked,
  underWay,
} from '../support/steps';

const start = useApps({ frozenClock: true });

const STATE = 'passport-symantec-vip';
const END_OTHERS = '/vip/sessions/end-others';

function routes({ app, vip }: Context) {
  app.get('/always', vip.stepUp({ maxAgeSeconds: 0 }), (_req, res) => void res.json({}));
  app.post('/skip', (req, res, next) => {
    vip.logIn(req, { id: 'alice' }, { secondFactor: 'skip' }).then(() => res.json({}), next);
  });
  app.post('/as-released', (req: any, res) => {
    const { proof, ...state } = JSON.parse(req.session[STATE]);
    const { id, userId, checkedAt, generation } = proof;
    req.session[STATE] = JSON.stringify({ ...state, proof: { id, userId, checkedAt, generation } });
    res.json({});
  });
}

/** Alice has two tokens. She is signed in with one, and a thief with the other. */
async function setUp() {
  const { options, handled } = bank({ rememberDays: 30, routes });
  const [app, other] = await twoInstances(start, options);
  const { browser: owner, token: kept, codes } = await enrolled(app);
  const stolen = await app.giveToken('alice');
  const thief = await app.browser().signIn('alice', stolen);
  const remove = () => owner.post(`/vip/factors/${stolen.factor}/remove`);
  return { app, other, handled, owner, kept, codes, stolen, thief, remove };
}

type Scene = Awaited<ReturnType<typeof setUp>>;

async function stepUp(browser: Browser, token: { code(): string }) {
  await browser.get('/always');
  expect(answer(await browser.verify(token.code()))).toBe('200');
  return browser;
}

async function byRecoveryCode(app: TestApp, code: string) {
  const browser = await parked(app);
  await browser.post('/vip/recover', { code });
  return browser;
}

const WAYS_TO_LOSE: Record<string, (scene: Scene) => Promise<unknown>> = {
  'the user removes': ({ remove }) => remove(),
  'the help desk removes': ({ app, stolen }) => app.vip.admin.remove('alice', stolen.factor),
  'the help desk suspends': ({ app, stolen }) => app.vip.admin.suspend('alice', stolen.factor),
  async 'the help desk suspends and resumes'({ app, stolen }) {
    await app.vip.admin.suspend('alice', stolen.factor);
    await app.vip.admin.resume('alice', stolen.factor);
  },
};

/** Sessions that do not show that they have nothing to do with the stolen token. */
const SUSPECTS: Record<string, (scene: Scene) => Promise<Browser>> = {
  'a recovery code': ({ app, codes }) => byRecoveryCode(app, codes[0]),
  async 'a remembered device'({ app, kept }) {
    const browser = await app.browser().signIn('alice', kept, { remember: true });
    await isRemembered(browser);
    return browser;
  },
  async 'a skip'({ app }) {
    const browser = app.browser();
    await browser.post('/skip');
    return browser;
  },
  async 'the first release'({ app, kept }) {
    const browser = await app.browser().signIn('alice', kept);
    await browser.post('/as-released');
    return browser;
  },
  'that factor, and stepped up with another': ({ thief, kept }) => stepUp(thief, kept),
  'another factor, and stepped up with that one': async ({ app, kept, stolen }) =>
    stepUp(await app.browser().signIn('alice', kept), stolen),
};

describe('a lost factor', () => {
  it.each(Object.keys(WAYS_TO_LOSE))(
    'that %s ends the sessions that it opened, and no other',
    async (way) => {
      const scene = await setUp();
      const { app, thief, owner, kept } = scene;
      const second = await app.browser().signIn('alice', kept);
      await thief.whoAmI();

      await WAYS_TO_LOSE[way](scene);

      expect(await thief.whoAmI()).toBeUndefined();
      expect([await owner.whoAmI(), await second.whoAmI()]).toEqual(['alice', 'alice']);
    },
  );

  it.each(Object.keys(SUSPECTS))('ends a session opened by %s', async (way) => {
    const scene = await setUp();
    const browser = await SUSPECTS[way](scene);
    expect(await browser.whoAmI()).toBe('alice');

    await scene.remove();

    expect(await browser.whoAmI()).toBeUndefined();
  });

  it.each(Object.keys(SUSPECTS).slice(0, 4))('leaves a later session alone, opened by %s', async (way) => {
    const scene = await setUp();
    await scene.remove();
    if (way === 'the first release') passSeconds(1);

    expect(await (await SUSPECTS[way](scene)).whoAmI()).toBe('alice');
  });

  it('keeps the session that removed it, also after its next step-up', async () => {
    const { thief: remover, stolen, kept } = await setUp();

    await remover.post(`/vip/factors/${stolen.factor}/remove`);

    expect(await remover.whoAmI()).toBe('alice');
    expect(await (await stepUp(remover, kept)).whoAmI()).toBe('alice');
  });

  it('keeps the session of a user who replaces their only factor', async () => {
    const app = await start({ enrollment: 'optional' });
    const token = await app.giveToken('alice');
    const browser = await app.browser().signIn('alice', token);

    await browser.post(`/vip/factors/${token.factor}/remove`);
    expect(answer(await enrollToken(browser, app.sim.addToken()))).toBe('200');

    expect(await browser.whoAmI()).toBe('alice');
  });

  it('signs in again once it is resumed, but not in a login that was parked before', async () => {
    const scene = await setUp();
    const browser = await parked(scene.app);
    await WAYS_TO_LOSE['the help desk suspends and resumes'](scene);
    expect(answer(await browser.verify(scene.stolen.code()))).toBe('401 no_challenge');

    await browser.signIn('alice', scene.stolen);

    expect(await browser.whoAmI()).toBe('alice');
  });

  it('leaves its session nothing to change in a process that has not heard yet', async () => {
    const { other, thief, stolen, kept, handled, remove } = await setUp();
    const there = thief.copy(other.url);
    await confirmationIn(there, await there.post('/transfer', TRANSFER)).verify(stolen.code());
    await there.get('/always');

    await remove();

    expect(answer(await there.post('/vip/recovery-codes'))).toBe('403 forbidden');
    expect(answer(await there.post(END_OTHERS))).toBe('403 forbidden');
    expect(answer(await there.post('/transfer', TRANSFER))).toBe('403 forbidden');
    expect((await there.verify(kept.code())).ok).toBe(false);
    expect(handled).toEqual([]);
    passSeconds(60);
    expect(await there.whoAmI()).toBeUndefined();
  });

  it('ends its sessions when the carrier gives the number up', async () => {
    const app = await start();
    const factor = await app.givePhone('alice');
    const browser = await parked(app);
    await browser.post('/vip/send', { factor });
    await browser.verify(app.lastCode());
    expect(await browser.whoAmI()).toBe('alice');

    app.sim.giveUpNumber(NUMBER);
    await (await parked(app)).post('/vip/send', { factor });

    expect(eventsOf(app, 'factor_suspended')).toHaveLength(1);
    expect(await browser.whoAmI()).toBeUndefined();
  });
});

describe('ending the other sessions', () => {
  it('keeps this one and later ones, and is an event', async () => {
    const { app, owner, thief, kept } = await setUp();
    const second = await app.browser().signIn('alice', kept);
    const { browser: bob } = await enrolled(app, 'bob');

    expect((await owner.post(END_OTHERS)).body).toEqual({ ok: true });

    expect([await thief.whoAmI(), await second.whoAmI()]).toEqual([undefined, undefined]);
    expect([await owner.whoAmI(), await bob.whoAmI()]).toEqual(['alice', 'bob']);
    expect(await (await second.signIn('alice', kept)).whoAmI()).toBe('alice');
    expect(eventsOf(app, 'other_sessions_ended')).toMatchObject([{ userId: 'alice' }]);
  });

  it('needs a recent check', async () => {
    const { app, owner, thief } = await setUp();
    passSeconds(300);

    expect(answer(await owner.post(END_OTHERS))).toBe('403 step_up_required');
    expect(answer(await (await parked(app)).post(END_OTHERS))).toBe('401 second_factor_required');
    expect(await thief.whoAmI()).toBe('alice');
  });

  it('forgets remembered devices', async () => {
    const { app, owner, stolen } = await setUp();
    const browser = await app.browser().signIn('alice', stolen, { remember: true });

    await owner.post(END_OTHERS);

    expect(await isRemembered(browser)).toBe(false);
  });

  it('ends a login whose code VIP is checking, and does not remember its device', async () => {
    const { app, owner, stolen } = await setUp();
    const browser = await parked(app);
    const finish = await underWay(app, () => browser.verify(stolen.code(), { remember: true }));

    await owner.post(END_OTHERS);
    await finish();

    expect(await browser.whoAmI()).toBeUndefined();
    expect(await isRemembered(browser)).toBe(false);
  });

  it('works for a user who has no factor', async () => {
    const app = await start({ enrollment: 'optional' });
    const [here, there] = [await afterPassword(app), await afterPassword(app)];

    expect(answer(await here.post(END_OTHERS))).toBe('200');

    expect([await here.whoAmI(), await there.whoAmI()]).toEqual(['alice', undefined]);
  });

  it('has a button on the factors page', async () => {
    const { owner, thief } = await setUp();

    const page = await submit(owner, await owner.page('/vip/factors'), '/sessions/end-others');

    expect(textOf(page)).toContain('Your other sessions are being signed out.');
    expect(await thief.whoAmI()).toBeUndefined();
  });
});
