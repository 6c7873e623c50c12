import { digest, isSameSecret } from '../../../support/secrets';
import { MINUTE } from '../../../support/time';
import { claimIfShared } from '../../account/credential-owners';
import { orThrow } from '../../core/admin-error';
import type { UserContext } from '../../core/context';
import { emit } from '../../core/events';
import { isShownCode, type ShownCodeMethod } from '../../core/methods';
import { bestEffort } from '../../core/outages';
import { readCodes } from '../../core/read-input';
import type { Outcome } from '../../core/refusal';
import { isVipError, isWrongCode } from '../../core/vip-errors';
import { syncDirectory } from '../../directory/sync';
import { credentialKey } from '../../kinds';
import type { TypedCodes } from '../../kinds/kind';
import { isTemporary } from '../../kinds/vip-code-calls';
import { claimAtDesk, codeUse, hashCodes } from '../../limits/used-codes';
import type { StoredFactor } from '../../records/account';
import {
  addCheck,
  callerChecksIn,
  checksByAgent,
  dropChecks,
  findCheck,
  passedCheckOf,
  wasSent,
  type CallerCheck,
} from '../../records/caller-checks';
import type { RateLimitState, UserRecords, WithRateLimits } from '../../records/rate-limit-state';
import { stepOfCode } from '../../totp/codes';
import { noteHeard } from '../heard-codes';
import type { CallerCheckState } from '../public-types';
import { pollCallerPushes } from './follow';
import { codeMethodFor, loadForCheck, newCheck, refuseDuringWaitAtDesk, requireNotDisabled } from './rules';
import { isStillUsable, report, settle, type Verdict } from './verdict';

/* Checks a code that the caller reads out. follow.ts finds out how they have answered a push. */

type Records = UserRecords<WithRateLimits>;

/** Longer than VIP takes to check a code. */
const TOKEN_TRY_LIFE = 2 * MINUTE;

/** Without a code, it says how the agent's last check with this factor stands. */
export async function checkCaller(
  context: UserContext,
  factorId: string,
  given: { code?: unknown; nextCode?: unknown },
): Promise<{ state: CallerCheckState }> {
  if (given.code !== undefined) await syncDirectory(context);
  const { factor, records } = await loadForCheck(context, factorId);
  const method = codeMethodFor(context, factor);
  if (given.code === undefined) {
    if (!(await pollCallerPushes(context, records)))
      emit(context, 'nothing_changed', { action: 'checkCaller' });
    return { state: stateOf(context, records.group.current().rateLimits, factorId) };
  }
  await records.group.change(({ rateLimits }) => noteHeard(rateLimits, records.account, given));
  const typed = orThrow(readCodes(given));
  const verdict = await (isShownCode(method)
    ? tryShownCode(context, records, factor, method, typed)
    : trySentCode(context, records, factor, method, typed.code));
  return { state: verdict === 'passed' ? verdict : 'failed' };
}

function stateOf(context: UserContext, rateLimits: RateLimitState, factorId: string): CallerCheckState {
  const sent = checksByAgent(rateLimits, context).findLast(
    (check) => check.factor.id === factorId && wasSent(check),
  );
  // A push whose time is up goes on waiting until VIP has been asked once more.
  if (sent?.state === 'waiting')
    return sent.method === 'push' || Date.now() < sent.expiresAt ? 'waiting' : 'failed';
  return sent?.state !== 'failed' && passedCheckOf(rateLimits, context)?.factor.id === factorId
    ? 'passed'
    : 'failed';
}

/** Counts a try as wrong before the code is looked at, or parallel guesses would all pass the limit. */
function reserveTry(context: UserContext, rateLimits: RateLimitState): Outcome<{ lastMissAt: number }> {
  const wait = refuseDuringWaitAtDesk(context, rateLimits);
  if (wait) return wait;
  const { misses } = callerChecksIn(rateLimits);
  const lastMissAt = misses.at;
  Object.assign(misses, { count: misses.count + 1, at: Date.now() });
  return { ok: true, lastMissAt };
}

async function trySentCode(
  context: UserContext,
  { group }: Records,
  factor: StoredFactor,
  method: CallerCheck['method'],
  code: string,
): Promise<Verdict> {
  const tried = await group.change(({ rateLimits }): Outcome<{ verdict: Verdict }> => {
    const check = checksByAgent(rateLimits, context).find(
      (each) => each.factor.id === factor.id && each.state === 'waiting' && Date.now() < each.expiresAt,
    );
    if (!check) return { ok: true, verdict: 'expired' };
    const reserved = reserveTry(context, rateLimits);
    if (!reserved.ok) return reserved;
    const verdict = isSameSecret(digest(check.id, code), check.codeHash ?? '') ? 'passed' : 'wrong_code';
    settle(rateLimits, check, verdict);
    return { ok: true, verdict };
  });
  return report(context, newCheck(context, factor, method, 0), orThrow(tried).verdict);
}

/** CheckOTP works on a locked token too, and VIP does not count its wrong codes. So a caller cannot lock the token. */
async function askVipAboutCode(
  context: UserContext,
  token: StoredFactor,
  typed: TypedCodes,
): Promise<Verdict> {
  await requireNotDisabled(context, token);
  try {
    const { code, nextCode } = typed;
    const { category } = await context.client.checkOtp({ credential: token.credential, code, nextCode });
    // The help desk knows a temporary code too, so it proves nothing.
    return isTemporary(category) ? 'wrong_code' : 'passed';
  } catch (error) {
    if (isVipError(error, 'next_code_required')) return 'next_code_required';
    // CheckOTP calls a code of the wrong length an invalid parameter.
    if (isWrongCode(error) || isVipError(error, 'invalid_parameter')) return 'wrong_code';
    throw error;
  }
}

type CodeAnswer = { verdict: Verdict; step?: number };

/** How each code that a device shows is checked. */
const CHECKS: Record<
  ShownCodeMethod,
  (context: UserContext, factor: StoredFactor, typed: TypedCodes) => Promise<CodeAnswer>
> = {
  token: async (context, token, typed) => ({ verdict: await askVipAboutCode(context, token, typed) }),
  totp(_context, { totp }, { code }) {
    const step = totp && stepOfCode(totp.secret, code);
    return Promise.resolve({ verdict: step === undefined ? 'wrong_code' : 'passed', step });
  },
};

async function tryShownCode(
  context: UserContext,
  { group }: Records,
  token: StoredFactor,
  method: ShownCodeMethod,
  typed: TypedCodes,
): Promise<Verdict> {
  const check = newCheck(context, token, method, TOKEN_TRY_LIFE);
  const { lastMissAt } = orThrow(
    await group.change(({ rateLimits }) => {
      const reserved = reserveTry(context, rateLimits);
      if (reserved.ok) addCheck(rateLimits, check);
      return reserved;
    }),
  );
  const giveBack = ({ rateLimits }: WithRateLimits): void => {
    const { misses } = callerChecksIn(rateLimits);
    Object.assign(misses, { count: Math.max(0, misses.count - 1), at: lastMissAt });
    dropChecks(rateLimits, ({ id }) => id === check.id);
  };
  const { verdict: answer, step } = await CHECKS[method](context, token, typed).catch(
    async (error: unknown) => {
      await bestEffort(context, group.change(giveBack));
      throw error;
    },
  );

  const hashes = answer === 'passed' ? hashCodes(credentialKey(token), typed.code, typed.nextCode) : [];
  const { upTo } = codeUse(credentialKey(token), typed.code, step);
  const [isFirstUse, isUsable] = await Promise.all([
    claimIfShared(context, token, hashes),
    isStillUsable(context, token.id),
  ]);
  const verdict = await group.change(({ rateLimits }): Verdict => {
    const isReplay = !claimAtDesk(rateLimits, { codeHashes: hashes, upTo }) || !isFirstUse;
    const stored = findCheck(rateLimits, check.id);
    if (!stored) return 'expired';
    const found = !isUsable ? 'expired' : isReplay ? 'wrong_code' : answer;
    settle(rateLimits, stored, found);
    return found;
  });
  return report(context, check, verdict);
}
