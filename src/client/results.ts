import type { CredentialType, StateReason } from './arguments';

/** What every method gives. */
export interface CallResult {
  /** The id under which the vendor's support can find the request. */
  requestId: string;
}

/** The kind of device or service that generated a code. */
export interface TokenCategory {
  categoryId?: number;
  /** Such as `MOBILE`, `KEYFOB`, `SMS`, `VOICE` or `SERVICE`. It is `TMPPWD` for a temporary code. */
  formFactor: string;
  /** `TIME`, `EVENT` or `NONE`. */
  movingFactor?: string;
  /** `HARDWARE`, `SOFTWARE` or `SERVER`. */
  otpGeneratedBy?: string;
}

export interface ServerTimeResult extends CallResult {
  time: Date;
}

export interface CheckOtpResult extends CallResult {
  category?: TokenCategory;
}

export interface ValidateResult extends CheckOtpResult {
  /** True when Network Intelligence has something to say of this credential: see `getTokenInformation`. */
  networkAlert: boolean;
}

export interface ValidateMultipleResult extends CheckOtpResult {
  /** The ID of the credential that the code belongs to, spelt as it was passed in. */
  credentialId: string;
}

export interface ValidateCRResult extends ValidateResult, ValidateMultipleResult {}

export interface RegisterResult extends CallResult {
  /** For a service credential, the code that you must deliver yourself. */
  code?: string;
}

export interface SendOtpResult extends RegisterResult {
  /** What the SMS or voice gateway answered. */
  gatewayResponse?: string;
}

export interface StateChangeResult extends CallResult {
  /** True if the credential was in that state already, false if it changed, undefined if VIP did not say. */
  sameInitialState?: boolean;
}

export type CredentialState = 'new' | 'enabled' | 'disabled' | 'locked' | 'inactive' | 'unknown';

/** How a credential fares with all the VIP customers that use it. */
export interface NetworkIntelligence {
  /** How many customers have ever had the credential. */
  numberOfParties: number;
  /** Consecutive wrong codes, summed over all those customers. */
  globalFailureCount: number;
  /** For each state, how many customers have the credential in that state, and their reasons. */
  tokenStates: { state: CredentialState; total: number; reasons: Partial<Record<StateReason, number>> }[];
}

/** The challenges that a signer takes. */
export interface ChallengeResponseFormat {
  challengeFormat: 'NUMERIC' | 'HEX';
  challengeLength: number;
  responseLength: number;
}

export interface TokenInformation extends CallResult {
  credentialId: string;
  type: CredentialType;
  state: CredentialState;
  /** `HARDWARE` or `SOFTWARE`. */
  tokenKind?: string;
  /** The algorithm, such as `OATH_TIME`, `OATH_EVENT_BASIC`, `SMS_OTP` or `OCRA`. */
  adapter?: string;
  expiresAt?: Date;
  /** When its temporary code expires, if it has one. */
  tempPasswordExpirationDate?: Date;
  tempPasswordOneTimeUse?: boolean;
  lastUpdate?: Date;
  serverOtpExpires?: number;
  tokenGroupId?: string;
  /** Whether your account issued the credential. */
  owner?: boolean;
  /** The reason given when it was disabled or deactivated. */
  reportedReason?: StateReason;
  networkIntelligence?: NetworkIntelligence;
  challengeResponseFormat?: ChallengeResponseFormat;
  category?: TokenCategory;
}

export interface TemporaryPasswordResult extends CallResult {
  password: string;
}

export interface ExpirationResult extends CallResult {
  expiresAt: Date;
}

export interface SubmitTxnVerificationResult extends CallResult {
  transactionId: string;
  /** The digits that the user must key in: yours if you gave some, else VIP's, if the template needs any. */
  code?: string;
}

export interface PollTxnVerificationResult extends CallResult {
  /** The digits that the user keyed in. Compare them with the ones you expect. */
  code?: string;
}

export interface DeliverTxnOtpResult extends CallResult {
  transactionId: string;
  /** What the SMS or voice gateway answered. */
  gatewayResponse?: string;
}

export interface AuthenticateCredentialsResult extends CallResult {
  /** Keep it on the server. */
  transactionId: string;
  /** What the user must key into the app, if the account has "Require Number Challenge" on. */
  number?: string;
}

export interface PollPushStatusResult extends CallResult {
  /** The VIP token that approved, if VIP says. */
  credentialId?: string;
}

export interface CredentialInfo extends CallResult {
  /** As VIP writes it, such as `ENABLED`. */
  status?: string;
  canPush: boolean;
}

/** A credential that is bound to a user in VIP's directory. It is usable only if `state` and `binding` are enabled. */
export interface BoundCredential {
  /** A token's ID, or a phone's number. It is empty if VIP gave none that can be read. */
  credentialId: string;
  /** It is `other` for a type that this package cannot use, and for a credential with no ID. */
  type: 'token' | 'sms' | 'voice' | 'other';
  /** The type as VIP writes it, such as `STANDARD_OTP` or `SECURITY_KEY`. It is empty if VIP gave none. */
  typeAtVip: string;
  /** The credential's own state. The credentials of a locked user still say `enabled`. */
  state: CredentialState;
  /** Whether this user may use the credential. */
  binding: 'enabled' | 'disabled' | 'unknown';
  /** The name that the user or an administrator gave it. */
  name?: string;
  canPush: boolean;
  expiresAt?: Date;
  /** Such as `MOBILE`, `KEYFOB` or `SMS`. */
  formFactor?: string;
  /** The algorithm, such as `OATH_TIME`, `SMS_OTP` or `OCRA`. */
  adapter?: string;
}

export interface UserInfo extends CallResult {
  /** The id as VIP stores it, whose case may differ from the one that you passed. */
  userId: string;
  state: 'active' | 'disabled' | 'locked' | 'unknown';
  createdAt?: Date;
  hasPin: boolean;
  /** Whether the user has a temporary code from VIP Manager, which only `authenticateUser` takes. */
  hasTemporaryCode: boolean;
  /** Every credential that is bound to the user, usable or not. */
  credentials: BoundCredential[];
}

export interface AuthenticateUserResult extends CallResult {
  /** The credential that the code belongs to. For a temporary code, VIP may name none, or any of the user's tokens. */
  credentialId?: string;
  /** As VIP writes it, such as `STANDARD_OTP`. */
  credentialType?: string;
}
