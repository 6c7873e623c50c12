export type CredentialState = 'new' | 'enabled' | 'disabled' | 'locked' | 'inactive';
export type TokenKind = 'event' | 'time' | 'signer';
/**
 * What a VIP token runs on: the VIP Access app on a phone or a computer, hardware, or another maker's
 * authenticator app that the portal My VIP enrolled. Only `'phone'` takes pushes.
 */
export type TokenDevice = 'phone' | 'desktop' | 'keyfob' | 'authenticator';
export type PhoneType = 'sms' | 'voice' | 'service';

/** An OCRA question format: up to 6 or 8 digits, or 40 hex digits. */
export type ChallengeFormat = 'QN06' | 'QN08' | 'QH40';

export type ReportedReason =
  | 'Unspecified'
  | 'Stolen'
  | 'Lost'
  | 'Canceled'
  | 'Returned'
  | 'TemporarilyUnavailable'
  | 'Expired'
  | 'DeactivatedAsPerUnusedPolicy';

export interface TokenOptions {
  /** Default `'new'`. */
  state?: CredentialState;
  /** Default `'event'`, and `'time'` for an authenticator app. */
  kind?: TokenKind;
  /** Default `'phone'`, and `'keyfob'` for a signer. */
  device?: TokenDevice;
  /** Default: four letters and eight random digits. */
  id?: string;
  /** The token's secret in hex, for codes that are the same on every run. Default: random. */
  secret?: string;
  /** A signer's question format. Default `'QN08'`. */
  challengeFormat?: ChallengeFormat;
  /** Default: years from now. */
  expiresAt?: Date;
  /** Shown on the phone page. */
  label?: string;
}

export interface PhoneOptions {
  /** With its country code; `+`, spaces and dashes are dropped. For `'service'`, the ID. */
  number: string;
  /** Default `'sms'`. */
  type?: PhoneType;
  /** Default `'enabled'`. */
  state?: CredentialState;
}

/** The state of a credential at another member of the VIP network. */
export interface NetworkReport {
  state: Exclude<CredentialState, 'new'>;
  reason?: ReportedReason;
  /** Wrong codes in a row at that member. They add to `GlobalFailureCount`. */
  misses?: number;
}

export interface SimulatedCredential {
  readonly id: string;
  /** Assign to it to change the state behind the app's back. */
  state: CredentialState;
  /** Wrong codes in a row. */
  readonly misses: number;
  /** Expires the credential: VIP answers `4990` from now on, except to temporary codes. */
  expire(): void;
  /** Makes the credential inactive, as an account's expiry policy does overnight when nobody uses it. */
  deactivateAsUnused(): void;
  /** Revokes the credential: VIP answers `4e11` from now on. */
  revoke(): void;
  /** Adds to its Network Intelligence. A `Lost` or `Stolen` report raises the network alert. */
  reportElsewhere(report: NetworkReport): void;
}

export interface SimulatedToken extends SimulatedCredential {
  readonly kind: TokenKind;
  /** An event token's next code, or a time token's current one. */
  code(): string;
  /** Two codes in a row, as Synchronize wants them. */
  codePair(): [string, string];
  /** A signer's response. */
  sign(challenge: string): string;
  /** Presses an event token's button, or moves a time token's clock by 30-second steps. */
  drift(steps: number): void;
}

export interface SimulatedPhone extends SimulatedCredential {
  readonly type: PhoneType;
}
