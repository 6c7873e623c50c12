import { KIND_OF_CODE, type VipErrorCode, type VipErrorKind } from './codes';
import type { VoiceStatus } from './voice-status';

export type { VipErrorCode, VipErrorKind, VoiceStatus };

/**
 * What became of the request: it surely never reached VIP (`not_sent`), VIP answered no (`refused`),
 * or VIP may have acted on it (`unknown`).
 */
export type VipErrorOutcome = 'not_sent' | 'refused' | 'unknown';

export interface VipErrorOptions {
  outcome: VipErrorOutcome;
  reasonCode?: string;
  detail?: string;
  voiceStatus?: VoiceStatus;
  httpStatus?: number;
  operation?: string;
  requestId?: string;
  cause?: unknown;
}

/** Every failure of a `VipClient`. It never holds a code, a key, a password or a phone number. */
export class VipError extends Error {
  static {
    this.prototype.name = 'VipError';
  }

  readonly code: VipErrorCode;
  readonly kind: VipErrorKind;
  readonly outcome: VipErrorOutcome;
  /** VIP's own code in lower case, such as `49b5`. */
  declare readonly reasonCode?: string;
  /** VIP's `ErrorDetail`, the `detail` of User Services or the text of a SOAP Fault, with codes and numbers masked. */
  declare readonly detail?: string;
  /** What became of a call, where the voice gateway said. */
  declare readonly voiceStatus?: VoiceStatus;
  /** The HTTP status of a reply that was not VIP's usual one. */
  declare readonly httpStatus?: number;
  /** The operation as VIP names it, such as `SendOTP`. */
  declare readonly operation?: string;
  /** The id under which the vendor's support can find the request. */
  declare readonly requestId?: string;

  /** @internal */
  constructor(code: VipErrorCode, message: string, { outcome, cause, ...facts }: VipErrorOptions) {
    super(message, cause === undefined ? undefined : { cause });
    this.code = code;
    this.kind = KIND_OF_CODE[code];
    this.outcome = outcome;
    const known = Object.entries<unknown>(facts).filter(([, value]) => value !== undefined);
    Object.assign(this, Object.fromEntries(known));
  }
}
