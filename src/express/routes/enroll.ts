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
import type { Call, Handler, Refused, Routes } from '../http/routing';
import { wantsJson } from '../http/site';
import { finishChallenge, succeed } from './finish-login';

const pageFor =
  (step: string) =>
  ({ site }: Call): string =>
    `${site.base}/enroll/${step}`;

function purposeOf({ context }: Call, { account, group }: Enrollment): PagePurpose {
  if (!context.proof) return 'login';
  return group.current().challenge && !hasLoginFactor(account) ? 'step_up' : 'manage';
}

/** A page for a visitor who may add a factor. */
const enrollPage =
  (
    page: (call: Call, enrollment: Enrollment, purpose: PagePurpose) => Promise<Refused | undefined>,
  ): Handler =>
  async (call) => {
    const enrollment = await openEnrollment(call.context);
    return enrollment.ok ? page(call, enrollment, purposeOf(call, enrollment)) : enrollment;
  };

const formFor = (type: EnrollableType): Handler =>
  enrollPage(async (call, { account }, purpose) => {
    if (!(await enrollableTypes(call.context, account)).includes(type)) return refuse('enrollment_forbidden');
    if (type === 'token') {
      const flash = takeFlash(call);
      const needsNextCode =
        flash.refusal?.error === 'next_code_required' || flash.refusal?.field === 'nextCode';
      const offersNextCode = flash.refusal?.error === 'invalid_code';
      await show(call, 'enroll-token', { purpose, needsNextCode, offersNextCode }, { flash });
    } else if (type === 'email') {
      await show(call, 'enroll-email', { purpose });
    } else {
      await show(call, 'enroll-phone', { purpose, type, example: examplePhone(call.context.settings.phone) });
    }
    return undefined;
  });

const showTypes = enrollPage(async (call, { account }, purpose) => {
  // A challenge's own page is the same list, and knows whether it may be skipped.
  if (purpose !== 'manage' && !wantsJson(call.req)) await redirect(call, call.site.gate.routerUrl);
  else
    await show(call, 'enroll', {
      purpose,
      types: await enrollableTypes(call.context, account),
      skipUntil: undefined,
    });
  return undefined;
});

const showConfirm = enrollPage(async (call, enrollment, purpose) => {
  const pending = pendingView(call.context, enrollment);
  if (pending) await show(call, 'enroll-confirm', { ...pending, purpose });
  else if (wantsJson(call.req)) return refuse('code_not_sent');
  else
    await redirectWith(
      call,
      purpose === 'manage' ? `${call.site.base}/enroll` : call.site.gate.routerUrl,
      takeFlash(call),
    );
  return undefined;
});

async function answerEnrolled(call: Call, enrolled: Outcome<Enrolled>): Promise<Refused | undefined> {
  if (!enrolled.ok) return enrolled;
  const { factor, recoveryCodes, pass, decision } = enrolled;
  if (pass) return finishChallenge(call, { ...enrolled, pass }, { json: { factor }, recoveryCodes });
  if (decision) refreshProof(call.req, decision);
  return succeed(call, {
    next: `${call.site.base}/factors`,
    notice: 'factor_added',
    json: { factor },
    recoveryCodes,
  });
}

export function addEnrollRoutes(routes: Routes): void {
  const confirmPage = pageFor('confirm');
  routes.get('/enroll', showTypes);

  routes.get('/enroll/token', formFor('token'));
  routes.post('/enroll/token', { back: pageFor('token'), takesCode: true }, async (call) =>
    answerEnrolled(call, await enrollToken(call.context, call.fields)),
  );

  for (const type of ['sms', 'voice', 'email'] as const) {
    routes.get(`/enroll/${type}`, formFor(type));
    routes.post(`/enroll/${type}`, { back: pageFor(type) }, async (call) => {
      const started = await startEnrollment(call.context, type, call.fields);
      return started.ok ? succeed(call, { next: confirmPage(call) }) : started;
    });
  }

  routes.post('/enroll/resend', { back: confirmPage }, async (call) => {
    const sent = await resendEnrollmentCode(call.context);
    return sent.ok ? succeed(call, { next: confirmPage(call), notice: 'code_sent' }) : sent;
  });

  routes.get('/enroll/confirm', showConfirm);
  routes.post('/enroll/confirm', { back: confirmPage, takesCode: true }, async (call) =>
    answerEnrolled(call, await confirmEnrollment(call.context, call.fields)),
  );
}
