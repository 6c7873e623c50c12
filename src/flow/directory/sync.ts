import { setTimeout as sleep } from 'node:timers/promises';
import { StoreError } from '../../errors/store-error';
import { VipError } from '../../errors/vip-error';
import { asError } from '../../support/as-error';
import { SECOND, waitAtMost } from '../../support/time';
import { backdate } from '../access/ended-sessions';
import { OutageError } from '../core/admin-error';
import type { Services, UserContext } from '../core/context';
import { reportOutage } from '../core/outages';
import { readProfile } from '../core/profiles';
import { isVipError } from '../core/vip-errors';
import { readAccount, type Account } from '../records/account';
import { readListing, type Answer } from './answer';
import { preview } from './mirror';
import { isSameVipUser } from './state';
import { storeAnswer } from './store-answer';
import { claimVipUser } from './vip-user-owners';

/*
 * Each login, step-up and confirmation begins here. `syncDirectory` asks VIP about the user, answer.ts reads the reply,
 * mirror.ts copies it into the account, and store-answer.ts stores that. The use case then goes on from the account.
 *
 * - `syncDirectory` is the usual way in, and `readAccountForLogin` is the same for a login.
 * - `syncIfNeverAnswered` serves enrollment, which needs some answer but not a new one.
 * - `syncAfterChange` serves the link "check for changes".
 * - `syncNow` and `previewDirectory` serve agents and commands, who can wait.
 */

/** How long an answer serves again, so that somebody who repeats the password cannot make us flood VIP. */
const REUSE_TIME = 2 * SECOND;

/** A user whose login has failed may try again at once. After this many failures in a row, they wait `REUSE_TIME`. */
const MAX_QUICK_FAILURES = 3;

/** How long a user whom VIP has described before waits for a new answer. The stores get the rest of two seconds. */
const MAX_WAIT = 1.8 * SECOND;

/** An answer is asked for again if another process has stored a different one meanwhile. */
const MAX_ASKS = 3;

/** One question to VIP about one user. All the requests that need it share it. */
interface Lookup {
  vipUserId: string;
  /** The request that has asked. */
  asker: UserContext & { challengeId?: string };
  /** Resolves to what went wrong, if anything did. It never rejects. */
  done: Promise<Error | undefined>;
  /** Like `done`, but it resolves to `undefined` once the lookup has taken `MAX_WAIT`. */
  doneOrLate: Promise<Error | undefined>;
  /** Unset while it is under way. */
  ended?: { reusableUntil: number; failuresInARow: number };
}

const byInstance = new WeakMap<Services['settings'], Map<string, Lookup>>();

function lookupsOf({ settings }: Services): Map<string, Lookup> {
  const lookups = byInstance.get(settings) ?? new Map<string, Lookup>();
  byInstance.set(settings, lookups);
  return lookups;
}

/** For when we know that the user has changed at VIP, so that the next request asks again. */
export const forgetLookup = (context: UserContext): void => void lookupsOf(context).delete(context.userId);

/** For a login that is parked before VIP has answered. If the answer then removes a factor, that login stays open. */
export function noteParked(context: UserContext, challengeId: string): void {
  const lookup = context.settings.directory && lookupsOf(context).get(context.userId);
  if (lookup) lookup.asker.challengeId ??= challengeId;
}

/** Rejects if VIP gives no clear answer. It stores nothing. */
async function askVip({ client, settings }: Services, vipUserId: string): Promise<Answer> {
  try {
    return { vipUserId, ...readListing(await client.getUserInfo({ userId: vipUserId }), settings.phone) };
  } catch (error) {
    if (isVipError(error, 'unknown_user')) return { vipUserId, state: 'not_found' };
    throw error;
  }
}

async function askAndStore(context: UserContext, account: Account, vipUserId: string): Promise<void> {
  const isOwner = await claimVipUser(context, vipUserId);
  if (!isOwner) {
    context.events.warnOnce(
      'users.profile gives the same vipUserId for more users than limits.usersPerCredential allows, so the later ones cannot sign in. VIP ignores the case of its user ids.',
    );
  }
  for (let asks = 1, before = account; asks <= MAX_ASKS; asks++, before = await readAccount(context)) {
    const answer: Answer = isOwner ? await askVip(context, vipUserId) : { vipUserId, state: 'taken' };
    if (await storeAnswer(context, before, answer)) return;
    if ((await readProfile(context))?.vipUserId !== vipUserId) return;
  }
}

function startLookup(context: UserContext, account: Account, vipUserId: string): Lookup {
  const lookups = lookupsOf(context);
  const { userId } = context;
  const earlierFailures = lookups.get(userId)?.ended?.failuresInARow ?? 0;

  const asker = { ...context };
  const done = askAndStore(asker, account, vipUserId).then(
    () => end(undefined),
    (error: unknown) => end(asError(error)),
  );
  const lookup: Lookup = { vipUserId, asker, done, doneOrLate: waitAtMost(MAX_WAIT, done) };
  lookups.set(userId, lookup);
  return lookup;

  function end(failure: Error | undefined): Error | undefined {
    const failuresInARow = failure ? earlierFailures + 1 : 0;
    const mayRetry = failure !== undefined && failuresInARow < MAX_QUICK_FAILURES;
    lookup.ended = { failuresInARow, reusableUntil: mayRetry ? 0 : Date.now() + REUSE_TIME };
    setTimeout(() => lookups.get(userId) === lookup && lookups.delete(userId), REUSE_TIME).unref();
    if (failure instanceof VipError || failure instanceof StoreError) reportOutage(context, failure);
    else if (failure && !(failure instanceof OutageError))
      context.events.warnOnce(`Reading VIP's directory failed: ${failure.message}`);
    return failure;
  }
}

/** Whether the account holds an answer about this VIP user, which can stand in for a new one. */
const hasAnswer = ({ directory }: Account, vipUserId: string): boolean =>
  directory?.state !== undefined &&
  directory.state !== 'unlinked' &&
  isSameVipUser(directory.vipUserId, vipUserId);

function findLookup(context: UserContext, account: Account, vipUserId: string): Lookup | undefined {
  const lookup = lookupsOf(context).get(context.userId);
  if (!lookup || lookup.vipUserId !== vipUserId) return undefined;
  if (!lookup.ended) return lookup;
  // A reset takes the answer out of the account again.
  const isLost = lookup.ended.failuresInARow === 0 && !hasAnswer(account, vipUserId);
  return !isLost && Date.now() < lookup.ended.reusableUntil ? lookup : undefined;
}

/** Gives the lookup that brings `account` up to date, or `undefined` if the user's profile has no `vipUserId`. */
async function lookUp(
  context: UserContext,
  account: Account,
  { isFresh = false } = {},
): Promise<Lookup | undefined> {
  const vipUserId = (await readProfile(context))?.vipUserId;
  if (typeof vipUserId === 'string') {
    const recent = isFresh ? undefined : findLookup(context, account, vipUserId);
    return recent ?? startLookup(context, account, vipUserId);
  }
  for (let before = account; before.directory; before = await readAccount(context)) {
    if (await storeAnswer(context, before, { vipUserId: before.directory.vipUserId, state: 'unlinked' }))
      break;
  }
  return undefined;
}

const noAnswer = (cause: Error): OutageError =>
  new OutageError(`The user could not be looked up in VIP's directory: ${cause.message}`);

/** Gives the account as it is afterwards. If the user has a `vipUserId`, that account surely holds an answer. */
async function sync(context: UserContext, before: Account): Promise<Account> {
  const lookup = await lookUp(context, before);
  if (!lookup) return readAccount(context);
  const lastAnswerStands = hasAnswer(before, lookup.vipUserId);
  const failure = await (lastAnswerStands ? lookup.doneOrLate : lookup.done);
  // If it is the store that has failed, VIP may well have said that the user is disabled.
  if (failure && !(lastAnswerStands && failure instanceof VipError)) throw noAnswer(failure);
  const after = await readAccount(context);
  // An account that has been emptied meanwhile would read as "no factors".
  if (!hasAnswer(after, lookup.vipUserId)) throw noAnswer(new Error('The user was reset meanwhile.'));
  return after;
}

/**
 * Brings a directory user's account up to date. If VIP is slow or down, its last answer stands. If it has never
 * answered, this rejects with an `OutageError`, since the user may well have factors there.
 */
export async function syncDirectory(context: UserContext): Promise<void> {
  if (context.settings.directory) await sync(context, await readAccount(context));
}

/** For a session or a parked login that may have begun before the option `directory` was turned on. */
export async function syncIfNeverAnswered(context: UserContext): Promise<void> {
  const account = context.settings.directory && (await readAccount(context));
  if (account && account.directory?.state === undefined) await sync(context, account);
}

/** Like `syncDirectory`, and gives the account. A login must decide by this one, and not by one that it reads later. */
export async function readAccountForLogin(context: UserContext): Promise<Account> {
  const before = await readAccount(context);
  return context.settings.directory ? backdate(await sync(context, before), before) : before;
}

/**
 * For a user who says that they have just changed something at VIP. An answer from before would not show that, so this
 * waits until VIP may be asked again. Tells whether VIP has answered in time.
 */
export async function syncAfterChange(context: UserContext): Promise<boolean> {
  const lookup = lookupsOf(context).get(context.userId);
  const wait = (lookup?.ended?.reusableUntil ?? 0) - Date.now();
  if (wait > 0) await sleep(Math.min(wait, REUSE_TIME));
  if (lookup?.ended) lookup.ended.reusableUntil = 0;
  await syncDirectory(context);
  return lookupsOf(context).get(context.userId)?.ended?.failuresInARow === 0;
}

/** For agents and commands: asks VIP now, however long it takes. Gives `undefined` unless the user has a `vipUserId`. */
export async function syncNow(
  context: UserContext,
): Promise<{ vipUserId: string; failure?: Error } | undefined> {
  if (!context.settings.directory) return undefined;
  const lookup = await lookUp(context, await readAccount(context), { isFresh: true });
  return lookup && { vipUserId: lookup.vipUserId, failure: await lookup.done };
}

/** The account as `syncNow` would leave it. It stores nothing, and rejects if VIP gives no answer. */
export async function previewDirectory(context: UserContext): Promise<Account> {
  const account = await readAccount(context);
  const vipUserId = context.settings.directory && (await readProfile(context))?.vipUserId;
  return typeof vipUserId === 'string' ? preview(account, await askVip(context, vipUserId)) : account;
}
