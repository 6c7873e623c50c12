import { voidOpenAttempts } from '../access/end-other-sessions';
import { afterRemoval } from '../account/add-remove-factors';
import { claimCredential } from '../account/credential-owners';
import { withoutNotices, type BrowserContext, type UserContext } from '../core/context';
import { DIRECTORY_ACTOR, emit } from '../core/events';
import { bestEffort } from '../core/outages';
import { factorEventFields } from '../kinds';
import { reopenClosedTokens } from '../limits/vip-token-lock';
import { changeAccount, type Account } from '../records/account';
import { changeRateLimits, forgetTokenMisses } from '../records/rate-limit-state';
import type { Answer } from './answer';
import { mirror, preview, type Changes } from './mirror';
import { isSameVipUser, VIP_USER } from './state';
import { releaseVipUser } from './vip-user-owners';

/* Stores what an answer changes, and tells the app and the user. */

/** The changes were made at VIP, and not by the browser or the agent whose request has found them. */
const asDirectory = (context: UserContext): UserContext => ({
  ...context,
  actor: DIRECTORY_ACTOR,
  ip: undefined,
  browserName: undefined,
  note: undefined,
  auditId: undefined,
  byHelpDesk: undefined,
});

/** The request's parked login, if it has one. Its browser is left out, since it may be a thief's. */
function parkedLoginOf(context: UserContext & Partial<BrowserContext>): BrowserContext | undefined {
  return context.challengeId === undefined || context.proof ? undefined : { ...context, browser: {} };
}

function report(context: UserContext, changes: Changes): void {
  const { newState: state, wasEnrolled } = changes;
  if (state) emit(context, 'directory_state_changed', { state });
  if (changes.hasEndedSessions) emit(context, 'sessions_revoked', {});
  for (const [index, factor] of changes.added.entries())
    emit(context, 'factor_added', { ...factorEventFields(factor), first: index === 0 && !wasEnrolled });
  // `by` has no value for the directory, since apps may have a case for each. The `actor` tells the two apart.
  for (const factor of changes.suspended)
    emit(context, 'factor_suspended', { ...factorEventFields(factor), by: 'help_desk' });
  for (const factor of changes.resumed) emit(context, 'factor_resumed', factorEventFields(factor));
}

/** Somebody at VIP has helped the user, so our own counts of wrong codes must not go on keeping them out. */
async function followUnlocks(context: UserContext, changes: Changes): Promise<void> {
  const ids = [...changes.unlocked.map(({ id }) => id), ...(changes.wasUserUnlocked ? [VIP_USER] : [])];
  if (ids.length === 0 && !changes.hasNewTemporaryCode) return;
  await changeRateLimits(context, (rateLimits) => {
    for (const id of ids) forgetTokenMisses(rateLimits, id);
    if (changes.wasUserUnlocked || changes.hasNewTemporaryCode)
      reopenClosedTokens(rateLimits, context.settings.limits);
  });
}

async function followUp(asker: UserContext, changes: Changes): Promise<void> {
  // The user has had these factors all along, so the first mirroring is no news to them.
  const context = changes.isFirst ? withoutNotices(asDirectory(asker)) : asDirectory(asker);
  const { removed, suspended, hasEndedSessions } = changes;
  report(context, changes);
  if (removed.length > 0) await afterRemoval(context, removed);
  if (hasEndedSessions || suspended.length > 0)
    await bestEffort(context, voidOpenAttempts(context, hasEndedSessions ? {} : { factors: suspended }));
  await bestEffort(context, followUnlocks(context, changes));
}

/**
 * `before` is the account as it was read before VIP was asked. Gives `false`, with nothing stored, if another answer or
 * a reset has been stored since and this answer differs from it. There is then no telling which is the newer.
 */
export async function storeAnswer(context: UserContext, before: Account, answer: Answer): Promise<boolean> {
  const planned = preview(before, answer);
  if (planned === before) return true;
  // As for any factor, its owner is noted before the account is written.
  const wasManaged = (id: string): boolean => before.factors.some((each) => each.id === id && each.managed);
  const newlyManaged = planned.factors.filter(({ id, managed }) => managed && !wasManaged(id));
  await Promise.all(newlyManaged.map((factor) => claimCredential(context, factor)));

  const changes = await changeAccount(context, (account) => {
    if (account.directory?.revision === before.directory?.revision)
      return mirror(account, answer, parkedLoginOf(context));
    return preview(account, answer) === account ? undefined : 'overtaken';
  });
  if (changes === 'overtaken') return false;
  if (changes) await followUp(context, changes);

  const earlierId = before.directory?.vipUserId;
  if (earlierId !== undefined && (answer.state === 'unlinked' || !isSameVipUser(earlierId, answer.vipUserId)))
    await bestEffort(context, releaseVipUser(context, earlierId));
  return true;
}
