import type { VipCredential } from '../../client';
import type { Fields, RequestContext, UserContext } from '../core/context';
import type { CallOutcome, MethodName } from '../core/public-types';
import type { Outcome } from '../core/refusal';
import type { PhoneOptions, Settings } from '../core/settings';
import type { AttemptCost } from '../limits/attempt-cost';
import type { StoredCeremony } from '../passkey/ceremonies';
import type { PushOutcome } from '../push/state';
import type { CredentialRef, StoredFactor } from '../records/account';

/** All that differs between tokens, phones and the other kinds of factor. The use cases know only this. */
export interface FactorKind {
  /** Equal for two references to one credential. */
  identity(ref: CredentialRef): [space: string, name: string];
  /** The credential, masked for pages and events. */
  hint(ref: CredentialRef): string;
  /** The credential as apps see it, where that is not how it is stored. */
  spelling?(ref: CredentialRef): string;
  /** The ways to prove the factor. At most one of them checks a typed code. */
  methods: readonly Method[];
  /** A user who has such a factor is enrolled, and is never again let in on the password alone. */
  countsAsEnrolled: boolean;
  maxPerUser?: number;
  /** How many users may have one credential. Default: `limits.usersPerCredential`. */
  maxOwners?: number;
  /** Logins offer it ahead of the other kinds, unless the user prefers one of those. */
  isOfferedFirst?: true;
  /** The credential as `VipClient` takes it. Unset if VIP does not know this kind. */
  atVip?(ref: CredentialRef): VipCredential;
  /** It has an ID printed on it, by which VIP can lock, disable and deactivate it. */
  hasCredentialId?: true;
  /** The number or address that sends to it are counted under. Default: the name in its `identity`. */
  destination?(ref: CredentialRef): string;
  /** Set if users add one by a code. */
  enrollment?: KindEnrollment;
  /** Set if users add one by having their device make a key. */
  registration?: KeyRegistration;
  admin?: KindAdmin;
}

/** One way to prove a factor, for a login and a confirmation alike. */
export interface Method {
  name: MethodName;
  /** Whether it passes a login or a step-up. */
  signsIn: boolean;
  /** Set if only some factors of the kind have this method, or an option must turn it on. */
  worksFor?(factor: StoredFactor, settings: Settings): boolean;
  /** Set if it can approve a transaction. Gives what the confirmation must keep for it. */
  offer?(context: RequestContext, factor: StoredFactor, transaction: Transaction): Offer | Promise<Offer>;
  /** Set if something must go out first: a code, or a call. */
  send?: (context: RequestContext, factor: StoredFactor, approving?: Approving) => Promise<Sent>;
  /** Whether the option `autoSend` sends it when a login is parked. */
  autoSends?: true;
  /** Whether a `send` that failed in this way may have reached the user all the same. */
  mayHaveRung?: (error: unknown) => boolean;
  /** Checks a typed code. It gets several factors only if the method `locksAfterMisses`. */
  check?(context: RequestContext, factors: Factors, typed: TypedCode): Promise<Checked>;
  /** Set if the user's device signs a challenge, in place of a typed code. */
  signature?: Signature;
  /** Set if the user approves in an app on the phone, and types nothing here. */
  onPhone?: OnPhone;
  /** VIP locks the credential after too many misses, so each factor's are counted. */
  locksAfterMisses?: true;
  /** Brings a drifted factor back in step, by two codes in a row. Rejects if VIP refuses them. */
  resync?: (context: RequestContext, factor: StoredFactor, typed: Required<TypedCodes>) => Promise<unknown>;
  /** Asks how a `send` that the user answers on the phone has ended. Gives `undefined` until it has. */
  poll?(context: RequestContext, sent: Sent): Promise<'approved' | CallOutcome | undefined>;
}

export interface PhoneMessage {
  title: string;
  /** A sentence, or a transaction's details. */
  about: string | Record<string, string>;
}

export interface OnPhone {
  /** Finds out whether this factor is such an app. */
  canAsk(context: UserContext, factor: StoredFactor): Promise<boolean>;
  /** Sends the request. `whyNot` tells the developer why one that went out must not count. */
  ask(
    context: RequestContext,
    factor: StoredFactor,
    message: PhoneMessage,
  ): Promise<{ transactionId: string; number?: string } | { whyNot: string }>;
  /** Gives `undefined` until the request has ended. */
  poll(context: RequestContext, factor: StoredFactor, transactionId: string): Promise<PushOutcome | undefined>;
}

export type PhoneMethod = Method & { onPhone: OnPhone };

export type Factors = readonly [StoredFactor, ...StoredFactor[]];

export interface TypedCode {
  code: string;
  cost: AttemptCost;
  /** Set if the code is to approve a transaction. */
  approving?: Approving;
}

/** `factor` is the one that the code belongs to. A temporary code is one that the help desk gave out. */
export type Checked = Outcome<{ factor: StoredFactor; isTemporary?: boolean }>;

export interface Sent {
  /** VIP's id for a transaction's code or call. */
  transactionId?: string;
  /** What the user must key in on the phone. */
  code?: string;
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

/** What a method is told when it is used on a confirmation. */
export type Approving = Offer & Sent & Pick<Transaction, 'call'>;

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

/** A device's response to a ceremony, as it came. */
export interface Signed {
  response: unknown;
  /** Uses up the challenge that the response names. Gives `undefined` unless it was open, and for this purpose. */
  takeCeremony(challenge: string): Promise<StoredCeremony | undefined>;
}

/** `factors` are the user's own that may sign here. */
export interface Signature {
  /** What the browser passes to the device. Gives `undefined` if none of the factors can answer. */
  options(
    context: RequestContext,
    factors: readonly StoredFactor[],
    ceremony: StoredCeremony,
  ): object | undefined;
  check(context: RequestContext, factors: readonly StoredFactor[], signed: Signed): Promise<Checked>;
}

/** `factors` are all that the user has. */
export interface KeyRegistration {
  /** The page `enroll-FORM` has the device make the key. */
  form: 'passkey';
  /** The random name by which the user's keys know the user. */
  userHandle(factors: readonly StoredFactor[]): string;
  options(
    context: RequestContext,
    factors: readonly StoredFactor[],
    ceremony: StoredCeremony,
  ): Promise<object>;
  check(context: RequestContext, signed: Signed): Promise<Outcome<{ ref: Omit<CredentialRef, 'type'> }>>;
}

/** How agents and files write the credential. Readers throw an `AdminError` that says what is wrong. */
export interface KindAdmin {
  /** Unset if `admin.addFactor` does not take this kind. */
  read?(written: unknown, phone: PhoneOptions): string;
  /** The credential that a search could mean. */
  search?(written: string, phone: PhoneOptions): Outcome<{ credential: string }>;
  /** Reads an import's cells, where `read` is not enough. */
  fromRow?(row: CredentialCells): Omit<CredentialRef, 'type'>;
  /** An export's cells, where they are not just the credential. */
  toRow?(ref: CredentialRef): Partial<CredentialCells>;
}

export type CredentialCells = Record<'credential' | 'service_id', string> & { passkey?: string };
