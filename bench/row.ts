/** One measurement, beside the baseline that was measured in the same run if it has one. */
export interface Row {
  name: string;
  ours: number;
  baseline?: number;
  /** The lowest and the highest ratio among the heats of a race. */
  spread?: [number, number];
  /** Of both figures, such as `µs`. */
  unit: string;
  /** In words, such as `0.5× or less`. A figure that is only for sizing has none. */
  goal?: string;
  met?: boolean;
}

export function ratioRow(name: string, ours: number, baseline: number, unit: string, atMost: number): Row {
  return { name, ours, baseline, unit, goal: `${atMost}× or less`, met: ours <= baseline * atMost };
}

export type Comparison = Required<Pick<Row, 'ours' | 'baseline' | 'spread'>>;

/** The row of a race's CPU times. */
export function raceRow(name: string, comparison: Comparison, atMost?: number, unit = 'µs'): Row {
  const { ours, baseline } = comparison;
  return { name, unit, ...(atMost && ratioRow(name, ours, baseline, unit, atMost)), ...comparison };
}

export function limitRow(name: string, ours: number, unit: string, atMost: number): Row {
  return { name, ours, unit, goal: `${atMost} or less`, met: ours <= atMost };
}

export const median = (values: number[]): number =>
  values.toSorted((a, b) => a - b)[values.length >> 1] ?? NaN;
