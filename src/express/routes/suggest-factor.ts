import { bestEffort } from '../../flow/core/outages';
import type { EnrollableType } from '../../flow/core/public-types';
import { suggestedTypes } from '../../flow/enroll/suggested-types';
import type { CompletedChallenge } from '../../flow/login/challenge';
import { readAccount, type Account } from '../../flow/records/account';
import { wantsJson, type HttpContext } from '../http/context';

/* A user who has none of the policy's methods is led from the login to `/factors`, which offers to add one. */

/** Gives the page that follows a login which would lead to `next`. */
export async function pageAfterLogin(
  http: HttpContext,
  { challenge, decision }: CompletedChallenge,
  next: string,
): Promise<string> {
  const { instance, req } = http;
  const { policy } = challenge;
  // Adding a factor takes a recent check, which a remembered device is not.
  if (!policy?.methods || wantsJson(req) || decision.checkedAt === undefined) return next;
  // The request's own context is still that of the parked login.
  const context = instance.carrier.find(req);
  const account = context && (await bestEffort(context, readAccount(context)));
  const types = account ? await suggestedTypes(context, account, policy) : [];
  if (types.length === 0) return next;
  instance.carrier.updatePageState(req, { suggestion: { policy, next } });
  return `${instance.base}/factors`;
}

/** The offer on `/factors`, and the way on from there. */
export async function suggestionFor(
  { instance, req, context }: HttpContext,
  account: Account,
): Promise<{ suggestedTypes: EnrollableType[]; doneUrl: string }> {
  const { suggestion } = instance.carrier.pageState(req) ?? {};
  const types = await suggestedTypes(context, account, suggestion?.policy ?? (await context.loginPolicy()));
  if (suggestion && types.length === 0) instance.carrier.updatePageState(req, { suggestion: undefined });
  return { suggestedTypes: types, doneUrl: suggestion?.next ?? instance.successRedirect };
}
