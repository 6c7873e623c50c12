import type { AdminAction } from './admin-actions';
import type { Keyring } from './keyring';
import type { EnrollableType, FactorType } from './methods';
import type { Factor } from './public-types';

export interface Limits {
  /** How long a login, a step-up or a confirmation waits for the second factor. Default: 600. */
  challengeSeconds: number;
  /** Wrong codes in a row before a user must wait. Default: 5. */
  attempts: number;
  /** The first wait. Each further wrong code doubles it, up to an hour. Default: 30. */
  waitSeconds: number;
  /** Wrong codes in a row after which only a recovery code, a passkey or the help desk lets the user in. Default: 100. */
  maxMisses: number;
  /** After how many wrong codes VIP locks a token: your account's setting in VIP Manager. Default: 10. */
  vipLocksAfter: number;
  /** Between two sends to one destination, unless the first code was used. Default: 30. */
  resendSeconds: number;
  /** Per user, and per destination. Enrollment and each known browser count apart. Default: 10. */
  sendsPerHour: number;
  /** Per user, and per destination. Enrollment and each known browser count apart. Default: 30. */
  sendsPerDay: number;
  /** How many users may have the same token, number or address. Default: 1. */
  usersPerCredential: number;
  /** How recent a check must be for a user to change factors. Default: 300. */
  freshSeconds: number;
  /**
   * How long another process may go on serving a session after a logout or a revocation, on routes with no guard.
   * Default: 60.
   */
  revocationSeconds: number;
}

export interface VoiceOptions {
  account?: string;
  language?: string;
}

export interface PhoneOptions {
  /** ISO codes, such as `US`, of the only countries whose numbers are taken. */
  countries?: readonly string[];
  /** The country of a number that is written without a `+`. */
  defaultCountry?: string;
  /** The text of an SMS, with `_OTP_` where the code goes. Default: your VIP account's. */
  smsMessage?: string | ((user: { locale: string }) => string | undefined);
  /** The voice gateway account that places calls, and their language. */
  voice?: VoiceOptions | ((user: { locale: string }) => VoiceOptions | undefined);
  /** Your account at the SMS gateway, which VIP needs to send a temporary code by SMS. */
  gateway?: { id: string; password: string };
}

export interface PushOptions {
  /** How long the user has to answer. Default: 60. */
  seconds?: number;
  /** Refuses a push for which VIP gives no number to key into the app. Default: false. */
  requireNumber?: boolean;
}

export interface EmailOptions {
  /** Sends the code. If it throws, or takes over 10 seconds, the user is told that sending failed. */
  send(mail: {
    to: string;
    code: string;
    locale: string;
    /** Set if the help desk is checking a caller. Then send `subject` and `text`, and not a login's words. */
    purpose?: 'caller_check';
    subject?: string;
    text?: string;
  }): unknown;
}

export interface PasskeyOptions {
  /**
   * Where the pages are, such as `https://app.example.com`, or `https://*.example.com` for any one label. An Android
   * app's is `android:apk-key-hash:…`.
   */
  origin: string | readonly string[];
  /** The domain that passkeys are made for. A new one leaves every passkey useless. Default: the first origin's host. */
  rpId?: string;
  /** Whether the device must also check a PIN, a fingerprint or a face. Default: `preferred`. */
  userVerification?: 'required' | 'preferred' | 'discouraged';
  /** Whether the device must store a new passkey itself, which takes a slot on a security key. Default: `preferred`. */
  residentKey?: 'required' | 'preferred' | 'discouraged';
  /** Allows origins outside `rpId`. You must then list them at `https://RP_ID/.well-known/webauthn`. Default: false. */
  relatedOrigins?: boolean;
}

export interface PasskeySettings extends Required<Omit<PasskeyOptions, 'origin' | 'relatedOrigins'>> {
  origins: readonly string[];
}

/** What the app knows of one of its users. */
export interface UserProfile {
  /** Shown to agents, and on the user's passkeys. */
  name: string;
  email?: string | null | undefined;
  /** The user's language, such as `de`, for what is sent while no browser of theirs is asking. Default: English. */
  locale?: string | null | undefined;
  /** The user's id in VIP's own directory, if they have one. It counts only with the option `directory`. */
  vipUserId?: string | null | undefined;
}

export interface EncryptionOptions {
  /** Each is 32 random bytes in base64. The first seals what is stored, and all of them open. */
  keys: readonly string[];
  /** With `false`, sealed values are opened, and new ones are stored in the clear. Default: `true`. */
  seal?: boolean;
}

export interface DirectoryOptions {
  /** Where users look after their tokens and phones, such as your company's My VIP. The pages link to it. */
  portalUrl?: string;
}

type Awaitable<Value> = Value | PromiseLike<Value>;

/** If either function throws, or takes over 10 seconds, that is an outage. */
export interface UsersOptions {
  /** Gives `undefined` if no user has exactly this id. The id may be any text that an agent or a file gave. */
  profile(userId: string): Awaitable<UserProfile | null | undefined>;
  /** The ids of the users who match a name, a login name, an e-mail address or whatever the app likes. */
  search?(text: string): Awaitable<readonly (string | number)[]>;
}

/** One call of `vip.admin`, before it acts. It holds no code, and nothing that was searched for. */
export interface AuditEntry {
  /** The events that tell what came of the call have this as their `auditId`. The package always sets it. */
  id?: string;
  /** The package writes no `helpDesk` entry. The value lets an app keep `action_refused` events as entries too. */
  action: AdminAction | 'helpDesk';
  /** What `admin.as` was given: the agent's id, or a command's name. */
  actor: string | undefined;
  userId?: string;
  factorId?: string;
  /** The factor that is acted on, added or enabled. It is masked. */
  factor?: Pick<Factor, 'type' | 'label' | 'hint'>;
  /** The number that a temporary code is sent to. It is masked. */
  sendTo?: string;
  /** The reason for a suspension. */
  reason?: string;
  /** What the agent wrote, such as a ticket number. */
  note?: string;
  /** Set if the agent went round the caller's check: how they made sure of the caller instead. */
  checkedOtherwise?: string;
  ip?: string;
  at: Date;
}

/** What a message to a user is about: the name of an event, or one of the last two. New ones may be added. */
export type NoticeType =
  | 'factor_added'
  | 'factor_removed'
  | 'factor_suspended'
  | 'recovery_codes_made'
  | 'recovery_code_used'
  | 'temporary_code_issued'
  | 'user_reset'
  | 'push_denied'
  | 'locked_out'
  | 'new_browser'
  | 'invitation';

/** What the option `notify` is to send. Only an `invitation` holds a code, so keep that one out of logs. */
export interface UserMessage {
  userId: string;
  type: NoticeType;
  /** The profile's `email`, if it has one. */
  to: string | undefined;
  /** One line of plain text. */
  subject: string;
  text: string;
  html: string;
  /** The language that it is written in. */
  locale: string;
}

/** What a user who has no factor needs in order to enroll one: the password alone, or an invitation too. */
export type FirstFactor = 'password' | 'invitation';

/** A `Date` means optional until then, with a reminder that can be skipped. */
export type EnrollmentPolicy = 'required' | 'optional' | Date;

/** The options that the rules depend on, checked and with their defaults. */
export interface Settings {
  limits: Limits;
  enrollableTypes: readonly EnrollableType[];
  /**
   * Stored factors of these types are treated as unknown ones. `email` is never listed: without that option, a stored
   * address is still offered, and sending to it fails.
   */
  typesTurnedOff: readonly FactorType[];
  appName: string | undefined;
  sharedAccount: boolean;
  autoSend: boolean;
  /** Unset if push is off. */
  push: Required<PushOptions> | undefined;
  hasPolicy: boolean;
  /** Whether the option `firstFactor` can ask anybody for an invitation. A directory user can be invited without it. */
  hasInvitations: boolean;
  notify: ((message: UserMessage) => unknown) | undefined;
  rememberDays: number | undefined;
  trustOldSessionsUntil: Date | undefined;
  users: UsersOptions | undefined;
  directory: DirectoryOptions | undefined;
  encryption: { keyring: Keyring; seals: boolean } | undefined;
  audit: ((entry: AuditEntry) => unknown) | undefined;
  phone: PhoneOptions;
  email: EmailOptions | undefined;
  passkeys: PasskeySettings | undefined;
  totp: boolean;
}
