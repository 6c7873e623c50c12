import type { Deadline } from '../../support/time';

/** A call that gets its turn with less time left than this is not sent. */
const MIN_TIME_LEFT_MS = 200;

interface Queue {
  running: number;
  waiting: Set<() => void>;
}

/** A semaphore for each name. Calls over the limit wait in this process, in order, until their deadline. */
export class Turns {
  private readonly queues = new Map<string, Queue>();

  constructor(private readonly limit: number) {}

  /** The turn lasts until `work` has ended, even if that is after the deadline. */
  async run<T>(name: string, deadline: Deadline, work: () => Promise<T>): Promise<T> {
    if (deadline.hasPassed) throw new Error('the call ran out of time');
    const queue = this.queues.get(name) ?? { running: 0, waiting: new Set() };
    this.queues.set(name, queue);
    const mustWait = queue.running >= this.limit;
    if (mustWait) await waitIn(queue, deadline);
    else queue.running++;
    try {
      if (mustWait && deadline.at - performance.now() < MIN_TIME_LEFT_MS) throw tooLate();
      return await work();
    } finally {
      const [next] = queue.waiting;
      if (next) next();
      else if (--queue.running === 0) this.queues.delete(name);
    }
  }
}

function waitIn({ waiting }: Queue, deadline: Deadline): Promise<void> {
  return new Promise((resolve, reject) => {
    const start = (): void => {
      waiting.delete(start);
      resolve();
    };
    waiting.add(start);
    deadline.onPassed = () => {
      waiting.delete(start);
      reject(tooLate());
    };
  });
}

function tooLate(): Error {
  return new Error('no answer in time, since earlier calls were still waiting for the database');
}
