import type { DirectoryCause, DirectoryState } from '../core/public-types';

/*
 * A company can keep its users and their credentials in VIP's own directory. With the option `directory`, we ask VIP
 * about such a user as each login begins, and copy ("mirror") the answer into their account. The credentials become
 * managed factors, which the pages, policies and limits treat like any others. We never change them at VIP.
 *
 * This file has what is stored about it. sync.ts is the place to start reading.
 */

/** A managed credential and its binding together. */
export type ManagedState = 'enabled' | Exclude<DirectoryCause, 'unlisted' | 'uncheckable' | `user_${string}`>;

/** Marks a factor that VIP lists for its user. */
export interface Managed {
  state: ManagedState;
  /** The name that it has at VIP. */
  name?: string;
  /** VIP has answered "unknown credential" to one of its codes, as it may for Google's or Microsoft's app. */
  isUncheckable?: true;
}

export interface Suspension {
  at: number;
  by: 'help_desk' | 'carrier' | 'directory';
  reason?: 'Lost' | 'Stolen' | 'Returned';
  /** Set with `by: 'directory'`. */
  cause?: DirectoryCause;
}

/**
 * Ties an account to a user at VIP. It is stored among the account's factors, as one of the type `directory`. An earlier
 * release does not know that type, so after a rollback it counts the user as enrolled, and never lets them in on the
 * password alone. In this release, `decodeAccount` moves it to `account.directory`.
 */
export interface DirectoryLink {
  /** These four make it a well-formed factor. */
  id: string;
  type: 'directory';
  credential: '';
  addedAt: number;

  vipUserId: string;
  /** Unset after a reset, until VIP has answered again. */
  state?: DirectoryState;
  /** Rises with each change, so that a slow answer cannot overwrite a newer one. */
  revision: number;
  /** VIP has listed this user, so their absence there means that they have left. */
  wasListed?: true;
  /** VIP has listed a credential for this user since their last reset, so they count as enrolled. */
  wasEnrolled?: true;
  /** VIP Manager has given the user a temporary code. */
  hasTemporaryCode?: true;
  /** The types of the user's credentials that we cannot use, such as `SECURITY_KEY`. */
  otherTypes?: string[];
}

/** The parts of an account that this file looks at. */
interface Mirrored {
  directory?: DirectoryLink;
  factors: { type: string; managed?: Managed; suspended?: Suspension }[];
}

type MirroredFactor = Mirrored['factors'][number];

/** VIP may count wrong codes for the user, over all their tokens. We keep that count beside the tokens', under this id. */
export const VIP_USER = 'vip_user';

/** The types that a directory user can have only from VIP. */
export const MANAGED_TYPES: readonly string[] = ['token', 'sms', 'voice'];

const CHECKED_AT_VIP: readonly string[] = [...MANAGED_TYPES, 'signer', 'email'];

export const newLink = (vipUserId: string): DirectoryLink => ({
  id: 'directory',
  type: 'directory',
  credential: '',
  addedAt: Date.now(),
  vipUserId,
  revision: 0,
});

/** VIP ignores the case of its user ids. */
export const isSameVipUser = (one: string | null | undefined, other: string): boolean =>
  one?.toLowerCase() === other.toLowerCase();

/** Whether the user gets in by nothing. Only the states named here are not blocked, so a later release's new one is. */
export const isBlocked = ({ directory }: Pick<Mirrored, 'directory'>): boolean =>
  directory?.state !== undefined && !['active', 'locked', 'not_found'].includes(directory.state);

export const isManagedToken = ({ type, managed }: MirroredFactor): boolean =>
  type === 'token' && managed !== undefined;

/** Whether the factor works, or will as soon as VIP has unlocked its user. */
export const worksUnlessUserIsLocked = ({ suspended }: MirroredFactor): boolean =>
  suspended === undefined || suspended.cause === 'user_locked';

function causeFor(account: Mirrored, { type, managed }: MirroredFactor): DirectoryCause | undefined {
  if (managed && managed.state !== 'enabled') return managed.state;
  if (managed?.isUncheckable) return 'uncheckable';
  const state = account.directory?.state;
  if (state === undefined || !CHECKED_AT_VIP.includes(type)) return undefined;
  if (isBlocked(account)) return 'user_blocked';
  if (!managed && MANAGED_TYPES.includes(type)) return 'unlisted';
  return state === 'locked' ? 'user_locked' : undefined;
}

/**
 * Suspends, in a draft of the account, each factor that the directory keeps from working, and resumes the others. So no
 * use case needs to know VIP's states: it only has to refuse a suspended factor. An agent's or a carrier's suspension stays.
 */
export function updateSuspensions(account: Mirrored): void {
  for (const factor of account.factors) {
    if (factor.suspended && factor.suspended.by !== 'directory') continue;
    const cause = causeFor(account, factor);
    if (cause) factor.suspended = { at: Date.now(), ...factor.suspended, by: 'directory', cause };
    else delete factor.suspended;
  }
}

/**
 * For a reset: forgets what VIP has said. The link stays, since the user is a directory user still. A reset lets a user
 * start afresh whom VIP has deleted. It is no excuse for a deletion that comes later.
 */
export function forgetAnswer(account: Mirrored): void {
  if (!account.directory) return;
  const { vipUserId, revision, state, wasListed } = account.directory;
  const isGone = state === 'deleted' || state === 'unlinked' || state === 'taken';
  account.directory = {
    ...newLink(vipUserId),
    revision: revision + 1,
    wasListed: isGone ? undefined : wasListed,
  };
}
