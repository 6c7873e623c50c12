import { describe, expect, it } from 'vitest';
import { useApps } from '../../support/set-up';
import { catchWarnings } from '../../support/warnings';
import { API_STORIES } from './api-stories';
import { APP_STORIES } from './app-stories';
import { CHANGE_STORIES } from './change-stories';
import { expectAgreement, show } from './compare';
import { ENDING_STORIES } from './ending-stories';
import { GUARD_STORIES } from './guard-stories';
import { INVITATION_STORIES } from './invitation-stories';
import { LOGIN_STORIES } from './login-stories';
import { plan, seeded } from './plan';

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
  ...APP_STORIES,
  ...API_STORIES,
}).map(([name, story]) => ({
  name,
  dimensions: story.dimensions,
  plans: plan(story, seeded(seed), extra),
}));

describe('the app and the model agree on', () => {
  it.for(STORIES.map(({ name, plans }) => [name, plans] as const))(
    '%s',
    { timeout: 120_000 + 500 * extra },
    async ([, plans]) => {
      catchWarnings();
      await expectAgreement(start, plans, seed);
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
  'the code is of another time',
  'the time step is used',
  'a later time step is used',
  'VIP is down',
  'the confirmation token has ended',
  'the confirmation token is spent',
  "the token is another API's",
  "the token is another confirmation's",
  'the approval is for another request',
  'the login was a check',
  'the login was no check',
  'the bearer token reads',
  'the bearer token changes nothing',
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
