import { mustEnroll, needsPhoneApp, typesThatMeet } from '../../flow/access/allowed-methods';
import { needsFirstFactor } from '../../flow/access/first-factor';
import { refuse } from '../../flow/core/refusal';
import { enrollableTypes, openEnrollment } from '../../flow/enroll/enrollment';
import { waitingCodeHint } from '../../flow/enroll/forms';
import { awaitsInvitation, expectsInvitation } from '../../flow/invitation/rule';
import { codeMethodOf, isPasskey } from '../../flow/kinds';
import { codeObstacle } from '../../flow/limits/code-obstacle';
import { loadChallenge, type OpenChallenge } from '../../flow/login/challenge';
import { passWithoutCheck, requirementOf } from '../../flow/login/decide-login';
import { promptFor, type Prompt } from '../../flow/login/prompt';
import { resyncChoice } from '../../flow/login/resync';
import { deniedPushOf } from '../../flow/push/login';
import { withPushLookups } from '../../flow/push/lookups';
import { returnAfterCancel } from '../../passport/session/step-up-return';
import { ownTab } from '../../passport/session/step-up-tabs';
import { digest } from '../../support/secrets';
import { browserUrlOf, wantsJson, type HttpContext } from '../http/context';
import { sendJson, sendRedirect, show, takeFlash, type ShowOptions } from '../http/reply';
import type { Handler, Refused } from '../http/routing';
import type { ChallengeLocals, PageLocals } from '../pages/locals';
import {
  answerRefresh,
  directoryLocals,
  hasNothingLeft,
  lockNotice,
  lockWarning,
  syncIfStuck,
  takesVipTemporaryCode,
  wantedFromPortal,
} from './directory';
import { finishChallenge } from './finish-challenge';
import { askForInvitation } from './invitation';
import { pushForChallenge, pushPage, pushThatCounts, waitingPushOf } from './push-on-code-pages';
import { rememberDaysFor } from './remember';
import { sendOfferFor } from './send-offer';

/* The pages of an open challenge. Each is drawn from the stored state, so a reload or a second tab shows the same. */

/** A page under the router, with a factor chosen if the value can be one's id. */
export function pageWith(url: string, factor: unknown): string {
  return typeof factor === 'string' && /^[\w-]{1,40}$/.test(factor) ? `${url}?factor=${factor}` : url;
}

/** Where a challenge leads if it is cancelled or denied. For a step-up, the session notes that: see step-up-return.ts. */
export function pageAfterCancel(http: HttpContext): string {
  const { instance, req, context, session } = http;
  if (!context.proof) return instance.loginUrl;
  const from = session && (ownTab(req) ?? session.read()?.waiting)?.from;
  const next = browserUrlOf(http, from);
  if (from) session.update({ returning: returnAfterCancel(next) });
  return next;
}

/** A page of the open challenge. If its push has been answered meanwhile, the push's own page takes over. */
export const challengePage =
  (page: (http: HttpContext, open: OpenChallenge) => Promise<Refused | undefined>): Handler =>
  async (http) => {
    const open = await loadChallenge(http.context);
    const isAnswered =
      !wantsJson(http) &&
      (open.ok ? pushThatCounts(http, open)?.state === 'approved' : await deniedPushOf(http.context));
    if (!isAnswered) return open.ok ? page(http, open) : open;
    sendRedirect(http, pushPage(http));
    return undefined;
  };

type ChallengePage = 'verify' | 'verify-passkey' | 'resync' | 'recover';

/** Like `show`, with what every page of a challenge has: its purpose, its open push, and the state of "Don't ask again". */
export function showForChallenge<Name extends ChallengePage>(
  http: HttpContext,
  open: OpenChallenge,
  name: Name,
  own: Omit<PageLocals[Name], keyof ChallengeLocals>,
  { flash = takeFlash(http), ...options }: ShowOptions = {},
): Promise<void> {
  const { challenge, account } = open;
  const waitingPush = waitingPushOf(http.context, pushThatCounts(http, open), account, pushPage(http));
  const inDirectory = directoryLocals(http, account, http.instance.routerUrl);
  const locals = { ...own, ...inDirectory, purpose: challenge.purpose, waitingPush } as PageLocals[Name];
  const values = { ...flash.values, ...(challenge.remember && { remember: 'true' }) };
  const json = { ...own, purpose: challenge.purpose };
  return show(http, name, locals, { json, ...options, flash: { ...flash, values }, expiry: challenge });
}

async function showEnroll(
  http: HttpContext,
  open: OpenChallenge,
  { skipUntil, canEnrollHere }: { skipUntil: Date | undefined; canEnrollHere: boolean },
): Promise<void> {
  const { context } = http;
  const { account, demand, challenge } = open;
  const types = canEnrollHere
    ? typesThatMeet(context, account, demand, await enrollableTypes(context, account))
    : [];
  const { directory } = directoryLocals(http, account, http.instance.routerUrl);
  const json = {
    step: 'enroll',
    factors: [],
    types,
    skipUntil,
    portalUrl: directory?.portalUrl,
    warning: lockWarning(http, account),
  };
  const enrollment = wantsJson(http) ? undefined : await openEnrollment(context);
  const locals = {
    purpose: challenge.purpose,
    types,
    skipUntil,
    waitingCodeHint: enrollment?.ok ? waitingCodeHint(enrollment) : undefined,
    needsPhoneApp: needsPhoneApp(context, account, demand),
    ...(canEnrollHere && !needsFirstFactor(account) && { needsOtherMethod: true }),
    ...(directory && { directory: { ...directory, wanted: wantedFromPortal(open) } }),
  };
  await show(http, 'enroll', locals, { json, obstacles: [lockNotice(context, account)] });
}

/** What `GET /` tells a script. */
function verifyJson(
  http: HttpContext,
  open: OpenChallenge,
  { factors, factor, sent, obstacle }: Prompt,
): object {
  const { left, until } = obstacle?.tokenTries ?? {};
  const lastTry = left === 1 && until ? refuse(`token_nearly_${until}`) : obstacle;
  const warning =
    lockNotice(http.context, open.account, open) ?? (lastTry?.error === 'invalid_code' ? lastTry : undefined);
  return {
    step: 'verify',
    factors,
    sent: sent && { factor: factor?.id, ...sent },
    rememberDays: rememberDaysFor(http),
    warning: warning && http.instance.languageOf(http.req).explain(warning),
    portalUrl: directoryLocals(http, open.account, '').directory?.portalUrl,
    takesTemporaryCode: takesVipTemporaryCode(http.context, open) || undefined,
  };
}

/** What the page says of sending a code to the chosen factor, if that factor is sent its codes. */
function sendOfferOf(
  http: HttpContext,
  open: OpenChallenge,
  { factor, ask, sent }: Prompt,
): ReturnType<typeof sendOfferFor> | undefined {
  const to = open.account.factors.find(({ id, suspended }) => id === factor?.id && !suspended);
  const method = to && codeMethodOf(to);
  if (ask === 'none' || !to || !method?.send) return undefined;
  const { purpose, expiresAt } = open.challenge;
  return sendOfferFor(
    http,
    open,
    { to, method: method.name, purpose, askedBy: digest(open.id), expiresAt },
    sent,
  );
}

async function showVerify(http: HttpContext, open: OpenChallenge): Promise<void> {
  const { instance, context, fields } = http;
  const prompt = promptFor(context, open, fields);
  if (wantsJson(http)) {
    sendJson(http, verifyJson(http, open, prompt));
    return;
  }
  const { obstacle, seemsLocked, ...asked } = prompt;
  const { factor } = prompt;
  const locals = { ...asked, rememberDays: rememberDaysFor(http) };
  const locked = lockNotice(context, open.account, open);
  // A wait or a lockout does not stop a passkey, so the page does not mention it.
  if (factor && isPasskey(factor) && !factor.suspended)
    return showForChallenge(http, open, 'verify-passkey', locals, { obstacles: [locked] });

  const flash = takeFlash(http);
  const own = pushThatCounts(http, open);
  const isWaiting = own?.state === 'waiting';
  // A second click on the button is refused because of the first click's push.
  if (isWaiting && flash.refusal?.reason === 'push_too_soon') flash.refusal = undefined;
  const wasRefused = flash.refusal !== undefined;
  if (
    isWaiting &&
    !wasRefused &&
    fields.method !== 'code' &&
    (fields.factor ?? own.factorId) === own.factorId
  ) {
    sendRedirect(http, pushPage(http));
    return;
  }

  const { push, obstacle: noPush } = await pushForChallenge(http, open, { chosen: factor, wasRefused });
  const { sent, obstacles = [] } = (await sendOfferOf(http, open, prompt)) ?? {};
  const unlockedUrl = seemsLocked && `${instance.routerUrl}?${factor ? `factor=${factor.id}&` : ''}unlocked`;
  await showForChallenge(
    http,
    open,
    'verify',
    { ...locals, sent, ...(push && { push }), ...(unlockedUrl && { unlockedUrl }) },
    { flash, obstacles: [locked, obstacle, ...obstacles, noPush] },
  );
}

/** Asks for an invitation, a first factor or a check, whichever the user needs. */
async function showStep(
  http: HttpContext,
  open: OpenChallenge,
  skipUntil: Date | undefined,
): Promise<Refused | undefined> {
  const { context } = http;
  const { account, demand } = open;
  if (!skipUntil && takesVipTemporaryCode(context, open)) await showVerify(http, open);
  else if (await awaitsInvitation(context, account)) {
    if (expectsInvitation(context, account)) return askForInvitation(http, skipUntil);
    await showEnroll(http, open, { skipUntil, canEnrollHere: false });
  } else if (mustEnroll(context, account, demand))
    await showEnroll(http, open, { skipUntil, canEnrollHere: true });
  else if (hasNothingLeft(context, open)) await showEnroll(http, open, { skipUntil, canEnrollHere: false });
  else await showVerify(http, open);
  return undefined;
}

export const showChallenge = challengePage(async (http, loaded) => {
  const { context } = http;
  if (await answerRefresh(http, http.instance.routerUrl)) return undefined;
  const isOutdated =
    'refresh' in http.fields ||
    (await syncIfStuck(http, loaded)) ||
    (await withPushLookups(context, loaded.account)) !== loaded.account;
  const open = isOutdated ? await loadChallenge(context) : { ...loaded, ok: true as const };
  if (!open.ok) return open;
  const requirement = await requirementOf(context, open);
  // SameSite=Lax withholds a remembered device's cookie from a SAML or OAuth POST, so it is looked for again here.
  if (requirement?.needs === 'nothing' && requirement.method === 'device' && !('peek' in http.fields)) {
    const passed = await passWithoutCheck(context, open, 'device');
    return passed.ok ? finishChallenge(http, passed.completed) : passed;
  }

  const skipUntil = requirement?.needs === 'enrollment' ? requirement.skipUntil : undefined;
  return showStep(http, open, skipUntil);
});

export const showResync = challengePage(async (http, open) => {
  const choice = resyncChoice(open, http.fields.factor);
  if (!choice) return refuse('wrong_factor_type');
  const { obstacle, isBlocked, seemsLocked } = codeObstacle(http.context, open, [choice.factor.id]);
  // The token's own page says what is wrong, and has the other ways in.
  if ((isBlocked ?? seemsLocked) && !wantsJson(http))
    sendRedirect(http, pageWith(http.instance.routerUrl, choice.factor.id));
  else
    await showForChallenge(
      http,
      open,
      'resync',
      { ...choice, rememberDays: rememberDaysFor(http) },
      { obstacles: [obstacle] },
    );
  return undefined;
});
