import type { PhoneType, SimulatedPhone } from '../credential-types';
import { MINUTE } from './clock';
import { Credential, type Environment } from './credential';
import { randomCode } from './otp';

export const SENT_CODE_LIFETIME = 10 * MINUTE;
export const MAX_WRONG_CODES = 10;

/** A credential whose codes the service makes: an SMS or voice number, or a service ID. */
export class Phone extends Credential implements SimulatedPhone {
  isGivenUp = false;
  private sent: { code: string; expiresAt: number } | undefined;

  constructor(
    id: string,
    readonly type: PhoneType,
    environment: Environment,
  ) {
    super(id, environment);
  }

  /** Voids the previous code, and resets the count of wrong codes. */
  issueCode(): string {
    this.misses = 0;
    this.sent = { code: randomCode(), expiresAt: this.environment.clock.ms + SENT_CODE_LIFETIME };
    return this.sent.code;
  }

  acceptCode(code: string): boolean {
    if (this.sent?.code !== code || this.sent.expiresAt <= this.environment.clock.ms) return false;
    this.sent = undefined;
    return true;
  }

  /** Too many wrong codes void the sent code, but never lock the phone. */
  countWrongCode(): void {
    this.misses += 1;
    if (this.misses >= MAX_WRONG_CODES) this.sent = undefined;
  }
}
