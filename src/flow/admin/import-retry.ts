import { StoreError } from '../../errors/store-error';
import { SECOND } from '../../support/time';

/** Together about half a minute, which outlasts most failovers. */
const PAUSES = [0.5, 1, 2, 4, 8, 15].map((seconds) => seconds * SECOND);

/** Runs one step of an import. The step must be safe to repeat, also after a write whose outcome is unknown. */
export type Retry = <Result>(step: () => Promise<Result>) => Promise<Result>;

/** Repeats a step while a store fails. `onRetry` hears of each failure that is not the last. */
export function retrying(onRetry: (error: StoreError) => void): Retry {
  return async (step) => {
    for (const pause of PAUSES) {
      try {
        return await step();
      } catch (error) {
        if (!(error instanceof StoreError)) throw error;
        onRetry(error);
        // With jitter, so that the rows that failed together do not all come back together.
        await new Promise((resolve) => setTimeout(resolve, pause * (0.75 + Math.random() / 2)));
      }
    }
    return step();
  };
}
