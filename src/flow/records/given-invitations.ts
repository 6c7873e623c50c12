import { digest } from '../../support/secrets';
import type { BrowserContext } from '../core/context';
import type { GivenInvitation, RateLimitState } from './rate-limit-state';

/*
 * Which logins and sessions have given an invitation. They may enroll, and their wrong codes are counted apart from
 * everybody else's. The rate limits need this list, so it is stored in the user's `RateLimitState`. Only somebody who
 * has the invitation's code can add to it.
 */

const MAX_GIVEN = 10;

const tagOf = ({ proof, challengeId }: BrowserContext): string => digest(proof?.id ?? challengeId);

export const invitationGivenBy = (
  context: BrowserContext,
  { invitationsGiven }: RateLimitState,
): GivenInvitation | undefined => invitationsGiven?.find(({ by }) => by === tagOf(context));

export function noteInvitationGiven(
  context: BrowserContext,
  rateLimits: RateLimitState,
  given: Omit<GivenInvitation, 'by'>,
): void {
  const by = tagOf(context);
  const others = rateLimits.invitationsGiven?.filter((other) => other.by !== by) ?? [];
  rateLimits.invitationsGiven = [...others, { ...given, by }].slice(-MAX_GIVEN);
}
