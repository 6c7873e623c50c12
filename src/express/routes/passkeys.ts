import { refuse, type Outcome } from '../../flow/core/refusal';
import { enrollableTypes } from '../../flow/enroll/enrollment';
import { passkeyConfirmationOptions, verifyPasskeyConfirmation } from '../../flow/passkey/confirm';
import { enrollPasskey, passkeyRegistrationOptions } from '../../flow/passkey/enroll';
import { passkeyLoginOptions, verifyPasskeyLogin } from '../../flow/passkey/login';
import { isListedOrigin } from '../../flow/passkey/origins';
import { passkeySettings } from '../../flow/passkey/read-response';
import { parseWebUrl } from '../../support/urls';
import type { HttpContext } from '../http/context';
import { sendJson, show } from '../http/reply';
import { approving, type Refused, type Routes } from '../http/routing';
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

/**
 * A page may send its `origin`, to learn that it is not listed before the device is asked. The header `Origin` leads
 * only to the warning, since a proxy may rewrite it. What decides in the end is the origin in the device's response.
 */
function checkOrigin({ context, fields, req }: HttpContext): Refused | undefined {
  const origin = fields.origin ?? req.headers.origin;
  if (typeof origin === 'string' && isListedOrigin(passkeySettings(context), origin)) return undefined;
  const site = parseWebUrl(origin)?.origin;
  if (site !== undefined) {
    context.events.warnOnce(
      `A page at ${site} asked for a passkey, but the option passkeys.origin does not list that origin, so passkeys cannot work there. Add it, or send your users to an origin that is listed.`,
      'passkeys.origin',
    );
  }
  return fields.origin === undefined ? undefined : refuse('passkey_wrong_origin');
}

/** Only a script can use the options, so they are always JSON. */
async function answerOptions(
  http: HttpContext,
  makeOptions: () => Promise<Outcome<{ options: object }>>,
): Promise<Refused | undefined> {
  const asked = checkOrigin(http) ?? (await makeOptions());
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
  routes.post('/enroll/passkey/options', { back: formPage }, (http) =>
    answerOptions(http, () => passkeyRegistrationOptions(http.context, http.fields)),
  );
  routes.post(
    '/enroll/passkey',
    { back: formPage, idempotentBy, maxBytes: MAX_REGISTRATION_BYTES },
    async (http) => answerEnrolled(http, await enrollPasskey(http.context, http.fields)),
  );

  routes.post('/passkey/options', { back: challengePage }, (http) =>
    answerOptions(http, () => passkeyLoginOptions(http.context)),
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
    approving((http) => answerOptions(http, () => passkeyConfirmationOptions(http.context, http.id))),
  );
  routes.post(
    '/confirm/:id/passkey',
    { back: confirmPage, idempotentBy },
    approving(async (http) => {
      const verified = await verifyPasskeyConfirmation(http.context, http.id, http.fields);
      return verified.ok ? answerSuccess(http, { next: confirmPage(http) }) : verified;
    }),
  );
}
