import type { Deadline } from '../../support/time';

/**
 * Runs `work` on a connection just taken from a pool, and then releases the connection.
 * A connection that fails or is still busy at the deadline is closed, which rolls its transaction back.
 */
export async function whileBorrowed<T>(
  deadline: Deadline,
  giveBack: (destroy: boolean) => void,
  work: () => Promise<T>,
): Promise<T> {
  let isReleased = false;
  const release = (destroy: boolean): void => {
    if (isReleased) return;
    isReleased = true;
    giveBack(destroy);
  };
  if (deadline.hasPassed) {
    release(false);
    throw new Error('the pool had no connection in time');
  }
  deadline.onPassed = () => release(true);
  try {
    const result = await work();
    release(false);
    return result;
  } finally {
    release(true);
  }
}
