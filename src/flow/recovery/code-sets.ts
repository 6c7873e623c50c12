import { digest, isSameSecret, readableCode } from '../../support/secrets';
import { countsAsEnrolled } from '../kinds';
import type { Account } from '../records/account';

/*
 * An account's `recoveryHashes` are the codes that the user has saved. New codes wait beside them as an unsaved
 * set, which works but is not counted, so a request that fails on its way to the user takes nothing away.
 */

const COUNT = 10;
/** Six groups of four characters carry 120 bits, so a fast hash is enough. */
const GROUPS = 6;

/** Several tabs may each show a set. The oldest is dropped first. */
const MAX_UNSAVED_SETS = 5;

interface UnsavedSet {
  id: string;
  hashes: string[];
  /** The set is void once all of these factors are gone. */
  factorIds: string[];
  /** A page with these codes has gone out, so the user may have kept them without saying so. */
  wasShown?: true;
  /** Release 186e6e5 did not store it. */
  createdAt?: number;
  /**
   * The user has since saved a set from another tab. This one still works, but the user is not asked about it: they
   * would take the question to be about the set that they saved, and lose that by confirming.
   */
  isPassedOver?: true;
}

/** New recovery codes that the user was shown, and has not confirmed as saved. They work, and so do older ones. */
export interface UnsavedRecoveryCodes {
  /** `POST /recovery-codes/saved` takes it as `set`. */
  id: string;
  /** How many are unused. */
  count: number;
  /** How many older codes still work. Confirming ends them. */
  olderCount: number;
  createdAt?: Date;
}

interface WithRecoveryCodes extends Account {
  /** Oldest first. */
  unsavedRecoverySets?: UnsavedSet[];
  /** The set that `recoveryHashes` came from. */
  savedRecoverySetId?: string;
  /** The ids of the last requests that spent a code. They make the write idempotent, so that it can be retried. */
  recoverySpenders?: string[];
}

export const hashOfCode = (code: string): string => digest('recovery', code.replaceAll('-', ''));

/** Only somebody who was shown the codes can know this id, and it reveals none of them. */
export const setIdOf = (codes: readonly string[]): string => digest('recovery set', codes);

export const makeRecoveryCodes = (): string[] => Array.from({ length: COUNT }, () => readableCode(GROUPS));

/** A directory user stays enrolled when their last factor has gone at VIP, and then needs the codes most. */
const loginFactorIds = ({ factors, directory }: Account): string[] =>
  [...factors.filter(countsAsEnrolled), ...(directory?.wasEnrolled ? [directory] : [])].map(({ id }) => id);

function unsavedSets(account: WithRecoveryCodes): UnsavedSet[] {
  const held = loginFactorIds(account);
  return (account.unsavedRecoverySets ?? []).filter((set) => set.factorIds.some((id) => held.includes(id)));
}

function storeUnsavedSets(account: WithRecoveryCodes, sets: UnsavedSet[]): void {
  account.unsavedRecoverySets = sets.length > 0 ? sets.slice(-MAX_UNSAVED_SETS) : undefined;
}

export const hasUnsavedCodes = (account: Account): boolean =>
  unsavedSets(account).some(({ isPassedOver }) => !isPassedOver);

const shownSets = (account: Account): UnsavedSet[] =>
  unsavedSets(account).filter(
    ({ wasShown, isPassedOver, hashes }) => wasShown && !isPassedOver && hashes.length > 0,
  );

/** The hashes of all working codes that the user has been given, saved or not. */
const givenHashes = (account: Account): string[] => [
  ...account.recoveryHashes,
  ...shownSets(account).flatMap(({ hashes }) => hashes),
];

/** Whether the user has been given a code that still works. */
export const mayHoldCodes = (account: Account): boolean => givenHashes(account).length > 0;

export const isLastCode = (account: Account, hash: string): boolean =>
  findListWith(account, hash)?.length === 1 && givenHashes(account).every((given) => given === hash);

/** Any session of the user may see this id. A set's own id saves it with no recent check, so that one stays secret. */
const publicIdOf = (setId: string): string => digest('unsaved recovery set', setId);

/** The id of the set that has this public id. It may have been saved already. */
export function findSetId(account: WithRecoveryCodes, publicId: string): string | undefined {
  const ids = [account.savedRecoverySetId, ...shownSets(account).map(({ id }) => id)];
  return ids.find((id) => id !== undefined && publicIdOf(id) === publicId);
}

/** Describes the newest set that was shown and not saved, if there is one. */
export function unsavedCodesOf(account: Account): UnsavedRecoveryCodes | undefined {
  const newest = shownSets(account).at(-1);
  if (!newest) return undefined;
  const { id, hashes, createdAt } = newest;
  return {
    id: publicIdOf(id),
    count: hashes.length,
    olderCount: givenHashes(account).length - hashes.length,
    ...(createdAt !== undefined && { createdAt: new Date(createdAt) }),
  };
}

export function markSetShown(account: Account, hash: string): void {
  for (const set of unsavedSets(account)) if (set.hashes.includes(hash)) set.wasShown = true;
}

export function addUnsavedCodes(account: Account, codes: readonly string[]): void {
  const set = { id: setIdOf(codes), hashes: codes.map(hashOfCode), factorIds: loginFactorIds(account) };
  storeUnsavedSets(account, [...unsavedSets(account), { ...set, createdAt: Date.now() }]);
}

/** Puts a set in place of all older codes. Gives `false` if a newer one has replaced it. */
export function markSetSaved(account: WithRecoveryCodes, setId: string): boolean {
  const sets = unsavedSets(account);
  const saved = sets.find(({ id }) => id === setId);
  if (!saved) return account.savedRecoverySetId === setId;
  account.recoveryHashes = saved.hashes;
  account.savedRecoverySetId = setId;
  delete account.recoverySpenders;
  const newer = sets.slice(sets.indexOf(saved) + 1);
  storeUnsavedSets(
    account,
    newer.map((set) => ({ ...set, isPassedOver: true })),
  );
  return true;
}

/**
 * A user who signs in with an unsaved code has evidently kept it, so its set counts as saved. If that would end older
 * codes, the user is asked instead: they may have written down only this one.
 */
export function noteCodeWasKept(account: Account, hash: string): void {
  markSetShown(account, hash);
  const [oldest] = shownSets(account);
  if (account.recoveryHashes.length === 0 && oldest?.hashes.includes(hash)) markSetSaved(account, oldest.id);
}

/** Deletes all recovery codes unless one of the `kept` factors signs in. Call it before the account's factors change. */
export function dropCodesUnlessEnrolled(account: WithRecoveryCodes, kept: Account['factors']): void {
  const factorIds = loginFactorIds({ ...account, factors: kept });
  if (factorIds.length > 0) {
    for (const set of unsavedSets(account)) set.factorIds = factorIds;
    return;
  }
  account.recoveryHashes = [];
  delete account.unsavedRecoverySets;
  delete account.savedRecoverySetId;
  delete account.recoverySpenders;
}

/** The account's own list, saved or unsaved, that holds this hash. */
export function findListWith(account: Account, hash: string): string[] | undefined {
  const lists = [account.recoveryHashes, ...unsavedSets(account).map(({ hashes }) => hashes)];
  return lists.find((hashes) => hashes.some((stored) => isSameSecret(stored, hash)));
}

/** Gives `false` if another request has spent the code. It is safe to repeat with the same `spenderId`. */
export function spendCode(account: WithRecoveryCodes, hash: string, spenderId: string): boolean {
  const { recoverySpenders = [] } = account;
  if (recoverySpenders.includes(spenderId)) return true;
  const hashes = findListWith(account, hash);
  if (!hashes) return false;
  hashes.splice(hashes.indexOf(hash), 1);
  account.recoverySpenders = [...recoverySpenders, spenderId].slice(-COUNT);
  return true;
}

/** Undoes `spendCode`, if it took effect. `setId` names the unsaved set that the code came from, if it did. */
export function refundCode(
  account: WithRecoveryCodes,
  hash: string,
  spenderId: string,
  setId: string | undefined,
): void {
  if (!account.recoverySpenders?.includes(spenderId)) return;
  account.recoverySpenders = account.recoverySpenders.filter((id) => id !== spenderId);
  const hashes =
    setId === undefined || setId === account.savedRecoverySetId
      ? account.recoveryHashes
      : unsavedSets(account).find(({ id }) => id === setId)?.hashes;
  hashes?.push(hash);
}

/** The id of the unsaved set that holds this hash, if one does. */
export const unsavedSetWith = (account: Account, hash: string): string | undefined =>
  unsavedSets(account).find(({ hashes }) => hashes.some((stored) => isSameSecret(stored, hash)))?.id;
