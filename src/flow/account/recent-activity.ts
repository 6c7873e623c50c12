import { refuseIfEnded } from '../access/liveness';
import type { ActivityLog, Services, SignedInContext, UserContext } from '../core/context';
import type { VipEvent } from '../core/events';
import { inBackground } from '../core/outages';
import type { ActivityEvent } from '../core/public-types';
import type { Outcome } from '../core/refusal';
import { catchUpOnPushes } from '../push/follow';
import { readAccount } from '../records/account';
import { ACTIVITY_EVENTS, activityRecord, addEvent, type StoredEvent } from '../records/activity';

/** Behind a trusted proxy, the address is whatever a header says. */
const MAX_IP_LENGTH = 64;

function toStored(event: VipEvent): StoredEvent {
  const { type, at, ip, browser, actor } = event;
  const { method, factor } = event as Pick<ActivityEvent, 'method' | 'factor'>;
  return {
    type,
    at: at.getTime(),
    method,
    factor: factor && { id: factor.id, type: factor.type, label: factor.label, hint: factor.hint },
    browser,
    ip: ip?.slice(0, MAX_IP_LENGTH),
    byHelpDesk: actor === undefined ? undefined : true,
    actor,
    reason: event.type === 'factor_suspended' ? event.reason : undefined,
  };
}

/** Listens to the events, and stores them in the background. */
export class RecentActivity implements ActivityLog {
  /** One write at a time for each user. What comes meanwhile waits, and goes into the next one together. */
  private readonly writers = new Map<string, { waiting: StoredEvent[]; done: Promise<void> }>();

  constructor(
    private readonly services: Services,
    private readonly days: number,
  ) {
    for (const name of ACTIVITY_EVENTS) services.events.on(name, (event) => this.add(event));
  }

  async read(userId: string): Promise<ActivityEvent[]> {
    await this.written(userId);
    const { activity } = (await activityRecord(this.services.storage, userId, this.days).load()).current();
    return activity.events.map((event) => ({ ...event, at: new Date(event.at) })).reverse();
  }

  async written(userId: string): Promise<void> {
    await this.writers.get(userId)?.done;
  }

  private add(event: VipEvent): void {
    const { userId } = event;
    if (userId === undefined) return;
    const writer = this.writers.get(userId);
    const waiting = writer?.waiting ?? [];
    addEvent(waiting, toStored(event));
    if (!writer) this.writers.set(userId, { waiting, done: this.write(userId, waiting) });
  }

  private async write(userId: string, waiting: StoredEvent[]): Promise<void> {
    const record = activityRecord(this.services.storage, userId, this.days);
    while (waiting.length > 0) {
      const batch = waiting.splice(0);
      const stored = record.change(({ activity }) => {
        for (const event of batch) addEvent(activity.events, event);
      });
      await inBackground({ ...this.services, userId }, stored);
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
  const events = all.events.map((event) => {
    const { type, at, factor, byHelpDesk } = event;
    return byHelpDesk ? { type, at, factor, byHelpDesk } : event;
  });
  return refuseIfEnded(context, account) ?? { ok: true, events };
}
