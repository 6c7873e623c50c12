import { matching, oneOf } from '../arguments';
import { Refusal, type ReasonCode } from '../refusal';
import type { CallFailure, RingingCall } from '../types';
import { MINUTE } from './clock';
import type { Environment } from './credential';

const RING_TIME = 2 * MINUTE;
const RESULT_LIFETIME = 5 * MINUTE;

/** The voice gateway's own details, whose numbers a client reads. */
const FAILURES: Record<CallFailure, [ReasonCode, string]> = {
  busy: ['4e21', 'Line Busy (3210)'],
  no_answer: ['4e21', 'No Answer (3230)'],
  hung_up: ['4e21', 'Call Disconnected (3320)'],
  denied: ['4e3a', 'Deny Transaction (3350)'],
};

type Ending = { at: number } & ({ digits: string } | { failure: CallFailure });

export class VoiceCall implements RingingCall {
  readonly transactionId: string;
  readonly to: string;
  readonly template: string;
  readonly language: string | undefined;
  readonly params: Readonly<Record<string, string>>;
  readonly code: string;
  private readonly ringsUntil: number;
  private ending: Ending | undefined;

  constructor(
    call: Omit<RingingCall, 'answer' | 'fail'>,
    private readonly environment: Environment,
  ) {
    this.transactionId = call.transactionId;
    this.to = call.to;
    this.template = call.template;
    this.language = call.language;
    this.params = call.params;
    this.code = call.code;
    this.ringsUntil = environment.clock.ms + RING_TIME;
  }

  get isRinging(): boolean {
    return !this.ending && this.environment.clock.ms < this.ringsUntil;
  }

  answer(digits = this.code): void {
    this.end({
      at: this.environment.clock.ms,
      digits: matching('The answer', digits, /^(\d*|#)$/, 'digits, or #'),
    });
  }

  fail(how: CallFailure): void {
    const failure = oneOf("A call's failure", how, Object.keys(FAILURES) as CallFailure[]);
    this.end({ at: this.environment.clock.ms, failure });
  }

  /** The digits that the user keyed in, if the call asked for any. Any other state of the call is a refusal. */
  result(): string | undefined {
    if (this.isRinging) throw new Refusal('4e38', 'Session in Progress (7000)');
    const { clock, settings } = this.environment;
    const ending = this.ending ?? { at: this.ringsUntil, failure: 'no_answer' };
    if (clock.ms >= ending.at + RESULT_LIFETIME) throw new Refusal('4e3b');
    if ('failure' in ending) throw new Refusal(...FAILURES[ending.failure]);
    if (ending.digits === '#') return undefined;
    // A reply can carry only 4 to 10 digits.
    const isPassedOn = settings.assume.pollChecksDigits
      ? ending.digits === this.code
      : /^\d{4,10}$/.test(ending.digits);
    if (!isPassedOn) throw new Refusal('4e3a', 'Confirmation Number Failure (3420)');
    return ending.digits;
  }

  private end(ending: Ending): void {
    if (!this.isRinging) throw new Error('That call is over. Only a call in simulator.ringing can be ended.');
    this.ending = ending;
  }
}
