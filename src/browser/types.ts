import type { ClientError, Failure } from './failures.js';
import type { Wire } from './wire.js';

/* The client's public types. Those of requests and replies come from openapi.json. */

/** A header whose value is `undefined` or `null` is left out. */
export type AppHeaders = Record<string, string | null | undefined> | Headers;

export interface BrowserClientOptions {
  /** Where the router is mounted, such as `/vip` or `https://api.example.com/api/vip`. */
  url: string;
  /** A challenge token or a `stepUpToken` that you hold already. The client takes later ones from the replies. */
  challengeToken?: string;
  /** Sent with each request to the origin of `url`. A function is called for each request. */
  headers?: AppHeaders | (() => AppHeaders | Promise<AppHeaders>);
  /** Default: `include`, or `same-origin` for a client that has `headers` or a token. */
  credentials?: 'include' | 'same-origin' | 'omit';
  /** The milliseconds that one request may take, with its reply's body. Default: 30,000. */
  timeout?: number;
  /** Takes the place of the browser's WebAuthn, as in React Native. Both functions take and give WebAuthn's JSON. */
  passkeys?: {
    create(options: Wire['PasskeyCreationOptions']): Promise<object | null>;
    get(options: Wire['PasskeyRequestOptions']): Promise<object | null>;
  };
  /** Default: the global `fetch`. */
  fetch?: (url: string, init: RequestInit) => Promise<HttpResponse>;
}

/** A response of `fetch` whose body is unread, or a response of axios. */
export type HttpResponse =
  | { status: number; text(): Promise<string>; headers?: { get(name: string): string | null } }
  | { status: number; data: unknown };

export interface RequestOptions {
  /** Default: `POST` with a body, and `GET` without. */
  method?: string;
  /** An object or an array is sent as JSON. A string is taken to be JSON, unless you set `Content-Type`. */
  body?: object | string;
  headers?: AppHeaders;
  /** Ends the wait for this request and its retries. A request that has left may still go through. */
  signal?: AbortSignal;
}

export type Factor = Wire['Factor'];

type HoldsRequest = 'step_up_required' | 'confirmation_required';

interface SecondFactorRequired extends Failure<'second_factor_required'> {
  /** Only from `api.login`. The client has taken it already. */
  challengeToken?: string;
}

interface StepUpRequired<T> extends Failure<'step_up_required'> {
  /** Only from a `vip.api`. The client has taken it already. */
  challengeToken?: string;
  /** Sends the request again. Call it once the user has passed the challenge. */
  retry(): Promise<Result<T>>;
}

interface ConfirmationRequired<T> extends Failure<'confirmation_required'> {
  confirmationId: string;
  /** Only from `api.confirm`. `confirmation` and `retry` send it for you. */
  confirmationToken?: string;
  confirmation: ConfirmationClient;
  /** Sends the identical request again. Call it once the user has approved. */
  retry(): Promise<Result<T>>;
}

/** Any result that is not `ok`. `T` is what a `retry` gives when it succeeds. */
export type Refusal<T = object> =
  | Failure<Exclude<Wire['ErrorCode'], HoldsRequest | 'second_factor_required'> | ClientError>
  | SecondFactorRequired
  | StepUpRequired<T>
  | ConfirmationRequired<T>;

export type Result<T = object> = ({ ok: true; error?: undefined } & T) | Refusal<T>;

interface AppReply<Body> {
  status: number;
  /** The reply's JSON, or else its text. */
  body: Body;
}

/** A step-up does not run `onLogin`, so its fields are optional. If it answers with no JSON object, that is `body`. */
type Passed<Login> = Omit<Wire['Success'], 'ok'> & { body?: unknown } & Partial<Login>;

type KeysOfAny<Union> = Union extends unknown ? keyof Union : never;

/** Gives each member of a union the missing keys as `undefined`, so that the union can be destructured. */
type WithKeys<Union, Keys extends PropertyKey> = Union extends unknown
  ? Union & Partial<Record<Exclude<Keys, keyof Union>, undefined>>
  : never;

type ChallengeResult<Login> = WithKeys<
  Result<Wire['Challenge'] | ({ step: 'done' } & Passed<Login>)>,
  KeysOfAny<Wire['Challenge']>
>;

interface Abortable {
  signal?: AbortSignal;
}

export interface PushOptions extends Abortable {
  /** Gets the number that the user must enter in the app, as soon as there is one. */
  onNumber?: (number: string) => void;
}

export interface CallOptions extends Abortable {
  factor: string;
  /** Gets the digits that the user must key in during the call. */
  onCode: (code: string) => void;
}

/** Approves one transaction. `send`, `verify`, `push`, `passkey` and `cancel` are used as the client's own are. */
export interface ConfirmationClient {
  /** Gives the details to show, and the factors that can approve them. */
  read(): Promise<Result<Wire['Confirmation']>>;
  send(fields: Wire['SendRequest']): Promise<Result>;
  verify(fields: Wire['ConfirmVerifyRequest']): Promise<Result>;
  push(options?: Wire['ConfirmPushRequest'] & PushOptions): Promise<Result>;
  /** Has VIP call the user, and resolves when the call has ended. */
  call(options: CallOptions): Promise<Result>;
  passkey(options?: Abortable): Promise<Result>;
  /** Denies the transaction, or takes back an unused approval. */
  cancel(): Promise<Result>;
}

/** What `createBrowserClient` gives. A refusal or a failure is a result with `ok: false`, and is never thrown. */
export interface BrowserClient<Login = unknown> {
  /** Gives what the user must do next. With `refresh`, the server asks VIP's directory again. */
  challenge(options?: { refresh?: boolean }): Promise<ChallengeResult<Login>>;
  /** Sends a code to a phone or an address. */
  send(fields: Wire['SendRequest']): Promise<Result>;
  verify(fields: Wire['VerifyRequest']): Promise<Result<Passed<Login>>>;
  /** Sends a push, or follows the one that is open, and resolves when it has ended. */
  push(options?: Wire['PushRequest'] & PushOptions): Promise<Result<Passed<Login>>>;
  /** Runs the whole ceremony. Call it from a click. */
  passkey(
    options?: Omit<Wire['VerifyPasskeyRequest'], 'response'> & Abortable,
  ): Promise<Result<Passed<Login>>>;
  /** Takes two codes in a row, after `next_code_required`. */
  resync(fields: Wire['ResyncRequest']): Promise<Result<Passed<Login>>>;
  /** Takes a recovery code. */
  recover(fields: Wire['RecoverRequest']): Promise<Result<Passed<Login>>>;
  /** Puts enrollment off, during a grace period. */
  skip(): Promise<Result<Passed<Login>>>;
  /** Ends the login or the step-up. */
  cancel(): Promise<Result<{ location?: string }>>;

  acceptInvitation(fields: Wire['InvitationRequest']): Promise<Result>;
  enrollToken(fields: Wire['EnrollTokenRequest']): Promise<Result<Passed<Login>>>;
  /** Sends a first code, for `confirmEnrollment`. */
  enrollSms(fields: Wire['EnrollPhoneRequest']): Promise<Result>;
  /** Sends a first code, for `confirmEnrollment`. */
  enrollVoice(fields: Wire['EnrollPhoneRequest']): Promise<Result>;
  /** Sends a first code, for `confirmEnrollment`. */
  enrollEmail(fields: Wire['EnrollEmailRequest']): Promise<Result>;
  resendEnrollment(): Promise<Result>;
  confirmEnrollment(fields: Wire['EnrollConfirmRequest']): Promise<Result<Passed<Login>>>;
  /** Gives the secret for an authenticator app, whose first code goes to `enrollTotp`. */
  startTotp(): Promise<Result<Wire['TotpSecret']>>;
  enrollTotp(fields: Wire['EnrollTotpRequest']): Promise<Result<Passed<Login>>>;
  /** Runs the whole ceremony. Call it from a click. */
  enrollPasskey(
    options?: Omit<Wire['EnrollPasskeyRequest'], 'response'> & Abortable,
  ): Promise<Result<Passed<Login>>>;

  /** Gives the user's factors and remembered devices, and the types that they may add. */
  factors(): Promise<Result<Wire['Overview']>>;
  renameFactor(id: string, label: string): Promise<Result>;
  preferFactor(id: string): Promise<Result>;
  removeFactor(id: string): Promise<Result>;
  /** Replaces the user's recovery codes. */
  makeRecoveryCodes(): Promise<Result<{ recoveryCodes: string[] }>>;
  /** Takes the `id` of `unsavedRecoveryCodes`. Codes that this client was given count as saved already. */
  markRecoveryCodesSaved(id: string): Promise<Result>;
  forgetDevice(id: string): Promise<Result>;
  activity(): Promise<Result<Wire['Activity']>>;
  endOtherSessions(): Promise<Result>;

  /** Sends one of your own requests, with the option `headers` and the client's tokens. A path is on the origin of `url`. */
  request<Body = unknown>(url: string, options?: RequestOptions): Promise<Result<AppReply<Body>>>;
  /** Like `request`, for a response that you have already. `resend` must send the same request with `headers` added. */
  adopt<Body = unknown>(
    response: HttpResponse,
    resend: (headers: Record<string, string>, signal: AbortSignal) => Promise<HttpResponse>,
  ): Promise<Result<AppReply<Body>>>;
  /** Forgets every token, and ends every request, wait and held request. Call it at logout, and before each login. */
  reset(): void;
}
