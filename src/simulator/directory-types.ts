import type { SimulatedPhone, SimulatedToken } from './credential-types';

export type UserState = 'active' | 'disabled' | 'locked';
export type BindingState = 'enabled' | 'disabled';

/** The settings of a VIP account that apply to the users in its directory. */
export interface AccountPolicy {
  /** What `lockAfter` wrong codes lock. A token that is bound to no user always locks itself. Default `'credential'`. */
  locks?: 'credential' | 'user';
  /** Ends a lock at the first AuthenticateUser call after this time. Default: `Infinity`, which means never. */
  unlockAfterMinutes?: number;
  /** AuthenticateUser answers `601f` to a request without a PIN. Any PIN is accepted. Default false. */
  requirePin?: boolean;
}

/** Behaviour of VIP's directory that only a live account could confirm. */
export interface DirectoryAssumptions {
  /** For a temporary code, AuthenticateUser names one of the user's tokens as if it had matched. Else it names nothing. */
  temporaryCodeNamesToken?: boolean;
  /** AuthenticateUser refuses a code that SendOTP sent. Else it takes the code, whoever asked for it. */
  userCodeNeedsOwnSend?: boolean;
  /** Checks, SendOTP and pushes refuse a bound credential unless one of its bindings is enabled for an active user. */
  credentialCallsHeedUser?: boolean;
  /** Under `locks: 'user'`, wrong codes at Validate and its relatives count against the token, and not its users. */
  validateSparesUser?: boolean;
  /** Validate and the other calls by credential ID know a token whose `device` is `'authenticator'`. */
  validateKnowsAuthenticatorApps?: boolean;
  /** Under `requirePin`, AuthenticateUser takes a code without a PIN. */
  pinIsOptional?: boolean;
}

/** A credential that GetUserInfo lists, but that the simulator has no codes for. */
export interface OtherCredential {
  id: string;
  /** VIP's name for the type, such as `'EMAIL_OTP'`, `'SECURITY_KEY'`, or `'IA'` for a remembered browser. */
  type: string;
}

export type BindableCredential = SimulatedToken | SimulatedPhone | OtherCredential;

export interface UserOptions {
  /** 1 to 128 characters. VIP keeps the spelling, and ignores case when it looks a user up. */
  id: string;
  /** Default `'active'`. */
  state?: UserState;
  /** Credentials to bind at once. */
  credentials?: readonly BindableCredential[];
}

export interface BindingOptions {
  /** The name that the user gave the credential, of 1 to 125 characters. */
  name?: string;
  /** Default `'enabled'`. */
  state?: BindingState;
}

export interface UserTemporaryCodeOptions {
  /** Default: in seven days. */
  expiresAt?: Date;
  /** Whether the first use ends the code. Default true. */
  oneTime?: boolean;
}

/** The link between one user and one credential. */
export interface SimulatedBinding {
  readonly credentialId: string;
  /** VIP's name for the type, such as `'STANDARD_OTP'` or `'SMS_OTP'`. */
  readonly credentialType: string;
  /** Assign to it to disable the credential for this user alone. */
  state: BindingState;
  name?: string;
}

/** A user in VIP's directory. The methods do what an administrator does in VIP Manager. */
export interface SimulatedUser {
  readonly id: string;
  /** Assign to it to change the state behind the app's back. Assigning `'active'` clears `misses`. */
  state: UserState;
  /** Wrong codes in a row. They are counted only under `locks: 'user'`, and while the user is active. */
  readonly misses: number;
  /** Oldest first. */
  readonly bindings: readonly SimulatedBinding[];
  /** Enables a new or inactive credential. Other users may have the same credential. Throws if this user has it. */
  bind(credential: BindableCredential, options?: BindingOptions): SimulatedBinding;
  /** Leaves the credential's own state as it is. Throws if the user does not have the credential. */
  unbind(credential: BindableCredential): void;
  /** Returns a code that only AuthenticateUser takes. It replaces the user's previous temporary code. */
  setTemporaryCode(options?: UserTemporaryCodeOptions): string;
  clearTemporaryCode(): void;
  /** Removes the user and their bindings. The credentials stay. */
  delete(): void;
}
