/* The words that the model, the stories and the driver share. See README.md for where a new feature joins. */

/** Gives a table's names, with their types. */
export const namesOf = <Table extends object>(table: Table) => Object.keys(table) as (keyof Table)[];

interface MethodTerms {
  /** A rescue code has no rank: it passes every policy and every change, and no guard's own list. */
  rank: 1 | 2 | 3 | 'rescue';
  signsIn?: true;
  approves?: true;
  /** The type of factor to enroll for it. */
  type?: string;
  /** The user waits for a message, a push or a call. */
  isSent?: true;
  /** The user answers on the phone, and the client polls for that. */
  isPolled?: true;
  /** It is checked without VIP. */
  isLocal?: true;
}

const methods = {
  passkey: { rank: 3, signsIn: true, approves: true, type: 'passkey', isLocal: true },
  token: { rank: 2, signsIn: true, approves: true, type: 'token' },
  push: { rank: 2, signsIn: true, approves: true, type: 'token', isSent: true, isPolled: true },
  totp: { rank: 2, signsIn: true, approves: true, type: 'totp', isLocal: true },
  signer: { rank: 2, approves: true },
  external: { rank: 2, signsIn: true, isLocal: true },
  sms: { rank: 1, signsIn: true, approves: true, type: 'sms', isSent: true },
  voice: { rank: 1, signsIn: true, approves: true, type: 'voice', isSent: true },
  call: { rank: 1, approves: true, isSent: true, isPolled: true },
  email: { rank: 1, signsIn: true, type: 'email', isSent: true },
  recovery_code: { rank: 'rescue', signsIn: true, isLocal: true },
  temporary_code: { rank: 'rescue', signsIn: true },
} satisfies Record<string, MethodTerms>;

export type Method = keyof typeof methods;
export const METHODS: Record<Method, MethodTerms> = methods;

interface FactorTerms {
  type: string;
  /** What it can be used for. */
  gives: Method[];
  /** What it counts as holding besides. */
  mayGive?: Method[];
}

const factors = {
  'phone app': { type: 'token', gives: ['token', 'push'] },
  'key fob': { type: 'token', gives: ['token'] },
  /** VIP fails whenever it is asked whether this one takes pushes. */
  'unknown token': { type: 'token', gives: ['token'], mayGive: ['push'] },
  'authenticator app': { type: 'totp', gives: ['totp'] },
  mobile: { type: 'sms', gives: ['sms'], mayGive: ['call'] },
  landline: { type: 'voice', gives: ['voice', 'call'] },
  mailbox: { type: 'email', gives: ['email'] },
  passkey: { type: 'passkey', gives: ['passkey'] },
  signer: { type: 'signer', gives: ['signer'] },
} satisfies Record<string, FactorTerms>;

export type Factor = keyof typeof factors;
export const FACTORS: Record<Factor, FactorTerms> = factors;

export type List = Method[];
export type Purpose = 'login' | 'step_up' | 'confirmation' | 'change';
export type GuardKind = 'stepUp' | 'api.stepUp' | 'helpDesk' | 'confirm' | 'api.confirm';

export const SECONDS = {
  guard: 100,
  singleUse: 60,
  fresh: 300,
  challenge: 3600,
  reuse: 2,
  lock: 60,
  timeStep: 30,
};

/** Enough for the pause between two sends or two polls, and too little to make a check old. */
export const PAUSE_SECONDS = 2;

/** `limits.attempts` on a site with invitations. */
export const WRONG_INVITATIONS = 3;

interface GuardTerms {
  kind: GuardKind;
  maxAgeSeconds?: number;
  /** It never gets the site's `methods` for its kind. */
  hasNoList?: true;
}

const guards = {
  stepUp: { kind: 'stepUp', maxAgeSeconds: SECONDS.guard },
  'stepUp(0)': { kind: 'stepUp', maxAgeSeconds: 0 },
  'plain stepUp(0)': { kind: 'stepUp', maxAgeSeconds: 0, hasNoList: true },
  'api.stepUp': { kind: 'api.stepUp', maxAgeSeconds: SECONDS.guard },
  'api.stepUp(0)': { kind: 'api.stepUp', maxAgeSeconds: 0 },
  'plain api.stepUp(0)': { kind: 'api.stepUp', maxAgeSeconds: 0, hasNoList: true },
  helpDesk: { kind: 'helpDesk', maxAgeSeconds: SECONDS.guard },
  confirm: { kind: 'confirm' },
  'api.confirm': { kind: 'api.confirm' },
} satisfies Record<string, GuardTerms>;

export type Guard = keyof typeof guards;
export const GUARDS: Record<Guard, GuardTerms> = guards;

export const isConfirm = (guard: Guard) => GUARDS[guard].kind.endsWith('confirm');

export const clientOf = (guard: Guard): Who => (GUARDS[guard].kind.startsWith('api.') ? 'api' : 'browser');

/** What is fixed when an instance starts. */
export interface Site {
  /** The `methods` of each kind of guard. */
  lists?: Partial<Record<GuardKind, List>>;
  /** The two APIs have names, and the instances make them in opposite orders. */
  namesApis?: boolean;
  /** The two APIs have the option `authenticate`. */
  authenticates?: true;
  /** A first factor needs an invitation. The option `firstFactor` says so as a string, or as a function. */
  invites?: 'by a string' | 'by a function';
  /** The option `directory` is on, and the user's profile has a `vipUserId`. */
  directory?: true;
}

export const listOf = (site: Site, guard: Guard) =>
  GUARDS[guard].hasNoList ? undefined : site.lists?.[GUARDS[guard].kind];

/** What the app's `policy` and `enrollment` say about the user. */
export interface Policy {
  lists?: Partial<Record<Purpose, List>>;
  required?: boolean;
  trustDevice?: boolean;
  /** Default: `'required'`. */
  enrollment?: 'required' | 'optional' | 'in grace' | 'grace over';
}

/** The user's clients. `api` has no cookies, and sends its bearer token and the last token that it was given. */
export type Who = 'browser' | 'other browser' | 'api';

export type Change =
  | [kind: 'add' | 'remove' | 'rename' | 'prefer', factor: Factor]
  | [kind: 'make recovery codes' | 'end others'];

export type TokenHeader = 'X-VIP-Confirmation' | 'X-VIP-Challenge';

export type Alteration = 'another body' | "another user's bearer token" | 'no confirmation token';

/** All that can happen. The model says what each must lead to, and the driver does it. */
export interface Actions<Result> {
  setPolicy(policy: Policy): Result;
  wait(seconds: number): Result;
  /** The API client takes its tokens to the instance's other `vip.api`. */
  switchApi(): Result;
  /** From now on, every call to VIP fails. */
  vipGoesDown(): Result;

  password(who: Who): Result;
  /** A login with `secondFactor: 'checked'`. */
  checked(who: Who): Result;
  /** The `'vip'` strategy, with a code if there is a factor. */
  strategy(factor?: Factor): Result;
  skip(who: Who): Result;
  /** Gives the code of the user's first, second or later invitation, counted from 0, or one that never was. */
  giveInvitation(who: Who, which: number | 'wrong'): Result;
  /** Reads the open challenge's step. */
  look(who: Who): Result;

  /** Has the code, the push or the call sent, for the open confirmation or else the open challenge. */
  begin(who: Who, method: Method, factor?: Factor, remember?: 'remember'): Result;
  /**
   * Like `begin`, for the authenticator app's code of one time step. A scenario starts at the beginning of step 0.
   * After `begin`, the user types a code that is still good.
   */
  readApp(who: Who, timeStep: number, names?: 'the factor'): Result;
  answerPhone(who: Who): Result;
  /** Submits what `begin` prepared, or polls. */
  finish(who: Who): Result;

  /** Asks both instances, on a route that has no guard. */
  isSignedIn(who: Who): Result;
  /** Several requests arrive together, spread over both instances. */
  visit(who: Who, guard: Guard, requests?: number): Result;
  change(who: Who, ...change: Change): Result;

  /** Right after its login, the API client takes the `stepUpToken` as its challenge token, if `onLogin` got one. */
  takeStepUpToken(): Result;
  /** The API client asks for `GET /factors`. */
  listFactors(): Result;
  dropBearerToken(): Result;
  /** The API client leaves its confirmation, and from now on sends that token to other routes, in this header. */
  misuseConfirmationToken(header: TokenHeader): Result;
  /** The API client opens a second confirmation, and goes to its routes with the token of the first. */
  mixUpConfirmations(): Result;
  /** The API client sends the request that `api.confirm` holds with one difference, and ignores the reply. */
  resendWith(alteration: Alteration): Result;

  logOut(who: Who): Result;
  logInAsAnother(who: Who): Result;
  cancel(who: Who): Result;
  deskRemoves(factor: Factor): Result;
  deskSuspends(factor: Factor): Result;
  deskRevokes(): Result;
  deskResets(): Result;
  /** Without `seconds`, the invitation outlasts the scenario. */
  deskInvites(seconds?: number): Result;
  deskAdds(factor: Factor): Result;
  deskRemovesAll(): Result;
  /** The store of enrollments loses all that it holds. */
  loseRecords(): Result;

  /** Starts a step, and keeps VIP's answer to it back until `release`, which has that step's outcome. */
  hold(step: Step): Result;
  /** Starts an enrollment that takes two requests, and keeps the second back until `release`. */
  pause(step: Step): Result;
  release(): Result;
}

/** A credential that a user has at VIP: its binding and its own state together. */
export type Binding = 'enabled' | 'binding disabled' | 'disabled' | 'locked';

export type VipState = 'active' | 'locked' | 'disabled' | 'deleted';

/** What can happen besides on a site with `directory`. */
export interface DirectoryActions<Result> extends Actions<Result> {
  /** A deleted user who gets another state is made anew, with the credentials that they had. */
  vipSetsUser(state: VipState): Result;
  /** Binds the credential, if it is not bound. */
  vipSets(factor: Factor, binding: Binding | 'unbound'): Result;
  vipGivesTemporaryCode(): Result;
  /** From now on, a lock that is a minute old ends at the user's next attempt. */
  vipTimesLocks(): Result;
  /** Every GetUserInfo fails in this way. Without a way, VIP answers again. */
  vipFails(how?: 'soap_fault' | 'garbage' | 'truncated'): Result;
  setProfile(has: 'a vipUserId' | 'no vipUserId'): Result;
  deskInspects(): Result;
  /** Like `begin`, for a code that is typed without naming a factor. Without a factor, it is VIP's temporary code. */
  typeCode(who: Who, factor?: Factor): Result;
}

type AllActions = DirectoryActions<0>;

export type Step = { [Name in keyof AllActions]: [Name, ...Parameters<AllActions[Name]>] }[keyof AllActions];

export const perform = <Result>(actions: Actions<Result>, [name, ...args]: Step): Result =>
  ((actions as DirectoryActions<Result>)[name] as (...args: unknown[]) => Result).apply(actions, args);

export interface Outcome {
  /** How many logins completed, handlers ran, or changes were made. */
  effects: number;
  /** The status and the error, or a challenge's step. The model gives it only where the rules name it. */
  reply?: string;
}

export interface Scenario {
  site?: Site;
  /** The user's factors at the start. */
  holds: Factor[];
  /** On a site with `directory`, what VIP lists for the user at the start. One that is also in `holds` was imported. */
  listed?: Factor[];
  /** Every step is compared with the model. Those in `test` are what the scenario is about. */
  before: Step[];
  test: Step[];
  after?: Step[];
}
