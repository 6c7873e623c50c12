import type { StoreName } from '../../errors/store-error';
import { randomId } from '../../support/secrets';
import { DAY, MINUTE } from '../../support/time';
import type { Services } from '../core/context';
import { emit } from '../core/events';
import { isVipError } from '../core/vip-errors';
import { expiringRecord, RecordGroup } from '../records/expiring-records';
import { AccountSample } from './account-sample';

const CERTIFICATE_NOTICE = 30 * DAY;
const UNOPENED_NOTICE = 15 * MINUTE;

const NO_ACCOUNTS =
  'The enrollment store has no account at all, so every user counts as having no factor. That is normal until the first user enrolls. If users have enrolled already, check that the store points at the right database, with the right prefix.';
const SLOW_SCAN =
  "The enrollment store's scan is too slow to tell whether it has accounts that can be read. A store of your own should read its entries a page at a time.";

export interface HealthPart {
  ok: boolean;
  /** How long the check took. */
  ms: number;
  /** Why the check failed. */
  error?: string;
  /** What will go wrong if nobody acts. */
  warnings?: string[];
}

export interface Health {
  ok: boolean;
  /** `degraded`: VIP runs on its secondary site, where logins work and enrollment does not. */
  vip: HealthPart & { degraded?: boolean; certificateExpiresAt: Date };
  challenges: HealthPart;
  enrollments: HealthPart;
}

async function timed<Facts>(check: () => Promise<Facts>): Promise<HealthPart & Partial<Facts>> {
  const start = performance.now();
  const facts = await check().then(
    (found) => ({ ok: true, ...found }),
    (error: unknown) => ({ ok: false, error: error instanceof Error ? error.message : String(error) }),
  );
  return { ...facts, ms: Math.round(performance.now() - start) } as HealthPart & Partial<Facts>;
}

/** Keeps each monitor for as long as its services are in use, even if the app keeps only the router. */
const monitors = new WeakMap<Services, Monitor>();

/** Checks VIP and the stores, and emits warnings, such as that the certificate will soon expire. */
export class Monitor {
  private readonly warnedAt = new Map<string, number>();
  private readonly accounts: AccountSample;

  constructor(private readonly services: Services) {
    this.accounts = new AccountSample(services);
  }

  async health(): Promise<Health> {
    const { client } = this.services;
    const [vip, challenges, enrollments] = await Promise.all([
      timed(() => this.pingVip()),
      timed(() => this.probeChallengeStore()),
      timed(() => this.probeEnrollmentStore()),
    ]);
    return {
      ok: vip.ok && challenges.ok && enrollments.ok,
      vip: {
        ...vip,
        warnings: this.certificateWarnings(),
        certificateExpiresAt: client.certificateExpiresAt,
      },
      challenges: this.withUnopenedRecord('challenges', challenges),
      enrollments: this.withUnopenedRecord('enrollments', enrollments),
    };
  }

  /** Checks for warnings just after start-up, once the app has added its listeners, and then daily. */
  watch(): void {
    monitors.set(this.services, this);
    Monitor.scheduleCheck(new WeakRef(this), 0);
  }

  // The timer holds the monitor weakly, so an instance that the app has dropped can be collected.
  private static scheduleCheck(ref: WeakRef<Monitor>, delay: number): void {
    setTimeout(() => {
      const monitor = ref.deref();
      if (!monitor) return;
      monitor.certificateWarnings();
      // A store that is down shows in `health` and in `outage` events.
      monitor.storeWarnings().catch(() => undefined);
      monitor.warnIfEmpty().catch(() => undefined);
      Monitor.scheduleCheck(ref, DAY);
    }, delay).unref();
  }

  /**
   * The probes see only a few records, so this adds what requests have met lately. It is a warning, since one user's
   * damaged record must not take every process out of service.
   */
  private withUnopenedRecord(store: StoreName, part: HealthPart): HealthPart {
    const failure = this.services.storage.sealer.lastFailures.get(store);
    if (!part.ok || !failure || Date.now() - failure.at > UNOPENED_NOTICE) return part;
    const warning = `A request failed at ${new Date(failure.at).toISOString()}. ${failure.error.message}`;
    return { ...part, warnings: [...(part.warnings ?? []), warning] };
  }

  private async pingVip(): Promise<{ degraded: boolean }> {
    try {
      await this.services.client.getServerTime();
      return { degraded: false };
    } catch (error) {
      if (isVipError(error, 'secondary_site')) return { degraded: true };
      throw error;
    }
  }

  /** Probes with a write, since a read-only replica or a full server still answers reads. */
  private async probeChallengeStore(): Promise<object> {
    const types = { probe: expiringRecord<{ expiresAt: number }>('probe') };
    await new RecordGroup(this.services.storage, `health:${randomId()}`, types).change((draft) => {
      draft.probe = { expiresAt: Date.now() + MINUTE };
    });
    return {};
  }

  private async probeEnrollmentStore(): Promise<{ warnings: string[] }> {
    const { storage } = this.services;
    const [, accounts] = await Promise.all([storage.get('health'), this.accounts.check()]);
    const warnings = await this.storeWarnings();
    if (accounts === 'unknown') return { warnings: [...warnings, SLOW_SCAN] };
    if (accounts === 'some' || storage.isInMemory) return { warnings };
    this.warnOfStore(NO_ACCOUNTS);
    return { warnings: [...warnings, NO_ACCOUNTS] };
  }

  /** The memory store is for development, and is empty after every start. */
  private async warnIfEmpty(): Promise<void> {
    if (!this.services.storage.isInMemory && (await this.accounts.isEmpty())) this.warnOfStore(NO_ACCOUNTS);
  }

  private certificateWarnings(): string[] {
    const expiresAt = this.services.client.certificateExpiresAt;
    if (expiresAt.getTime() - Date.now() > CERTIFICATE_NOTICE) return [];
    const message = `The VIP certificate expires at ${expiresAt.toISOString()}. Get a new one from VIP Manager, and pass it to client.renewCertificate().`;
    this.warnThrottled(message, () => emit(this.services, 'certificate_expiring', { expiresAt, message }));
    return [message];
  }

  private async storeWarnings(): Promise<string[]> {
    const warnings = await this.services.storage.warnings();
    for (const message of warnings) this.warnOfStore(message);
    return warnings;
  }

  private warnOfStore(message: string): void {
    this.warnThrottled(message, () => emit(this.services, 'store_warning', { message }));
  }

  /** Emits each warning at most twice a day, however often `health` is called. */
  private warnThrottled(message: string, publish: () => boolean): void {
    const warnedAt = this.warnedAt.get(message);
    if (warnedAt !== undefined && Date.now() - warnedAt < DAY / 2) return;
    if (publish()) this.warnedAt.set(message, Date.now());
  }
}
