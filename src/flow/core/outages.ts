import { setTimeout as sleep } from 'node:timers/promises';
import { StoreError } from '../../errors/store-error';
import { VipError } from '../../errors/vip-error';
import { asError } from '../../support/as-error';
import { SECOND } from '../../support/time';
import { OutageError } from './admin-error';
import type { Services, UserContext } from './context';
import { emit } from './events';
import { refuse, type Refusal } from './refusal';

/** Tells the app of a failure of VIP or a store, and gives the user's answer. Any other error is thrown on. */
export function reportOutage(from: Services & Partial<UserContext>, error: unknown): Refusal {
  if (error instanceof OutageError) return refuse('unavailable');
  if (!(error instanceof VipError || error instanceof StoreError)) throw error;
  const part = error instanceof StoreError ? error.store : 'vip';
  emit(from, 'outage', { part, code: error.code, message: error.message });
  return refuse('unavailable');
}

/** For a step whose failure must not undo the step before it. */
export async function bestEffort<Result>(
  context: UserContext,
  work: Promise<Result>,
): Promise<Result | undefined> {
  try {
    return await work;
  } catch (error) {
    reportOutage(context, error);
    return undefined;
  }
}

/** For work that no request waits for. It never rejects, and tells whether the work was done. */
export async function inBackground(
  from: Services & Partial<UserContext>,
  work: Promise<unknown>,
): Promise<boolean> {
  try {
    await work;
    return true;
  } catch (error) {
    if (error instanceof StoreError) reportOutage(from, error);
    else from.events.warnOnce(`Work in the background failed: ${asError(error).message}`);
    return false;
  }
}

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
