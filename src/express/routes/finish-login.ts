import { refuseClosed, type CompletedChallenge, type Passed } from '../../flow/login/challenge';
import { readAccount } from '../../flow/records/account';
import { hasUnsavedCodes, setIdOf } from '../../flow/account/recovery-code-sets';
import { handOverCodes } from '../../flow/account/recovery-codes';
import type { Refusal } from '../../flow/core/refusal';
import { bestEffort } from '../../flow/core/outages';
import { passAndSpendCode } from '../../passport/recovery-login';
import { hasSession, saveSession, skipNeedlessSaves, updateState } from '../../passport/session';
import { runOnLogin, type CompletedLogin } from '../../passport/sign-in';
import { parseObject } from '../../support/json';
import { randomId, seal } from '../../support/secrets';
import { rememberIfAsked } from '../http/browser-cookies';
import type { Notice } from '../pages/locals';
import { holdReply } from '../http/recording';
import { sendJson, sendRedirect, show } from '../http/reply';
import type { Call } from '../http/routing';
import { locate, wantsJson, type Exchange } from '../http/site';

/** The headers that belong to a page, and so wait with it. */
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
export const continuePage = ({ site }: Exchange, setId?: string): string =>
  `${site.base}/continue${setId === undefined ? '' : `?saved=${setId}`}`;

export const showCodes = (exchange: Exchange, codes: string[], continueUrl: string): Promise<void> =>
  show(exchange, 'recovery-codes', { codes, recoveryCodesLeft: codes.length, continueUrl });

/** What the request asked for is done, so a session that cannot be saved must not be told as its failure. */
async function trySavingSession({ req, context }: Call): Promise<boolean> {
  const saving = saveSession(req).then(() => true);
  return (await bestEffort(context, saving)) ?? false;
}

async function sendJsonWithCodes(call: Call, body: object, recoveryCodes?: string[]): Promise<void> {
  const isSaved = await trySavingSession(call);
  if (recoveryCodes) {
    if (isSaved) skipNeedlessSaves(call.req);
    await handOverCodes(call.context, recoveryCodes);
  }
  sendJson(call, { ...body, recoveryCodes });
}

async function leadToCodes(call: Call, codes: string[], next: string): Promise<void> {
  // The session store holds the codes sealed, and only the URL holds the key.
  const key = randomId();
  const setId = setIdOf(codes);
  updateState(call.req, { reveal: { sealed: seal(key, codes), setId, next } });
  if (await trySavingSession(call)) sendRedirect(call, `${call.site.base}/recovery-codes?show=${key}`);
  else await showCodes(call, codes, continuePage(call, setId));
}

/** Answers a request that went well. It resolves to `undefined`, which tells the guards that nothing was refused. */
export async function succeed(
  call: Call,
  { next, notice, json, recoveryCodes }: Success,
): Promise<undefined> {
  if (wantsJson(call.req)) {
    await sendJsonWithCodes(call, { ok: true, ...json }, recoveryCodes);
  } else if (recoveryCodes) {
    await leadToCodes(call, recoveryCodes, next);
  } else {
    if (notice) updateState(call.req, { flash: { notice, at: Date.now() } });
    await trySavingSession(call);
    sendRedirect(call, next);
  }
  return undefined;
}

/** Whether a login on the pages should offer new codes, because the user never said that the last were saved. */
async function shouldOfferCodes(
  { req, context }: Call,
  { challenge, decision }: CompletedChallenge,
): Promise<boolean> {
  // Making codes takes a recent check, which a remembered device is not.
  if (wantsJson(req) || challenge.purpose !== 'login' || decision.checkedAt === undefined) return false;
  const account = await bestEffort(context, readAccount(context));
  return account !== undefined && hasUnsavedCodes(account);
}

/** Every challenge ends here: the user is signed in, `onLogin` runs, and the reply follows. */
export async function finishChallenge(
  call: Call,
  { pass, isRepeat, isAwaited }: Passed,
  more: Pick<Success, 'json' | 'recoveryCodes'> = {},
): Promise<Refusal | undefined> {
  const { site, req, click } = call;
  if (isRepeat) return (await click?.copyTwin({ isKnown: true })) ? undefined : refuseClosed(call.context);
  click?.offerReply({ isAwaited: isAwaited ?? false });

  const { recoveryCodes } = more;
  const offersCodes = !recoveryCodes && (await shouldOfferCodes(call, pass));
  const passed = await passAndSpendCode(site.gate, call, pass, (target) => locate(call, target));
  if (!passed.ok) return passed;
  const { location } = passed;
  skipNeedlessSaves(req);
  await rememberIfAsked(call, pass.decision);

  const success = { ...more, next: location, json: { ...more.json, location } };
  if (pass.challenge.purpose === 'step_up') return succeed(call, success);
  const login = { method: pass.decision.method, state: pass.challenge.state, location };
  if (!recoveryCodes && !offersCodes)
    return (await runOnLogin(site.gate, req, login)) ? succeed(call, success) : undefined;

  const { next = location, json } = await holdOnLogin(call, login);
  if (json) {
    await sendJsonWithCodes(call, json, recoveryCodes);
    return undefined;
  }
  if (recoveryCodes) return succeed(call, { ...success, next, json: { ...success.json, location: next } });
  if (!hasSession(req)) return succeed(call, { next });
  if (next !== location) updateState(req, { afterOffer: next });
  return succeed(call, { next: `${site.base}/recovery-codes?offer` });
}

/**
 * Recovery codes come first even if `onLogin` replies itself. So its reply is held back, and given as the place
 * to go on to, or as the JSON object to add the codes to.
 */
async function holdOnLogin(call: Call, login: CompletedLogin): Promise<{ next?: string; json?: object }> {
  const { site, req, res } = call;
  const held = holdReply(res);
  const body = await Promise.race([held.body, runOnLogin(site.gate, req, login)]).finally(held.release);
  if (!Buffer.isBuffer(body)) return {};

  const status = res.statusCode;
  const [type, location] = [res.get('content-type'), res.get('location')];
  const headers = Object.fromEntries(PAGE_HEADERS.map((name) => [name, res.get(name)]));
  for (const name of [...PAGE_HEADERS, 'content-length', 'etag', 'location']) res.removeHeader(name);
  const own = wantsJson(req) && type?.includes('json') ? parseObject(body.toString()) : undefined;
  if (own) return { json: own };

  if (location === undefined && hasSession(req))
    updateState(req, { deferred: { status, headers, body: body.toString('base64') } });
  res.status(200);
  return { next: location ?? continuePage(call) };
}
