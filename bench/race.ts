import { median, type Comparison } from './row';
import { Stage } from './stage';

/** The contenders. Each function runs one short round on its contender, and gives what that cost. */
export type Lanes<Name extends string> = Record<Name, () => Promise<number>>;

/** What each round cost each contender, in each heat. */
export type Heats<Name extends string> = Record<Name, number>[][];

export interface Plan {
  /** Two processes with the same code differ by a few percent, by the luck of compilation. So each heat has new ones. */
  heats: number;
  /** Rounds that are not counted, while V8 is still optimizing. */
  warmUpRounds: number;
  rounds: number;
}

/**
 * The contenders take turns, and each round has another of them go first. They warm up in turns too: a process that
 * has been idle for some seconds costs two or three times as much, until V8 has optimized its code again.
 */
export async function race<Name extends string>(
  plan: Plan,
  start: (stage: Stage) => Promise<Lanes<Name>>,
): Promise<Heats<Name>> {
  async function runHeat(stage: Stage): Promise<Record<Name, number>[]> {
    const lanes = await start(stage);
    const names = Object.keys(lanes) as Name[];
    const rounds: Record<Name, number>[] = [];
    while (rounds.length < plan.warmUpRounds + plan.rounds) {
      const costs = {} as Record<Name, number>;
      for (const name of names) costs[name] = await lanes[name]();
      names.push(...names.splice(0, 1));
      rounds.push(costs);
    }
    return rounds.slice(plan.warmUpRounds);
  }
  const results: Heats<Name> = [];
  while (results.length < plan.heats) results.push(await Stage.run(runHeat));
  return results;
}

/** Neighbouring rounds meet the same load on the machine, so their ratio is steadier than either figure. */
export function compare<Name extends string>(heats: Heats<Name>, one: Name, other: Name): Comparison {
  const ratioOf = (rounds: Record<Name, number>[]): number =>
    median(rounds.map((costs) => costs[one] / costs[other]));
  const baseline = median(heats.flat().map((costs) => costs[other]));
  const ratios = heats.map(ratioOf);
  return {
    ours: baseline * ratioOf(heats.flat()),
    baseline,
    spread: [Math.min(...ratios), Math.max(...ratios)],
  };
}
