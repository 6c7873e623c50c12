import { allowedFactors, allows, mustEnroll } from '../../flow/access/allowed-methods';
import { isInDirectory } from '../../flow/access/first-factor';
import type { Services } from '../../flow/core/context';
import { refuse, type Refusal } from '../../flow/core/refusal';
import { syncAfterChange, syncDirectory } from '../../flow/directory/sync';
import { userCodeCheck, type UserCodeCheck } from '../../flow/directory/user-code';
import { loginFactors } from '../../flow/kinds';
import type { OpenChallenge } from '../../flow/login/challenge';
import { readAccount, type Account } from '../../flow/records/account';
import { mayHoldCodes } from '../../flow/recovery/code-sets';
import { wantsJson, type HttpContext } from '../http/context';
import { redirectWith } from '../http/reply';
import type { DirectoryLocals } from '../pages/locals';

/* What the pages say to a user of VIP's directory, and when they ask VIP about that user again. */

/** Empty for any other user. `page` is the one that the link "check again" leads back to. */
export function directoryLocals(
  { context }: HttpContext,
  account: Account,
  page: string,
): { directory?: DirectoryLocals } {
  if (!isInDirectory(context, account)) return {};
  return { directory: { portalUrl: context.settings.directory?.portalUrl, refreshUrl: `${page}?refresh` } };
}

const userCodeOf = (services: Services, open: OpenChallenge): UserCodeCheck | undefined =>
  open.challenge.purpose === 'login' ? userCodeCheck(services, open.account, open) : undefined;

/** Whether this login takes a temporary code from VIP Manager. Even a user who has no factor may have been given one. */
export const takesVipTemporaryCode = (services: Services, open: OpenChallenge): boolean =>
  userCodeOf(services, open)?.takesTemporaryCode === true;

/** Whether the user is still enrolled, but has lost their last factor at VIP and has no recovery code to use. */
export const hasNothingLeft = (services: Services, open: OpenChallenge): boolean =>
  isInDirectory(services, open.account) &&
  loginFactors(open.account).length === 0 &&
  !(mayHoldCodes(open.account) && allows(open, 'recovery_code'));

/** What every page of a challenge tells a user whom VIP has locked. */
export function lockNotice(services: Services, open: OpenChallenge): Refusal | undefined {
  if (!services.settings.directory || open.account.directory?.state !== 'locked') return undefined;
  const takesTokenCode = (userCodeOf(services, open)?.tokens.length ?? 0) > 0;
  return refuse('user_locked', { advice: takesTokenCode ? 'lock_may_end' : undefined });
}

/** Asks VIP again if only a change there can help the user, so that a reload gets them on. Tells whether it has asked. */
export async function syncIfStuck({ context }: HttpContext, open: OpenChallenge): Promise<boolean> {
  const { account, demand } = open;
  const isStuck =
    isInDirectory(context, account) &&
    (account.directory?.state === 'locked' ||
      mustEnroll(context, account, demand) ||
      allowedFactors(context, account, open).every(({ suspended }) => suspended));
  if (isStuck) await syncDirectory(context);
  return isStuck;
}

/** Serves the link "check again". A browser is sent on to `page`, and then this gives `true`. */
export async function answerRefresh(http: HttpContext, page: string): Promise<boolean> {
  const { context, fields } = http;
  if (!context.settings.directory || !('refresh' in fields)) return false;
  const before = await readAccount(context);
  const isAnswered = await syncAfterChange(context);
  if (wantsJson(http)) return false;
  const hasChanged = (await readAccount(context)).directory?.revision !== before.directory?.revision;
  const flash = isAnswered ? { notice: 'directory_unchanged' as const } : { refusal: refuse('unavailable') };
  await redirectWith(http, page, hasChanged ? {} : flash);
  return true;
}
