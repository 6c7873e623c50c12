import { allows } from '../access/allowed-methods';
import { tryCode } from '../access/try-code';
import { claimIfShared } from '../account/credential-owners';
import type { Fields, SignedInContext } from '../core/context';
import { approves } from '../core/methods';
import { readCode, readFactor } from '../core/read-input';
import { refuse, type Outcome } from '../core/refusal';
import { codeMethodOf } from '../kinds';
import {
  checkCode,
  needsSend,
  noteCodeUsed,
  planCode,
  spendTemporaryCode,
  type AcceptedCode,
  type CodePlan,
} from '../kinds/check-typed-code';
import type { Approving, Sent } from '../kinds/kind';
import { withNoCodeWaiting } from '../limits/send-limits';
import type { StoredFactor } from '../records/account';
import type { RateLimitState } from '../records/rate-limit-state';
import {
  approve,
  findUndecided,
  liveOptions,
  loadConfirmation,
  refuseOption,
  reportApproval,
  subjectOf,
  type OpenConfirmation,
} from './confirmation';
import { loadWithFactor, sendForConfirmation } from './send';

/* Approving a transaction by a typed code. */

/** Sends the code by SMS or by voice. */
export async function sendTransactionCode(
  context: SignedInContext,
  id: string,
  fields: Fields,
): Promise<Outcome> {
  const open = await loadWithFactor(context, id, fields, (factor) => codeMethodOf(factor)?.name);
  if (!open.ok) return open;
  const { factor } = open;
  const method = codeMethodOf(factor);
  const send = method?.send;
  if (!send) return refuse('method_not_offered', { factorId: factor.id });

  const { smsTexts } = subjectOf(context, open.confirmation);
  const sent = await sendForConfirmation(context, open, {
    method: method.name,
    mayHaveRung: method.mayHaveRung,
    deliver: () => send(context, factor, { text: smsTexts[factor.id] }),
    store(confirmation, { transactionId = '' }, sendId) {
      confirmation.sent = { factorId: factor.id, transactionId, sendId, at: Date.now() };
    },
  });
  if (sent.ok) return { ok: true };
  return open.confirmation.sent?.factorId === factor.id ? sent : withNoCodeWaiting(sent);
}

type Plan = CodePlan & { approving: Approving };

/** With no factor named, the code is the one last sent, else a token's, else the first signer's. */
function planTransactionCode(
  context: SignedInContext,
  open: OpenConfirmation,
  rateLimits: RateLimitState,
  named: StoredFactor | undefined,
): Outcome<Plan> {
  const { account, confirmation } = open;
  const chosen = named ?? account.factors.find(({ id }) => id === confirmation.sent?.factorId);
  const barred = chosen && refuseOption(open, chosen, codeMethodOf(chosen)?.name);
  if (barred) return barred;

  const options = liveOptions(open).filter(({ method, factor }) => method === codeMethodOf(factor)?.name);
  const factors = options.map(({ factor }) => factor);
  const sent = confirmation.sent?.factorId === chosen?.id ? confirmation.sent : undefined;
  const request = {
    factors,
    chosen,
    isNamed: named !== undefined,
    sendId: sent?.sendId,
    takesTemporaryCodes: false,
  };
  const plan = planCode(context, account, rateLimits, request);
  if (!plan.ok) {
    // With nothing named or sent, the code can only be that of a device which the policy bars.
    const isBarred = (factor: StoredFactor): boolean => {
      const method = codeMethodOf(factor);
      return method !== undefined && !method.send && !allows(open, method.name);
    };
    const barsAll = open.allowed !== undefined && factors.length === 0;
    return !chosen && (barsAll || account.factors.some(isBarred)) ? refuse('method_forbidden') : plan;
  }
  const { challenge } = options.find(({ factor }) => factor === plan.groups[0]?.[0]) ?? {};
  return { ...plan, approving: { challenge, transactionId: sent?.transactionId } };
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

  const outcome = await tryCode(context, open.group, {
    purpose: 'confirmation',
    account: open.account,
    plan(records) {
      const confirmation = findUndecided(records, id);
      if (!confirmation) return refuse('confirmation_closed');
      return planTransactionCode(context, { ...open, confirmation }, records.rateLimits, named.factor);
    },
    async check({ approving, ...plan }: Plan, cost): Promise<Outcome<AcceptedCode & Sent>> {
      const accepted = await checkCode(context, plan, { code: typed.code, cost, approving });
      if (!accepted.ok) return accepted;
      if (accepted.isTemporary) {
        // A temporary code approves nothing, since the help desk knows it too. VIP has used it up all the same.
        await spendTemporaryCode(context, accepted.factor.id);
        return refuse('temporary_code_spent', { field: 'code' });
      }
      const counts = await claimIfShared(context, accepted.factor, accepted.codeHashes);
      const transactionId = needsSend(accepted.factor) ? approving.transactionId : undefined;
      return counts ? { ...accepted, transactionId } : refuse('invalid_code', { field: 'code' });
    },
    finish(draft, accepted) {
      const { factor, transactionId } = accepted;
      noteCodeUsed(draft.rateLimits, open.account, accepted);
      const confirmation = findUndecided(draft, id);
      if (!confirmation) return refuse('confirmation_closed');
      const method = factor.type;
      if (!approves(method)) return refuse('method_not_offered');
      return { ok: true, approval: approve(confirmation, { method, factorId: factor.id, transactionId }) };
    },
  });
  if (outcome.ok) reportApproval(context, 'confirmation_approved', id, outcome.approval);
  return outcome;
}
