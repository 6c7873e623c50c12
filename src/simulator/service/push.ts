import type { SimulatedPush } from '../types';
import type { Environment } from './credential';

/** A transaction's status, and perhaps its detail. */
type Status = [status: string, detail?: string];

type Sent = Omit<SimulatedPush, 'approve' | 'deny'>;

export class Push implements SimulatedPush {
  readonly transactionId: string;
  readonly credentialId: string;
  readonly title: string;
  readonly text: string;
  readonly profile: string;
  readonly notification: string | undefined;
  readonly number: string | undefined;
  private readonly endsAt: number;
  private answer: Status | undefined;

  constructor(
    sent: Sent,
    seconds: number,
    private readonly environment: Environment,
  ) {
    this.transactionId = sent.transactionId;
    this.credentialId = sent.credentialId;
    this.title = sent.title;
    this.text = sent.text;
    this.profile = sent.profile;
    this.notification = sent.notification;
    this.number = sent.number;
    this.endsAt = environment.clock.ms + seconds * 1000;
  }

  get isWaiting(): boolean {
    return !this.answer && this.environment.clock.ms < this.endsAt;
  }

  approve(number = this.number): void {
    this.end(this.number === undefined || number === this.number ? ['7000'] : ['7008', '7141']);
  }

  deny(): void {
    this.end(['7002']);
  }

  /** The status that PollPushStatus reports. */
  poll(): Status {
    if (this.isWaiting) return this.number === undefined ? ['7001'] : ['7001', '7140'];
    const status = this.answer ?? ['7004'];
    if (status[0] === '7000' && this.environment.settings.assume.approvalsShowOnce) this.answer = ['7005'];
    return status;
  }

  private end(answer: Status): void {
    if (!this.isWaiting) throw new Error('That push is over. Only one in simulator.pushes can be answered.');
    this.answer = answer;
  }
}
