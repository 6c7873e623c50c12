import { median } from './row';
import { Stage } from './stage';

/** Two warmed-up apps. Each function runs one short round on its app, and gives what that cost. */
export type Pair = Record<'ours' | 'baseline', () => Promise<number>>;

/** Two processes with the same code differ by a few percent, by the luck of compilation. So several pairs race. */
export async function race(
  pairs: number,
  roundsEach: number,
  startPair: (stage: Stage) => Promise<Pair>,
): Promise<Record<keyof Pair, number>> {
  const rounds: Record<keyof Pair, number>[] = [];
  for (let count = 0; count < pairs; count++) {
    await Stage.run(async (stage) => {
      const pair = await startPair(stage);
      for (let round = 0; round < roundsEach; round++) {
        const cost = { ours: 0, baseline: 0 };
        for (const side of round % 2 ? (['ours', 'baseline'] as const) : (['baseline', 'ours'] as const)) {
          cost[side] = await pair[side]();
        }
        rounds.push(cost);
      }
    });
  }
  // Neighbouring rounds meet the same load on the machine, so their ratio is steadier than either figure.
  const baseline = median(rounds.map((cost) => cost.baseline));
  return { ours: baseline * median(rounds.map((cost) => cost.ours / cost.baseline)), baseline };
}
