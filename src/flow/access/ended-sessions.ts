import { digest } from '../../support/secrets';
import type { Proof } from './proof';

/** The log keeps this many entries. A session that is older than all of them may have been ended, and so ends. */
const MAX_ENTRIES = 100;

/** Catching up writes to the session, which ordinary requests should seldom do. */
const CATCH_UP_AFTER = 10;

/** A logout: the `loginTag` of the one login that it ended. */
type Logout = string;

/** Ends many sessions at once, as "sign out everywhere else" and the loss of a factor do. */
interface Sweep {
  at: number;
  /**
   * If set, only the sessions that were opened or stepped up by one of these factors end, and those that name no
   * factor.
   */
  factorIds?: string[];
  /** The `currentSessionTag` of the session that asked, which stays. */
  except?: string;
  /** It was a parked login that asked. If it has since passed with one of `factorIds`, its session ends after all. */
  wasParked?: true;
}

/**
 * An account's log of what has ended its sessions. A proof notes the `count` that it has outlived, so no clock decides
 * which came first. Entries never expire: with rolling cookies, a session can live for ever.
 */
export interface EndedSessions {
  /** How many entries there have ever been. */
  count: number;
  /** The newest entries, oldest first. */
  entries: (Logout | Sweep)[];
  /** When an entry last gave way to a newer one. */
  trimmedAt?: number;
  /** The latest run of dropped entries that were all logouts: the entries numbered from `after + 1` to `upTo`. */
  trimmedLogouts?: { after: number; upTo: number };
}

/** The part of an account that says which proofs still hold. */
export interface SessionValidity {
  generation: number;
  endedSessions?: EndedSessions;
}

// The proof's id is a secret. A tag need only tell one user's sessions apart.
const tagOf = (...parts: unknown[]): string => digest('session', ...parts).slice(0, 11);

/** Names a login. Every copy of its session has this tag, including those from before a step-up. */
const loginTag = ({ id }: Proof): string => tagOf(id);

/**
 * Names the login's current session only. A copy from before a step-up has another tag, since somebody else may hold
 * its cookie.
 */
const currentSessionTag = ({ id, stepUps = 0 }: Pick<Proof, 'id' | 'stepUps'>): string => tagOf(id, stepUps);

export const endingCount = ({ endedSessions }: SessionValidity): number => endedSessions?.count ?? 0;

/** Whether the proof's last check came before the log's entry number `count`, which was made `at` that time. */
function predates(proof: Proof, count: number, at: number): boolean {
  // A proof from release ba75808 has no count, so the time is all there is to go by.
  return proof.endingsSeen === undefined ? (proof.checkedAt ?? 0) <= at : proof.endingsSeen < count;
}

function isSweptAway(proof: Proof, { factorIds, except, wasParked }: Sweep): boolean {
  const usedIds = proof.factorIds ?? [];
  const hasUsedOne = usedIds.some((id) => factorIds?.includes(id));
  if (hasUsedOne && wasParked) return true;
  return (hasUsedOne || !factorIds || usedIds.length === 0) && except !== currentSessionTag(proof);
}

/** Whether a revocation, a logout or a sweep has ended the proof's session. */
export function hasEndedInAccount(proof: Proof, { generation, endedSessions }: SessionValidity): boolean {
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

/**
 * A session ends once the log has dropped an entry that is newer than its proof. To spare a session that is in use,
 * this gives its proof with `endingsSeen` brought up to date. It gives `undefined` while the proof is only a little behind.
 */
export function catchUpWithLog(proof: Proof, validity: SessionValidity): Proof | undefined {
  const count = endingCount(validity);
  const isBehind = count - (proof.endingsSeen ?? 0) >= CATCH_UP_AFTER;
  return isBehind && !hasEndedInAccount(proof, validity) ? { ...proof, endingsSeen: count } : undefined;
}

/**
 * Gives a parked login's `endingsSeen`, raised past the logouts that the log has dropped. A parked login has no session
 * yet, so none of those logouts was its own. Without this, somebody with the password of a user who has no factor could
 * end that user's login by logging out until the log overflows.
 */
export function pastTrimmedLogouts(
  endingsSeen: number | undefined,
  { endedSessions }: SessionValidity,
): number | undefined {
  const { after = Infinity, upTo = 0 } = endedSessions?.trimmedLogouts ?? {};
  return endingsSeen !== undefined && endingsSeen >= after ? Math.max(endingsSeen, upTo) : endingsSeen;
}

/**
 * For a login that read the account `before`, waited, and has read it `again`. If the user's sessions were all ended
 * during the wait, it gives the new account with the old generation and log, so that the login's session or challenge
 * is ended too. The loss of a factor ends nothing here, since the login goes on without that factor.
 */
export function backdate<Read extends SessionValidity>(again: Read, before: SessionValidity): Read {
  const added = endingCount(again) - endingCount(before);
  const entries = added > 0 ? (again.endedSessions?.entries.slice(-added) ?? []) : [];
  const endsAll = entries.some((entry) => typeof entry !== 'string' && !entry.factorIds);
  if (again.generation === before.generation && !endsAll) return again;
  return { ...again, generation: before.generation, endedSessions: before.endedSessions };
}

function append(account: SessionValidity, entry: Logout | Sweep): void {
  const log = (account.endedSessions ??= { count: 0, entries: [] });
  log.count += 1;
  log.entries.push(entry);
  if (log.entries.length <= MAX_ENTRIES) return;
  const upTo = log.count - MAX_ENTRIES;
  const after = log.trimmedLogouts?.upTo === upTo - 1 ? log.trimmedLogouts.after : upTo - 1;
  log.trimmedLogouts = typeof log.entries[0] === 'string' ? { after, upTo } : undefined;
  log.entries = log.entries.slice(-MAX_ENTRIES);
  log.trimmedAt = Date.now();
}

/** Adds a logout to the log, in a draft of the account. */
export function addLogout(account: SessionValidity, proof: Proof): void {
  const isNoted = account.endedSessions?.entries.includes(loginTag(proof));
  if (!isNoted && proof.generation >= account.generation) append(account, loginTag(proof));
}

/** Ends sessions in a draft of the account: all but `keep`, or only those that may have used one of `factors`. */
export function sweepSessions(
  account: SessionValidity,
  {
    factors,
    keep,
    wasParked,
  }: { factors?: readonly { id: string }[]; keep?: Pick<Proof, 'id' | 'stepUps'> } & Pick<Sweep, 'wasParked'>,
): void {
  append(account, {
    at: Date.now(),
    factorIds: factors?.map(({ id }) => id),
    except: keep && currentSessionTag(keep),
    wasParked,
  });
}
