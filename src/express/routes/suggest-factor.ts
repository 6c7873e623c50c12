import { hasFreshCheck } from '../../flow/access/changes';
import { lastCheckMethod } from '../../flow/access/proof';
import type { RequestContext } from '../../flow/core/context';
import { LAST_RESORTS, type EnrollableType, type LoginMethod } from '../../flow/core/methods';
import { bestEffort } from '../../flow/core/outages';
import { suggestedTypes } from '../../flow/enroll/enrollment';
import type { CompletedChallenge } from '../../flow/login/challenge';
import { readAccount, type Account } from '../../flow/records/account';
import { MINUTE, SECOND } from '../../support/time';
import { wantsJson, type HttpContext } from '../http/context';
import type { FactorsLocals } from '../pages/locals';

/*
 * After some logins, the user is led to `/factors`, which offers to add a factor. One case is a user who has none of
 * the policy's methods. The other is a user who got in by a recovery code or a temporary code. They have probably lost
 * a factor, and can replace it without another code only while that check is recent.
 */

export const isLastResort = (method: LoginMethod | undefined): boolean =>
  LAST_RESORTS.some((each) => each === method);

/** Where the session's last challenge led. */
export const landingOf = ({ instance, session }: HttpContext): string =>
  session?.read()?.landing ?? instance.successRedirect;

async function lacksListedMethod(
  { instance, req }: HttpContext,
  { challenge: { policy }, decision }: CompletedChallenge,
): Promise<boolean> {
  // Adding a factor takes a recent check, which a remembered device is not.
  if (!policy?.methods || decision.checkedAt === undefined) return false;
  // The request's own context is still that of the parked login.
  const context = instance.carrier.find(req);
  const account = context && (await bestEffort(context, readAccount(context)));
  return account ? (await suggestedTypes(context, account, policy)).length > 0 : false;
}

/** Gives the page that follows a login which would lead to `next`. */
export async function pageAfterLogin(
  http: HttpContext,
  completed: CompletedChallenge,
  next: string,
): Promise<string> {
  const { instance, session } = http;
  // `onLogin` may have signed the user out.
  if (wantsJson(http) || !session?.read()?.proof) return next;
  const lacksMethod = await lacksListedMethod(http, completed);
  if (!lacksMethod && !isLastResort(completed.decision.method)) return next;
  // The session is written only if it must be, since spending a recovery code should be a login's last write.
  if (lacksMethod || next !== landingOf(http))
    session.update({ suggestion: { policy: completed.challenge.policy ?? {}, next } });
  return `${instance.base}/factors`;
}

/** Whether the session's last check was a recovery code or a temporary code, and still allows a change of factors. */
export const isRecovering = (context: RequestContext): boolean =>
  isLastResort(context.proof && lastCheckMethod(context.proof)) && hasFreshCheck(context);

type TimeToAdd = Pick<FactorsLocals, 'minutesToAdd' | 'minutesAfterRecovery'>;

/** How long a recovery code or a temporary code still lets the user add a factor, unless they have added one. */
export function timeToAddFactor(context: RequestContext, { factors }: Account): TimeToAdd {
  const check = isRecovering(context) ? context.proof?.checkedBy : undefined;
  if (!check || factors.some(({ addedAt }) => addedAt > check.at)) return {};
  const left = check.at + context.settings.limits.freshSeconds * SECOND - Date.now();
  const minutes = Math.max(1, Math.round(left / MINUTE));
  // Two locals, because released templates say "temporary code" whenever `minutesToAdd` is set.
  return check.method === 'temporary_code' ? { minutesToAdd: minutes } : { minutesAfterRecovery: minutes };
}

/** These pages lead back to `/factors`, so they are no way on from there. */
const leadsBackToFactors = ({ instance }: HttpContext, url: string): boolean =>
  ['factors', 'enroll', 'recovery-codes'].some((page) => url.startsWith(`${instance.base}/${page}`));

/** The offer on `/factors`, and the way on from there. */
export async function suggestionFor(
  http: HttpContext,
  account: Account,
): Promise<TimeToAdd & { suggestedTypes: EnrollableType[]; doneUrl: string }> {
  const { instance, context } = http;
  const { suggestion } = http.session?.read() ?? {};
  const types = await suggestedTypes(
    context,
    account,
    suggestion?.policy ?? (await context.policy('change')),
  );
  // The way on is kept after a factor was added, since the user may go on to remove the lost one.
  if (suggestion && types.length === 0 && !isRecovering(context))
    http.session?.update({ suggestion: undefined });
  const next = suggestion?.next ?? (isRecovering(context) ? landingOf(http) : instance.successRedirect);
  return {
    ...timeToAddFactor(context, account),
    suggestedTypes: types,
    doneUrl: leadsBackToFactors(http, next) ? instance.successRedirect : next,
  };
}
