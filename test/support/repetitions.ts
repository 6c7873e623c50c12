const runsRepetitions = process.env.RUNS_REPETITIONS === 'true';

/**
 * The variants of a slow scenario that this run tries. `npm test` tries the `usual` ones, and so stays under ten
 * minutes. `npm run test:repetitions` tries the `others`, in the files that vitest.config.mjs lists.
 */
export const inThisRun = <Variant>(usual: readonly Variant[], others: readonly Variant[]) =>
  runsRepetitions ? others : usual;
