import { refuseFactorChange } from '../../flow/access/changes';
import { readAccountIfStillPassed } from '../../flow/access/liveness';
import { emit } from '../../flow/core/events';
import { refuse, type Refusal } from '../../flow/core/refusal';
import type { CompletedChallenge } from '../../flow/login/challenge';
import { tellIfNewBrowser } from '../../flow/notices/new-browser';
import type { Account } from '../../flow/records/account';
import { hasUnsavedCodes, isLastCode } from '../../flow/recovery/code-sets';
import { spendRecoveryCode, type SpentCode } from '../../flow/recovery/issue-and-spend';
import { markReplyUrgent } from '../../passport/before-reply';
import { rememberIfAsked } from '../../passport/cookies';
import { runOnLogin, type CompletedLogin } from '../../passport/on-login';
import { parseObject } from '../../support/json';
import { browserUrlOf, wantsJson, type HttpContext } from '../http/context';
import { holdReply } from '../http/recording';
import { answerSuccess, continuePage, type Success } from './answer-success';
import { isLastResort, pageAfterLogin } from './suggest-factor';

/** The headers that are stored with a page of `onLogin`'s while our own pages are shown first. */
const PAGE_HEADERS = ['content-type', 'content-disposition', 'content-security-policy'];

/**
 * Signs the user in, or records a step-up, and replies. Every method comes here last, once its check has run
 * `spendChallenge` inside `passCheck`. `enrolled` is set if the user passed by enrolling a first factor, which comes
 * with recovery codes.
 */
export async function finishChallenge(
  http: HttpContext,
  completed: CompletedChallenge,
  enrolled: Pick<Success, 'json' | 'recoveryCodes'> = {},
): Promise<Refusal | undefined> {
  const { instance, req, context } = http;
  const { challenge, decision, recoveryHash } = completed;

  // VIP may have taken seconds to answer. The user may have been deleted since, or the login ended.
  const completion = await instance.carrier.prepare(req, context, completed, (target) =>
    browserUrlOf(http, target),
  );
  const live = await readAccountIfStillPassed(context, completed);
  if (!live.ok) return live;

  // Sign the user in, or record the step-up. A recovery code is spent only after that is stored: see `Completion`.
  let spentCode: SpentCode | undefined;
  try {
    await completion.store();
    if (recoveryHash) spentCode = await spendRecoveryCode(context, recoveryHash);
  } finally {
    if (recoveryHash && !spentCode) await completion.rollBack?.();
  }
  if (recoveryHash && !spentCode) return refuse('invalid_recovery_code', { field: 'code' });
  if (spentCode) markReplyUrgent(req);
  await completion.commit(spentCode);
  emit(context, challenge.purpose, { method: decision.method, factorId: decision.factorId });
  // The notice of a first factor names the browser already.
  if (!enrolled.recoveryCodes) tellIfNewBrowser(context, completed, live.account);
  if (http.session) await rememberIfAsked(req, context, http.fields, decision);

  // Run the app's `onLogin`. Our pages that show or offer recovery codes, or offer a new factor, come before its reply.
  const { location, stepUpToken } = completion;
  const offer = enrolled.recoveryCodes ? undefined : await offerOfCodes(http, completed, live.account);
  let reply: Success = { ...enrolled, next: location, json: { ...enrolled.json, location } };
  if (challenge.purpose === 'login') {
    const login = {
      method: decision.method,
      state: challenge.state,
      location,
      ...(stepUpToken && { stepUpToken }),
    };
    const offersFactor = isLastResort(decision.method) && !wantsJson(http);
    const showsCodes = enrolled.recoveryCodes !== undefined || offer !== undefined;
    if (showsCodes || offersFactor) {
      const held = await runOnLoginAndHoldReply(http, login, reply);
      if (!held) return undefined;
      reply = held;
    } else if (!(await runOnLogin(instance, req, login))) {
      return undefined; // `onLogin` has replied itself.
    }
    if (offersFactor || !showsCodes) reply.next = await pageAfterLogin(http, completed, reply.next);
  }

  return answerSuccess(http, offer ? viaOfferOfCodes(http, offer, { next: reply.next, location }) : reply);
}

/** Whether the login that has just completed may make recovery codes, with no step-up first. */
async function mayMakeCodes({ instance, req }: HttpContext, account: Account): Promise<boolean> {
  // The request's own context is still that of the parked login.
  const context = instance.carrier.find(req);
  // The user is signed in by now, so a policy that throws must cost only the offer.
  const policy = await context?.policy('change').catch(() => undefined);
  return context !== undefined && policy !== undefined && !refuseFactorChange(context, account, policy);
}

/**
 * Set if the pages should offer new codes: this was the last one, or the user never said that they were saved. A login
 * by any other recovery code leads to `/factors`, which asks about unsaved codes itself.
 */
async function offerOfCodes(
  http: HttpContext,
  { challenge, recoveryHash }: CompletedChallenge,
  account: Account,
): Promise<Pick<Success, 'notice'> | undefined> {
  if (wantsJson(http)) return undefined;
  if (recoveryHash) return isLastCode(account, recoveryHash) ? { notice: 'last_recovery_code' } : undefined;
  const isUnfinished = challenge.purpose === 'login' && hasUnsavedCodes(account);
  return isUnfinished && (await mayMakeCodes(http, account)) ? {} : undefined;
}

/** Leads to the page that offers new recovery codes, and from there on to `next`. */
function viaOfferOfCodes(
  { instance, session }: HttpContext,
  offer: Pick<Success, 'notice'>,
  { next, location }: { next: string; location: string },
): Success {
  // `onLogin` may have destroyed the session.
  if (!session?.read()) return { next };
  if (next !== location) session.update({ afterOffer: next });
  return { ...offer, next: `${instance.base}/recovery-codes?offer` };
}

/**
 * Runs `onLogin` when a page of ours must come first. If it replies itself, its reply is held back. A JSON reply then
 * gets the codes added, and a redirect or a page becomes the place to go on to. Gives `undefined` if `onLogin` has
 * turned the user away, and its reply has gone out.
 */
async function runOnLoginAndHoldReply(
  http: HttpContext,
  login: CompletedLogin,
  usual: Success,
): Promise<Success | undefined> {
  const { instance, req, res, session } = http;
  const held = holdReply(res);
  const body = await Promise.race([held.body, runOnLogin(instance, req, login)]).finally(held.release);
  if (!Buffer.isBuffer(body)) return usual;
  if (session && !session.read()?.proof && !usual.recoveryCodes) {
    res.end(body);
    return undefined;
  }

  const status = res.statusCode;
  const [type, location] = [res.get('content-type'), res.get('location')];
  const headers = Object.fromEntries(PAGE_HEADERS.map((name) => [name, res.get(name)]));
  for (const name of [...PAGE_HEADERS, 'content-length', 'etag', 'location']) res.removeHeader(name);
  const appJson = wantsJson(http) && type?.includes('json') ? parseObject(body.toString()) : undefined;
  if (appJson) return { ...usual, appJson };
  if (!session) {
    // An API client has no later page to get this body from, and it may hold the app's access token.
    if (status < 400) res.status(200);
    return { ...usual, appJson: { ok: status < 400, body: body.toString() || undefined } };
  }

  if (location === undefined && session.read())
    session.update({ deferred: { status, headers, body: body.toString('base64') } });
  res.status(200);
  const next = location ?? continuePage(http);
  return { ...usual, next, json: { ...usual.json, location: next } };
}
