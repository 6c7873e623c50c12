import { endAccessOfOthers, revokeAll } from '../access/end-other-sessions';
import { hasWorkingFactor } from '../access/first-factor';
import { dropFactors, findCredential } from '../account/add-remove-factors';
import type { BrowserContext } from '../core/context';
import type { DirectoryCause, DirectoryState } from '../core/public-types';
import { credentialKey, isEnrolled } from '../kinds';
import { endTemporaryCodes, type Account, type StoredFactor } from '../records/account';
import { takeSuspension } from './kept-suspensions';
import type { Answer, ListedCredential, Listing } from './answer';
import { isBlocked, newLink, updateSuspensions, type DirectoryLink } from './state';

/* Copies an answer into a draft of the account. */

/** What mirroring has changed in an account. */
export interface Changes {
  /** The account had no listing before: the user is new to us, or has been reset. */
  isFirst: boolean;
  wasEnrolled: boolean;
  /** Set if the user's state has changed. */
  newState?: DirectoryState;
  hasEndedSessions: boolean;
  added: StoredFactor[];
  removed: StoredFactor[];
  /** The factors that somebody at VIP has stopped, perhaps because they were stolen. */
  suspended: StoredFactor[];
  resumed: StoredFactor[];
  /** The tokens that VIP had locked, and has unlocked. */
  unlocked: StoredFactor[];
  wasUserUnlocked: boolean;
  hasNewTemporaryCode: boolean;
}

/** These end the sessions that the factor has opened. A lock does not, since anybody can cause one by wrong codes. */
const DELIBERATE: readonly (DirectoryCause | undefined)[] = ['disabled', 'inactive', 'unknown', 'unlisted'];

const isStoppedOnPurpose = (factor: StoredFactor | undefined): boolean =>
  DELIBERATE.includes(factor?.suspended?.cause);

function updateFactor(factor: StoredFactor, { state, name, canPush, expiresAt }: ListedCredential): void {
  // A name that the factor was given here stays. Otherwise the name follows VIP's.
  if (factor.label === factor.managed?.name) factor.label = name;
  factor.managed = { ...factor.managed, state, name };
  factor.expiresAt = expiresAt ?? factor.expiresAt;
  if (factor.type === 'token' && factor.pushLookup?.canPush !== canPush)
    factor.pushLookup = { ...factor.pushLookup, canPush, at: Date.now() };
  // The company looks after it from now on, so no release may deactivate it.
  delete factor.activated;
}

/** A factor that the user already has keeps its id, name and place, so an earlier import makes no twins. */
function copyCredentials(account: Account, { credentials }: Listing, parked?: BrowserContext): void {
  for (const listed of credentials) {
    const { newId: id, type, credential } = listed;
    const held = findCredential(account, listed);
    const factor: StoredFactor = held ?? { id, type, credential, addedAt: Date.now() };
    if (!held) account.factors.push(factor);
    if (!factor.managed) factor.suspended = takeSuspension(account, factor) ?? factor.suspended;
    updateFactor(factor, listed);
  }
  const listedKeys = credentials.map(credentialKey);
  const gone = account.factors.filter((each) => each.managed && !listedKeys.includes(credentialKey(each)));
  if (gone.length > 0) dropFactors(account, gone, parked);
}

/** Gives `undefined` for a user who is not, or no longer, a directory user. */
function linkAfter(link: DirectoryLink | undefined, answer: Answer): DirectoryLink | undefined {
  if (answer.state === 'unlinked' && !link?.wasListed) return undefined;
  const updated = { ...(link ?? newLink(answer.vipUserId)), vipUserId: answer.vipUserId };
  if (!('credentials' in answer)) {
    const state = answer.state === 'not_found' && updated.wasListed ? 'deleted' : answer.state;
    return { ...updated, state, hasTemporaryCode: undefined };
  }
  const { state, credentials, otherTypes, hasTemporaryCode } = answer;
  return {
    ...updated,
    state,
    wasListed: true,
    wasEnrolled: credentials.length + otherTypes.length > 0 || updated.wasEnrolled,
    hasTemporaryCode: hasTemporaryCode || undefined,
    otherTypes: otherTypes.length > 0 ? otherTypes : undefined,
  };
}

function compare(before: Account, after: Account): Changes {
  const earlier = ({ id }: StoredFactor): StoredFactor | undefined => before.factors.find((f) => f.id === id);
  const kept = after.factors.filter(earlier);
  const [was, now] = [before.directory, after.directory];
  return {
    isFirst: !was?.wasListed || was.state === undefined,
    wasEnrolled: isEnrolled(before),
    newState: now?.state === was?.state ? undefined : now?.state,
    hasEndedSessions: isBlocked(after) && !isBlocked(before),
    added: after.factors.filter((factor) => !earlier(factor)),
    removed: before.factors.filter(({ id }) => !kept.some((factor) => factor.id === id)),
    suspended: kept.filter((factor) => isStoppedOnPurpose(factor) && !isStoppedOnPurpose(earlier(factor))),
    resumed: kept.filter((factor) => !factor.suspended && isStoppedOnPurpose(earlier(factor))),
    unlocked: kept.filter(
      (factor) => factor.managed?.state === 'enabled' && earlier(factor)?.managed?.state === 'locked',
    ),
    wasUserUnlocked: was?.state === 'locked' && now?.state === 'active',
    hasNewTemporaryCode: now?.hasTemporaryCode === true && !was?.hasTemporaryCode,
  };
}

/**
 * Gives `undefined` if the answer changes nothing. `parked` is a login that waits for its second factor. It owes nothing
 * to a factor that has gone, so it stays open.
 */
export function mirror(account: Account, answer: Answer, parked?: BrowserContext): Changes | undefined {
  const before = structuredClone(account);
  account.directory = linkAfter(account.directory, answer);
  if ('credentials' in answer) copyCredentials(account, answer, parked);
  updateSuspensions(account);
  if (JSON.stringify(account) === JSON.stringify(before)) return undefined;

  const changes = compare(before, account);
  if (account.directory) account.directory.revision += 1;
  // Our help desk's temporary codes would get round the states at VIP.
  endTemporaryCodes(account);
  if (hasWorkingFactor(account)) delete account.invitation;
  if (changes.hasEndedSessions) revokeAll(account);
  else if (changes.suspended.length > 0)
    endAccessOfOthers(account, { factors: changes.suspended, context: parked });
  return changes;
}

/** The account as the answer would leave it. Gives the same object back if the answer changes nothing. */
export function preview(account: Account, answer: Answer): Account {
  const copy = structuredClone(account);
  return mirror(copy, answer) ? copy : account;
}
