import { DAY, waitAtMost } from '../../support/time';
import type { NoticeSender, Services, UserContext } from '../core/context';
import { DIRECTORY_ACTOR, type EventCause, type VipEvent } from '../core/events';
import { inBackground } from '../core/outages';
import { readProfile, UsersError } from '../core/profiles';
import { isFirstInPeriod } from '../limits/once-per';
import { composeNotice, type Happening } from './compose';
import { handToApp, NOTIFY_DEADLINE } from './send';

/*
 * Tells users what has happened to their account, through the option `notify`. Every event comes here, but for those of
 * a context that went through `withoutNotices`. There is no queue: each notice is handed to the app once.
 */

/** How long a reply waits for a notice. It outlasts the deadline of `notify`, so that an outage is reported by then. */
export const MAX_REPLY_WAIT = NOTIFY_DEADLINE + 200;

/** Gives `undefined` for an event that users are not told of. */
function happeningIn(event: VipEvent, { byHelpDesk }: EventCause): Happening | undefined {
  const { at, browser, ip, actor } = event;
  const byUser = actor === DIRECTORY_ACTOR ? 'directory' : { browser, ip };
  const common = { at, by: byHelpDesk ? 'help_desk' : byUser } as const;
  switch (event.type) {
    case 'factor_added':
    case 'factor_removed':
      return { ...common, type: event.type, factor: event.factor };
    case 'factor_suspended':
      return {
        at,
        by: actor === DIRECTORY_ACTOR ? 'directory' : event.by,
        type: event.type,
        factor: event.factor,
      };
    case 'temporary_code_issued':
      return { ...common, type: event.type, factor: event.factor, expiresAt: event.expiresAt };
    case 'recovery_code_used':
    case 'recovery_codes_made':
    case 'user_reset':
    case 'push_denied':
    case 'locked_out':
      return { ...common, type: event.type };
    default:
      return undefined;
  }
}

/**
 * Whoever has the password can cause a denied push or a lockout at will, and must not be able to flood the user. A
 * lockout in a session that has passed a check has its own limit, so that the owner's slip does not use up the warning.
 */
function dailyLimitOf(event: VipEvent, { proof }: EventCause): string | undefined {
  if (event.type !== 'push_denied' && event.type !== 'locked_out') return undefined;
  return event.type === 'locked_out' && proof?.checkedAt !== undefined ? 'session_notice' : 'password_notice';
}

export class Notices implements NoticeSender {
  /** By user, what their replies wait for. Each promise resolves after `MAX_REPLY_WAIT` at the latest. */
  private readonly underWay = new Map<string, Promise<unknown>>();

  constructor(private readonly services: Services) {}

  tellOf(event: VipEvent, source: EventCause): void {
    const happening = happeningIn(event, source);
    if (happening && event.userId !== undefined)
      this.start(event.userId, happening, dailyLimitOf(event, source));
  }

  tellOfNewBrowser(
    { userId, browserName, ip }: UserContext,
    { isApiClient }: { isApiClient: boolean },
  ): void {
    const happening = { type: 'new_browser', at: new Date(), by: { browser: browserName, ip } } as const;
    // An API client keeps no cookie of ours, so it looks new at every login.
    this.start(userId, happening, isApiClient ? 'api_login_notice' : undefined);
  }

  sent(userId: string): Promise<unknown> | undefined {
    return this.underWay.get(userId);
  }

  /** Of the notices that share a `dailyLimit`, a user gets one a day. */
  private start(userId: string, happening: Happening, dailyLimit: string | undefined): void {
    const context = { ...this.services, userId };
    const sending = waitAtMost(MAX_REPLY_WAIT, inBackground(context, send(context, happening, dailyLimit)));
    const all = Promise.all([this.underWay.get(userId), sending]).then(() => {
      if (this.underWay.get(userId) === all) this.underWay.delete(userId);
    });
    this.underWay.set(userId, all);
  }
}

async function send(
  context: UserContext,
  happening: Happening,
  dailyLimit: string | undefined,
): Promise<void> {
  const profile = await readProfile(context).catch((error: unknown) => {
    // That outage has been reported.
    if (error instanceof UsersError) return undefined;
    throw error;
  });
  if (!profile || (dailyLimit !== undefined && !(await isFirstInPeriod(context, dailyLimit, DAY)))) return;
  await handToApp(context, profile, { type: happening.type, ...composeNotice(context, profile, happening) });
}
