import type { Deadline } from '../../support/time';
import { Turns } from './turns';

/** The stores use at most this part of a pool, so that the app's own queries never queue behind ours. */
const SHARE_OF_POOL = 0.8;
const DEFAULT_POOL_SIZE = 10;
/**
 * How long after the deadline a connection may stay busy before it is closed. Closing does not end a statement
 * on the server, and the pool would open another connection at once. So the server gets time to end it first.
 */
const GRACE_MS = 1500;

/** A connection taken from a pool. */
export interface Loan<Connection> {
  connection: Connection;
  /** Asks the server to end the running statement. */
  cancel?(): void;
  giveBack(destroy: boolean): void;
}

const turnsByPool = new WeakMap<object, Turns>();

/** Lends the connections of the app's pool. All stores on one pool count towards the same share. */
export class PoolShare<Connection> {
  private readonly turns: Turns;

  constructor(
    pool: object,
    size: number | undefined,
    private readonly borrow: (deadline: Deadline) => Promise<Loan<Connection>>,
  ) {
    // To mysql2, a size of 0 means no limit.
    const share = Math.floor((size !== undefined && size > 0 ? size : DEFAULT_POOL_SIZE) * SHARE_OF_POOL);
    this.turns = turnsByPool.get(pool) ?? new Turns(Math.max(1, share));
    turnsByPool.set(pool, this.turns);
  }

  /** A connection whose work fails or outlasts the deadline is closed, which rolls its transaction back. */
  withConnection<T>(deadline: Deadline, work: (connection: Connection) => Promise<T>): Promise<T> {
    return this.turns.run('pool', deadline, () => this.lend(deadline, work));
  }

  private async lend<T>(deadline: Deadline, work: (connection: Connection) => Promise<T>): Promise<T> {
    let loan: Loan<Connection> | undefined;
    let isReusable = false;

    const borrowAndWork = async (): Promise<T> => {
      const borrowed = await this.borrow(deadline);
      if (deadline.hasPassed) {
        borrowed.giveBack(false);
        throw new Error('the pool had no connection in time');
      }
      loan = borrowed;
      return work(borrowed.connection);
    };

    try {
      const result = await new Promise<T>((resolve, reject) => {
        deadline.onPassed = () => {
          loan?.cancel?.();
          setTimeout(() => reject(new Error('the call ran out of time')), GRACE_MS).unref();
        };
        borrowAndWork().then(resolve, reject);
      });
      // A request to cancel may still be on its way, and must not hit the connection's next user.
      isReusable = !deadline.hasPassed;
      return result;
    } finally {
      deadline.onPassed = undefined;
      loan?.giveBack(!isReusable);
    }
  }
}
