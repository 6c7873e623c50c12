import { enrollableTypes, openEnrollment, type Enrollment } from '../../flow/enroll/enrollment';
import type { Enrolled } from '../../flow/enroll/prove';
import {
  confirmEnrollment,
  pendingView,
  resendEnrollmentCode,
  startEnrollment,
} from '../../flow/enroll/sent-code';
import { enrollToken } from '../../flow/enroll/token';
import { examplePhone } from '../../flow/kinds/phone-numbers';
import { hasLoginFactor } from '../../flow/records/account';
import { refuse, type Outcome } from '../../flow/core/refusal';
import type { EnrollableType } from '../../flow/core/public-types';
import { refreshProof } from '../../passport/sign-in';
import type { PagePurpose } from '../pages/locals';
import { redirect, redirectWith, show, takeFlash } from '../http/reply';
import { wantsJson, type HttpContext } from '../http/context';
import type { Handler, Refused, Routes } from '../http/routing';
import { finishChallenge, answerSuccess } from './finish-login';

const pageFor =
  (step: string) =>
  ({ instance }: HttpContext): string =>
    `${instance.base}/enroll/${step}`;

function purposeOf({ context }: HttpContext, { account, group }: Enrollment): PagePurpose {
  if (!context.proof) return 'login';
  return group.current().challenge && !hasLoginFactor(account) ? 'step_up' : 'manage';
}

/** A page for a visitor who may add a factor. */
const enrollPage =
  (
    page: (http: HttpContext, enrollment: Enrollment, purpose: PagePurpose) => Promise<Refused | undefined>,
  ): Handler =>
  async (http) => {
    const enrollment = await openEnrollment(http.context);
    return enrollment.ok ? page(http, enrollment, purposeOf(http, enrollment)) : enrollment;
  };

const formFor = (type: EnrollableType): Handler =>
  enrollPage(async (http, { account }, purpose) => {
    if (!(await enrollableTypes(http.context, account)).includes(type)) return refuse('enrollment_forbidden');
    if (type === 'token') {
      const flash = takeFlash(http);
      const needsNextCode =
        flash.refusal?.error === 'next_code_required' || flash.refusal?.field === 'nextCode';
      const offersNextCode = flash.refusal?.error === 'invalid_code';
      await show(http, 'enroll-token', { purpose, needsNextCode, offersNextCode }, { flash });
    } else if (type === 'email') {
      await show(http, 'enroll-email', { purpose });
    } else {
      await show(http, 'enroll-phone', { purpose, type, example: examplePhone(http.context.settings.phone) });
    }
    return undefined;
  });

const showTypes = enrollPage(async (http, { account }, purpose) => {
  // A challenge's own page is the same list, and knows whether it may be skipped.
  if (purpose !== 'manage' && !wantsJson(http.req)) await redirect(http, http.instance.routerUrl);
  else
    await show(http, 'enroll', {
      purpose,
      types: await enrollableTypes(http.context, account),
      skipUntil: undefined,
    });
  return undefined;
});

const showConfirm = enrollPage(async (http, enrollment, purpose) => {
  const pending = pendingView(http.context, enrollment);
  if (pending) await show(http, 'enroll-confirm', { ...pending, purpose });
  else if (wantsJson(http.req)) return refuse('code_not_sent');
  else
    await redirectWith(
      http,
      purpose === 'manage' ? `${http.instance.base}/enroll` : http.instance.routerUrl,
      takeFlash(http),
    );
  return undefined;
});

async function answerEnrolled(http: HttpContext, enrolled: Outcome<Enrolled>): Promise<Refused | undefined> {
  if (!enrolled.ok) return enrolled;
  const { factor, recoveryCodes, pass, decision } = enrolled;
  if (pass) return finishChallenge(http, { ...enrolled, pass }, { json: { factor }, recoveryCodes });
  if (decision) refreshProof(http.req, decision);
  return answerSuccess(http, {
    next: `${http.instance.base}/factors`,
    notice: 'factor_added',
    json: { factor },
    recoveryCodes,
  });
}

export function addEnrollRoutes(routes: Routes): void {
  const confirmPage = pageFor('confirm');
  routes.get('/enroll', showTypes);

  routes.get('/enroll/token', formFor('token'));
  routes.post(
    '/enroll/token',
    { back: pageFor('token'), attemptFields: ['credentialId', 'code', 'nextCode'] },
    async (http) => answerEnrolled(http, await enrollToken(http.context, http.fields)),
  );

  for (const type of ['sms', 'voice', 'email'] as const) {
    routes.get(`/enroll/${type}`, formFor(type));
    routes.post(`/enroll/${type}`, { back: pageFor(type) }, async (http) => {
      const started = await startEnrollment(http.context, type, http.fields);
      return started.ok ? answerSuccess(http, { next: confirmPage(http) }) : started;
    });
  }

  routes.post('/enroll/resend', { back: confirmPage }, async (http) => {
    const sent = await resendEnrollmentCode(http.context);
    return sent.ok ? answerSuccess(http, { next: confirmPage(http), notice: 'code_sent' }) : sent;
  });

  routes.get('/enroll/confirm', showConfirm);
  routes.post('/enroll/confirm', { back: confirmPage, attemptFields: ['code'] }, async (http) =>
    answerEnrolled(http, await confirmEnrollment(http.context, http.fields)),
  );
}
