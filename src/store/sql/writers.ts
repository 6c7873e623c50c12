import type { Deadline } from '../../support/time';
import type { StoreChange } from '../stores';
import { Turns } from './turns';

export type Change = Omit<StoreChange, 'ttlMs'>;

interface Swap {
  changes: readonly Change[];
  hasLost: boolean;
}

/** Writes to one group or key take turns in this process, so that a stuck lock holds up one connection only. */
export class Writers {
  private readonly turns = new Turns(1);
  private readonly swaps = new Map<string, Set<Swap>>();

  run<T>(groupOrKey: string, deadline: Deadline, write: () => Promise<T>): Promise<T> {
    return this.turns.run(groupOrKey, deadline, write);
  }

  /**
   * Like `run`, for a compare-and-swap. If a swap ahead in line changes an entry to something that this one does
   * not expect, this one loses without being sent. Otherwise each winner would wait for all the losers before it.
   */
  async swap(
    groupOrKey: string,
    changes: readonly Change[],
    deadline: Deadline,
    write: () => Promise<boolean>,
  ): Promise<boolean> {
    const own: Swap = { changes, hasLost: false };
    const inLine = this.swaps.get(groupOrKey) ?? new Set();
    this.swaps.set(groupOrKey, inLine.add(own));
    try {
      return await this.run(groupOrKey, deadline, async () => {
        if (own.hasLost || !(await write())) return false;
        for (const other of inLine) other.hasLost ||= contradicts(changes, other.changes);
        return true;
      });
    } finally {
      inLine.delete(own);
      if (inLine.size === 0) this.swaps.delete(groupOrKey);
    }
  }
}

function contradicts(made: readonly Change[], wanted: readonly Change[]): boolean {
  return made.some(({ key, value }) =>
    wanted.some((change) => change.key === key && change.expected !== value),
  );
}
