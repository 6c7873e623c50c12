import type { Deadline } from '../../support/time';

const MAX_CONCURRENT = 20;

/**
 * A semaphore. Calls over the limit wait here, where the deadline drops them. In the driver's queue, a burst
 * would hold up the app's own queries, and be sent long after its callers have timed out.
 */
export class ConcurrencyLimit {
  private running = 0;
  private readonly waiting = new Set<() => void>();

  async run<T>(deadline: Deadline, work: () => Promise<T>): Promise<T> {
    if (deadline.hasPassed) throw new Error('the call ran out of time');
    return new Promise((resolve, reject) => {
      const start = (): void => {
        this.waiting.delete(start);
        this.running++;
        const passed = new Promise<void>((onPassed) => (deadline.onPassed = onPassed));
        void Promise.race([work().then(resolve, reject), passed]).then(() => this.startNext());
      };
      deadline.onPassed = () => this.waiting.delete(start);
      if (this.running < MAX_CONCURRENT) start();
      else this.waiting.add(start);
    });
  }

  private startNext(): void {
    this.running--;
    const [next] = this.waiting;
    next?.();
  }
}
