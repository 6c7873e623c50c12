import type { VipCredential } from '../../client';
import type { Fields, RequestContext } from '../core/context';
import type { MethodName } from '../core/methods';
import type { Outcome } from '../core/refusal';
import type { PhoneOptions, Settings } from '../core/settings';
import type { AttemptCost } from '../limits/wrong-code-limits';
import type { CredentialRef, StoredFactor } from '../records/account';

/**
 * What differs between the types of factor, where the code treats them alike: storing, masking, importing and typed
 * codes. Push, passkeys and calls are protocols of their own, and have their own use cases.
 */
export interface FactorKind {
  /** Equal for two references to one credential. */
  identity(ref: CredentialRef): [space: string, name: string];
  /** The credential, masked for pages and events. */
  hint(ref: CredentialRef): string;
  /** The hint is part of a hash. It matches a row of a report, but means nothing to the user, who is not shown it. */
  isHintHashed?: boolean;
  /** The credential as apps see it, where that is not how it is stored. */
  spelling?(ref: CredentialRef): string;
  /** Set if the user proves the factor by typing a code. */
  code?: CodeMethod;
  maxPerUser?: number;
  /** How many users may have one credential. Default: `limits.usersPerCredential`. */
  maxOwners?: number;
  /** Logins offer this kind ahead of the others, unless the user prefers one of those. */
  isOfferedFirst?: true;
  /** The credential as `VipClient` takes it. Unset if VIP does not know this kind. */
  atVip?(ref: CredentialRef): VipCredential;
  /** The credential has a printed ID, by which VIP can lock, disable and deactivate it. */
  hasCredentialId?: true;
  /** The number or address that the limits on sending count. Default: the name in `identity`. */
  destination?(ref: CredentialRef): string;
  /**
   * Set if users enroll by typing a credential that they already have, such as an ID or a number, and then a code. The
   * credential is no secret: apps and agents see it. A factor whose key or secret is made during enrollment needs a use
   * case of its own, as in flow/totp/enroll.ts.
   */
  enrollment?: KindEnrollment;
  admin?: KindAdmin;
}

/** How a factor's codes are sent and checked, in a login and in a confirmation alike. */
export interface CodeMethod {
  name: MethodName;
  /** Set if the code is tied to a transaction's details. Gives what the confirmation must store for that. */
  offer?(context: RequestContext, factor: StoredFactor, transaction: Transaction): Offer | Promise<Offer>;
  /** Set if the code must be sent before the user can type it. */
  send?: (context: RequestContext, factor: StoredFactor, approving?: Approving) => Promise<Sent>;
  /** Whether the option `autoSend` sends the code when a login is parked. */
  autoSends?: true;
  /** Whether a `send` that failed with this error may have made the user's phone ring all the same. */
  mayHaveRung?: (error: unknown) => boolean;
  /**
   * Checks a typed code. It gets several factors only if `locksAfterMisses` is set. The refusal `invalid_code` counts
   * against the user's rate limit, and so does a call to VIP that `typed.cost.track` has seen fail on the code. Any
   * other refusal costs the user nothing.
   */
  check(context: RequestContext, factors: Factors, typed: TypedCode): Promise<Checked>;
  /**
   * Set for VIP tokens alone. VIP locks a token after too many wrong codes, so we count them for each. A code that
   * names no factor is tried on these, all in one call: see `unnamedFactors`.
   */
  locksAfterMisses?: true;
  /** Set if we check the code ourselves. A code that names no factor is tried on these first, before VIP can count it. */
  isCheckedHere?: true;
  /** Brings a drifted token back in step, by two codes in a row. Rejects if VIP refuses them. */
  resync?: (context: RequestContext, factor: StoredFactor, typed: Required<TypedCodes>) => Promise<unknown>;
}

export type Factors = readonly [StoredFactor, ...StoredFactor[]];

export interface TypedCode {
  code: string;
  cost: AttemptCost;
  /** Set if the code is to approve a transaction. */
  approving?: Approving;
}

/**
 * `factor` is the one that the code belongs to. A temporary code is one that the help desk gave out. `step` is the time
 * step of an authenticator app's code.
 */
export type Checked = Outcome<{ factor: StoredFactor; isTemporary?: boolean; step?: number }>;

export interface Sent {
  /** VIP's id for a transaction's code. */
  transactionId?: string;
}

/** What the user is asked to approve. */
export interface Transaction {
  /** The confirmation's id, which holds a nonce. */
  id: string;
  details: Record<string, string>;
  call?: { template: string; language?: string; params?: Record<string, string> };
  /** The SMS in the user's language. */
  wordSms: (values: { details: string; code: string }) => string;
}

/** What a confirmation keeps for one method on one factor. */
export interface Offer {
  /** The message that spells the details out. */
  text?: string;
  /** What the user keys into a signer. */
  challenge?: string;
  /** Set if the method cannot carry this transaction. It tells the developer why. */
  whyNot?: string;
}

/** What a code's method is told of the confirmation that the code is for. */
export type Approving = Offer & Sent;

export interface TypedCodes {
  code: string;
  /** The code after it, from a token that has drifted. */
  nextCode?: string;
}

export interface KindEnrollment {
  /** The page `enroll-FORM` asks for the credential. */
  form: 'token' | 'phone' | 'email';
  /** Reads the credential from that page's fields. */
  read(fields: Fields, settings: Settings): Outcome<Omit<CredentialRef, 'type'>>;
  /** Set if a code must go out first. */
  send?: (context: RequestContext, ref: CredentialRef) => Promise<EnrollmentSend>;
  /** Checks that the user holds the credential. It may reject with VIP's refusal. */
  prove(context: RequestContext, ref: CredentialRef, proof: EnrollmentProof): Promise<Proved>;
}

export interface EnrollmentSend {
  /** VIP had the credential enabled already, so its code is validated and not activated. */
  isEnabled: boolean;
  /** Set if the code went out as a transaction's. */
  transactionId?: string;
}

export interface EnrollmentProof extends TypedCodes, EnrollmentSend {
  cost: AttemptCost;
  beforeActivating: () => Promise<void>;
}

/** `activated`: this package enabled the credential at VIP, and so may deactivate it again. */
export type Proved = Outcome<{ activated?: true; networkAlert?: boolean; expiresAt?: number }>;

/** How agents and files write the credential. Readers throw an `AdminError` that says what is wrong. */
export interface KindAdmin {
  /** Unset if `admin.addFactor` does not take this kind. */
  read?(written: unknown, phone: PhoneOptions): string;
  /** The credential that a search could mean. */
  search?(written: string, phone: PhoneOptions): Outcome<{ credential: string }>;
  /** Reads an import's cells, where `read` is not enough. */
  fromRow?(row: CredentialCells, settings: Settings): Omit<CredentialRef, 'type'>;
  /** An export's cells, where they are not just the credential. */
  toRow?(ref: CredentialRef, settings: Settings): Partial<CredentialCells>;
}

export type CredentialCells = Record<'credential' | 'service_id', string> & { passkey?: string };
