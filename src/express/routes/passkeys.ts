import { refuse, type Outcome } from '../../flow/core/refusal';
import { enrollableTypes } from '../../flow/enroll/enrollment';
import { passkeyConfirmationOptions, verifyPasskeyConfirmation } from '../../flow/passkey/confirm';
import { enrollPasskey, passkeyRegistrationOptions } from '../../flow/passkey/enroll';
import { passkeyLoginOptions, verifyPasskeyLogin } from '../../flow/passkey/login';
import type { HttpContext } from '../http/context';
import { sendJson, show } from '../http/reply';
import { signedIn, type Refused, type Routes } from '../http/routing';
import { answerSuccess } from './answer-success';
import { pageWith } from './challenge-pages';
import { answerEnrolled, enrollPage } from './enroll';
import { finishChallenge } from './finish-challenge';
import { keepingRemember } from './remember';

/** A new passkey may come with a long ID, a large key and a chain of certificates. */
const MAX_REGISTRATION_BYTES = 64 * 1024;

const idempotentBy = ['response'];

const formPage = ({ instance }: HttpContext): string => `${instance.base}/enroll/passkey`;

const challengePage = ({ instance, fields }: HttpContext): string =>
  pageWith(instance.routerUrl, fields.factor);

const confirmPage = ({ instance, id, fields }: HttpContext): string =>
  pageWith(`${instance.base}/confirm/${encodeURIComponent(id)}`, fields.factor);

/** Only a script can use the options, so they are always JSON. */
function answerOptions(http: HttpContext, asked: Outcome<{ options: object }>): Refused | undefined {
  if (!asked.ok) return asked;
  sendJson(http, { ok: true, options: asked.options });
  return undefined;
}

const showForm = enrollPage(async (http, { account }, purpose) => {
  if (!(await enrollableTypes(http.context, account)).includes('passkey'))
    return refuse('enrollment_forbidden');
  await show(http, 'enroll-passkey', { purpose });
  return undefined;
});

/** Each ceremony takes two requests: one for the options, and one with the device's response. */
export function addPasskeyRoutes(routes: Routes): void {
  routes.get('/enroll/passkey', showForm);
  routes.post('/enroll/passkey/options', { back: formPage }, async (http) =>
    answerOptions(http, await passkeyRegistrationOptions(http.context)),
  );
  routes.post(
    '/enroll/passkey',
    { back: formPage, idempotentBy, maxBytes: MAX_REGISTRATION_BYTES },
    async (http) => answerEnrolled(http, await enrollPasskey(http.context, http.fields)),
  );

  routes.post('/passkey/options', { back: challengePage }, async (http) =>
    answerOptions(http, await passkeyLoginOptions(http.context)),
  );
  routes.post(
    '/passkey',
    { back: challengePage, idempotentBy },
    keepingRemember(async (http) => {
      const verified = await verifyPasskeyLogin(http.context, http.fields);
      return verified.ok ? finishChallenge(http, verified.completed) : verified;
    }),
  );

  routes.post(
    '/confirm/:id/passkey/options',
    { back: confirmPage },
    signedIn(async (http) => answerOptions(http, await passkeyConfirmationOptions(http.context, http.id))),
  );
  routes.post(
    '/confirm/:id/passkey',
    { back: confirmPage, idempotentBy },
    signedIn(async (http) => {
      const verified = await verifyPasskeyConfirmation(http.context, http.id, http.fields);
      return verified.ok ? answerSuccess(http, { next: confirmPage(http) }) : verified;
    }),
  );
}
