import { bestEffort } from '../../flow/core/outages';
import { noteRemember } from '../../flow/login/challenge';
import { isTicked } from '../../passport/cookies';
import type { HttpContext } from '../http/context';
import type { Handler } from '../http/routing';

/*
 * The checkbox "Don't ask again". Its state is kept with the challenge, so that the next page shows it ticked. What
 * counts in the end is the box on the form that passes the challenge.
 */

/** For how many days this browser may be remembered. Only a login offers that, and only to a client with cookies. */
export const rememberDaysFor = ({ context, session }: HttpContext): number | undefined =>
  session && !context.proof ? context.settings.rememberDays : undefined;

/** Stores whether the request's form had the box ticked. The request goes on even if that fails. */
export async function keepRemember(http: HttpContext): Promise<void> {
  const { context, fields } = http;
  if (rememberDaysFor(http) === undefined || context.challengeId === undefined) return;
  await bestEffort(context, noteRemember(context, context.challengeId, isTicked(fields.remember)));
}

/** For a route that passes a challenge: keeps the box's state if the form is refused. */
export const keepingRemember =
  (handler: Handler): Handler =>
  async (http) => {
    const refused = await handler(http);
    if (refused) await keepRemember(http);
    return refused;
  };
