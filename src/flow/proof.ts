import { SECOND } from '../support/time';
import type { EnrollableType } from './views';

/** How a user got past the second factor. Only a factor's type, a recovery code and a temporary code are checks. */
export type LoginMethod =
  | EnrollableType
  | 'recovery_code'
  | 'temporary_code'
  /** A remembered browser. */
  | 'device'
  /** The user has no factor, and need not have one yet. */
  | 'no_factor'
  /** The app passed `secondFactor: 'skip'`. */
  | 'skip';

/** The decision to let a user in. */
export interface Grant {
  method: LoginMethod;
  factorId?: string;
  /** When a factor was really checked, if one was. */
  checkedAt?: number;
  /** The account's generation at that time. A later one voids the grant. */
  generation: number;
}

/** What a signed-in session holds. */
export interface Proof {
  /** A secret that stands for this login, across new session ids. */
  id: string;
  userId: string;
  checkedAt?: number;
  generation: number;
  /** The session is older than the package, and trusted only until `trustOldSessionsUntil`. */
  isOld?: true;
}

export const wasCheckedWithin = (proof: Proof | undefined, seconds: number): boolean =>
  proof?.checkedAt !== undefined && Date.now() - proof.checkedAt < seconds * SECOND;
