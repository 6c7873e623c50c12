import { setTimeout as sleep } from 'node:timers/promises';
import { SECOND } from '../../support/time';

const EVERY_SECOND = Array.from({ length: 20 }, () => SECOND);

/** Tries `write` until the store takes it, with the next of `pausesMs` after each failure. Then it gives up silently. */
export async function retryUntilStored(
  write: () => Promise<unknown>,
  pausesMs = EVERY_SECOND,
): Promise<void> {
  for (const pause of pausesMs) {
    try {
      await write();
      return;
    } catch {
      await sleep(pause, undefined, { ref: false });
    }
  }
}
