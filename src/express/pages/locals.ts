import type { ConfirmMethod, EnrollableType } from '../../flow/core/methods';
import type {
  ActivityEvent,
  CallOutcome,
  ConfirmationState,
  Device,
  Factor,
} from '../../flow/core/public-types';
import type { ErrorCode, RefusalReason } from '../../flow/core/refusal';
import type { SentCode } from '../../flow/limits/send-limits';
import type { UnsavedRecoveryCodes } from '../../flow/recovery/code-sets';
import type { HelpDeskPages } from './help-desk-locals';

/** What every template gets, the layout included. Every string is plain text, to be escaped. */
export interface CommonLocals {
  /** The template's name. */
  page: string;
  /** The page's heading, translated. */
  title: string;
  appName: string | undefined;
  locale: string;
  dir: 'ltr' | 'rtl';
  /** Translates a message. */
  t: (key: string, values?: Record<string, string | number | Date>) => string;
  /** What a page needs to know of a type of factor. It gives `KindTraits`, not the `FactorKind` that the rules use. */
  kindOf: (type: string) => KindTraits;
  /** The option `routerUrl`, with no slash at the end. Forms post to routes under it. */
  base: string;
  /** The CSRF token. Every form that posts to the router needs it, in a hidden field named `_csrf`. */
  csrf: string;
  /** Lets an inline `<style>` or `<script>` pass the page's CSP. */
  nonce: string;
  /** URLs of the built-in stylesheet and script. */
  assets: { css: string; js: string };
  /** Why the last form was refused, or else what stands in the user's way, such as a wait. */
  error: PageError | undefined;
  /** Whatever else stands in the user's way. */
  moreErrors?: PageError[];
  /** What the last form achieved, translated. */
  notice: string | undefined;
  /** Set if the notice asks something of the user, and reports no success. */
  isNoticeWarning?: boolean;
  /** What was typed into a refused form, codes excepted. `factor` is the one that the form was about. */
  values: Partial<Record<'credentialId' | 'phone' | 'email' | 'label' | 'remember' | 'factor', string>>;
  /** Set if several tabs wait for one step-up. Forms send it as `vip_tab`, so that each returns to its own page. */
  stepUpTab?: number;
}

export interface KindTraits {
  signsIn: boolean;
  /** A code must be sent before one can be typed. Such factors are the weaker ones. */
  sendsCode: boolean;
  /** VIP holds the credential, and has a state for it. */
  isAtVip: boolean;
  /** The page `enroll-FORM` enrolls this type. Unset if users cannot enroll it. */
  form: string | undefined;
  /** An SVG path, for a box of 24 by 24. */
  icon?: string;
  /** The `hint` is part of a number, an address or an ID that the user knows. Otherwise it is part of a hash. */
  hasOwnHint?: boolean;
}

export interface PageError {
  code: ErrorCode;
  reason: RefusalReason;
  /** Translated, with the attempts left and the wait. */
  message: string;
  /** The name of the field at fault, if one is. */
  field: string | undefined;
  /**
   * For a countdown: the wait in seconds, the message without it, and the message for when it is over. With `reloads`,
   * the page lacks a button until then.
   */
  wait?: { seconds: number; lead: string; over?: string; reloads?: true };
}

/** `login` and `step_up` pages can post to `/cancel`; `manage` pages link back to `/factors`. */
export type PagePurpose = 'login' | 'step_up' | 'manage';

/** A push that the page may offer, by a form that posts `factor` to `action`. */
export interface PushOffer {
  action: string;
  factor: Factor;
  /** Whether the push is offered in place of the code field. */
  isFirst: boolean;
  /** The same page with the code field, if there is one. */
  codeUrl?: string;
}

/** A push has been sent. The page reloads itself to poll for the answer. */
export interface PushLocals {
  /** The page's own URL. */
  url: string;
  factor: Factor | undefined;
  /** VIP has not answered yet, so a `number` may still come. */
  isSending: boolean;
  /** The number to enter in the VIP Access app. */
  number: string | undefined;
  /** Set for a transaction. */
  details: Record<string, string> | undefined;
  /** Leads to the other methods, if there are any. With `takesCode`, to this VIP token's code field. */
  otherUrl: string | undefined;
  takesCode: boolean;
  /** A post to this URL cancels the challenge or the confirmation. */
  cancelUrl: string;
}

/** A push that is still open while the user is on another page. `partials/push-waiting` shows it and follows it. */
export interface WaitingPush {
  /** The page that says how the push has ended, and completes the challenge if it was approved. */
  url: string;
  factor: Factor | undefined;
  number: string | undefined;
  isSending: boolean;
}

/** Set for a user of VIP's directory, whose tokens and phones the company looks after. */
export interface DirectoryLocals {
  /** The option `directory.portalUrl`. */
  portalUrl: string | undefined;
  /** Asks VIP about the user again, and leads back to this page. */
  refreshUrl: string;
  /** Set if only these of the portal's methods will do here. It is empty if none will. */
  wanted?: ('push' | 'token' | 'sms' | 'voice')[];
}

/** What the pages of a login or a step-up share. */
export interface ChallengeLocals {
  purpose: PagePurpose;
  directory?: DirectoryLocals;
  waitingPush?: WaitingPush;
}

export interface VerifyLocals extends ChallengeLocals {
  push?: PushOffer;
  /** Every login factor, the preferred one first. `?factor=ID` on `base` chooses one. */
  factors: Factor[];
  /** The chosen factor. If unset, the code may come from any VIP token, and the form names no `factor`. */
  factor: Factor | undefined;
  /** `code`: ask for a code. `send`: offer to send one to `factor`. `none`: `factor` cannot be used. */
  ask: 'code' | 'send' | 'none';
  sent: SentCode | undefined;
  /** Set with `ask: 'send'` if a code that went to the same number, by text or by call, can still be entered. */
  waitingCodeFactor?: Factor;
  /**
   * Set if VIP had locked the token when we last heard. The page then has a link to this URL in place of the field, for
   * a user whose token has been unlocked since.
   */
  unlockedUrl?: string;
  /** Whether the help desk has given out a temporary code that this form takes. */
  takesTemporaryCode: boolean;
  /**
   * Set if the user's other VIP tokens are checked only when chosen, because wrong codes have brought one close to
   * locking.
   */
  leavesTokensOut?: boolean;
  /** Whether to link to `/resync`: after a wrong code for a VIP token. */
  offersResync: boolean;
  /** Whether to link to `/recover`. */
  hasRecoveryCodes: boolean;
  /** Set if the form may offer the checkbox `remember`. */
  rememberDays: number | undefined;
}

export interface EnrollLocals {
  purpose: PagePurpose;
  directory?: DirectoryLocals;
  /** What the user may add. Each has its page at `/enroll/TYPE`. */
  types: EnrollableType[];
  /** Set during a grace period, when the page may post to `/skip`. */
  skipUntil: Date | undefined;
  /** Set if the user has a factor, but none that the guarded page accepts. */
  needsOtherMethod?: boolean;
  /** Set if a VIP token serves only by push, so that it must be the phone app. */
  needsPhoneApp?: boolean;
  /** As on the page `enroll-phone`. */
  waitingCodeHint?: string;
}

export interface EnrollTokenLocals {
  purpose: PagePurpose;
  /** The VIP token has drifted: ask for `nextCode` too. */
  needsNextCode: boolean;
  /** A code was refused, perhaps because of drift: offer `nextCode` without requiring it. */
  offersNextCode: boolean;
  /** As on the page `enroll`. */
  needsPhoneApp?: boolean;
}

/** All three show the new secret, so keep them out of logs. */
export interface EnrollTotpLocals {
  purpose: PagePurpose;
  /** In base32. */
  secret: string;
  /** The `otpauth://` URI. */
  uri: string;
  /** A `data:` URL of its QR code, for an `<img>`. */
  qrCodeUrl: string;
}

export interface EnrollPhoneLocals {
  purpose: PagePurpose;
  type: 'sms' | 'voice';
  /** A number written as the app's users would write it. */
  example: string;
  /** Where a code went, masked, if `/enroll/confirm` is waiting for one. */
  waitingCodeHint?: string;
}

export interface EnrollConfirmLocals {
  purpose: PagePurpose;
  type: 'sms' | 'voice' | 'email';
  /** Where the code went, masked. A post to `/enroll/resend` sends another. */
  hint: string;
  sent: SentCode;
}

export interface ResyncLocals extends ChallengeLocals {
  /** Set if the form may offer the checkbox `remember`. */
  rememberDays?: number;
  tokens: Factor[];
  factor: Factor;
}

export interface FactorsLocals {
  factors: Factor[];
  directory?: DirectoryLocals;
  /** The factors that cannot be removed until another is added. */
  neededFactorIds?: string[];
  /** The factors that only the help desk can remove. */
  helpDeskOnlyIds?: string[];
  /** Set if passkeys were removed. Each is an argument for `PublicKeyCredential.signalUnknownCredential`. */
  removedPasskeys?: { rpId: string; credentialId: string }[];
  devices: Device[];
  /** This browser's id in `devices`, if it is a remembered device. */
  currentDeviceId?: string;
  /** Counts only saved codes. */
  recoveryCodesLeft: number;
  unsavedRecoveryCodes?: UnsavedRecoveryCodes;
  /** Whether to link to `/enroll`. */
  canAdd: boolean;
  /** Set with the option `activityDays`. */
  activityUrl?: string;
  /** Set after a login by a temporary code: for how long a factor can still be added without another check. */
  minutesToAdd?: number;
  /** The same, after a recovery code. */
  minutesAfterRecovery?: number;
  /** What to offer a user who has none of the policy's methods. Each has its page at `/enroll/TYPE`. */
  suggestedTypes?: EnrollableType[];
  /** The way back into the app. */
  doneUrl: string;
}

export interface RecoveryCodesLocals {
  /**
   * New codes, shown until `continueUrl` is followed. If unset, the page asks for confirmation, then posts to
   * `/recovery-codes`.
   */
  codes: string[] | undefined;
  /** Set when `codes` is not, if the user never said that the last codes were saved. */
  hasUnsavedCodes?: boolean;
  /** Set with `hasUnsavedCodes`, if a page with those codes has gone out. */
  unsavedRecoveryCodes?: UnsavedRecoveryCodes;
  /** The page follows a login or a step-up. A form to `/recovery-codes/saved` then sends `offer`, to go on from there. */
  isOffer?: boolean;
  /** As on the page `factors`. */
  minutesAfterRecovery?: number;
  /** With `codes`: a script posts it to `/recovery-codes/saved` after a copy, a download or a print. */
  receipt?: string;
  /** With `codes`: gives them as a file, and counts them as saved. */
  downloadUrl?: string;
  /** With `codes`: whose they are, and the day, to be kept with them. */
  madeFor?: { name: string; date: Date };
  recoveryCodesLeft: number;
  continueUrl: string;
}

/** One way to approve. `?factor=ID&method=METHOD` on the page's `url` chooses it. */
export interface ConfirmOption {
  method: ConfirmMethod;
  factor: Factor;
  /** For a signer: what to key into it. */
  challenge?: string;
}

export interface ConfirmLocals {
  /** A push is not among the `options`. */
  push?: PushOffer;
  waitingPush?: WaitingPush;
  /** Set if the chosen option's code cannot work. `error` says why. */
  isCodeBlocked?: boolean;
  /** As on the page `verify`. */
  unlockedUrl?: string;
  /** The page's own URL. Forms post to `/send`, `/call`, `/verify` and `/cancel` under it. */
  url: string;
  state: ConfirmationState;
  details: Record<string, string>;
  options: ConfirmOption[];
  option: ConfirmOption | undefined;
  /** Set once a code went to the chosen option. */
  sent: SentCode | undefined;
  /** Whether the chosen option's code comes in a message that spells the details out. */
  sendsDetails: boolean;
  /** While `calling`: the digits to key into the phone. The page reloads itself to poll the call's state. */
  callCode: string | undefined;
  /** How the last call failed. */
  callOutcome: CallOutcome | undefined;
  /**
   * The form that needed the confirmation. Resubmitted, it goes through if `approved`, and starts a new confirmation if
   * `denied`.
   */
  request: { method: 'get' | 'post'; action: string; fields: [name: string, value: string][] } | undefined;
  /** In place of `request`, for an htmx or Inertia request that only a script can send again. */
  scriptRequest?: { method: string; action: string; headers: Record<string, string>; body?: string };
  /** The way back into the app. */
  doneUrl: string;
}

export interface ErrorLocals {
  /** Where to go on. The cause is in `error`. */
  continueUrl: string;
}

/** Each template's name, with the locals that it gets beside the common ones. */
export interface PageLocals extends HelpDeskPages {
  verify: VerifyLocals;
  /** Takes the place of `verify` while the chosen factor is a passkey. */
  'verify-passkey': VerifyLocals;
  /** With the option `firstFactor`. It posts `code` to `/invitation`. */
  invitation: Pick<EnrollLocals, 'purpose' | 'skipUntil' | 'directory'> & { hasRecoveryCodes?: boolean };
  enroll: EnrollLocals;
  'enroll-token': EnrollTokenLocals;
  'enroll-phone': EnrollPhoneLocals;
  'enroll-email': { purpose: PagePurpose; waitingCodeHint?: string };
  'enroll-passkey': { purpose: PagePurpose };
  'enroll-totp': EnrollTotpLocals;
  'enroll-confirm': EnrollConfirmLocals;
  recover: ChallengeLocals;
  resync: ResyncLocals;
  factors: FactorsLocals;
  /** Asks for confirmation, then posts to `/factors/ID/remove`. */
  'factor-remove': {
    factor: Factor;
    /** It is the last, and adding another will take an invitation. */ needsInvitationNext?: boolean;
  };
  /** With the option `activityDays`. Newest first. */
  activity: { events: ActivityEvent[] };
  'recovery-codes': RecoveryCodesLocals;
  confirm: ConfirmLocals;
  push: PushLocals;
  /** Takes the place of `confirm` while the confirmation is open, and the chosen option is a passkey. */
  'confirm-passkey': ConfirmLocals;
  error: ErrorLocals;
}

export type PageName = keyof PageLocals;

/** Each is the message `notice.NAME`. */
export type Notice =
  | 'code_sent'
  | 'form_not_sent'
  | 'form_sent_twice'
  | 'form_returned'
  | 'last_recovery_code'
  | 'recovery_codes_saved'
  | 'invitation_accepted'
  | 'directory_unchanged'
  | 'factor_added'
  | 'factor_removed'
  | 'factor_renamed'
  | 'factor_preferred'
  | 'device_forgotten'
  | 'other_sessions_ended';
