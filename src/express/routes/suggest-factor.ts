import type { EnrollableType } from '../../flow/core/methods';
import { bestEffort } from '../../flow/core/outages';
import { suggestedTypes } from '../../flow/enroll/enrollment';
import type { CompletedChallenge } from '../../flow/login/challenge';
import { readAccount, type Account } from '../../flow/records/account';
import { MINUTE, SECOND } from '../../support/time';
import { wantsJson, type HttpContext } from '../http/context';

/*
 * After some logins, the user is led to `/factors`, which offers to add a factor. One case is a user who has none of
 * the policy's methods. The other is a user who got in by a temporary code, and so will soon have no way to pass a
 * step-up.
 */

/** Gives the page that follows a login which would lead to `next`. */
export async function pageAfterLogin(
  http: HttpContext,
  { challenge, decision }: CompletedChallenge,
  next: string,
): Promise<string> {
  const { instance, req } = http;
  const { policy } = challenge;
  if (decision.method === 'temporary_code' && !wantsJson(http)) {
    const suggestion = { policy: policy ?? {}, next, temporaryCodeAt: decision.checkedAt };
    http.session?.update({ suggestion });
    return `${instance.base}/factors`;
  }
  // Adding a factor takes a recent check, which a remembered device is not.
  if (!policy?.methods || wantsJson(http) || decision.checkedAt === undefined) return next;
  // The request's own context is still that of the parked login.
  const context = instance.carrier.find(req);
  const account = context && (await bestEffort(context, readAccount(context)));
  const types = account ? await suggestedTypes(context, account, policy) : [];
  if (types.length === 0) return next;
  http.session?.update({ suggestion: { policy, next } });
  return `${instance.base}/factors`;
}

/** How long a temporary code's check still lets the user add a factor, unless they have added one. */
function minutesToAdd(
  { settings }: HttpContext['context'],
  { factors }: Account,
  at: number | undefined,
): number | undefined {
  if (at === undefined || factors.some(({ addedAt }) => addedAt > at)) return undefined;
  const left = at + settings.limits.freshSeconds * SECOND - Date.now();
  return left > 0 ? Math.max(1, Math.round(left / MINUTE)) : undefined;
}

/** The offer on `/factors`, and the way on from there. */
export async function suggestionFor(
  http: HttpContext,
  account: Account,
): Promise<{ suggestedTypes: EnrollableType[]; minutesToAdd?: number; doneUrl: string }> {
  const { instance, context } = http;
  const { suggestion } = http.session?.read() ?? {};
  const types = await suggestedTypes(
    context,
    account,
    suggestion?.policy ?? (await context.policy('change')),
  );
  const minutes = minutesToAdd(context, account, suggestion?.temporaryCodeAt);
  if (suggestion && types.length === 0 && !minutes) http.session?.update({ suggestion: undefined });
  return {
    suggestedTypes: types,
    minutesToAdd: minutes,
    doneUrl: suggestion?.next ?? instance.successRedirect,
  };
}
