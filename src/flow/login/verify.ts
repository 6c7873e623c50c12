import { digest, randomId } from '../../support/secrets';
import { attempt } from '../attempt';
import { emit } from '../events';
import { readCode, readFactor, requireFactor } from '../input/text';
import {
  about,
  activeTokens,
  hasLoginFactor,
  loginFactors,
  readAccount,
  type LoginFactor,
} from '../records/account';
import { openLedger } from '../records/ledger';
import { refuse, type Outcome } from '../refusal';
import { deliverCode, send } from '../send';
import type { Fields, Visit } from '../services';
import { isRequired } from '../settings';
import { tokenToResync } from '../tokens';
import { refusalFor, refuseSuspended } from '../trouble';
import { claimIfShared, marksOf } from '../used-codes';
import { complete, loadChallenge, refuseClosed, type Passed } from './challenge';
import { acceptCode, checkCode, planCode } from './check-code';

export async function sendCode(visit: Visit, fields: Fields): Promise<Outcome> {
  const open = await loadChallenge(visit);
  if (!open.ok) return open;
  const named = requireFactor(fields.factor, loginFactors(open.account));
  if (!named.ok) return named;
  const { factor } = named;
  if (factor.type === 'token') return refuse('wrong_factor_type', { factorId: factor.id });
  if (factor.suspended) return refuseSuspended(factor);

  const sent = await send(visit, open, {
    purpose: open.challenge.purpose,
    channel: factor.type,
    to: factor,
    factorId: factor.id,
    askedBy: digest(open.id),
    expiresAt: open.challenge.expiresAt,
    deliver: () => deliverCode(visit, 'sendOtp', factor),
  });
  return sent.ok ? { ok: true } : { ...sent, factorId: factor.id };
}

export async function verify(visit: Visit, fields: Fields): Promise<Outcome<Passed>> {
  const open = await loadChallenge(visit);
  if (!open.ok) return open;
  const { account } = open;
  const typed = readCode(fields.code);
  if (!typed.ok) return typed;
  const named = readFactor(fields.factor, loginFactors(account));
  if (!named.ok) return named;

  return attempt(visit, open.sheet, {
    purpose: open.challenge.purpose,
    account,
    secret: open.id,
    request: ['verify', typed.code, named.factor?.id],
    plan: ({ ledger, challenge }) =>
      challenge
        ? planCode(visit, ledger, account, { named: named.factor, askedBy: digest(open.id) })
        : refuseClosed(visit),
    check: (plan, meter) => checkCode(visit, meter, plan, typed.code),
    finish: (draft, accepted) => complete(visit, draft, acceptCode(draft.ledger, account, accepted)),
  });
}

/** Two codes in a row bring a drifted token back in step, and prove that the user holds it. */
export async function resync(visit: Visit, fields: Fields): Promise<Outcome<Passed>> {
  const open = await loadChallenge(visit);
  if (!open.ok) return open;
  const { account } = open;
  const first = readCode(fields.code);
  if (!first.ok) return first;
  const next = readCode(fields.nextCode, 'nextCode');
  if (!next.ok) return next;
  const named = readFactor(fields.factor, loginFactors(account));
  if (!named.ok) return named;

  const token = named.factor ?? tokenToResync(open.sheet.records().ledger, activeTokens(account));
  if (token?.type !== 'token') return refuse('wrong_factor_type');
  if (token.suspended) return refuseSuspended(token);

  const outcome = await attempt(visit, open.sheet, {
    purpose: open.challenge.purpose,
    account,
    secret: open.id,
    request: ['resync', first.code, next.code, token.id],
    plan: ({ challenge }) => (challenge ? { ok: true, tokenIds: [token.id] } : refuseClosed(visit)),
    async check(
      _plan,
      meter,
    ): Promise<Outcome<{ factor: LoginFactor; isTemporary: false; marks: string[] }>> {
      const codes = { code: first.code, nextCode: next.code };
      try {
        await meter.ask(visit.client.synchronize({ credential: token.credential, ...codes }), [token]);
      } catch (error) {
        return refusalFor(visit, error, token.id);
      }
      const marks = marksOf(token, first.code, next.code);
      const isFirstUse = await claimIfShared(visit, marks);
      return isFirstUse
        ? { ok: true, factor: token, isTemporary: false, marks }
        : refuse('invalid_code', { field: 'code' });
    },
    finish: (draft, accepted) => complete(visit, draft, acceptCode(draft.ledger, account, accepted)),
  });
  if (outcome.ok && !outcome.isRepeat) emit(visit, 'factor_resynced', about(token));
  return outcome;
}

/** Checks a token's code that came with an API request. There is no session, and so no challenge. */
export async function verifyRequest(visit: Visit, code: unknown): Promise<Outcome> {
  const [account, sheet] = await Promise.all([readAccount(visit), openLedger(visit)]);
  if (!hasLoginFactor(account)) {
    if (isRequired(await visit.policy())) return refuse('no_factor_yet');
    emit(visit, 'api_login', { method: 'no_factor' });
    return { ok: true };
  }
  const typed = readCode(code);
  if (!typed.ok) return typed;

  // Each request stands alone: one that repeats another's code is a replay.
  const secret = randomId();
  const outcome = await attempt(visit, sheet, {
    purpose: 'api',
    account,
    secret,
    request: [],
    plan: ({ ledger }) => planCode(visit, ledger, account, { named: undefined, askedBy: secret }),
    check: (plan, meter) => checkCode(visit, meter, plan, typed.code),
    finish: ({ ledger }, accepted) => ({ ok: true, ...acceptCode(ledger, account, accepted) }),
  });
  if (outcome.ok) emit(visit, 'api_login', { method: outcome.method, factorId: outcome.factorId });
  return outcome;
}
