/* Runs scenarios on the app, and compares each step with the model. */
import { expect } from 'vitest';
import type { Start } from '../../support/set-up';
import { DirectoryDriver } from './directory-driver';
import { Driver } from './driver';
import { seeded, type Plan } from './plan';
import { startSite, type RunningSite } from './site';
import { FACTORS, perform, type Outcome, type Step } from './terms';

export const show = (value: unknown) => (typeof value === 'string' ? value : JSON.stringify(value));

const showStep = ([name, ...args]: Step): string =>
  `${name}(${args
    .filter((arg) => arg !== undefined)
    .map(name === 'hold' || name === 'pause' ? (showStep as typeof show) : show)
    .join(', ')})`;

const showOutcome = ({ effects, reply }: Partial<Outcome>) =>
  `effects: ${effects}${reply ? `, ${reply}` : ''}`;

/** Runs a scenario. If the app and the model disagree, gives the steps up to there. */
async function disagreement(site: RunningSite, scenario: Plan, random: () => number) {
  const driver = new (scenario.site?.directory ? DirectoryDriver : Driver)(site, random);
  const lines = [
    `given ${show(scenario.given)}`,
    `on the site ${show(scenario.site ?? {})}`,
    `holding ${show(scenario.holds)}`,
    ...(scenario.listed ? [`listed at VIP with ${show(scenario.listed)}`] : []),
  ];
  try {
    await driver.setUp(
      scenario,
      scenario.steps.map(({ step }) => step),
    );
    for (const { step, verdict } of scenario.steps) {
      lines.push(`  ${showStep(step)}`);
      if (driver instanceof DirectoryDriver) await driver.prepareFor(step);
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

export async function expectAgreement(start: Start, plans: Plan[], seed: number) {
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
}
