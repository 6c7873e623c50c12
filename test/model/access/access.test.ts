import { describe, expect, it } from 'vitest';
import { useApps } from '../../support/set-up';
import { catchWarnings } from '../../support/warnings';
import { CHANGE_STORIES } from './change-stories';
import { Driver } from './driver';
import { ENDING_STORIES } from './ending-stories';
import { GUARD_STORIES } from './guard-stories';
import { INVITATION_STORIES } from './invitation-stories';
import { LOGIN_STORIES } from './login-stories';
import { plan, seeded, type Plan } from './plan';
import { startSite, type RunningSite } from './site';
import { FACTORS, perform, type Outcome, type Step } from './terms';

const start = useApps({ frozenClock: true });

/* To search further, set MODEL_SEED, and MODEL_RUNS for that many more scenarios of each story. */
const seed = Number(process.env.MODEL_SEED ?? 1);
const extra = Number(process.env.MODEL_RUNS ?? 0);

const STORIES = Object.entries({
  ...LOGIN_STORIES,
  ...GUARD_STORIES,
  ...CHANGE_STORIES,
  ...ENDING_STORIES,
  ...INVITATION_STORIES,
}).map(([name, story]) => ({
  name,
  dimensions: story.dimensions,
  plans: plan(story, seeded(seed), extra),
}));

const show = (value: unknown) => (typeof value === 'string' ? value : JSON.stringify(value));

const showStep = ([name, ...args]: Step): string =>
  `${name}(${args
    .filter((arg) => arg !== undefined)
    .map(name === 'hold' || name === 'pause' ? (showStep as typeof show) : show)
    .join(', ')})`;

const showOutcome = ({ effects, reply }: Partial<Outcome>) =>
  `effects: ${effects}${reply ? `, ${reply}` : ''}`;

/** Runs a scenario. If the app and the model disagree, gives the steps up to there. */
async function disagreement(site: RunningSite, scenario: Plan, random: () => number) {
  const driver = new Driver(site, random);
  const lines = [
    `given ${show(scenario.given)}`,
    `on the site ${show(scenario.site ?? {})}`,
    `holding ${show(scenario.holds)}`,
  ];
  try {
    await driver.setUp(
      scenario.holds,
      scenario.steps.map(({ step }) => step),
    );
    for (const { step, verdict } of scenario.steps) {
      lines.push(`  ${showStep(step)}`);
      const outcome = await perform<Promise<Outcome>>(driver, step);
      lines.push(
        `${lines.pop()!.padEnd(60)} ${driver.route.splice(0).join('').padEnd(3)} ${showOutcome(outcome)}`,
      );
      if (outcome.effects !== verdict.effects || !(outcome.reply ?? '').startsWith(verdict.reply ?? ''))
        throw new Error(`The model says "${verdict.because}" (${showOutcome(verdict)}).`);
    }
    const types = scenario.factorsAtEnd?.map((factor) => FACTORS[factor].type);
    if (types)
      expect((await driver.factorTypes()).toSorted(), 'The factors at the end').toEqual(types.toSorted());
    return undefined;
  } catch (error) {
    return [...lines, (error as Error).message].join('\n');
  }
}

describe('the app and the model agree on', () => {
  it.for(STORIES.map(({ name, plans }) => [name, plans] as const))(
    '%s',
    { timeout: 120_000 + 500 * extra },
    async ([, plans]) => {
      catchWarnings();
      const sites = new Map<string, RunningSite>();
      const failures: string[] = [];
      for (const [index, scenario] of plans.entries()) {
        const key = show(scenario.site ?? {});
        if (!sites.has(key)) sites.set(key, await startSite(start, scenario.site ?? {}));
        const failure = await disagreement(sites.get(key)!, scenario, seeded(seed * 10_000 + index));
        if (failure) failures.push(failure);
      }

      const summary = `${failures.length} of ${plans.length} scenarios disagree, with MODEL_SEED=${seed}.`;
      if (failures.length > 0) expect.fail([summary, ...failures.slice(0, 3)].join('\n\n'));
    },
  );
});

/** Each value of these dimensions must be seen both to let somebody in and to keep somebody out. */
const CROSSED = [
  'start',
  'way',
  'guard',
  'tries',
  'change',
  'list',
  'listedIn',
  'enrollment',
  'ending',
  'moment',
  'standing',
  'adds',
];

const CANNOT_HAPPEN = ['ending nothing: no'];

/** Each of the model's reasons must decide some scenario. */
const REASONS = [
  'must enroll',
  'needs a check',
  'no factor is needed',
  'the policy requires a factor',
  'skipped',
  'enrolled',
  'the type is not listed',
  'the app checked',
  'the device is remembered',
  'the device is not trusted',
  'the method does not serve here',
  "the policy's list bars it",
  "the guard's list bars it",
  'its rank is too low',
  'a list names the signer',
  'it is the last factor',
  'there was no check',
  'the check is too old',
  'the check is recent',
  'it needs its own check',
  'the check buys one request',
  'not approved',
  'the approval buys one request',
  'the factor is gone or suspended',
  'nothing is open',
  'not signed in',
  'changed',
  'it gave no invitation',
  'the invitation is accepted',
  'the invitation is wrong',
  'too many wrong invitations',
  'there is a newer invitation',
  'the invitation has expired',
  'the invitation is revoked',
  'the invitation is lost',
  'a factor has spent the invitation',
  'the invitation was given too long ago',
  'the user has a factor',
  'an invitation is live',
];

describe('the scenarios', () => {
  const plans = STORIES.flatMap((story) => story.plans);
  const label = (name: string, value: unknown, outcome: string) => `${name} ${show(value)}: ${outcome}`;

  it('reach each start, method, guard, list, enrollment, ending and moment, with both outcomes', () => {
    const seen = new Set(
      plans.flatMap(({ given, outcome }) => CROSSED.map((name) => label(name, given[name], outcome))),
    );
    const wanted = CROSSED.flatMap((name) =>
      STORIES.flatMap(({ dimensions }) => dimensions[name] ?? []).flatMap((value) => [
        label(name, value, 'yes'),
        label(name, value, 'no'),
      ]),
    );
    expect([...new Set(wanted)].filter((each) => !seen.has(each))).toEqual(CANNOT_HAPPEN);
  });

  it('are decided by each of the rules', () => {
    const seen = new Set(plans.flatMap(({ reasons }) => reasons));
    expect(REASONS.filter((reason) => !seen.has(reason))).toEqual([]);
  });
});
