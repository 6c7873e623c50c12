import type { TokenCategory } from '../../client';
import { emit } from '../core/events';
import type { AttemptCost } from '../limits/attempt-cost';
import { isUnexplained, noteAccepted, noteRefused } from '../core/not-authorized';
import { vipCredential, type StoredFactor } from '../records/account';
import { forgetTokenTrouble, type Usage } from '../records/usage';
import { refuse, type Outcome, type Refusal } from '../core/refusal';
import type { UserContext } from '../core/context';
import type { Limits } from '../core/settings';
import { missesAtVip } from '../limits/token-limits';
import { refusalFor, reportOutage } from '../core/outages';

export type Validated<Tried> = Outcome<{ factor: Tried; isTemporary: boolean }>;

/** The token that the user used last, else the first. */
const usualToken = <Token extends StoredFactor>(usage: Usage, tokens: Token[]): Token | undefined =>
  tokens.find(({ id }) => id === usage.lastTokenId) ?? tokens[0];

export const tokenToResync = <Token extends StoredFactor>(usage: Usage, tokens: Token[]): Token | undefined =>
  tokens.find(({ id }) => id === usage.driftedTokenId) ?? usualToken(usage, tokens);

/**
 * The tokens to try a code on when the user named none. VIP counts a miss against every token that was
 * tried and clears only the winner, so typos would lock a spare token that lies in a drawer.
 */
export function tokensToTry<Token extends StoredFactor>(
  usage: Usage,
  tokens: Token[],
  limits: Limits,
): Token[] {
  const usual = usualToken(usage, tokens);
  const spares = tokens.filter(
    (token) => token !== usual && missesAtVip(usage, token.id) < limits.vipLocksAfter / 2,
  );
  return usual ? [usual, ...spares] : [];
}

export function noteTokenUsed(usage: Usage, token: StoredFactor, allTokens: StoredFactor[]): void {
  forgetTokenTrouble(usage, token.id);
  usage.lastTokenId = allTokens.length > 1 ? token.id : undefined;
}

export const isTemporary = (category: TokenCategory | undefined): boolean =>
  category?.formFactor.toUpperCase() === 'TMPPWD';

export async function validateOne<Tried extends StoredFactor>(
  context: UserContext,
  cost: AttemptCost,
  factor: Tried,
  code: string,
  explain = (error: unknown): Refusal => refusalFor(context, error, factor.id),
): Promise<Validated<Tried>> {
  try {
    const result = await cost.track(context.client.validate({ credential: vipCredential(factor), code }), [
      factor,
    ]);
    noteAccepted(context, factor.id);
    if (result.networkAlert) emit(context, 'network_alert', { factorId: factor.id });
    return { ok: true, factor, isTemporary: isTemporary(result.category) };
  } catch (error) {
    return explain(error);
  }
}

/** A token that VIP refuses without saying why does not block the others. It is an outage only if none can be tried. */
async function validateEach<Tried extends StoredFactor>(
  context: UserContext,
  cost: AttemptCost,
  tokens: Tried[],
  code: string,
): Promise<Validated<Tried>> {
  const doubts: unknown[] = [];
  const validate = (token: Tried): Promise<Validated<Tried>> =>
    validateOne(context, cost, token, code, (error) => {
      if (!isUnexplained(error)) return refusalFor(context, error, token.id);
      if (!noteRefused(context, token.id).isSingledOut) doubts.push(error);
      return refuse('factor_unusable', { factorId: token.id });
    });
  const outcome = await firstToAccept(tokens.map((token) => () => validate(token)));
  const isInDoubt = !outcome.ok && outcome.error === 'factor_unusable' && doubts.length > 0;
  return isInDoubt ? reportOutage(context, doubts[0]) : outcome;
}

/** Asks VIP which of these tokens, if any, the code belongs to. */
export async function validateAny<Tried extends StoredFactor>(
  context: UserContext,
  cost: AttemptCost,
  tokens: Tried[],
  code: string,
): Promise<Validated<Tried>> {
  const oneByOne = (): Promise<Validated<Tried>> => validateEach(context, cost, tokens, code);
  if (tokens.length < 2) return oneByOne();

  try {
    const call = context.client.validateMultiple({ credentials: tokens.map(vipCredential), code });
    const { credentialId, category } = await cost.track(call, tokens);
    const factor = tokens.find(({ credential }) => credential === credentialId);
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

/** Runs checks in turn until one says yes. If none does, gives the refusal that helps the user most. */
export async function firstToAccept<Yes>(checks: (() => Promise<Outcome<Yes>>)[]): Promise<Outcome<Yes>> {
  const refusals: Refusal[] = [];
  for (const check of checks) {
    const outcome = await check();
    if (outcome.ok || outcome.error === 'unavailable') return outcome;
    refusals.push(outcome);
  }
  const withError = (code: Refusal['error']): Refusal | undefined =>
    refusals.find(({ error }) => error === code);
  return (
    withError('next_code_required') ?? withError('invalid_code') ?? refusals[0] ?? refuse('factor_unusable')
  );
}
