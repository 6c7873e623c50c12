import type { Request, RequestHandler } from 'express';
import type { VipClient } from '../client';
import type { RenderLayout, RenderPage } from '../express/pages/render';
import type { CspSources } from '../express/pages/security-headers';
import type { LoginPolicy, PolicyPurpose } from '../flow/access/policy';
import type { EnrollableType } from '../flow/core/methods';
import type {
  AuditEntry,
  DirectoryOptions,
  EmailOptions,
  EncryptionOptions,
  EnrollmentPolicy,
  FirstFactor,
  Limits,
  PasskeyOptions,
  PhoneOptions,
  PushOptions,
  UserMessage,
  UsersOptions,
} from '../flow/core/settings';
import type { Messages } from '../i18n';
import type { ChallengeStore, EnrollmentStore, Stores } from '../store/stores';

export interface CanEnrollQuestion<User> {
  user: User;
  type: EnrollableType;
  /** The user has no factor yet, so only the password protects this enrollment. */
  first: boolean;
  /** The credential ID, number or address. Unset when the question is whether to offer the type at all. */
  credentialId?: string;
  req: Request;
}

export interface PolicyQuestion<User> {
  user: User;
  req: Request;
  purpose: PolicyPurpose;
}

export interface VipOptions<User = Express.User> {
  client: VipClient;
  /** Both stores, such as `postgresStore(pool)`. Default: in memory, which `NODE_ENV=production` refuses. */
  store?: Stores;
  /** Takes the place of that half of `store`. */
  challenges?: ChallengeStore;
  /** Takes the place of that half of `store`. */
  enrollments?: EnrollmentStore;
  /** Encrypts every value in both stores. */
  encryption?: EncryptionOptions;
  /** Must never change for a user, nor pass to another. Default: `user.id`. */
  userId?: (user: User) => string | number;
  /** Tells the help desk, the import, notices and passkeys who the app's users are. */
  users?: UsersOptions;
  /** Takes tokens and phones from VIP's own directory, for each user whose profile has a `vipUserId`. It needs `users`. */
  directory?: DirectoryOptions;

  /** Where the browser reaches the router: a path, with a proxy's prefix, or a whole URL. Default: `/vip`. */
  routerUrl?: string;
  /** Tells this instance's logins from another's in a shared session. A new name signs everybody out. Default: `routerUrl`. */
  name?: string;
  /** The app's other origins, which may post to the router and be returned to. One may have an app's own scheme. */
  origins?: readonly string[];
  /** Shown on the pages and in a transaction's SMS. */
  appName?: string;
  /** Where a login leads if nothing else says so. Default: `/`. */
  successRedirect?: string;
  /** Where a login starts again. Default: `/login`. */
  loginUrl?: string;
  /** Runs once for each login, with `req.user` and `req.vip` set. `next()` goes on to the usual reply. */
  onLogin?: RequestHandler;

  /** Whether users must have a factor. Default: `required`. */
  enrollment?: EnrollmentPolicy | ((user: User) => EnrollmentPolicy | Promise<EnrollmentPolicy>);
  /** With `'invitation'`, a user who has no factor needs a code from `admin.invite` to enroll one. Default: `'password'`. */
  firstFactor?: FirstFactor | ((user: User) => FirstFactor | Promise<FirstFactor>);
  /** What users may enroll. The options `email`, `passkeys` and `totp` add their own types, listed or not. Default: VIP token, SMS and voice. */
  factorTypes?: readonly EnrollableType[];
  /** `false` hides a type, and refuses it with `forbidden`. */
  canEnroll?: (question: CanEnrollQuestion<User>) => boolean | Promise<boolean>;
  /** Asked when a login begins, and wherever a recent check or a confirmation is needed. If it throws, nobody gets in. */
  policy?: (question: PolicyQuestion<User>) => LoginPolicy | undefined | Promise<LoginPolicy | undefined>;
  /** Until this date, sessions that began before the app used this package stay signed in. */
  trustOldSessionsUntil?: Date;
  /** The VIP account serves others too, such as a VPN: nothing is disabled or deactivated there. */
  sharedAccount?: boolean;
  /**
   * As soon as a login has passed the password, sends a code (by SMS or voice) or a push, if the factor that is
   * offered first can take one.
   */
  autoSend?: boolean;
  /** Lets users of the VIP Access phone app tap Approve in place of typing a code. */
  push?: boolean | PushOptions;
  phone?: PhoneOptions;
  /** Turns on codes by e-mail. */
  email?: EmailOptions;
  /** Turns on passkeys, which need the package `@simplewebauthn/server`. */
  passkeys?: PasskeyOptions;
  /** Turns on authenticator apps, such as Google's or Microsoft's. It needs `encryption`. */
  totp?: boolean;
  /** Offers "don't ask again on this device", for this many days. */
  rememberDays?: number;
  /** Sends a message that we have written to a user: a notice of a change, or an invitation. It needs the option `users`. */
  notify?: (message: UserMessage) => unknown;
  /** Awaited before each call of `vip.admin`, and so of the help desk. If it throws, or takes over 10 seconds, the call does nothing. */
  audit?: (entry: AuditEntry) => unknown;
  /** Keeps each user's logins, wrong codes and changes for this many days, for the user and the help desk to see. */
  activityDays?: number;

  /** A folder whose templates take the place of the built-in ones of the same name. */
  views?: string;
  /** Renders the pages with any engine. */
  render?: RenderPage;
  /** Draws the frame round a built-in page, with any engine. */
  layout?: RenderLayout;
  /** Sources to add to the pages' Content Security Policy, by directive. */
  csp?: CspSources;
  /** Overrides single texts, or adds a language. */
  messages?: Messages;
  /** Chooses the language. `user` is signed in, or is waiting for the second factor. Default: by `Accept-Language`. */
  locale?: (req: Request, user: User | undefined) => string | undefined;
  limits?: Partial<Limits>;
}
