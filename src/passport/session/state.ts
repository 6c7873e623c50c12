import type { LoginPolicy } from '../../flow/access/policy';
import type { Proof } from '../../flow/access/proof';
import type { Refusal } from '../../flow/core/refusal';

/** Where to go after a challenge. */
export interface ReturnTarget {
  url: string;
  /** The URL is as the app saw it, without a prefix that a proxy strips. */
  lacksPrefix?: true;
  /** The user asked for this page before the login, so it is kept for their next try. */
  isDeepLink?: true;
}

/** The session's pointer to its open challenge. */
export interface ChallengePointer {
  challengeId: string;
  userId: string;
  target?: ReturnTarget;
  /** The method and path that asked for a step-up. */
  route?: string;
  /** The page on which the user clicked the link or sent the form. Cancel on a step-up leads back there. */
  from?: ReturnTarget;
}

export type StepUpTab = Pick<ChallengePointer, 'target' | 'route' | 'from'>;

/** A flash message: what the answer to a form leaves for the page after the redirect. */
export interface Flash {
  at: number;
  refusal?: Refusal;
  notice?: string;
  values?: Record<string, string>;
}

/** What one page leaves for a later one. */
export interface PageState {
  /** Where the last challenge led. */
  landing?: string;
  /** The page that the browser is being led back to, until it loads that page. See step-up-return.ts. */
  returning?: { url: string; cancelledAt?: number };
  flash?: Flash;
  /** Results for an agent's other tabs at the help desk, which a newer `flash` replaced before they were shown. */
  otherTabsFlashes?: Flash[];
  /** What was typed into forms that asked for a step-up, each with the URL of its page. */
  returnedForms?: { url: string; values: Record<string, string>; at: number }[];
  /** New recovery codes on their way to the page that shows them, sealed with a key in that page's URL. */
  reveal?: { sealed?: string; setId?: string; next: string };
  /** Where the login led that is being followed by an offer of new recovery codes. */
  afterOffer?: string;
  /** The guarded page whose `methods` the user has none of. Adding a factor leads back there. */
  afterEnrollment?: { target?: ReturnTarget; at: number; needsPhoneApp?: boolean };
  /** The policy of a login after which the user was led to add a factor, and where that login led. */
  suggestion?: { policy: LoginPolicy; next: string };
  /** The page that `onLogin` sent, kept until the user has seen the recovery codes or the offer to add a factor. */
  deferred?: { status: number; headers: Partial<Record<string, string>>; body: string };
}

/** Our part of the session. */
export interface SessionState extends PageState {
  /** The name of the instance of `createVip` that it belongs to. Release ba75808 wrote none. */
  instance?: string;
  /** The forms' CSRF token. It outlives the challenge, so that a second tab's form is not taken for a forgery. */
  csrf: string;
  /** Digests of the app's own CSRF tokens that our forms have carried in its place. */
  appCsrfHashes?: string[];
  /** Set while the user is signed in. */
  proof?: Proof;
  /** The open challenge: a parked login if there is no proof, and otherwise a step-up. */
  waiting?: ChallengePointer;
  /** What is left of a parked login that was cancelled. */
  cancelled?: Pick<ChallengePointer, 'userId' | 'target'>;
  /** Set if the last step-up was asked for by several pages. */
  stepUpTabs?: StepUpTab[];
  /** A step-up that its route has not used yet, for `stepUp({ maxAgeSeconds: 0 })`. */
  steppedUp?: { route: string | undefined; at: number };
  /** The last such step-up that a request has used. */
  spentStepUp?: { route: string; at: number };
}
