/* A factor is what a user has, such as a VIP token. A method is one way to prove it, such as its code or a push. */

export type MethodOption = 'passkeys' | 'push' | 'email' | 'totp';

interface MethodFacts {
  /** The types of factor that have this method. */
  factors: readonly string[];
  /** How hard the method is to steal or to phish. A higher rank is stronger. */
  rank: 1 | 2 | 3;
  /** Whether it passes a login or a step-up. */
  signsIn: boolean;
  /** Whether it approves a transaction. */
  approves: boolean;
  /** Whether it sends a message or places a call, which the limits on sending count. */
  sends: boolean;
  /** How a caller proves it to the help desk: by approving, by a code that their device shows, or by one that is sent. */
  atDesk: 'approval' | 'shown_code' | 'sent_code' | false;
  /**
   * The option of `createVip` that the method needs. If the method is named after a type of factor, the option also lets
   * users enroll that type. A step-up that lists the method without it throws at start-up.
   */
  option?: MethodOption;
}

/**
 * Every method that a guard or a policy can list. The unions of methods and factor types derive from this table.
 *
 * A confirmation offers the methods in this order, unless its guard has a list: passkeys and pushes come first, then
 * the methods that tie the code to the transaction's details.
 */
// prettier-ignore
const METHODS = {
  passkey: { factors: ['passkey'], rank: 3, signsIn: true, approves: true, sends: false, atDesk: false, option: 'passkeys' },
  push: { factors: ['token'], rank: 2, signsIn: true, approves: true, sends: false, atDesk: 'approval', option: 'push' },
  sms: { factors: ['sms'], rank: 1, signsIn: true, approves: true, sends: true, atDesk: 'sent_code' },
  /** The user keys a number into a device with a keypad, and types its answer. */
  signer: { factors: ['signer'], rank: 2, signsIn: false, approves: true, sends: false, atDesk: false },
  /** VIP calls and reads a transaction out, and the user keys the page's digits into the phone. */
  call: { factors: ['sms', 'voice'], rank: 1, signsIn: false, approves: true, sends: true, atDesk: false },
  /** VIP calls and reads a code out, which the user types on the page. */
  voice: { factors: ['voice'], rank: 1, signsIn: true, approves: true, sends: true, atDesk: 'sent_code' },
  token: { factors: ['token'], rank: 2, signsIn: true, approves: true, sends: false, atDesk: 'shown_code' },
  /** Any authenticator app. Its code is checked here, and not at VIP. */
  totp: { factors: ['totp'], rank: 2, signsIn: true, approves: true, sends: false, atDesk: 'shown_code', option: 'totp' },
  email: { factors: ['email'], rank: 1, signsIn: true, approves: false, sends: true, atDesk: 'sent_code', option: 'email' },
  /** The app's own check, which it reports with `secondFactor: 'checked'`. */
  external: { factors: [], rank: 2, signsIn: true, approves: false, sends: false, atDesk: false },
} as const satisfies Record<string, MethodFacts>;

/** The ways back in for a user who has lost a factor. No list names them, and only a guard's list bars them. */
export const LAST_RESORTS = ['recovery_code', 'temporary_code'] as const;

/**
 * The ways in that check nothing. `device`: the browser is a remembered device. `no_factor`: the user has no factor,
 * and need not have one yet. `skip`: the app passed `secondFactor: 'skip'`.
 */
const UNCHECKED_LOGINS = ['device', 'no_factor', 'skip'] as const;

/** A method that a guard or a policy can list. */
export type PolicyMethod = keyof typeof METHODS;

type MethodsWhere<Facts> = {
  [Name in PolicyMethod]: (typeof METHODS)[Name] extends Facts ? Name : never;
}[PolicyMethod];

/** A method that passes a login or a step-up. */
export type SignInMethod = MethodsWhere<{ signsIn: true }>;

/** A method that approves a transaction. */
export type ConfirmMethod = MethodsWhere<{ approves: true }>;

export type SendingMethod = MethodsWhere<{ sends: true }>;

/** A method by which a caller can prove themselves to the help desk. */
export type DeskMethod = Exclude<PolicyMethod, MethodsWhere<{ atDesk: false }>>;

/** Of those, the ones for which nothing is sent: the caller reads out what their device shows. */
export type ShownCodeMethod = MethodsWhere<{ atDesk: 'shown_code' }>;

/** A way to prove a factor. */
export type MethodName = Exclude<PolicyMethod, MethodsWhere<{ factors: readonly [] }>>;

export type UncheckedLogin = (typeof UNCHECKED_LOGINS)[number];

/** How a user got past the second factor. All but `device`, `no_factor` and `skip` are checks. */
export type LoginMethod = SignInMethod | (typeof LAST_RESORTS)[number] | UncheckedLogin;

export type FactorType = (typeof METHODS)[PolicyMethod]['factors'][number];

/** The types of factor that sign in, which users can add themselves. Signers come from the help desk. */
export type EnrollableType = (typeof METHODS)[SignInMethod]['factors'][number];

/** Gives `undefined` for a method that only a later release knows. */
const factsOf = (method: string): MethodFacts | undefined =>
  Object.hasOwn(METHODS, method) ? METHODS[method as PolicyMethod] : undefined;

export const signsIn = (method: string): method is SignInMethod => factsOf(method)?.signsIn === true;

export const approves = (method: string): method is ConfirmMethod => factsOf(method)?.approves === true;

export const sends = (method: string): method is SendingMethod => factsOf(method)?.sends === true;

export const isCheck = (method: LoginMethod): boolean => !UNCHECKED_LOGINS.some((each) => each === method);

export const worksAtDesk = (method: string): method is DeskMethod => Boolean(factsOf(method)?.atDesk);

export const isShownCode = (method: string): method is ShownCodeMethod =>
  factsOf(method)?.atDesk === 'shown_code';

export const optionNeededBy = (method: PolicyMethod): MethodFacts['option'] => factsOf(method)?.option;

export const LOWEST_RANK = 1;

export const rankOf = (method: string): number => factsOf(method)?.rank ?? LOWEST_RANK;

export const ALL_METHODS = Object.keys(METHODS) as PolicyMethod[];

export const SIGN_IN_METHODS = ALL_METHODS.filter(signsIn);

export const APPROVING_METHODS = ALL_METHODS.filter(approves);

export const methodsOfType = (type: string): PolicyMethod[] =>
  ALL_METHODS.filter((method) => factsOf(method)?.factors.includes(type));

export const isEnrollable = (type: string): type is EnrollableType => methodsOfType(type).some(signsIn);
