import { openEnrollment } from '../../flow/enroll/enrollment';
import { enrollTotp, startTotpEnrollment } from '../../flow/totp/enroll';
import { wantsJson, type HttpContext } from '../http/context';
import { sendJson, show } from '../http/reply';
import type { Routes } from '../http/routing';
import { drawQrCode } from '../pages/qr-code';
import { answerEnrolled, enrollPage, obstaclesOf } from './enroll';

const formPage = ({ instance }: HttpContext): string => `${instance.base}/enroll/totp`;

const showForm = enrollPage(async (http, open, purpose) => {
  const started = await startTotpEnrollment(http.context, open);
  if (!started.ok) return started;
  const { secret, uri } = started;
  // A script gets the secret from the POST, which no other site can send in the user's name.
  if (wantsJson(http)) sendJson(http, { purpose });
  else
    await show(
      http,
      'enroll-totp',
      { purpose, secret, uri, qrCodeUrl: drawQrCode(uri) },
      obstaclesOf(http, open),
    );
  return undefined;
});

/** Only enrollment has routes of its own. An authenticator app's codes go to `/verify`, as a token's do. */
export function addTotpRoutes(routes: Routes): void {
  routes.get('/enroll/totp', showForm);
  routes.post('/enroll/totp/start', { back: formPage }, async (http) => {
    const open = await openEnrollment(http.context);
    const started = open.ok ? await startTotpEnrollment(http.context, open) : open;
    if (!started.ok) return started;
    sendJson(http, { ok: true, uri: started.uri, secret: started.secret });
    return undefined;
  });
  routes.post('/enroll/totp', { back: formPage, idempotentBy: ['code'] }, async (http) =>
    answerEnrolled(http, await enrollTotp(http.context, http.fields)),
  );
}
