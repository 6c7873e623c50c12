import { withDeadline } from '../../support/time';
import type { UserContext } from '../core/context';
import { retryUntilStored } from '../core/outages';
import type { Refusal } from '../core/refusal';
import type { RecordGroup } from '../records/expiring-records';
import type { RateLimitState, Send, WithRateLimits } from '../records/rate-limit-state';
import { releaseAtDestination, reserveAtDestination, reserveForUser, type NewSend } from './send-limits';

/** The pause doubles each time, so the tries span nearly a minute. */
const REPAIR_PAUSES_MS = Array.from({ length: 10 }, (_, tries) => 50 * 2 ** tries);

/** How long a reply waits for a repair. A store that has just kept us waiting may do so again. */
const REPAIR_WAIT_MS = 250;

/**
 * Reserves one send under the caps of its user and of its destination. After a store's failure, the counts are
 * repaired.
 */
export class Reservation<Records extends WithRateLimits> {
  constructor(
    private readonly context: UserContext,
    private readonly group: RecordGroup<Records>,
    private readonly send: NewSend,
  ) {}

  /** Reserves the send, unless `check` or a limit refuses it. */
  async take(check: (rateLimits: RateLimitState) => Refusal | undefined): Promise<Refusal | undefined> {
    const { context, group, send } = this;
    const reserve = async (): Promise<Refusal | undefined> => {
      const forUser = await group.change(
        ({ rateLimits }) => check(rateLimits) ?? reserveForUser(context, rateLimits, send),
      );
      if (forUser) return forUser;
      const atDestination = await reserveAtDestination(context, send);
      if (atDestination) await this.releaseForUser(false);
      return atDestination;
    };
    return this.repairing(reserve, () => this.release(false));
  }

  /** Nothing went out. A refused send still counts, against the cap on refusals. */
  giveBack({ isRefused }: { isRefused: boolean }): Promise<void> {
    return this.repairing(() => this.release(isRefused));
  }

  /** Something went out, or may have. `alsoDo` joins the atomic step that notes it. */
  keep(outcome: Pick<Send, 'state' | 'isUncertain'>, alsoDo?: (draft: Records) => void): Promise<void> {
    return this.repairing(() =>
      this.group.change((draft) => {
        const listed = draft.rateLimits.sends.find(({ id }) => id === this.send.id);
        if (listed?.state !== 'sending') return;
        Object.assign(listed, outcome);
        alsoDo?.(draft);
      }),
    );
  }

  /** The destination's entry goes first, since erasing a user finds those entries through the user's own list. */
  private async release(isRefused: boolean): Promise<void> {
    await releaseAtDestination(this.context, this.send);
    await this.releaseForUser(isRefused);
  }

  private releaseForUser(isRefused: boolean): Promise<void> {
    const { id, at, budget, destination, askedBy } = this.send;
    return this.group.change(({ rateLimits }) => {
      const index = rateLimits.sends.findIndex((other) => other.id === id);
      if (index === -1) return;
      // With no credential and no factor, it voids no earlier code.
      if (isRefused) rateLimits.sends[index] = { id, at, budget, destination, askedBy, state: 'refused' };
      else rateLimits.sends.splice(index, 1);
    });
  }

  /** A write that failed may have been made. So `repair` runs on fresh records, until the store is back. */
  private async repairing<Result>(
    work: () => Promise<Result>,
    repair: () => Promise<unknown> = work,
  ): Promise<Result> {
    try {
      return await work();
    } catch (error) {
      const repaired = retryUntilStored(() => this.group.load().then(repair), REPAIR_PAUSES_MS);
      await withDeadline(REPAIR_WAIT_MS, repaired).catch(() => undefined);
      throw error;
    }
  }
}
