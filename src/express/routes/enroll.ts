import { needsPhoneApp } from '../../flow/access/allowed-methods';
import { needsFirstFactor } from '../../flow/access/first-factor';
import type { EnrollableType } from '../../flow/core/methods';
import { refuse, type Outcome, type Refusal } from '../../flow/core/refusal';
import { enrollableTypes, openEnrollment, type Enrollment } from '../../flow/enroll/enrollment';
import {
  pendingView,
  resendEnrollmentCode,
  submitEnrollment,
  verifyEnrollmentCode,
  waitingCodeHint,
} from '../../flow/enroll/forms';
import type { Enrolled } from '../../flow/enroll/prove-and-store';
import { ENROLLABLE_TYPES, KINDS } from '../../flow/kinds';
import type { KindEnrollment } from '../../flow/kinds/kind';
import { examplePhone } from '../../flow/kinds/phone-numbers';
import { codeObstacle } from '../../flow/limits/code-obstacle';
import { loadChallenge } from '../../flow/login/challenge';
import type { PageState } from '../../passport/session/state';
import { digest } from '../../support/secrets';
import { SECOND } from '../../support/time';
import { browserUrlOf, wantsJson, type HttpContext } from '../http/context';
import { redirect, redirectWith, show, takeFlash, type PageObstacles } from '../http/reply';
import type { Handler, Refused, Routes } from '../http/routing';
import type { EnrollConfirmLocals, EnrollPhoneLocals, PagePurpose } from '../pages/locals';
import { answerSuccess } from './answer-success';
import { directoryLocals } from './directory';
import { finishChallenge } from './finish-challenge';
import { sendOfferFor } from './send-offer';

const pageFor =
  (step: string) =>
  ({ instance }: HttpContext): string =>
    `${instance.base}/enroll/${step}`;

function purposeOf({ context }: HttpContext, { account, group }: Enrollment): PagePurpose {
  if (!context.proof) return 'login';
  return group.current().challenge && needsFirstFactor(account) ? 'step_up' : 'manage';
}

/** A page for a visitor who may add a factor. */
export const enrollPage =
  (
    page: (http: HttpContext, enrollment: Enrollment, purpose: PagePurpose) => Promise<Refused | undefined>,
  ): Handler =>
  async (http) => {
    const enrollment = await openEnrollment(http.context);
    return enrollment.ok ? page(http, enrollment, purposeOf(http, enrollment)) : enrollment;
  };

/** A wait after wrong codes holds up an enrollment too. Only a parked login's enrollment runs out with its challenge. */
export function obstaclesOf(
  { context }: HttpContext,
  open: Enrollment,
): Required<Pick<PageObstacles, 'obstacles'>> & PageObstacles {
  const expiry = context.proof ? undefined : open.group.current().challenge;
  return { obstacles: [codeObstacle(context, open).obstacle], expiry };
}

/** The guarded page that sent the user to add a factor, if one has lately. */
function waitingGuard({ session, context }: HttpContext): PageState['afterEnrollment'] {
  const guard = session?.read()?.afterEnrollment;
  return guard && Date.now() - guard.at < context.settings.limits.challengeSeconds * SECOND
    ? guard
    : undefined;
}

/** Whether the guard or the login that waits for the new factor takes a VIP token only by push. */
async function asksForPhoneApp(http: HttpContext): Promise<boolean> {
  if (waitingGuard(http)?.needsPhoneApp) return true;
  const open = await loadChallenge(http.context);
  return open.ok && needsPhoneApp(http.context, open.account, open.demand);
}

type FormPage = (
  http: HttpContext,
  purpose: PagePurpose,
  type: EnrollableType,
  open: Enrollment,
) => Promise<void>;

/** The pages that ask for a credential. Each kind names its own. */
const FORMS: Record<KindEnrollment['form'], FormPage> = {
  async token(http, purpose, _type, open) {
    const flash = takeFlash(http);
    const { error, field } = flash.refusal ?? {};
    const needsNextCode = error === 'next_code_required' || field === 'nextCode';
    const offersNextCode = error === 'invalid_code';
    const json = { purpose, needsNextCode, offersNextCode };
    return show(
      http,
      'enroll-token',
      { ...json, needsPhoneApp: await asksForPhoneApp(http) },
      { json, flash, ...obstaclesOf(http, open) },
    );
  },
  phone(http, purpose, type, open) {
    const example = examplePhone(http.context.settings.phone);
    const json = { purpose, type: type as EnrollPhoneLocals['type'], example };
    return show(
      http,
      'enroll-phone',
      { ...json, waitingCodeHint: waitingCodeHint(open) },
      { json, ...obstaclesOf(http, open) },
    );
  },
  email: (http, purpose, _type, open) =>
    show(
      http,
      'enroll-email',
      { purpose, waitingCodeHint: waitingCodeHint(open) },
      { json: { purpose }, ...obstaclesOf(http, open) },
    ),
};

const formFor = (type: EnrollableType, { form }: KindEnrollment): Handler =>
  enrollPage(async (http, open, purpose) => {
    if (!(await enrollableTypes(http.context, open.account)).includes(type))
      return refuse('enrollment_forbidden');
    await FORMS[form](http, purpose, type, open);
    return undefined;
  });

const showTypes = enrollPage(async (http, open, purpose) => {
  // The challenge's own page shows the same list, and also knows whether the user may skip.
  if (purpose !== 'manage' && !wantsJson(http)) await redirect(http, http.instance.routerUrl);
  else {
    const json = { purpose, types: await enrollableTypes(http.context, open.account), skipUntil: undefined };
    const inDirectory = directoryLocals(http, open.account, `${http.instance.base}/factors`);
    const locals = {
      ...json,
      ...inDirectory,
      waitingCodeHint: waitingCodeHint(open),
      needsPhoneApp: await asksForPhoneApp(http),
    };
    await show(http, 'enroll', locals, { json: { ...json, portalUrl: inDirectory.directory?.portalUrl } });
  }
  return undefined;
});

async function askForCode(http: HttpContext, open: Enrollment, locals: EnrollConfirmLocals): Promise<void> {
  const { obstacles, expiry } = obstaclesOf(http, open);
  const to = open.group.current().pending?.candidate;
  const request = {
    method: locals.type,
    purpose: 'enrollment',
    askedBy: digest(open.secret),
    expiresAt: expiry?.expiresAt,
  } as const;
  const offer = to && (await sendOfferFor(http, open, { ...request, to }, locals.sent));
  const sent = offer?.sent ?? locals.sent;
  await show(
    http,
    'enroll-confirm',
    { ...locals, sent },
    { obstacles: [...obstacles, ...(offer?.obstacles ?? [])], expiry },
  );
}

const showConfirm = enrollPage(async (http, enrollment, purpose) => {
  const pending = pendingView(http.context, enrollment);
  if (pending) await askForCode(http, enrollment, { ...pending, purpose } as EnrollConfirmLocals);
  else if (wantsJson(http)) return refuse('code_not_sent');
  else
    await redirectWith(
      http,
      purpose === 'manage' ? `${http.instance.base}/enroll` : http.instance.routerUrl,
      takeFlash(http),
    );
  return undefined;
});

/** Back to the guarded page that sent the user to add a factor, if one has lately. */
function pageAfterEnrollment(http: HttpContext): string {
  const guard = waitingGuard(http);
  if (http.session?.read()?.afterEnrollment) http.session.update({ afterEnrollment: undefined });
  return guard ? browserUrlOf(http, guard.target) : `${http.instance.base}/factors`;
}

export async function answerEnrolled(
  http: HttpContext,
  enrolled: Outcome<Enrolled>,
): Promise<Refused | undefined> {
  if (!enrolled.ok) return enrolled;
  const { factor, recoveryCodes, completed, decision } = enrolled;
  if (completed) return finishChallenge(http, completed, { json: { factor }, recoveryCodes });
  if (decision) http.session?.noteCheck(decision);
  return answerSuccess(http, {
    next: pageAfterEnrollment(http),
    notice: 'factor_added',
    json: { factor },
    recoveryCodes,
  });
}

/** The field of each form that holds the credential. */
const CREDENTIAL_FIELDS: Record<KindEnrollment['form'], string> = {
  token: 'credentialId',
  phone: 'phone',
  email: 'email',
};

/** Shows a form's refusal where the user can act on it. */
function placeRefusal(http: HttpContext, { form, send }: KindEnrollment, refusal: Refusal): Refused {
  const mayHaveCode = refusal.reason === 'send_too_soon' || refusal.reason === 'send_uncertain';
  if (mayHaveCode || refusal.advice === 'earlier_code_works')
    return { ...refusal, back: pageFor('confirm')(http) };
  if (refusal.error !== 'credential_refused' || refusal.field) return refusal;
  // Unknown and taken credential IDs get the same advice, to prevent enumeration.
  const mayCount = !send && refusal.reason === 'credential_refused';
  return { ...refusal, field: CREDENTIAL_FIELDS[form], advice: mayCount ? 'wrong_id_counts' : undefined };
}

export function addEnrollRoutes(routes: Routes): void {
  const confirmPage = pageFor('confirm');
  routes.get('/enroll', showTypes);

  for (const type of ENROLLABLE_TYPES) {
    const enrollment = KINDS[type].enrollment;
    if (!enrollment) continue;
    const idempotentBy = enrollment.send ? undefined : ['credentialId', 'code', 'nextCode'];
    routes.get(`/enroll/${type}`, formFor(type, enrollment));
    routes.post(`/enroll/${type}`, { back: pageFor(type), idempotentBy }, async (http) => {
      const submitted = await submitEnrollment(http.context, type, http.fields);
      if (!submitted.ok) return placeRefusal(http, enrollment, submitted);
      const { enrolled } = submitted;
      return enrolled
        ? answerEnrolled(http, { ok: true, ...enrolled })
        : answerSuccess(http, { next: confirmPage(http) });
    });
  }

  routes.post('/enroll/resend', { back: confirmPage }, async (http) => {
    const sent = await resendEnrollmentCode(http.context);
    return sent.ok ? answerSuccess(http, { next: confirmPage(http), notice: 'code_sent' }) : sent;
  });

  // These take the code that was sent to a new phone or address. They have nothing to do with `vip.confirm`.
  routes.get('/enroll/confirm', showConfirm);
  routes.post('/enroll/confirm', { back: confirmPage, idempotentBy: ['code'] }, async (http) =>
    answerEnrolled(http, await verifyEnrollmentCode(http.context, http.fields)),
  );
}
