import type { VipClient } from '../../client';
import type { ActivityLog } from './activity-log';
import type { Events } from './events';
import type { LoginPolicy } from './policy';
import type { Proof } from './proof';
import type { EnrollableType } from './public-types';
import type { RevocationCache } from './revocation-cache';
import type { EnrollmentPolicy, Settings } from './settings';
import type { Storage } from './storage';

/** What the rules work with. */
export interface Services {
  client: VipClient;
  storage: Storage;
  events: Events;
  revocations: RevocationCache;
  settings: Settings;
  /** Set by the option `activityDays`. */
  activity?: ActivityLog;
}

/** Work on one user's behalf. `userId`, `ip`, `browserName` and `actor` go into its events. */
export interface UserContext extends Services {
  userId: string;
  ip?: string;
  browserName?: string;
  actor?: string;
}

/** A browser's cookies for one user. The tokens are secrets, and may be forged. */
export interface BrowserCookies {
  /** Given to a browser in which the user has passed a check. */
  token?: string;
  /** Given to a device that the user asked to have remembered. */
  deviceToken?: string;
  /** Sends the browser its `token`. Unset for a client without cookies, which is always a stranger. */
  keep?(token: string): void;
}

/** One request of a user who has passed the first factor. */
export interface RequestContext extends UserContext {
  /** Set if the user is signed in. */
  proof?: Proof;
  /** The challenge that the session points to, which may have ended. A secret. */
  challengeId?: string;
  locale: string;
  browser: BrowserCookies;
  /** Asks the app. */
  enrollmentPolicy(): Promise<EnrollmentPolicy>;
  /** Asks the app, once. An open challenge keeps the answer that it began with. */
  loginPolicy(): Promise<LoginPolicy>;
  /** What the user would know their account by. */
  userName(): Promise<string>;
  /** Asks the app. */
  canEnroll(asked: { type: EnrollableType; first: boolean; credentialId?: string }): Promise<boolean>;
}

export interface SignedInContext extends RequestContext {
  proof: Proof;
}

/** A request's fields, as they came. */
export type Fields = Record<string, unknown>;
