import { beforeEach, describe, expect, it, vi } from 'vitest';
import { inThisRun } from '../../support/repetitions';
import { useApps } from '../../support/set-up';
import { expectAgreement } from './compare';
import { DIRECTORY_STORIES } from './directory-stories';
import { walk } from './directory-walks';
import { plan, seeded } from './plan';

const start = useApps({ frozenClock: true });

// Two instances on one session store are warned about, and so is a refusal by the strategy.
beforeEach(() => {
  const spy = vi.spyOn(process, 'emitWarning').mockImplementation(() => undefined);
  return () => spy.mockRestore();
});

/* To search further, set MODEL_SEED, and MODEL_RUNS for that many more scenarios of each story, and more walks. */
const seeds = process.env.MODEL_SEED ? [Number(process.env.MODEL_SEED)] : inThisRun([1], [2, 3, 4]);
const extra = Number(process.env.MODEL_RUNS ?? inThisRun([0], [50])[0]);

const WALKS = 15;

/** Each of these reasons must decide some scenario. */
const REASONS = [
  'the user is disabled',
  'the user has left the directory',
  'VIP has never answered',
  'the user is locked',
  'VIP has the user locked',
  'the lock has ended',
  'the temporary code counts',
  'it serves only a login',
  'the factor is gone',
  'an agent has suspended it',
  'VIP has stopped the credential',
  'VIP does not list it',
  'it is added at VIP',
  'it is managed at VIP',
  'they enroll at the portal',
  'it gave no invitation',
  'enrolled',
  'skipped',
  'needs a check',
  'no factor is needed',
  'the device is remembered',
  'the approval buys one request',
  'the confirmation token has ended',
  'the bearer token reads',
  'the bearer token changes nothing',
];

describe.each(seeds)("for users of VIP's directory, with seed %i", (seed) => {
  const random = seeded(seed);
  const stories = Object.entries(DIRECTORY_STORIES).map(
    ([name, story]) => [name, plan(story, seeded(seed), extra)] as const,
  );
  const walks = Array.from({ length: WALKS + extra }, (_, index) => walk(random, index));

  it.for([...stories, ['walks by chance', walks] as const])(
    'the app and the model agree on %s',
    { timeout: 120_000 + 2000 * extra },
    ([, plans]) => expectAgreement(start, plans, seed),
  );

  it('the scenarios are decided by each of the rules', () => {
    const seen = new Set(stories.flatMap(([, plans]) => plans.flatMap(({ reasons }) => reasons)));
    expect(REASONS.filter((reason) => !seen.has(reason))).toEqual([]);
  });
});
