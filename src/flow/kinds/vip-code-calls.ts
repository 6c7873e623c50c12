import type { TokenCategory, VipCredential } from '../../client';
import type { UserContext } from '../core/context';
import { emit } from '../core/events';
import { reportOutage } from '../core/outages';
import { refuse, type Outcome, type Refusal } from '../core/refusal';
import { isUnexplained, isVipError, noteAccepted, noteRefused, refusalFor } from '../core/vip-errors';
import { isManagedToken } from '../directory/state';
import { refuseUncheckable } from '../directory/uncheckable';
import type { StoredFactor } from '../records/account';
import type { Checked, EnrollmentProof, EnrollmentSend, Factors, Proved, TypedCode } from './kind';

/* The calls by which VIP checks a code, which tokens, phones and e-mail addresses share. */

export const isTemporary = (category: TokenCategory | undefined): boolean =>
  category?.formFactor.toUpperCase() === 'TMPPWD';

/** Asks VIP which of these factors, if any, the code belongs to. */
export async function validate(
  context: UserContext,
  factors: Factors,
  typed: TypedCode,
  atVip: (factor: StoredFactor) => VipCredential,
): Promise<Checked> {
  const oneByOne = (): Promise<Checked> => validateEach(context, factors, typed, atVip);
  if (factors.length < 2) return oneByOne();

  try {
    const call = context.client.validateMultiple({ credentials: factors.map(atVip), code: typed.code });
    const { credentialId, category } = await typed.cost.track(call, factors);
    const factor = factors.find(({ credential }) => credential === credentialId);
    if (!factor) return refuse('unavailable');
    noteAccepted(context, factor.id);
    return { ok: true, factor, isTemporary: isTemporary(category) };
  } catch (error) {
    if (isUnexplained(error)) return oneByOne();
    const refusal = refusalFor(context, error);
    // One locked or expired token can fail the whole call before the code is tried on the others.
    return refusal.error === 'factor_unusable' ? oneByOne() : refusal;
  }
}

/** A factor that VIP refuses without saying why does not block the others. It is an outage only if none can be tried. */
async function validateEach(
  context: UserContext,
  factors: Factors,
  { code, cost }: TypedCode,
  atVip: (factor: StoredFactor) => VipCredential,
): Promise<Checked> {
  const doubts: unknown[] = [];
  const outcome = await firstToAccept(factors, async (factor): Promise<Checked> => {
    try {
      const result = await cost.track(context.client.validate({ credential: atVip(factor), code }), [factor]);
      noteAccepted(context, factor.id);
      if (result.networkAlert) emit(context, 'network_alert', { factorId: factor.id });
      return { ok: true, factor, isTemporary: isTemporary(result.category) };
    } catch (error) {
      if (context.settings.directory && isManagedToken(factor) && isVipError(error, 'unknown_credential'))
        return refuseUncheckable(context, factor);
      if (!isUnexplained(error)) return refusalFor(context, error, factor.id);
      if (!noteRefused(context, factor.id).isSingledOut) doubts.push(error);
      return refuse('factor_unusable', { factorId: factor.id });
    }
  });
  const isInDoubt = !outcome.ok && outcome.error === 'factor_unusable' && doubts.length > 0;
  return isInDoubt ? reportOutage(context, doubts[0]) : outcome;
}

/** Checks each in turn until one says yes. If none does, gives the refusal that helps the user most. */
export async function firstToAccept<Item, Yes>(
  items: readonly Item[],
  check: (item: Item) => Promise<Outcome<Yes>>,
): Promise<Outcome<Yes>> {
  const refusals: Refusal[] = [];
  for (const item of items) {
    const outcome = await check(item);
    if (outcome.ok || outcome.error === 'unavailable') return outcome;
    refusals.push(outcome);
  }
  const withError = (code: Refusal['error']): Refusal | undefined =>
    refusals.find(({ error }) => error === code);
  const wrongCode = withError('next_code_required') ?? withError('code_expired') ?? withError('invalid_code');
  if (!wrongCode) return refusals[0] ?? refuse('factor_unusable');
  // The code may be right, and come from the token that VIP would not try.
  const reasons = refusals.map(({ reason }) => reason);
  if (reasons.includes('factor_locked')) return { ...wrongCode, advice: 'token_locked' };
  return reasons.includes('factor_inactive') ? { ...wrongCode, advice: 'token_inactive' } : wrongCode;
}

/**
 * Has VIP check an enrollment's code. On a credential that is enabled already, ActivateToken may say yes without
 * looking at the code. So only a change of state counts, and otherwise the code is validated.
 */
export async function activateOrValidate(
  { client }: UserContext,
  credential: VipCredential,
  { code, nextCode, cost, isEnabled, beforeActivating }: EnrollmentProof,
): Promise<Proved> {
  if (!isEnabled) {
    await beforeActivating();
    try {
      const { sameInitialState } = await cost.track(client.activateToken({ credential, code, nextCode }));
      // A phone is never deactivated, since VIP might not let it enroll again.
      if (sameInitialState === false)
        return { ok: true, activated: typeof credential === 'string' || undefined };
    } catch (error) {
      if (!isVipError(error, 'credential_enabled')) throw error;
    }
  }
  if (nextCode !== undefined) {
    await cost.track(client.synchronize({ credential, code, nextCode }));
    return { ok: true };
  }
  const { category, networkAlert } = await cost.track(client.validate({ credential, code }));
  return isTemporary(category) ? refuse('invalid_code', { field: 'code' }) : { ok: true, networkAlert };
}

/** Has `send` register a phone or an address, or send it a code if VIP has it already. */
export async function registerOrSend(
  send: (operation: 'register' | 'sendOtp') => Promise<unknown>,
): Promise<EnrollmentSend> {
  try {
    await send('register');
    return { isEnabled: false };
  } catch (error) {
    if (!isVipError(error, 'already_registered')) throw error;
  }
  await send('sendOtp');
  return { isEnabled: true };
}
