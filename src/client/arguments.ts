export type CredentialType = 'token' | 'sms' | 'voice' | 'service';

/**
 * A VIP token's ID, or an ID with its type. A phone's ID is its number: digits with the country code and no
 * plus, which for voice may end in an extension such as `x,1112`. A service ID is letters and digits.
 */
export type VipCredential = string | { id: string; type: CredentialType };

/** A phone that need not be registered with VIP. */
export interface PhoneDestination {
  id: string;
  type: 'sms' | 'voice';
}

/** Why a credential is disabled or deactivated. Other VIP customers see it in Network Intelligence. */
export type StateReason =
  | 'Unspecified'
  | 'Stolen'
  | 'Lost'
  | 'Canceled'
  | 'Returned'
  | 'TemporarilyUnavailable'
  | 'Expired'
  | 'DeactivatedAsPerUnusedPolicy';

/** What every method takes. */
export interface CallOptions {
  /** Ends the call early, with the error `aborted`. */
  signal?: AbortSignal;
  /** The account to act for, in place of the client's. */
  authorizerAccountId?: string;
}

/** How a code reaches a phone. Only the fields for that phone's type are sent. */
export interface DeliveryOptions {
  /** The text of an SMS, under 160 characters, with `_OTP_` where the code goes. Default: the account's. */
  message?: string;
  /** The short or long code that an SMS comes from. The vendor has deprecated it. */
  smsFrom?: string;
  /** The voice gateway account that places a call, and its language, such as `en-US`. */
  voice?: { account?: string; language?: string };
}

export interface CredentialArgs extends CallOptions {
  credential: VipCredential;
}

export interface ValidateArgs extends CredentialArgs {
  /** 6 to 10 letters or digits. */
  code: string;
}

export interface ValidateMultipleArgs extends CallOptions {
  /** Two to five. A wrong code counts against every one of them. */
  credentials: readonly VipCredential[];
  code: string;
}

export interface ValidateCRArgs extends CallOptions {
  /** One to five signers. */
  credentials: readonly VipCredential[];
  /** 6 to 10 digits, or 40 hexadecimal digits. */
  challenge: string;
  /** What the signer showed for that challenge. */
  response: string;
  /** When true, a wrong response does not count towards locking the signer. Default: false. */
  checkOnly?: boolean;
  /** Tells VIP that the response is a signature. */
  signing?: boolean;
}

export interface SynchronizeArgs extends ValidateArgs {
  /** The code that the token showed right after `code`. */
  nextCode: string;
}

export interface CheckOtpArgs extends ValidateArgs {
  nextCode?: string;
  /** Lets a temporary code pass too. Default: false. */
  acceptTemporaryPassword?: boolean;
}

export interface SendOtpArgs extends CredentialArgs, DeliveryOptions {}

export interface RegisterArgs extends SendOtpArgs {
  /** False registers the number without sending it a code. Default: true. */
  deliver?: boolean;
}

export interface ActivateTokenArgs extends CredentialArgs {
  /** Without a code, activation proves nothing about who holds the credential. */
  code?: string;
  nextCode?: string;
}

export interface ReasonArgs extends CredentialArgs {
  reason?: StateReason;
}

export interface GenerateTemporaryPasswordArgs extends CredentialArgs {
  /** Default: the account's setting. */
  expiresAt?: Date;
  /** Default: false, so the code works again and again until it expires. */
  oneTimeUse?: boolean;
}

export interface SetTemporaryPasswordArgs extends GenerateTemporaryPasswordArgs {
  /** Six digits, or the empty string to clear the temporary code. */
  password: string;
}

export interface SendTemporaryPasswordArgs extends CredentialArgs, DeliveryOptions {
  to: PhoneDestination;
  /** Your account at the SMS gateway, which VIP needs for an SMS. */
  gateway?: { id: string; password: string };
  expiresAt?: Date;
}

export interface SetTemporaryPwdExpirationArgs extends CredentialArgs {
  expiresAt: Date;
}

export interface SubmitTxnVerificationArgs extends CallOptions {
  /** The number to call, written as a voice credential's ID. */
  phone: string;
  /** The name of one of the account's voice templates. */
  template: string;
  /** The 4 to 10 digits that the user must key in. VIP makes them if the template needs some. */
  code?: string;
  /** Such as `en-us`. */
  language?: string;
  /** Up to 16 values for the template, by name. */
  params?: Readonly<Record<string, string | number>>;
}

export interface PollTxnVerificationArgs extends CallOptions {
  transactionId: string;
}

export interface DeliverTxnOtpArgs extends CallOptions, DeliveryOptions {
  to: PhoneDestination;
  /** 4 to 10 digits. Default: VIP makes them. */
  code?: string;
}

export interface VerifyTxnOtpArgs extends PollTxnVerificationArgs {
  code: string;
}

export interface GetCredentialInfoArgs extends CallOptions {
  /** A VIP token's ID. */
  credential: string;
}

/** Each text takes up to 250 characters. */
export interface AuthenticateCredentialsArgs extends GetCredentialInfoArgs {
  /** About 30 characters show. */
  title?: string;
  /** About 70 characters show. */
  text?: string;
  /** The name of the site that asks for approval. */
  profile?: string;
  /** The text in the phone's notification drawer, which may show on a locked screen. Default: the `title`. */
  notification?: string;
  /** How long the user has to answer. Default: the account's setting. */
  seconds?: number;
}

export interface PollPushStatusArgs extends CallOptions {
  transactionId: string;
}

export interface GetUserInfoArgs extends CallOptions {
  /** The user's id in VIP's directory: 1 to 128 characters. VIP ignores their case. */
  userId: string;
}

export interface AuthenticateUserArgs extends GetUserInfoArgs {
  /** 6 to 10 letters or digits: a code from one of the user's credentials, or the user's temporary code. */
  code: string;
}
