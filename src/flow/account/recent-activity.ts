import { refuseIfEnded } from '../access/liveness';
import type { ActivityLog, Services, SignedInContext, UserContext } from '../core/context';
import { DIRECTORY_ACTOR, type VipEvent, type VipEventMap } from '../core/events';
import { bestEffort, inBackground } from '../core/outages';
import type { ActivityEvent, ActivityType } from '../core/public-types';
import { MAX_IP_LENGTH } from '../core/read-input';
import type { Outcome } from '../core/refusal';
import { factorView, summaryOf } from '../kinds';
import { catchUpOnPushes } from '../push/follow';
import { readAccount } from '../records/account';
import { ACTIVITY_EVENTS, activityRecord, addEvent, type StoredEvent } from '../records/activity';

/** An entry that waits to be stored. Most events name their factor only by its id. */
type WaitingEvent = StoredEvent & { factorId?: string };

function isWorthKeeping(event: VipEvent): boolean {
  // An outage at VIP would read as a caller who was not the user.
  if (event.type === 'caller_check_failed') return event.cause !== 'unavailable';
  // A transaction that was cancelled is left out. One that was denied in the app is there already, as `push_denied`.
  return event.type !== 'confirmation_denied' || event.method === 'call';
}

function toWaiting(event: VipEventMap[ActivityType]): WaitingEvent {
  const { type, at, ip, browser, actor, note } = event;
  const { method, purpose, factor, factorId } = event as Omit<WaitingEvent, 'at'>;
  const isTransaction = event.type === 'confirmation_approved' || event.type === 'confirmation_denied';
  // Pages show the method `push` as "Approved in the app", which is true only of a caller who has passed.
  const isUnapproved = method === 'push' && (type === 'caller_check_sent' || type === 'caller_check_failed');
  return {
    type,
    at: at.getTime(),
    ...(isTransaction ? { confirmMethod: event.method } : { method: isUnapproved ? undefined : method }),
    purpose,
    factor: factor && summaryOf(factor),
    factorId,
    browser,
    ip: ip?.slice(0, MAX_IP_LENGTH),
    ...(actor === DIRECTORY_ACTOR
      ? { byDirectory: true }
      : actor !== undefined && { byHelpDesk: true, actor }),
    reason: event.type === 'factor_suspended' ? event.reason : undefined,
    note,
    checkedOtherwise: event.type === 'caller_check_skipped' ? event.checkedOtherwise : undefined,
    cause: event.type === 'caller_check_failed' ? event.cause : undefined,
  };
}

/** Stores each factor's name with its entry, so that the entry still tells it once the factor is removed. */
async function withFactors(context: UserContext, events: WaitingEvent[]): Promise<StoredEvent[]> {
  const needsAccount = events.some(({ factor, factorId }) => !factor && factorId !== undefined);
  const account = needsAccount ? await bestEffort(context, readAccount(context)) : undefined;
  return events.map(({ factorId, ...event }) => {
    const used = account?.factors.find(({ id }) => id === factorId);
    return { ...event, factor: event.factor ?? (used && summaryOf(factorView(used))) };
  });
}

/** Listens to the events, and stores them in the background. */
export class RecentActivity implements ActivityLog {
  /** One write at a time for each user. What comes meanwhile waits, and goes into the next one together. */
  private readonly writers = new Map<string, { waiting: WaitingEvent[]; done: Promise<void> }>();

  constructor(
    private readonly services: Services,
    readonly days: number,
  ) {
    for (const name of ACTIVITY_EVENTS)
      services.events.on(name, (event) => this.add(event as VipEventMap[typeof name]));
  }

  async read(userId: string): Promise<ActivityEvent[]> {
    await this.written(userId);
    const { activity } = (await activityRecord(this.services.storage, userId, this.days).load()).current();
    return activity.events.map((event) => ({ ...event, at: new Date(event.at) })).reverse();
  }

  written(userId: string): Promise<void> | undefined {
    return this.writers.get(userId)?.done;
  }

  private add(event: VipEventMap[ActivityType]): void {
    const { userId } = event;
    if (!isWorthKeeping(event)) return;
    const writer = this.writers.get(userId);
    const waiting = writer?.waiting ?? [];
    addEvent(waiting, toWaiting(event));
    if (!writer) this.writers.set(userId, { waiting, done: this.write(userId, waiting) });
  }

  private async write(userId: string, waiting: WaitingEvent[]): Promise<void> {
    const context = { ...this.services, userId };
    const record = activityRecord(context.storage, userId, this.days);
    while (waiting.length > 0) {
      const stored = withFactors(context, waiting.splice(0)).then((batch) =>
        record.change(({ activity }) => {
          for (const event of batch) addEvent(activity.events, event);
        }),
      );
      await inBackground(context, stored);
    }
    this.writers.delete(userId);
  }
}

export async function activityOf(context: UserContext): Promise<{ events: ActivityEvent[] }> {
  const { activity, userId } = context;
  await catchUpOnPushes(context);
  return { events: (await activity?.read(userId)) ?? [] };
}

/** What users see of their own activity: that the help desk acted, but not who, from where or why. */
export async function ownActivity(context: SignedInContext): Promise<Outcome<{ events: ActivityEvent[] }>> {
  const [account, all] = await Promise.all([readAccount(context), activityOf(context)]);
  // These three fields are for agents. They are always dropped, since `vip.admin` can be called with no agent named,
  // and its entry then lacks `byHelpDesk`.
  const events = all.events.map(({ reason, cause, checkedOtherwise, ...event }) => {
    const { type, at, factor, byHelpDesk } = event;
    return byHelpDesk ? { type, at, factor, byHelpDesk } : event;
  });
  return refuseIfEnded(context, account) ?? { ok: true, events };
}
