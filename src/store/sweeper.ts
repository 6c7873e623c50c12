import { must } from '../support/check-options';

const DAY_SECONDS = 86_400;

export const SWEEP_OPTIONS = {
  sweepSeconds: must(
    `a number above 0 and at most ${DAY_SECONDS}`,
    (value) => typeof value === 'number' && value > 0 && value <= DAY_SECONDS,
  ),
};

/** Deletes expired entries at intervals, without keeping the process alive. */
export class Sweeper {
  private timer: NodeJS.Timeout | undefined;

  constructor(
    private readonly database: { readonly isClosed: boolean },
    private readonly sweep: () => Promise<void>,
    private readonly seconds = 60,
  ) {}

  /** Does nothing if the sweeper is running, or if the app has closed the database. */
  start(): void {
    if (this.timer || this.database.isClosed) return;
    const again = (): void => {
      this.timer = undefined;
      this.start();
    };
    // After a failure the entries wait for the next sweep; the store's reads and writes report the outage.
    this.timer = setTimeout(() => void this.sweep().then(again, again), this.seconds * 1000).unref();
  }
}
