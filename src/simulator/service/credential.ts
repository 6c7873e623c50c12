import { checkKeys, oneOf, wholeNumber } from '../arguments';
import { Refusal } from '../refusal';
import type { Settings } from '../settings';
import type {
  CredentialState,
  NetworkReport,
  ReportedReason,
  SimulatedCredential,
} from '../credential-types';
import { DAY, type Clock } from './clock';

const STATE_REFUSALS = { disabled: '4993', locked: '4994', new: '4995', inactive: '4996' } as const;
const STATES: readonly CredentialState[] = ['new', 'enabled', 'disabled', 'locked', 'inactive'];
const LIFETIME = 5 * 365 * DAY;

export const REPORTED_REASONS: readonly ReportedReason[] = [
  'Unspecified',
  'Stolen',
  'Lost',
  'Canceled',
  'Returned',
  'TemporarilyUnavailable',
  'Expired',
  'DeactivatedAsPerUnusedPolicy',
];

export interface Environment {
  readonly clock: Clock;
  readonly settings: Settings;
}

export interface TemporaryCode {
  code: string;
  expiresAt: number;
  isOneTime: boolean;
}

/** What VIP tokens and phones share: a state, a lifetime, a temporary code and Network Intelligence reports. */
export abstract class Credential implements SimulatedCredential {
  misses = 0;
  isRevoked = false;
  expiresAt: number;
  updatedAt: number;
  reason: ReportedReason | undefined;
  temporary: TemporaryCode | undefined;
  readonly reports: NetworkReport[] = [];
  private currentState: CredentialState = 'new';

  constructor(
    readonly id: string,
    protected readonly environment: Environment,
  ) {
    this.updatedAt = environment.clock.ms;
    this.expiresAt = this.updatedAt + LIFETIME;
  }

  /** Whether the code is right. A right code is used up. */
  abstract acceptCode(code: string): boolean;

  abstract countWrongCode(): void;

  get state(): CredentialState {
    return this.currentState;
  }

  set state(state: CredentialState) {
    oneOf('state', state, STATES);
    if (state === 'enabled' && this.currentState !== 'enabled') this.misses = 0;
    this.currentState = state;
    this.reason = undefined;
    this.updatedAt = this.environment.clock.ms;
  }

  get isExpired(): boolean {
    return this.expiresAt <= this.environment.clock.ms;
  }

  get hasNetworkAlert(): boolean {
    return this.reports.some(({ reason }) => reason === 'Lost' || reason === 'Stolen');
  }

  expire(): void {
    this.expiresAt = this.environment.clock.ms - DAY;
  }

  deactivateAsUnused(): void {
    this.state = 'inactive';
    this.reason = 'DeactivatedAsPerUnusedPolicy';
  }

  revoke(): void {
    this.isRevoked = true;
  }

  reportElsewhere(report: NetworkReport): void {
    checkKeys('reportElsewhere()', report, ['state', 'reason', 'misses']);
    oneOf('state', report.state, STATES.slice(1));
    oneOf('reason', report.reason ?? 'Unspecified', REPORTED_REASONS);
    wholeNumber('misses', report.misses ?? 0, 0, 1000);
    this.reports.push({ ...report });
  }

  /** Refuses unless the credential is enabled, or in one of the other states given. Expiry is not looked at. */
  requireState(...others: CredentialState[]): void {
    const { state } = this;
    if (state !== 'enabled' && !others.includes(state)) throw new Refusal(STATE_REFUSALS[state]);
  }

  /** As `requireState`, and the credential must not have expired. */
  requireUsable(...others: CredentialState[]): void {
    if (this.isExpired) throw new Refusal('4990');
    this.requireState(...others);
  }

  takesTemporary(code: string): boolean {
    const { temporary } = this;
    if (temporary?.code !== code || temporary.expiresAt <= this.environment.clock.ms) return false;
    if (temporary.isOneTime) this.temporary = undefined;
    return true;
  }
}
