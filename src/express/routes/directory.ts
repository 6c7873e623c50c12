import { allowedFactors, allows, mustEnroll } from '../../flow/access/allowed-methods';
import { isInDirectory } from '../../flow/access/first-factor';
import type { Services } from '../../flow/core/context';
import { refuse, type Refusal } from '../../flow/core/refusal';
import { MANAGED_TYPES } from '../../flow/directory/state';
import { syncAfterChange, syncDirectory } from '../../flow/directory/sync';
import { loginFactors } from '../../flow/kinds';
import type { OpenChallenge } from '../../flow/login/challenge';
import { userCodeOf } from '../../flow/login/prompt';
import { readAccount, type Account } from '../../flow/records/account';
import { mayHoldCodes } from '../../flow/recovery/code-sets';
import { wantsJson, type HttpContext } from '../http/context';
import { redirectWith } from '../http/reply';
import type { DirectoryLocals } from '../pages/locals';

/* What the pages say to a user of VIP's directory, and when they ask VIP about that user again. */

const PORTAL_METHODS = ['push', 'token', 'sms', 'voice'] as const;

/** Empty for any other user. `page` is the one that the link "check again" leads back to. */
export function directoryLocals(
  { context }: HttpContext,
  account: Account,
  page: string,
): { directory?: DirectoryLocals } {
  if (!isInDirectory(context, account)) return {};
  return { directory: { portalUrl: context.settings.directory?.portalUrl, refreshUrl: `${page}?refresh` } };
}

/** Whether this login takes a temporary code from VIP Manager. Even a user who has no factor may have been given one. */
export const takesVipTemporaryCode = (services: Services, open: OpenChallenge): boolean =>
  userCodeOf(services, open)?.takesTemporaryCode === true;

/** Whether the user is still enrolled, but has lost their last factor at VIP and has no recovery code to use. */
export const hasNothingLeft = (services: Services, open: OpenChallenge): boolean =>
  isInDirectory(services, open.account) &&
  loginFactors(open.account).length === 0 &&
  !(mayHoldCodes(open.account) && allows(open, 'recovery_code'));

/** What the pages tell a user whom VIP has locked. `open` is the challenge, if the page asks for a code. */
export function lockNotice(services: Services, account: Account, open?: OpenChallenge): Refusal | undefined {
  if (!services.settings.directory || account.directory?.state !== 'locked') return undefined;
  const takesTokenCode = open && (userCodeOf(services, open)?.tokens.length ?? 0) > 0;
  return refuse('user_locked', { advice: takesTokenCode ? 'lock_may_end' : undefined });
}

/** The same, for a JSON reply. */
export function lockWarning({ context, instance, req }: HttpContext, account: Account): string | undefined {
  const notice = lockNotice(context, account);
  return notice && instance.languageOf(req).explain(notice);
}

/** What to set up in the portal, if not every token or phone will do. */
export function wantedFromPortal(open: OpenChallenge): DirectoryLocals['wanted'] {
  const wanted = PORTAL_METHODS.filter((method) => allows(open, method));
  // Any token will do if its code does.
  const needed = wanted.filter((method) => method !== 'push' || !wanted.includes('token'));
  return MANAGED_TYPES.every((type) => allows(open, type)) ? undefined : needed;
}

/** Asks VIP again if only a change there can help the user, so that a reload gets them on. Tells whether it has asked. */
export async function syncIfStuck({ context }: HttpContext, open: OpenChallenge): Promise<boolean> {
  const { account, demand } = open;
  const isStuck =
    isInDirectory(context, account) &&
    (mustEnroll(context, account, demand) ||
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
