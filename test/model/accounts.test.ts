import fc from 'fast-check';
import { expect, it, vi } from 'vitest';
import { grantInHeader } from '../support/api';
import { useApps } from '../support/set-up';
import { COMMANDS, FOR_MOBILE_APPS, WITH_GUESSER } from './commands';
import { ApiSession, LIMITS, Model, Session } from './model';

const start = useApps({ frozenClock: true });

/* To search further, set MODEL_SEED and MODEL_RUNS. MODEL_SHRINK cuts a failing sequence down, which is slow. */
const seed = Number(process.env.MODEL_SEED ?? 1);
const runs = Number(process.env.MODEL_RUNS ?? 24);

/** The sequences must get this far, or their passing says little. */
const MUST_BE_SEEN = [
  'verify: 200',
  'verify: 401 no_challenge',
  'verify: 422 invalid_code',
  'verify: 422 code_expired',
  'verify: 429 too_many_attempts',
  'send: 200',
  'send: 429 send_too_soon',
  'send: 429 too_many_sends',
  'recover: 200',
  'recover: 429 too_many_attempts',
  'enroll/token: 200',
  'enroll/token: 401 second_factor_required',
  'enroll/token: 403 step_up_required',
  'enroll/token: 422 credential_refused',
  'enroll/confirm: 200',
  'remove: 200',
  'remove: 403 step_up_required',
  'remove: 409 last_factor',
];

/** Runs random sequences of these steps against the app and the model, and gives the kinds of answer seen. */
async function explore(steps: typeof COMMANDS, numRuns: number, newModel = () => new Model()) {
  const seen = new Set<string>();
  const sequences = fc.commands(steps, { maxCommands: 120, size: 'max' });

  const holds = fc.asyncProperty(sequences, async (commands) => {
    vi.setSystemTime('2030-01-01T00:00:00Z');
    const app = await start.withApi({ limits: LIMITS, api: { onLogin: grantInHeader } });
    app.sim.reset();
    const model = newModel();
    const browsers = model.sessions.map((session) =>
      session instanceof ApiSession ? app.mobile() : app.browser(),
    );

    await fc.asyncModelRun(() => ({ model, real: { app, browsers, seen } }), commands);

    for (const [index, browser] of browsers.entries()) {
      expect(await browser.whoAmI()).toBe(model.sessions[index].signedInAs);
    }
    for (const { name, factors, phone, sends } of model.users) {
      expect((await app.vip.admin.factors(name)).map(({ id }) => id)).toEqual(factors.map(({ id }) => id));
      expect(app.sim.inbox.filter(({ to }) => `+${to}` === phone)).toHaveLength(sends.length);
    }
    expect(app.errors).toEqual([]);
  });
  await fc.assert(holds, { seed, numRuns, endOnFailure: process.env.MODEL_SHRINK === undefined });
  return seen;
}

it('signs in only those who proved a factor, and keeps every limit, whatever the order of events', async () => {
  const seen = await explore(COMMANDS, runs);
  expect(MUST_BE_SEEN.filter((kind) => !seen.has(kind))).toEqual([]);
});

it('does the same for mobile apps, which share the limits with a browser', async () => {
  const newModel = () => new Model([new ApiSession(), new Session(), new ApiSession()]);
  const seen = await explore(FOR_MOBILE_APPS, Math.ceil(runs / 2), newModel);
  // Half as many sequences do not reach these.
  const kinds = MUST_BE_SEEN.filter((kind) => !/^recover|no_challenge|too_many_sends/.test(kind));
  expect(kinds.filter((kind) => !seen.has(`API ${kind}`))).toEqual([]);
});

it('locks out a guesser who sits out every wait', async () => {
  expect(await explore(WITH_GUESSER, Math.ceil(runs / 4))).toContain('verify: 429 too_many_attempts');
});
