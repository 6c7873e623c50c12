import fc from 'fast-check';
import type { Response } from 'supertest';
import { expect, it, vi } from 'vitest';
import type { Browser } from '../support/app';
import { DAY, HOUR, passSeconds } from '../support/clock';
import { answer } from '../support/observe';
import { guardedRoutes, useApps } from '../support/set-up';
import { comeBack, credentials, enrolled, NUMBER, parked, WRONG } from '../support/steps';

/*
 * A guesser knows alice's password, and does all that it allows, in any order. Whatever came before, alice gets
 * in: by her token or her phone in the browser that she enrolled in, and by a recovery code anywhere.
 */

const start = useApps({ frozenClock: true });

const seed = Number(process.env.MODEL_SEED ?? 1);
const runs = Number(process.env.MODEL_RUNS ?? 16);

async function setUp() {
  vi.setSystemTime('2030-01-01T00:00:00Z');
  const app = await start({ routes: guardedRoutes, limits: { maxMisses: 12, sendsPerHour: 3 } });
  app.sim.reset();
  const { browser: owner, token, factor, codes } = await enrolled(app);
  const spare = await app.giveToken('alice');
  const phone = await app.givePhone('alice', NUMBER);
  const tokens = [Object.assign(token, { factor }), spare];
  return { app, owner, tokens, phone, codes, seen: new Set<string>() };
}

type World = Awaited<ReturnType<typeof setUp>>;

const JUNK = 'AAAA-AAAA-AAAA-AAAA-AAAA-AAAA';

const ATTACKS = {
  'guess at any token': (guesser) => guesser.verify(WRONG),
  'guess at the spare': (guesser, { tokens }) => guesser.verify(WRONG, { factor: tokens[1].factor }),
  'guess at the phone': async (guesser, { phone }) => {
    await guesser.post('/vip/send', { factor: phone });
    return guesser.verify(WRONG, { factor: phone });
  },
  send: (guesser, { phone }) => guesser.post('/vip/send', { factor: phone }),
  resync: (guesser) => guesser.post('/vip/resync', { code: WRONG, nextCode: '000001' }),
  recover: (guesser) => guesser.post('/vip/recover', { code: JUNK }),
  enroll: (guesser) => guesser.post('/vip/enroll/token', { credentialId: 'VSMB00000000', code: WRONG }),
  api: (guesser) => guesser.post('/api', { ...credentials('alice'), code: WRONG }),
} satisfies Record<string, (guesser: Browser, world: World) => Promise<Response>>;

const ATTACK = fc.record({
  name: fc.constantFrom(...(Object.keys(ATTACKS) as (keyof typeof ATTACKS)[])),
  rounds: fc.constantFrom(1, 4, 8),
  pause: fc.constantFrom(0, 60, HOUR),
});

type Attack = typeof ATTACK extends fc.Arbitrary<infer Value> ? Value : never;

async function attack(world: World, { name, rounds, pause }: Attack) {
  const guesser = world.app.browser();
  for (let round = 0; round < rounds; round++) {
    passSeconds(pause);
    await guesser.password('alice');
    world.seen.add(answer(await ATTACKS[name](guesser, world)));
  }
  expect(await guesser.whoAmI()).toBeUndefined();
}

/** `meanwhile` is the guesser's turn, between the owner's password and her code. */
const WAYS_IN = {
  async token({ owner, tokens }, meanwhile) {
    await comeBack(owner);
    await meanwhile();
    return owner.verify(tokens[0].code(), { factor: tokens[0].factor });
  },
  async spare({ owner, tokens }, meanwhile) {
    await comeBack(owner);
    await meanwhile();
    return owner.verify(tokens[1].code(), { factor: tokens[1].factor });
  },
  async phone({ app, owner, phone }, meanwhile) {
    expect(answer(await (await comeBack(owner)).post('/vip/send', { factor: phone }))).toBe('200');
    const code = app.lastCode();
    await meanwhile();
    return owner.verify(code, { factor: phone });
  },
  async 'recovery code'({ app, codes }, meanwhile) {
    const browser = await parked(app);
    await meanwhile();
    return browser.post('/vip/recover', { code: codes.pop() });
  },
} satisfies Record<string, (world: World, meanwhile: () => Promise<void>) => Promise<Response>>;

const EPISODE = fc.record({
  before: fc.array(ATTACK, { minLength: 1, maxLength: 3 }),
  meanwhile: ATTACK,
  wayIn: fc.constantFrom(...(Object.keys(WAYS_IN) as (keyof typeof WAYS_IN)[])),
  later: fc.constantFrom(0, DAY),
});

it('lets the owner in, whatever a guesser who knows the password has done', async () => {
  const seen = new Set<string>();
  // Three episodes keep the owner within her own budget of sends.
  const holds = fc.asyncProperty(fc.array(EPISODE, { minLength: 3, maxLength: 3 }), async (episodes) => {
    const world = { ...(await setUp()), seen };
    for (const { before, meanwhile, wayIn, later } of episodes) {
      for (const each of before) await attack(world, each);
      const reply = await WAYS_IN[wayIn](world, () => attack(world, { ...meanwhile, pause: 0 }));
      expect(answer(reply), reply.text).toBe('200');
      expect(world.tokens.map(({ state }) => state)).toEqual(['enabled', 'enabled']);
      passSeconds(later);
    }
    expect(world.app.errors).toEqual([]);
  });
  await fc.assert(holds, { seed, numRuns: Math.ceil(runs / 2), endOnFailure: true });

  // The guesser must have run into these limits, or the owner's getting in says little.
  expect([...seen]).toEqual(
    expect.arrayContaining(['409 factor_unusable', '429 too_many_attempts', '429 send_too_soon']),
  );
});
