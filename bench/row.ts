/** One measurement beside the baseline that was measured in the same run. */
export interface Row {
  name: string;
  ours: number;
  baseline: number;
  /** Of both figures, such as `µs`. */
  unit: string;
  /** In words, such as `0.5× or less`. */
  goal: string;
  met: boolean;
}
