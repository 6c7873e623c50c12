import { digest } from '../../support/secrets';
import type { Proof } from './proof';

/** A session that has missed more entries than this cannot show that none of them ended it, and so ends. */
const MAX_ENTRIES = 100;

/** The tag of one login that was logged out. */
type Logout = string;

/** Ends many of the sessions that were open at the time. */
interface Sweep {
  at: number;
  /** If set, only the sessions that rest on one of these factors end, and those that name no factor. */
  factorIds?: string[];
  /** The tag of the session that asked, which stays. */
  except?: string;
}

/**
 * An account's log of what has ended its sessions. A proof notes the `count` at its last check, so no clock decides
 * which came first. Entries never expire: with rolling cookies, a session can live for ever.
 */
export interface EndedSessions {
  /** How many entries there have ever been. */
  count: number;
  /** The newest entries, oldest first. */
  entries: (Logout | Sweep)[];
  /** When an entry last gave way to a newer one. */
  trimmedAt?: number;
}

/** The part of an account that says which proofs still hold. */
export interface SessionValidity {
  generation: number;
  endedSessions?: EndedSessions;
}

// The proof's id is a secret. A tag need only tell one user's sessions apart.
const tagOf = (...parts: unknown[]): string => digest('session', ...parts).slice(0, 11);

/** Shared by every copy of the session, those from before a step-up too. */
const loginTag = ({ id }: Proof): string => tagOf(id);

/** Not shared by a copy from before a step-up, whose cookie somebody else may hold. */
const currentSessionTag = ({ id, stepUps = 0 }: Pick<Proof, 'id' | 'stepUps'>): string => tagOf(id, stepUps);

export const endingCount = ({ endedSessions }: SessionValidity): number => endedSessions?.count ?? 0;

/** Whether the proof's last check came before the log's entry number `count`, which was made `at` that time. */
function predates(proof: Proof, count: number, at: number): boolean {
  // Earlier releases do not count, so the time is all there is to go by.
  return proof.endingsSeen === undefined ? (proof.checkedAt ?? 0) <= at : proof.endingsSeen < count;
}

function isSweptAway(proof: Proof, { factorIds, except }: Sweep): boolean {
  const usedIds = proof.factorIds ?? [];
  const isAimedAt = !factorIds || usedIds.length === 0 || usedIds.some((id) => factorIds.includes(id));
  return isAimedAt && except !== currentSessionTag(proof);
}

/** Whether a revocation, a logout or a sweep has ended the proof's session. */
export function hasEnded(proof: Proof, { generation, endedSessions }: SessionValidity): boolean {
  if (proof.generation < generation) return true;
  if (!endedSessions) return false;
  const { count, entries, trimmedAt } = endedSessions;

  const trimmed = count - entries.length;
  if (trimmedAt !== undefined && predates(proof, trimmed, trimmedAt)) return true;
  const tag = loginTag(proof);
  return entries.some((entry, index) =>
    typeof entry === 'string'
      ? entry === tag
      : predates(proof, trimmed + index + 1, entry.at) && isSweptAway(proof, entry),
  );
}

function append(account: SessionValidity, entry: Logout | Sweep): void {
  const log = (account.endedSessions ??= { count: 0, entries: [] });
  log.count += 1;
  log.entries.push(entry);
  if (log.entries.length <= MAX_ENTRIES) return;
  log.entries = log.entries.slice(-MAX_ENTRIES);
  log.trimmedAt = Date.now();
}

/** Notes a logout in a draft of the account. */
export function endSession(account: SessionValidity, proof: Proof): void {
  const isNoted = account.endedSessions?.entries.includes(loginTag(proof));
  if (!isNoted && proof.generation >= account.generation) append(account, loginTag(proof));
}

/** Ends the sessions in a draft of the account: all but `keep`, or only those that may rest on one of `factors`. */
export function sweepSessions(
  account: SessionValidity,
  { factors, keep }: { factors?: readonly { id: string }[]; keep?: Pick<Proof, 'id' | 'stepUps'> },
): void {
  append(account, {
    at: Date.now(),
    factorIds: factors?.map(({ id }) => id),
    except: keep && currentSessionTag(keep),
  });
}
