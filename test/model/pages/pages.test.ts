import fc from 'fast-check';
import { expect, it, vi } from 'vitest';
import { bank } from '../../confirm/bank';
import { giveApp } from '../../push/support';
import { guardedRoutes, useApps } from '../../support/set-up';
import { NUMBER } from '../../support/steps';
import { Walker } from './walker';

const start = useApps({ frozenClock: true });

const seed = Number(process.env.MODEL_SEED ?? 1);
const runs = Number(process.env.MODEL_RUNS ?? 16);

/** How often each move comes. */
const WEIGHTS: Record<keyof Walker['MOVES'], number> = {
  link: 6,
  'wrong codes': 5,
  push: 4,
  send: 4,
  answer: 2,
  'right code': 2,
  wait: 2,
  back: 2,
  reload: 2,
  'other tab': 2,
  cancel: 1,
  password: 1,
  thief: 1,
};

const MOVE = fc.tuple(
  fc.oneof(
    ...Object.entries(WEIGHTS).map(([name, weight]) => ({
      weight,
      arbitrary: fc.constant(name as keyof typeof WEIGHTS),
    })),
  ),
  fc.noBias(fc.nat(59)),
);

const WALK = fc.record({
  isKnownBrowser: fc.boolean(),
  // Low limits, so that a short walk meets them.
  limits: fc.record({
    attempts: fc.constantFrom(2, 5),
    sendsPerHour: fc.constantFrom(2, 10),
  }),
  moves: fc.array(MOVE, { minLength: 50, maxLength: 50 }),
});

it(
  'offers a way on from every page, and what a page offers or promises then works',
  { timeout: runs * 10_000 },
  async () => {
    const seen = new Set<string>();
    const holds = fc.asyncProperty(WALK, async ({ isKnownBrowser, limits, moves }) => {
      vi.setSystemTime('2030-01-01T00:00:00Z');
      const app = await start(bank({ push: true, rememberDays: 30, limits, routes: guardedRoutes }).options);
      app.sim.reset();
      const token = await giveApp(app);
      const phoneIds = [await app.givePhone('alice'), await app.givePhone('alice', NUMBER, 'voice')];
      const browser = app.browser();
      if (isKnownBrowser) await browser.signIn('alice', token);

      const walker = new Walker(app, browser, token, phoneIds, seen);
      const trail: string[] = [];
      try {
        for (const [name, choice] of moves) {
          await walker.begin(choice);
          trail.push(`${name} (${choice}) on ${walker.page.url}: ${walker.page.text.slice(0, 200)}`);
          await walker.MOVES[name](choice);
        }
      } catch (error) {
        throw new Error(`${trail.slice(-6).join('\n')}`, { cause: error });
      } finally {
        // This stops the timers that follow its pushes from asking the simulator.
        app.client.close();
      }
      expect(app.errors).toEqual([]);
    });
    await fc.assert(holds, { seed, numRuns: runs, endOnFailure: true });

    // The walks must have come this far, or they say little.
    expect([...seen].sort()).toEqual([
      'CODE_WAIT',
      'PUSH_WAIT',
      'SEND_WAIT',
      'TOKEN_GONE',
      'passed by a push',
      'passed by a sent code',
      'passed by a token',
    ]);
  },
);
