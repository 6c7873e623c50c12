import { digest } from '../../support/secrets';
import { attempt } from '../limits/attempt';
import { emit } from '../core/events';
import { readCode, readFactor, requireFactor } from '../core/read-input';
import type { AttemptCost } from '../limits/attempt-cost';
import { activeTokens, type StoredFactor } from '../records/account';
import type { Usage } from '../records/usage';
import { refuse, type Outcome } from '../core/refusal';
import { send } from '../limits/send';
import { setSendState } from '../limits/send-limits';
import type { Fields, SignedInContext } from '../core/context';
import { noteTokenUsed, tokensToTry, validateAny } from '../kinds/token';
import { refusalFor, refuseSuspended } from '../core/outages';
import { claimIfShared, codeHashesOf } from '../limits/used-codes';
import type { ConfirmMethod } from '../core/public-types';
import {
  approve,
  liveOptions,
  loadConfirmation,
  reportApproval,
  subjectOf,
  undecided,
  type Confirmation,
  type OpenConfirmation,
  type Option,
} from './confirmation';

/* The methods in which the user types a code: SMS, voice, a signer and a token. */

/** The option that has this factor and one of these methods. */
function optionFor<Method extends ConfirmMethod>(
  open: OpenConfirmation,
  factor: StoredFactor,
  methods: readonly Method[],
): Outcome<{ option: Option & { method: Method } }> {
  if (factor.suspended) return refuseSuspended(factor);
  const option = open.confirmation.options.find(
    (each): each is Option & { method: Method } =>
      each.factorId === factor.id && methods.some((method) => method === each.method),
  );
  return option ? { ok: true, option } : refuse('method_not_offered', { factorId: factor.id });
}

/** The undecided confirmation, with the phone that the request names for one of these methods. */
export async function choosePhone<Method extends ConfirmMethod>(
  context: SignedInContext,
  id: string,
  fields: Fields,
  methods: readonly Method[],
): Promise<Outcome<OpenConfirmation & { factor: StoredFactor; method: Method }>> {
  const open = await loadConfirmation(context, id);
  if (!open.ok) return open;
  if (!undecided(open.group.current(), id)) return refuse('confirmation_closed');
  const named = requireFactor(fields.factor, open.account.factors);
  if (!named.ok) return named;
  const offered = optionFor(open, named.factor, methods);
  return offered.ok ? { ...open, factor: named.factor, method: offered.option.method } : offered;
}

export async function sendTransactionCode(
  context: SignedInContext,
  id: string,
  fields: Fields,
): Promise<Outcome> {
  const open = await choosePhone(context, id, fields, ['sms', 'voice']);
  if (!open.ok) return open;
  const { factor, method } = open;

  const sent = await send(context, open, {
    purpose: 'confirmation',
    channel: method,
    to: factor,
    factorId: factor.id,
    askedBy: digest(id),
    expiresAt: open.confirmation.expiresAt,
    deliver: () =>
      context.client.deliverTxnOtp({
        to: { id: factor.credential, type: method },
        message: subjectOf(context, open.confirmation).smsTexts[factor.id],
        voice: context.settings.phone.voice,
      }),
    finish(draft, { transactionId }, sendId) {
      const confirmation = undecided(draft, id);
      if (!confirmation) return;
      confirmation.sent = { factorId: factor.id, transactionId, sendId, at: Date.now() };
      delete confirmation.callOutcome;
    },
  });
  return sent.ok ? { ok: true } : sent;
}

type Plan = { tokenIds?: string[] } & (
  | { method: 'token'; tokens: StoredFactor[] }
  | { method: 'signer'; factor: StoredFactor; challenge: string }
  | { method: 'sms' | 'voice'; factor: StoredFactor; sent: NonNullable<Confirmation['sent']> }
);

/** With no factor named, the code is the one last sent, else a token's, else the only signer's. */
function planCode(
  context: SignedInContext,
  open: OpenConfirmation,
  usage: Usage,
  named: StoredFactor | undefined,
): Outcome<Plan> {
  const { sent } = open.confirmation;
  const offered = (method: ConfirmMethod): StoredFactor[] =>
    liveOptions(open).flatMap((option) => (option.method === method ? [option.factor] : []));

  const chosen = named ?? open.account.factors.find(({ id }) => id === sent?.factorId);
  const tokens = chosen ? [] : tokensToTry(usage, offered('token'), context.settings.limits);
  if (tokens.length > 0) return { ok: true, method: 'token', tokens, tokenIds: tokens.map(({ id }) => id) };

  const factor = chosen ?? offered('signer')[0];
  if (!factor) return refuse('code_not_sent');
  const found = optionFor(open, factor, ['sms', 'voice', 'signer', 'token']);
  if (!found.ok) return found;
  const { method, challenge = '' } = found.option;
  if (method === 'token') return { ok: true, method, tokens: [factor], tokenIds: [factor.id] };
  if (method === 'signer') return { ok: true, method, factor, challenge };
  return sent?.factorId === factor.id ? { ok: true, method, factor, sent } : refuse('code_not_sent');
}

async function askVip(
  context: SignedInContext,
  cost: AttemptCost,
  plan: Plan,
  code: string,
): Promise<Outcome<{ factor: StoredFactor }>> {
  if (plan.method === 'token') {
    const validated = await validateAny(context, cost, plan.tokens, code);
    // The help desk knows a temporary code too.
    return validated.ok && validated.isTemporary ? refuse('invalid_code', { field: 'code' }) : validated;
  }
  const { factor } = plan;
  try {
    if (plan.method === 'signer') {
      const signed = { credentials: [factor.credential], challenge: plan.challenge, response: code };
      const { networkAlert } = await cost.track(context.client.validateCR({ ...signed, checkOnly: false }));
      if (networkAlert) emit(context, 'network_alert', { factorId: factor.id });
    } else {
      await cost.track(context.client.verifyTxnOtp({ transactionId: plan.sent.transactionId, code }));
    }
    return { ok: true, factor };
  } catch (error) {
    return refusalFor(context, error, factor.id);
  }
}

export async function verifyTransactionCode(
  context: SignedInContext,
  id: string,
  fields: Fields,
): Promise<Outcome> {
  const open = await loadConfirmation(context, id);
  if (!open.ok) return open;
  const typed = readCode(fields.code);
  if (!typed.ok) return typed;
  const named = readFactor(fields.factor, open.account.factors);
  if (!named.ok) return named;

  const outcome = await attempt(context, open.group, {
    purpose: 'confirmation',
    account: open.account,
    plan(records) {
      const confirmation = undecided(records, id);
      if (!confirmation) return refuse('confirmation_closed');
      return planCode(context, { ...open, confirmation }, records.usage, named.factor);
    },
    async check(
      plan: Plan,
      cost,
    ): Promise<Outcome<{ plan: Plan; factor: StoredFactor; codeHashes: string[] }>> {
      const answer = await askVip(context, cost, plan, typed.code);
      if (!answer.ok) return answer;
      const codeHashes = codeHashesOf(answer.factor, typed.code);
      const isFirstUse = await claimIfShared(context, codeHashes);
      return isFirstUse
        ? { ok: true, plan, factor: answer.factor, codeHashes }
        : refuse('invalid_code', { field: 'code' });
    },
    finish(draft, { plan, factor }) {
      const sent = 'sent' in plan ? plan.sent : undefined;
      setSendState(draft.usage, sent?.sendId, 'used');
      if (plan.method === 'token') noteTokenUsed(draft.usage, factor, activeTokens(open.account));

      const confirmation = undecided(draft, id);
      if (!confirmation) return refuse('confirmation_closed');
      const how = { method: plan.method, factorId: factor.id, transactionId: sent?.transactionId };
      return { ok: true, approval: approve(confirmation, how) };
    },
  });
  if (outcome.ok) reportApproval(context, 'confirmation_approved', id, outcome.approval);
  return outcome;
}
