/* Chooses few scenarios that still cross a story's dimensions, by trying many on the model alone. */
import { DirectoryModel } from './directory-model';
import { Model, type Verdict } from './model';
import { perform, type Scenario, type Step } from './terms';

type Row = Record<string, unknown>;

export interface Story<Given = any> {
  dimensions: { [Name in keyof Given]: readonly Given[Name][] };
  /**
   * Each combination of a group's values is run, if it can happen. `reason` is why the model decides as it does.
   * Besides, each value is run with each outcome that it can have. The seed settles the rest.
   */
  cross: (NoInfer<keyof Given> | 'reason' | 'outcome')[][];
  /** Gives nothing for a combination that makes no sense. */
  tell(given: Given): Scenario | undefined;
}

export const story = <const Given>(definition: Story<Given>): Story => definition;

/** The same story with fewer values, so that these few meet every value of the other dimensions. */
export const narrowed = (told: Story, values: Story['dimensions'], cross: string[][] = []): Story => ({
  ...told,
  dimensions: { ...told.dimensions, ...values },
  cross,
});

export interface Plan extends Scenario {
  given: Row;
  outcome: 'yes' | 'no';
  reasons: string[];
  steps: { step: Step; verdict: Verdict }[];
  /** Unset if the scenario stops at a step whose outcome is open. */
  factorsAtEnd?: Model['factors'];
}

/** Of a story that has more combinations, this many are drawn. */
const MOST_CANDIDATES = 5000;

/** Mulberry32. */
export function seeded(seed: number) {
  return () => {
    seed = (seed + 0x6d2b79f5) | 0;
    let bits = Math.imul(seed ^ (seed >>> 15), 1 | seed);
    bits = (bits + Math.imul(bits ^ (bits >>> 7), 61 | bits)) ^ bits;
    return ((bits ^ (bits >>> 14)) >>> 0) / 2 ** 32;
  };
}

function drawRows({ dimensions }: Story, random: () => number): Row[] {
  const entries = Object.entries<readonly unknown[]>(dimensions);
  const total = entries.reduce((product, [, values]) => product * values.length, 1);
  const numbers = new Set<number>();
  while (numbers.size < Math.min(total, MOST_CANDIDATES)) numbers.add(Math.floor(random() * total));
  return [...numbers].map((number) => {
    const row: Row = {};
    for (const [name, values] of entries) {
      row[name] = values[number % values.length];
      number = Math.floor(number / values.length);
    }
    return row;
  });
}

export function predict(given: Row, scenario: Scenario | undefined): Plan | undefined {
  if (!scenario) return undefined;
  const { site = {}, holds, listed = [], before, test, after = [] } = scenario;
  const model = site.directory ? new DirectoryModel(site, holds, listed) : new Model(site, holds);
  const all = [...before, ...test, ...after];
  const steps: Plan['steps'] = [];
  for (const step of all) {
    if (model.isUnsure) break;
    const verdict = perform<Verdict>(model, step);
    if (verdict.effects === undefined) break;
    steps.push({ step, verdict });
  }
  const verdicts = steps.slice(before.length, before.length + test.length).map(({ verdict }) => verdict);
  if (verdicts.length < test.length) return undefined;
  const reasons = verdicts.map(({ because }) => because).filter(Boolean);
  const factorsAtEnd = steps.length === all.length && !model.isUnsure ? model.factors : undefined;
  return {
    ...scenario,
    given,
    steps,
    reasons,
    factorsAtEnd,
    outcome: verdicts.at(-1)?.effects ? 'yes' : 'no',
  };
}

/** Takes the candidates that add most first, until none adds a combination. Then it adds `extra` others. */
export function plan(told: Story, random: () => number, extra: number): Plan[] {
  const groups = [
    ...told.cross,
    ...Object.keys(told.dimensions).map((name) => [name, 'outcome']),
  ] as string[][];
  const candidates = drawRows(told, random).flatMap((given) => {
    const each = predict(given, told.tell(given));
    if (!each) return [];
    const values: Row = { ...given, outcome: each.outcome, reason: each.reasons.join() };
    return {
      each,
      combinations: groups.map((group, index) => `${index}|${group.map((name) => values[name]).join('|')}`),
    };
  });

  const [covered, chosen] = [new Set<string>(), new Set<Plan>()];
  for (let least = groups.length; least > 0; least--) {
    for (const { each, combinations } of candidates) {
      if (combinations.reduce((sum, combination) => sum + Number(!covered.has(combination)), 0) < least)
        continue;
      chosen.add(each);
      for (const combination of combinations) covered.add(combination);
    }
  }
  const others = candidates.map(({ each }) => each).filter((each) => !chosen.has(each));
  return [...chosen, ...others.slice(0, extra)];
}
