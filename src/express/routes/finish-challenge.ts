import { refuseFactorChange } from '../../flow/access/changes';
import { bestEffort } from '../../flow/core/outages';
import type { Refusal } from '../../flow/core/refusal';
import type { CompletedChallenge, Passed } from '../../flow/login/challenge';
import type { Account } from '../../flow/records/account';
import { hasUnsavedCodes, setIdOf } from '../../flow/recovery/code-sets';
import { handOverCodes, noteCodesShown } from '../../flow/recovery/issue-and-spend';
import { getUser } from '../../passport/request-user';
import { runOnLogin, type CompletedLogin } from '../../passport/session/sign-in';
import { parseObject } from '../../support/json';
import { randomId, seal } from '../../support/secrets';
import { browserUrlOf, wantsJson, type HttpContext } from '../http/context';
import { holdReply } from '../http/recording';
import { sendJson, sendRedirect, show } from '../http/reply';
import type { Notice } from '../pages/locals';
import { pageAfterLogin } from './suggest-factor';

/** The headers that are stored with a page of `onLogin`'s while the recovery codes are shown first. */
const PAGE_HEADERS = ['content-type', 'content-disposition', 'content-security-policy'];

export interface Success {
  /** Where a form goes on to. */
  next: string;
  notice?: Notice;
  /** Added to the JSON reply. */
  json?: object;
  /** Shown on the way to `next`. */
  recoveryCodes?: string[];
}

/** With a `setId`, it is the link by which the user says that those codes are saved. */
export const continuePage = ({ instance }: HttpContext<unknown>, setId?: string): string =>
  `${instance.base}/continue${setId === undefined ? '' : `?saved=${setId}`}`;

/** What users call their account. The id may mean nothing to them, so it comes last. */
function accountName({ req, context }: HttpContext): string {
  const { username, email } = Object(getUser(req)) as Record<string, unknown>;
  return (
    [username, email].find((name): name is string => typeof name === 'string' && name !== '') ??
    context.userId
  );
}

/** Whether the browser only prefetches the link, which the user has not clicked. */
export const isPreview = ({ req }: HttpContext): boolean =>
  req.method === 'HEAD' || /prefetch|preview/i.test(req.get('sec-purpose') ?? req.get('purpose') ?? '');

export async function showCodes(http: HttpContext, codes: string[], continueUrl: string): Promise<void> {
  const json = { codes, recoveryCodesLeft: codes.length, continueUrl };
  const madeFor = { name: accountName(http), date: new Date() };
  await show(http, 'recovery-codes', { ...json, madeFor }, { json });
  if (!isPreview(http)) await noteCodesShown(http.context, codes);
}

/** Gives `false` if it fails. The request's own work is done by then, and must not be reported as failed. */
async function trySaving(
  { instance, req, context }: HttpContext,
  { isFinal = false } = {},
): Promise<boolean> {
  const saving = instance.carrier.save(req, { isFinal }).then(() => true);
  return (await bestEffort(context, saving)) ?? false;
}

async function sendJsonWithCodes(http: HttpContext, body: object, recoveryCodes?: string[]): Promise<void> {
  await trySaving(http, { isFinal: recoveryCodes !== undefined });
  if (recoveryCodes) await handOverCodes(http.context, recoveryCodes);
  sendJson(http, { ...body, recoveryCodes });
}

async function leadToCodes(http: HttpContext, codes: string[], next: string): Promise<void> {
  // The session store holds the codes sealed, and only the URL holds the key.
  const key = randomId();
  const setId = setIdOf(codes);
  http.instance.carrier.updatePageState(http.req, { reveal: { sealed: seal(key, codes), setId, next } });
  if (await trySaving(http)) sendRedirect(http, `${http.instance.base}/recovery-codes?show=${key}`);
  else await showCodes(http, codes, continuePage(http, setId));
}

/** Answers a request that went well. It resolves to `undefined`, which tells the guards that nothing was refused. */
export async function answerSuccess(
  http: HttpContext,
  { next, notice, json, recoveryCodes }: Success,
): Promise<undefined> {
  if (wantsJson(http.req)) {
    // A client without cookies has no page to go on to.
    const body = http.instance.carrier.usesCookies ? json : { ...json, location: undefined };
    await sendJsonWithCodes(http, { ok: true, ...body }, recoveryCodes);
  } else if (recoveryCodes) {
    await leadToCodes(http, recoveryCodes, next);
  } else {
    if (notice) http.instance.carrier.updatePageState(http.req, { flash: { notice, at: Date.now() } });
    await trySaving(http);
    sendRedirect(http, next);
  }
  return undefined;
}

/** Whether the login that has just completed may make recovery codes, with no step-up first. */
async function mayMakeCodes({ instance, req }: HttpContext, account: Account): Promise<boolean> {
  // The request's own context is still that of the parked login.
  const context = instance.carrier.find(req);
  // The user is signed in by now, so a policy that throws must cost only the offer.
  const policy = await context?.policy('change').catch(() => undefined);
  return context !== undefined && policy !== undefined && !refuseFactorChange(context, account, policy);
}

/** Set if the pages should offer new codes: this was the last one, or the user never said that they were saved. */
async function offerOfCodes(
  http: HttpContext,
  { challenge, recoveryHash }: CompletedChallenge,
  account: Account,
): Promise<Pick<Success, 'notice'> | undefined> {
  if (wantsJson(http.req)) return undefined;
  if (challenge.purpose === 'login' && hasUnsavedCodes(account))
    return (await mayMakeCodes(http, account)) ? {} : undefined;
  const wasLast = account.recoveryHashes.length === 1 && account.recoveryHashes[0] === recoveryHash;
  return wasLast ? { notice: 'last_recovery_code' } : undefined;
}

/** Every challenge ends here: the user is signed in, `onLogin` runs, and the reply follows. */
export async function finishChallenge(
  http: HttpContext,
  { completed }: Passed,
  more: Pick<Success, 'json' | 'recoveryCodes'> = {},
): Promise<Refusal | undefined> {
  const { instance, req } = http;
  const { recoveryCodes } = more;
  const passed = await instance.carrier.complete(http, completed, (target) => browserUrlOf(http, target));
  if (!passed.ok) return passed;
  const { location, account } = passed;
  const offer = recoveryCodes ? undefined : await offerOfCodes(http, completed, account);

  const success = { ...more, next: location, json: { ...more.json, location } };
  const offerPage = { ...offer, next: `${instance.base}/recovery-codes?offer` };
  if (completed.challenge.purpose === 'step_up') return answerSuccess(http, offer ? offerPage : success);
  const login = { method: completed.decision.method, state: completed.challenge.state, location };
  if (!recoveryCodes && !offer) {
    if (!(await runOnLogin(instance, req, login))) return undefined;
    return answerSuccess(http, { ...success, next: await pageAfterLogin(http, completed, location) });
  }

  const { next = location, json } = await holdOnLogin(http, login);
  if (json) {
    await sendJsonWithCodes(http, json, recoveryCodes);
    return undefined;
  }
  if (recoveryCodes)
    return answerSuccess(http, { ...success, next, json: { ...success.json, location: next } });
  if (!instance.carrier.pageState(req)) return answerSuccess(http, { next });
  if (next !== location) instance.carrier.updatePageState(req, { afterOffer: next });
  return answerSuccess(http, offerPage);
}

/**
 * Recovery codes come first even if `onLogin` replies itself. So its reply is held back, and given as the place
 * to go on to, or as the JSON object to add the codes to.
 */
async function holdOnLogin(
  http: HttpContext,
  login: CompletedLogin,
): Promise<{ next?: string; json?: object }> {
  const { instance, req, res } = http;
  const held = holdReply(res);
  const body = await Promise.race([held.body, runOnLogin(instance, req, login)]).finally(held.release);
  if (!Buffer.isBuffer(body)) return {};

  const status = res.statusCode;
  const [type, location] = [res.get('content-type'), res.get('location')];
  const headers = Object.fromEntries(PAGE_HEADERS.map((name) => [name, res.get(name)]));
  for (const name of [...PAGE_HEADERS, 'content-length', 'etag', 'location']) res.removeHeader(name);
  const own = wantsJson(req) && type?.includes('json') ? parseObject(body.toString()) : undefined;
  if (own) return { json: own };
  if (!instance.carrier.usesCookies) {
    // There is no later page to send it on, and it may hold the app's token.
    if (status < 400) res.status(200);
    return { json: { ok: status < 400, body: body.toString() || undefined } };
  }

  if (location === undefined && instance.carrier.pageState(req))
    instance.carrier.updatePageState(req, { deferred: { status, headers, body: body.toString('base64') } });
  res.status(200);
  return { next: location ?? continuePage(http) };
}
