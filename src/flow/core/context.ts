import type { VipClient } from '../../client';
import type { LoginPolicy, MethodLists, PolicyPurpose } from '../access/policy';
import type { Proof } from '../access/proof';
import type { RevocationCache } from '../access/revocation-cache';
import type { EventCause, Events, VipEvent } from './events';
import type { EnrollableType } from './methods';
import type { ActivityEvent } from './public-types';
import type { EnrollmentPolicy, FirstFactor, Settings } from './settings';
import type { Storage } from './storage';

/** What the rules work with. */
export interface Services {
  client: VipClient;
  storage: Storage;
  events: Events;
  revocations: RevocationCache;
  lists: MethodLists;
  settings: Settings;
  /** The option `name`. It tells instances apart that share a session or a store. */
  instanceName: string;
  /** For a message to a user whose browser is not the one asking. Without a locale that we have, it is English. */
  languageFor(locale: string | null | undefined): UserLanguage;
  /** Set by the option `activityDays`. */
  activity?: ActivityLog;
  /** Set by the option `notify`. */
  notices?: NoticeSender;
}

/** Tells users what has happened to their account. It works in the background, and never throws. */
export interface NoticeSender {
  tellOf(event: VipEvent, source: EventCause): void;
  tellOfNewBrowser(context: UserContext, client: { isApiClient: boolean }): void;
  /** Resolves once this process has no notice under way for the user, or in under three seconds. Unset if it has none now. */
  sent(userId: string): Promise<unknown> | undefined;
}

/** For work of which the user is not told, or is told in one notice for the whole. */
export const withoutNotices = <Context extends Services>(context: Context): Context => ({
  ...context,
  notices: undefined,
});

/** Keeps each user's recent activity. */
export interface ActivityLog {
  /** The option `activityDays`. */
  readonly days: number;
  /** Newest first. */
  read(userId: string): Promise<ActivityEvent[]>;
  /** Resolves once this process has no entry of the user's left to write, and never rejects. Unset if it has none now. */
  written(userId: string): Promise<void> | undefined;
}

/** Work on one user's behalf. The fields here go into its events. */
export interface UserContext extends Services {
  userId: string;
  ip?: string;
  browserName?: string;
  actor?: string;
  note?: string;
  auditId?: string;
  /** Set for every call of `vip.admin`, whether or not it names an `actor`. It is no field of the events. */
  byHelpDesk?: true;
}

/** A browser's cookies for one user. Their values are secrets, and may be forged. */
export interface BrowserCookies {
  /** Given to a browser in which the user has passed a check. */
  knownBrowserToken?: string;
  /** Given to a device that the user asked to have remembered. */
  deviceToken?: string;
  /** Sets the known-browser cookie. Unset for an API client, which always counts as an unknown browser. */
  setKnownBrowserToken?(token: string): void;
}

export type Translate = (key: string, values?: Record<string, string | number | Date>) => string;

export interface UserLanguage {
  locale: string;
  dir: 'ltr' | 'rtl';
  /** Gives a message in the user's language. */
  t: Translate;
}

/** Enough to tell which browser and session are asking. What the help desk sends comes from none. */
export interface BrowserContext extends UserContext {
  /** Set if the user is signed in. */
  proof?: Proof;
  /** The challenge that the session points to, which may have ended. A secret. */
  challengeId?: string;
  browser: BrowserCookies;
}

/** One request of a user who has passed the first factor. */
export interface RequestContext extends BrowserContext, UserLanguage {
  /** Set if the option `authenticate` of `vip.api` has named the user, and no token of ours. */
  hasOnlyAppToken?: true;
  /** Calls the option `enrollment`. */
  enrollmentPolicy(): Promise<EnrollmentPolicy>;
  /** Calls the option `firstFactor`. */
  firstFactor(): Promise<FirstFactor>;
  /** Calls the option `policy`, once for each purpose. A parked login keeps the answer that it began with. */
  policy(purpose: PolicyPurpose): Promise<LoginPolicy>;
  /** Asks the app as if the request had come to the router. It serves a warning, and decides nothing. */
  policyAtRouter(purpose: PolicyPurpose): Promise<LoginPolicy>;
  /** What the user would know their account by. */
  userName(): Promise<string>;
  /** Calls the option `canEnroll`. */
  canEnroll(asked: { type: EnrollableType; first: boolean; credentialId?: string }): Promise<boolean>;
}

export interface SignedInContext extends RequestContext {
  proof: Proof;
}

/** A request's fields, as they came. */
export type Fields = Record<string, unknown>;
