import type {
  PhoneOptions,
  PhoneType,
  SimulatedPhone,
  SimulatedToken,
  TokenOptions,
} from './credential-types';
import type { AccountPolicy, DirectoryAssumptions, SimulatedUser, UserOptions } from './directory-types';

export type OperationName =
  | 'Validate'
  | 'ValidateMultiple'
  | 'ValidateCR'
  | 'Synchronize'
  | 'SendOTP'
  | 'GetServerTime'
  | 'Register'
  | 'SubmitTxnVerification'
  | 'PollTxnVerification'
  | 'DeliverTxnOTP'
  | 'VerifyTxnOTP'
  | 'ActivateToken'
  | 'DeactivateToken'
  | 'EnableToken'
  | 'DisableToken'
  | 'UnlockToken'
  | 'CheckOTP'
  | 'GetTokenInformation'
  | 'SetTemporaryPassword'
  | 'GenerateTemporaryPassword'
  | 'SendTemporaryPassword'
  | 'SetTemporaryPwdExpiration'
  | 'GetTemporaryPwdExpiration'
  | 'AuthenticateCredentials'
  | 'PollPushStatus'
  | 'GetCredentialInfo'
  | 'GetUserInfo'
  | 'AuthenticateUser';

/** Behaviour of VIP that only a live account could confirm. All are `false` unless you say otherwise. */
export interface Assumptions extends DirectoryAssumptions {
  /** ActivateToken checks the code of a credential that is already enabled. Else it answers `0000`. */
  activateChecksEnabled: boolean;
  /** ValidateMultiple passes over an unusable token. Else that token's refusal is the whole answer. */
  multipleSkipsUnusable: boolean;
  /** ValidateMultiple takes temporary codes. */
  multipleTakesTemporary: boolean;
  /** A time-based code is refused the second time. */
  timeCodesWorkOnce: boolean;
  /** Register starts a disabled or inactive number afresh. Else it answers `4e1b`. */
  registerRevives: boolean;
  /** The secondary site serves SendOTP and `/txn/soap`. */
  secondarySiteSends: boolean;
  /** VerifyTxnOTP succeeds once, and takes ten wrong codes at most. */
  transactionCodesWorkOnce: boolean;
  /** A poll answers `4e3a` when the user keyed in other digits. Else it answers `0000`. */
  pollChecksDigits: boolean;
  /** A temporary code that VIP sent works until it expires, though the guide promises one use. */
  sentTemporaryIsReusable: boolean;
  /** AuthenticateCredentials leaves out the number that the VIP Access app asks for, under `numberChallenge`. */
  pushHidesNumber?: boolean;
  /** AuthenticateCredentials gives `true` or `false` in place of that number. */
  pushNumberIsBoolean?: boolean;
  /** A push to a token that is not enabled is refused with `600d`. Otherwise it is accepted, and not delivered. */
  pushRefusesBadState?: boolean;
  /** GetCredentialInfo knows a credential that is bound to no VIP user. Else it answers `6004`. */
  infoKnowsUnbound?: boolean;
  /** Only the first poll after an approval answers `7000`. */
  approvalsShowOnce?: boolean;
  /** GetTokenInformation answers `4e03` for a token that the account has never activated. */
  informationHidesNew?: boolean;
  /** ValidateCR answers `4845` unless its `Usage` is `SIGNING`. */
  signersNeedUsage?: boolean;
  /** The voice template `PaymentVerify` answers `4845` unless it gets all four of its parameters. */
  templatesNeedParams?: boolean;
}

export interface SimulatorOptions extends AccountPolicy {
  /** The service's port on 127.0.0.1. Default: any free one. */
  port?: number;
  /** The phone page's port on 127.0.0.1. Default: any free one. */
  phonePort?: number;
  /** Wrong codes in a row that lock a token or a user, 2 to 64. Default 10. */
  lockAfter?: number;
  /** How many codes ahead an event token may be and still validate. Default 10. */
  lookAhead?: number;
  /** How many steps off a token may be and still synchronize. Default 100. */
  syncWindow?: number;
  /** How many entries `calls` and `inbox` keep. Default 1000. */
  logSize?: number;
  /** The account's "Require Number Challenge": the app asks for a number with each push. Default true. */
  numberChallenge?: boolean;
  assume?: Partial<Assumptions>;
}

export interface InboxMessage {
  /** Digits with the country code, as VIP takes them. */
  to: string;
  channel: 'sms' | 'voice';
  code: string;
  text: string;
  at: Date;
}

export type CallFailure = 'busy' | 'no_answer' | 'hung_up' | 'denied';

/** A call placed by SubmitTxnVerification. */
export interface RingingCall {
  readonly transactionId: string;
  readonly to: string;
  readonly template: string;
  readonly language: string | undefined;
  readonly params: Readonly<Record<string, string>>;
  /** The digits that the caller expects. */
  readonly code: string;
  /** Picks up and keys in `digits`: the right ones if left out. `'#'` is what a template that asks for no digits takes. */
  answer(digits?: string): void;
  fail(how: CallFailure): void;
}

/** A push that has reached a phone. */
export interface SimulatedPush {
  readonly transactionId: string;
  readonly credentialId: string;
  readonly title: string;
  readonly text: string;
  readonly profile: string;
  /** The text in the phone's notification drawer, if the request gave one. */
  readonly notification?: string;
  /** The number that the VIP Access app expects, under `numberChallenge`. */
  readonly number: string | undefined;
  /** Taps Approve and keys in `number`: the right one if left out. */
  approve(number?: string): void;
  deny(): void;
}

/** One request to the service. It is logged on arrival, and filled in as it is answered. */
export interface LoggedCall {
  /** The request element's name; `''` if the request could not be read. */
  operation: string;
  path: string;
  requestId: string | undefined;
  /** The text of `TokenId`, or of each `TokenIds` or `credentialId`. */
  credentialIds: string[];
  /** Each innermost element by its name. `TokenIds` is a list, and `NamedParam` an object. */
  fields: Record<string, string | string[] | Record<string, string>>;
  /** In lower case. Unset until the operation has run or been refused. */
  reasonCode?: string;
  /** The fault that was injected into this call. */
  fault?: string;
  /** The XML as it came in, and as it went out. */
  request: string;
  reply?: string;
  at: Date;
}

/** A reason code such as `'4e01'`, or one of the named faults. */
export type FaultKind =
  'hang' | 'reset' | 'garbage' | 'truncated' | 'soap_fault' | 'secondary' | `${number}${string}`;

export interface FaultScope {
  /** Default: every operation. */
  operation?: OperationName | OperationName[];
  /** How many calls the fault affects. Default: all, until it is cleared. */
  times?: number;
  /** Before or after the operation takes effect. Default: `'before'` for `fail`, else `'after'`. */
  when?: 'before' | 'after';
}

export interface Fault {
  clear(): void;
}

export interface Hold {
  /** Resolves when the first call is being held. */
  readonly arrived: Promise<LoggedCall>;
  /** Lets the held calls go on, and holds no more. */
  release(): void;
}

/** Runs with `Date.now()`, so a faked `Date` moves it too. */
export interface SimulatorClock {
  now(): Date;
  advance(milliseconds: number): void;
  set(time: Date): void;
}

export interface IssueCertificateOptions {
  /** Default: the start of 2100, a year after the simulator's first certificate. */
  expiresAt?: Date;
  /** Makes a certificate that opens like any other, but that the simulator refuses with `4e02`. */
  refused?: boolean;
}

export interface Simulator {
  /** For `new VipClient()`. All but `url` are PEM. */
  readonly clientOptions: { url: string; certificate: string; key: string; ca: string };
  /** A page with the tokens' codes, the inbox and the ringing calls. */
  readonly phoneUrl: string;
  /** Texts and voice messages, oldest first. */
  readonly inbox: InboxMessage[];
  /** Requests, oldest first. */
  readonly calls: LoggedCall[];
  /** Voice calls that wait for an answer, oldest first. */
  readonly ringing: RingingCall[];
  /** Pushes that wait for an answer, oldest first. */
  readonly pushes: SimulatedPush[];
  readonly clock: SimulatorClock;
  addToken(options?: TokenOptions): SimulatedToken;
  addPhone(options: PhoneOptions): SimulatedPhone;
  addUser(options: UserOptions): SimulatedUser;
  /** Ignores case, as VIP does. Throws if there is no such user. */
  user(id: string): SimulatedUser;
  /** Throws if there is no such token. */
  token(id: string): SimulatedToken;
  /** Throws if the number was neither added nor registered. */
  phone(number: string, type?: PhoneType): SimulatedPhone;
  /** The carrier takes the number back: SendOTP answers `4e17` until it is registered again. */
  giveUpNumber(number: string): void;
  /** Another client certificate, in PEM with its key, for `client.renewCertificate`. Earlier ones go on working. */
  issueCertificate(options?: IssueCertificateOptions): Promise<string>;
  /** `detail` is the `ErrorDetail` that goes with a reason code. */
  fail(kind: FaultKind, scope?: FaultScope & { detail?: string }): Fault;
  delay(milliseconds: number, scope?: FaultScope): Fault;
  hold(scope?: FaultScope): Hold;
  /** Ends every fault and delay, and releases every hold. */
  clearFaults(): void;
  /** Changes assumptions until `reset()`. */
  assume(assumptions: Partial<Assumptions>): void;
  /** Changes the given settings until `reset()`, and keeps the others. */
  setAccountPolicy(policy: AccountPolicy): void;
  /** Restores the initial state. Addresses and certificates stay. */
  reset(): void;
  close(): Promise<void>;
}
