import { refuseClosed, type Passed } from '../flow/login/challenge';
import { withdrawRecoveryCodes } from '../flow/recovery';
import type { Refusal } from '../flow/refusal';
import { ifPossible } from '../flow/trouble';
import { saveSession, updateState } from '../passport/session';
import { passChallenge, runOnLogin, type CompletedLogin } from '../passport/sign-in';
import { parseObject } from '../support/json';
import { randomId, seal } from '../support/secrets';
import { rememberIfAsked } from './device-cookie';
import type { Notice } from './pages';
import { holdReply } from './recording';
import { redirect, redirectWith, sendJson } from './reply';
import type { Call } from './routing';
import { locate, wantsJson, type Exchange } from './site';

/** The headers that belong to a page, and so wait with it. */
const PAGE_HEADERS = ['content-type', 'content-disposition', 'content-security-policy'];

export interface Success {
  /** Where a form goes on to. */
  next: string;
  notice?: Notice;
  /** Added to the JSON reply. */
  json?: object;
  /** Shown this once, on the way to `next`. */
  recoveryCodes?: string[];
}

/** Answers a POST that went well. It resolves to `undefined`, which tells the guards that nothing was refused. */
export async function succeed(
  exchange: Exchange,
  { next, notice, json, recoveryCodes }: Success,
): Promise<undefined> {
  const { site, req } = exchange;
  if (wantsJson(req)) {
    await saveSession(req);
    sendJson(exchange, { ok: true, ...json, recoveryCodes });
  } else if (recoveryCodes) {
    // The session store holds the codes sealed, and only the URL holds the key.
    const key = randomId();
    updateState(req, { reveal: { sealed: seal(key, recoveryCodes), next } });
    await redirect(exchange, `${site.base}/recovery-codes?show=${key}`);
  } else {
    await (notice ? redirectWith(exchange, next, { notice }) : redirect(exchange, next));
  }
  return undefined;
}

/** Every challenge ends here: the user is signed in, `onLogin` runs, and the reply follows. */
export async function finishChallenge(
  call: Call,
  { pass, isRepeat, isAwaited }: Passed,
  more: Pick<Success, 'json' | 'recoveryCodes'> = {},
): Promise<Refusal | undefined> {
  const { site, req, click } = call;
  if (isRepeat) return (await click?.copyTwin({ isKnown: true })) ? undefined : refuseClosed(call.visit);
  click?.offerReply({ isAwaited: isAwaited ?? false });

  const location = await passChallenge(site.gate, req, pass, (target) => locate(call, target));
  await rememberIfAsked(call, pass.grant);

  const success = { ...more, next: location, json: { ...more.json, location } };
  if (pass.challenge.purpose === 'step_up') return succeed(call, success);
  const login = { method: pass.grant.method, state: pass.challenge.state, location };
  const { recoveryCodes } = more;
  if (!recoveryCodes) return (await runOnLogin(site.gate, req, login)) ? succeed(call, success) : undefined;
  try {
    await succeedAroundOnLogin(call, login, success);
    return undefined;
  } catch (error) {
    await ifPossible(call.visit, withdrawRecoveryCodes(call.visit, recoveryCodes));
    throw error;
  }
}

/** New recovery codes must reach the user even if `onLogin` replies itself. So its reply is held, and joined with them. */
async function succeedAroundOnLogin(call: Call, login: CompletedLogin, success: Success): Promise<undefined> {
  const { site, req, res } = call;
  const held = holdReply(res);
  const body = await Promise.race([held.body, runOnLogin(site.gate, req, login)]).finally(held.release);
  if (!Buffer.isBuffer(body)) return succeed(call, success);

  const status = res.statusCode;
  const [type, location] = [res.get('content-type'), res.get('location')];
  const headers = Object.fromEntries(PAGE_HEADERS.map((name) => [name, res.get(name)]));
  for (const name of [...PAGE_HEADERS, 'content-length', 'etag', 'location']) res.removeHeader(name);
  const own = wantsJson(req) && type?.includes('json') ? parseObject(body.toString()) : undefined;
  if (own) {
    sendJson(call, { ...own, recoveryCodes: success.recoveryCodes });
    return undefined;
  }

  const next = location ?? `${site.base}/continue`;
  if (location === undefined)
    updateState(req, { deferred: { status, headers, body: body.toString('base64') } });
  res.status(200);
  return succeed(call, { ...success, next, json: { ...success.json, location: next } });
}
