import { digest } from '../../support/secrets';
import { HOUR, SECOND } from '../../support/time';
import { refuseWithoutOwnToken } from '../access/changes';
import { isInDirectory, mayBeInvited } from '../access/first-factor';
import { isChallengeLive, refuseClosed, refuseIfEnded } from '../access/liveness';
import type { Fields, RequestContext } from '../core/context';
import { emit } from '../core/events';
import { readRecoveryCode } from '../core/read-input';
import { refuse, type Outcome, type Refusal } from '../core/refusal';
import { countMissInChallenge, reportMissInChallenge } from '../limits/long-code-limits';
import { refuseDuringWait } from '../limits/wrong-code-limits';
import { challengeRecord, type Challenge, type ChallengeRecords } from '../login/challenge';
import type { Account } from '../records/account';
import { expiringRecord, type RecordGroup, type RecordType } from '../records/expiring-records';
import { noteInvitationGiven } from '../records/given-invitations';
import { loadUser, noMisses, rateLimitRecord, type Misses } from '../records/rate-limit-state';
import { acceptedIdIn, needsInvitation } from './rule';
import { CODE_LENGTH, isCodeOf, liveInvitation } from './state';

/* Takes an invitation's code from the user. That opens enrollment for the login or session that gave it, and no other. */

/** Counts wrong invitations. Each parked login, session or challenge token has its own count, so none delays another. */
interface Typed {
  misses: Misses;
  expiresAt: number;
}

/** Longer than the longest wait after wrong codes. */
const MISSES_LIFE = 2 * HOUR;

const typedRecord = ({ proof, challengeId }: RequestContext): RecordType<Typed | undefined> =>
  expiringRecord(`invitation:${digest(proof?.id ?? challengeId)}`);

interface InvitationForm {
  account: Account;
  /** Unset for a signed-in user who has no step-up open. */
  challenge: Challenge | undefined;
  /** After wrong codes, the wait that holds. */
  wait: Refusal | undefined;
  group: RecordGroup<ChallengeRecords & { typed: Typed | undefined }>;
}

export async function openInvitationForm(context: RequestContext): Promise<Outcome<InvitationForm>> {
  const lacksToken = await refuseWithoutOwnToken(context);
  if (lacksToken) return lacksToken;

  const { limits } = context.settings;
  const { account, group } = await loadUser(context, {
    rateLimits: rateLimitRecord,
    challenge: challengeRecord(context.challengeId),
    typed: typedRecord(context),
  });
  const { challenge: stored, typed } = group.current();
  const challenge = isChallengeLive(context, stored, account) ? stored : undefined;
  if (!context.proof && !challenge) return refuseClosed(context, account);

  const wait = typed && refuseDuringWait(typed.misses, limits);
  return refuseIfEnded(context, account) ?? { ok: true, account, challenge, wait, group };
}

/** The invitation is not spent here, but when the factor is stored. So the user can give it again after a timeout. */
export async function acceptInvitation(
  context: RequestContext,
  fields: Fields,
): Promise<Outcome<InvitationForm>> {
  const form = await openInvitationForm(context);
  if (!form.ok) return form;
  const { account, wait, group } = form;
  const isAskedFor = isInDirectory(context, account)
    ? mayBeInvited(account)
    : await needsInvitation(context, account);
  if (!isAskedFor) return refuse('invitation_not_needed');
  // It is written in the same characters as a recovery code.
  const given = readRecoveryCode(fields.code);
  if (!given.ok || given.code.length !== CODE_LENGTH)
    return refuse('malformed_invitation', { field: 'code' });
  if (wait) return wait;

  const { limits } = context.settings;
  const { invitation } = account;
  if (!invitation || !isCodeOf(invitation, given.code)) {
    const counted = await group.change((draft) => {
      const expiresAt = Date.now() + limits.challengeSeconds * SECOND + MISSES_LIFE;
      draft.typed = { misses: noMisses(), ...draft.typed, expiresAt };
      return countMissInChallenge(draft.typed.misses, limits);
    });
    return counted.ok ? reportMissInChallenge(context, 'invitation', 'enrollment', counted) : counted;
  }
  if (!liveInvitation(account)) return refuse('invitation_expired', { field: 'code' });

  const until = Date.now() + limits.challengeSeconds * SECOND;
  const isNews = await group.change(({ rateLimits }) => {
    const wasAccepted = acceptedIdIn(context, rateLimits) === invitation.id;
    noteInvitationGiven(context, rateLimits, { invitationId: invitation.id, until });
    return !wasAccepted;
  });
  if (isNews) emit(context, 'invitation_accepted', {});
  return form;
}
