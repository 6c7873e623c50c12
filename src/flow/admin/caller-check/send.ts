import { digest, randomCode } from '../../../support/secrets';
import { HOUR, SECOND } from '../../../support/time';
import { sendToFactor } from '../../account/send-to-factor';
import { AdminError, adminErrorFor, orThrow } from '../../core/admin-error';
import type { UserContext, UserLanguage } from '../../core/context';
import { emit } from '../../core/events';
import { readProfile } from '../../core/profiles';
import { MAX_IP_LENGTH } from '../../core/read-input';
import { refuse, secondsUntil, type Refusal } from '../../core/refusal';
import { isVipError } from '../../core/vip-errors';
import { syncDirectory } from '../../directory/sync';
import { codeMethodOf, factorEventFields } from '../../kinds';
import { SENT_CODE_LIFE } from '../../limits/send-limits';
import { lookUpPushSupport } from '../../push/lookups';
import { NUMBER_MISSING } from '../../push/send';
import { canPush, mayTakePush, withdrawPush } from '../../push/state';
import { requestPush } from '../../push/vip-calls';
import { readAccount, type StoredFactor } from '../../records/account';
import {
  addCheck,
  callerChecksIn,
  dropChecks,
  endChecks,
  findCheck,
  openCallerPush,
} from '../../records/caller-checks';
import type { RateLimitState, UserRecords, WithRateLimits } from '../../records/rate-limit-state';
import { factorIn } from '../read-input';
import { followCallerPush } from './follow';
import { deliverCode, pushMessage } from './messages';
import { codeMethodFor, loadForCheck, newCheck, refuseDuringWaitAtDesk, requireNotDisabled } from './rules';

/* Sends the caller a push or a code. answer.ts checks what comes back. */

type Records = UserRecords<WithRateLimits>;

export async function startCallerCheck(context: UserContext, factorId: string): Promise<{ number?: string }> {
  await syncDirectory(context);
  const { factor, records } = await loadForCheck(context, factorId);
  const method = codeMethodFor(context, factor);
  if (method === 'totp')
    throw new AdminError(
      'no_method',
      'Nothing is sent to an authenticator app. Give its code to admin.checkCaller.',
    );
  if (method === 'token') await requirePush(context, factor);
  await requireNotDisabled(context, factor);
  const language = context.languageFor((await readProfile(context))?.locale);

  const sent = await (method === 'token'
    ? sendPush(context, records, factor, language)
    : sendCode(context, records, factor, method, language));
  emit(context, 'caller_check_sent', {
    ...factorEventFields(factor),
    method: method === 'token' ? 'push' : method,
  });
  return sent;
}

/**
 * We make the code ourselves, so it is no code of the credential's at VIP. No login takes it, and a login's code
 * neither passes for it nor replaces it.
 */
async function sendCode(
  context: UserContext,
  records: Records,
  factor: StoredFactor,
  method: 'sms' | 'voice' | 'email',
  language: UserLanguage,
): Promise<object> {
  const wait = refuseDuringWaitAtDesk(context, records.group.current().rateLimits);
  if (wait) throw adminErrorFor(wait);
  const code = randomCode();
  const check = newCheck(context, factor, method, SENT_CODE_LIFE);
  const store = ({ rateLimits }: WithRateLimits, sendId?: string): void =>
    addCheck(rateLimits, { ...check, codeHash: digest(check.id, code), sendId });

  orThrow(
    await sendToFactor({ ...context, browser: {} }, records, {
      purpose: 'caller_check',
      to: factor,
      method,
      askedBy: check.id,
      expiresAt: check.expiresAt,
      mayHaveRung: codeMethodOf(factor)?.mayHaveRung,
      deliver: () => deliverCode(context, factor, method, code, language),
      finish: (draft, _result, sendId) => store(draft, sendId),
      onUnknownOutcome: store,
    }),
  );
  return {};
}

async function requirePush(context: UserContext, token: StoredFactor): Promise<void> {
  if (canPush(context, token)) return;
  if (mayTakePush(context, token)) {
    await lookUpPushSupport(context, token);
    if (canPush(context, factorIn(await readAccount(context), token.id))) return;
  }
  throw new AdminError(
    'no_method',
    'This token takes no push. Ask the caller for its code, which needs nothing to be sent.',
  );
}

function refusePush({ settings }: UserContext, rateLimits: RateLimitState): Refusal | undefined {
  const open = openCallerPush(rateLimits);
  if (open) return refuse('push_too_soon', { retryAfter: secondsUntil(open.expiresAt) });
  const oldest = rateLimits.callerChecks?.pushedAt.at(-settings.limits.sendsPerHour);
  return oldest === undefined
    ? undefined
    : refuse('too_many_pushes', { retryAfter: secondsUntil(oldest + HOUR) });
}

async function sendPush(
  context: UserContext,
  { group }: Records,
  token: StoredFactor,
  language: UserLanguage,
): Promise<{ number?: string }> {
  const { seconds = 0, requireNumber } = context.settings.push ?? {};
  const { auditId, ip, note } = context;
  const check = {
    ...newCheck(context, token, 'push', seconds * SECOND),
    sentBy: { auditId, ip: ip?.slice(0, MAX_IP_LENGTH), note },
  };
  // The push is stored before it is sent, so that parallel requests cannot get past the limits.
  const refusal = await group.change(({ rateLimits }) => {
    const barred = refusePush(context, rateLimits);
    if (barred) return barred;
    // The agent will tell the user to approve a push. That must not let in somebody whose login is waiting for one.
    rateLimits.pushes?.filter(({ state }) => state === 'waiting').forEach(withdrawPush);
    callerChecksIn(rateLimits).pushedAt.push(check.at);
    addCheck(rateLimits, check);
    return undefined;
  });
  if (refusal) throw adminErrorFor(refusal);

  const giveUp = (mayHaveArrived: boolean): Promise<void> =>
    group.change(({ rateLimits }) => {
      (mayHaveArrived ? endChecks : dropChecks)(rateLimits, ({ id }) => id === check.id);
      const stored = callerChecksIn(rateLimits);
      if (!mayHaveArrived) stored.pushedAt = stored.pushedAt.filter((at) => at !== check.at);
    });
  const { transactionId, number } = await requestPush(context, token, pushMessage(language)).catch(
    async (error: unknown) => {
      await giveUp(isVipError(error) && error.outcome === 'unknown');
      throw error;
    },
  );
  const lacksNumber = requireNumber === true && number === undefined;
  await group.change(({ rateLimits }) => {
    Object.assign(
      findCheck(rateLimits, check.id) ?? {},
      { transactionId, number },
      lacksNumber && { isWithdrawn: true },
    );
  });
  void followCallerPush(context, check);
  if (lacksNumber) throw new AdminError('send_failed', NUMBER_MISSING);
  emit(context, 'push_sent', { purpose: 'caller_check', factorId: token.id });
  return number === undefined ? {} : { number };
}
