import type { Request } from 'express';
import { hasRecords, needsCheckedCaller } from '../../flow/access/agent-actions';
import { readAccountIfLive } from '../../flow/access/liveness';
import { createAdmin } from '../../flow/admin';
import { AuditError, type Agent } from '../../flow/admin/audit';
import { callerCheckStatus } from '../../flow/admin/caller-check/status';
import type { Admin } from '../../flow/admin/public-types';
import { effectOf, type AdminAction } from '../../flow/core/admin-actions';
import { AdminError } from '../../flow/core/admin-error';
import type { UserContext } from '../../flow/core/context';
import { emit } from '../../flow/core/events';
import { readProfile, UsersError } from '../../flow/core/profiles';
import { refuse, type Refusal } from '../../flow/core/refusal';
import type { HttpContext } from '../http/context';
import { renderPage } from '../http/reply';
import type { Handler } from '../http/routing';
import type { AboutUser } from '../pages/help-desk-locals';
import { linkTo, unsealQuery } from './links';
import {
  CallerNotCheckedError,
  redirectWithResult,
  takeResult,
  UselessActionError,
  type Result,
} from './results';

/* What every route of the help desk shares: who the agent is, what they may do, and which user they have open. */

/** What an agent wants to do. */
export interface AllowQuestion {
  req: Request;
  /** The name of a method of `vip.admin`, or `overview`, or `skipCallerCheck` for the way round the caller's check. */
  action: AdminAction | 'skipCallerCheck';
  /** Unset for `findOwners` and `overview`, which are about no single user. */
  userId: string | undefined;
}

export interface DeskRules {
  allow?: (question: AllowQuestion) => boolean | Promise<boolean>;
  callerCheck?: 'optional' | 'required';
}

/** A request of an agent's. Its `context` is the agent's own. */
export interface DeskRequest extends HttpContext {
  rules: DeskRules;
}

/** A request about one user. */
export interface UserRequest extends DeskRequest {
  /** For reads only. Every change goes through `adminFor`. */
  user: UserContext;
  /** The app has no such user any more, but we still store something of theirs. */
  isDeleted: boolean;
  factorId: string;
  about: AboutUser;
  /** The URL of another page about this user. */
  link: (page: string, query?: Record<string, string>) => string;
}

export type DeskHandler<From = DeskRequest> = (http: From) => Promise<Refusal | undefined>;

export async function allows(
  { rules: { allow }, req, context }: DeskRequest,
  action: AllowQuestion['action'],
  userId?: string,
): Promise<boolean> {
  if (!allow) return action !== 'skipCallerCheck';
  const answer: unknown = await allow({ req, action, userId });
  if (answer && answer !== true)
    context.events.warnOnce(
      'vip.helpDesk: allow must give true to allow an action, not just a truthy value.',
    );
  return answer === true;
}

/** Acts on `userId`, in the agent's name. */
export const contextFor = ({ instance, context }: HttpContext, userId: string): UserContext => ({
  ...instance.services,
  userId,
  actor: context.userId,
  ip: context.ip,
});

/** The pages do not offer what is not allowed, so a request for it is reported. */
export async function refuseUnlessAllowed(
  http: DeskRequest,
  action: AdminAction,
  userId?: string,
): Promise<Refusal | undefined> {
  if (await allows(http, action, userId)) return undefined;
  emit({ ...contextFor(http, ''), userId }, 'action_refused', { action, error: 'forbidden' });
  return refuse('forbidden');
}

/** Whether this action has to wait until the caller has passed a check. */
export const waitsForCallerCheck = async (
  { rules }: DeskRequest,
  user: UserContext,
  action: AdminAction,
): Promise<boolean> =>
  rules.callerCheck === 'required' && needsCheckedCaller(action) && !(await callerCheckStatus(user)).passed;

export const readingAdminFor = ({ instance, context }: HttpContext): Admin =>
  createAdmin(instance.services, { actor: context.userId, ip: context.ip });

/** Gives the reason why an action would be of no use, if there is one. */
export type FindObstacle = () => Promise<Result | undefined>;

/**
 * Gives `vip.admin` in the agent's name. Each call goes through these steps before it acts:
 *
 * 1. The audit entry is written.
 * 2. `findObstacle` runs, so what it refuses is in the log too.
 * 3. The agent's session and the caller's check are read. They come last, since either may have ended meanwhile.
 *
 * Give `checkedOtherwise` only if the agent may go round the check.
 */
export function adminFor(
  http: DeskRequest,
  words: Pick<Agent, 'note' | 'checkedOtherwise'> = {},
  findObstacle?: FindObstacle,
): Admin {
  const { instance, context } = http;
  const { checkedOtherwise } = words;
  async function beforeActing(user: UserContext, action: AdminAction): Promise<void> {
    const obstacle = await findObstacle?.();
    if (obstacle) throw new UselessActionError(obstacle);
    const { proof } = context;
    const live = proof && (await readAccountIfLive({ ...context, proof }));
    if (!live?.ok) throw new AdminError('forbidden', "The agent's session has ended.");
    if (checkedOtherwise !== undefined) emit(user, 'caller_check_skipped', { action, checkedOtherwise });
    else if (await waitsForCallerCheck(http, user, action)) throw new CallerNotCheckedError();
  }
  return createAdmin(instance.services, { ...words, actor: context.userId, ip: context.ip, beforeActing });
}

/** If the option `audit` or `users` has failed, shows only the search form, that error, and the last form's result. */
function showOutage(http: HttpContext, error: unknown): Promise<void> {
  if (!(error instanceof AuditError || error instanceof UsersError)) throw error;
  const { req, res, instance, context } = http;
  if (error instanceof AuditError) context.events.warnOnce(error.message, 'audit');
  const { t } = instance.languageOf(req);
  const earlier =
    error instanceof UsersError && req.method === 'POST'
      ? t('desk.refused.nothing_changed')
      : takeResult(http).result?.message;
  const message = [earlier, t(`desk.refused.${error instanceof AuditError ? 'audit' : 'users'}`)]
    .filter(Boolean)
    .join(' ');
  const result = { tone: 'error', message, field: undefined } as const;
  const query = unsealQuery(req, 'search') ?? '';
  res.status(503);
  return renderPage(
    http,
    'help-desk',
    { searchUrl: linkTo(req), result, query, found: undefined, queryUrl: undefined },
    {},
  );
}

export const atDesk =
  (rules: DeskRules, handler: DeskHandler): Handler =>
  (http) =>
    handler({ ...http, rules }).catch((error: unknown) => showOutage(http, error).then(() => undefined));

/**
 * For a route about the user whom the URL names. `handler` runs only if the agent may do `action` to that user. A page
 * that `cannotWait` shows the id alone while the app's list of users is down.
 */
export const aboutUser =
  (
    action: AdminAction,
    handler: (http: UserRequest) => Promise<void>,
    { cannotWait = false } = {},
  ): DeskHandler =>
  async (http) => {
    const { req, context } = http;
    const searchUrl = linkTo(req);
    const backToSearch = (text: string): Promise<undefined> =>
      redirectWithResult(http, searchUrl, { tone: 'error', texts: [text] }).then(() => undefined);

    const userId = unsealQuery(req, 'user');
    if (userId === undefined) return backToSearch('refused.old_link');
    const refusal = await refuseUnlessAllowed(http, action, userId);
    if (refusal) return refusal;
    const user = contextFor(http, userId);
    // The forms that stop a stolen factor must work without the list of users, too.
    const isUrgent = (cannotWait || effectOf(action) === 'protect') && (await hasRecords(user));
    const profile = await readProfile(user).catch((error: unknown) => {
      if (isUrgent && error instanceof UsersError) return undefined;
      throw error;
    });
    const isDeleted = context.settings.users !== undefined && !profile && !isUrgent;
    if (isDeleted && !(await hasRecords(user))) return backToSearch('refused.unknown_user');

    const { user: sealed, factor } = req.query as { user: string; factor: unknown };
    const link: UserRequest['link'] = (page, query) => linkTo(req, page, { user: sealed, ...query });
    const about = {
      userId,
      userName: profile?.name,
      userEmail: profile?.email ?? undefined,
      isOwnAccount: userId === context.userId,
      userUrl: link('user'),
      searchUrl,
    };
    await handler({
      ...http,
      user,
      isDeleted,
      about,
      link,
      factorId: typeof factor === 'string' ? factor : '',
    });
    return undefined;
  };
