import { refuse } from '../../flow/core/refusal';
import { safeTarget } from '../../support/urls';
import { browserUrlOf, wantsJson, type HttpContext } from './context';
import { linkedError } from './error-links';
import { frontEndOf, sendFullLoad } from './front-ends';
import { ownTarget } from './own-urls';
import { sendRedirect, showError } from './reply';

const OPEN_FIELD = 'vip_open';

/** Leads to the request's own URL by way of the router, which alone can put back a prefix that a proxy strips. */
export const linkThroughRouter = ({ instance, req }: HttpContext<unknown>): string =>
  `${instance.routerUrl}?${OPEN_FIELD}=${encodeURIComponent(req.originalUrl)}`;

/** Answers a GET of the router that is not for the route's handler, and gives `true` if it has. */
export async function answerPageLoad(http: HttpContext<unknown>): Promise<boolean> {
  const { req, res } = http;
  if (wantsJson(req)) return false;
  const reason = linkedError(http);
  const path = safeTarget(req.query[OPEN_FIELD], []);
  if (frontEndOf(req)) sendFullLoad(req, res, browserUrlOf(http, ownTarget(req)));
  else if (reason) await showError(http, refuse(reason));
  else if (path) sendRedirect(http, browserUrlOf(http, { url: path, lacksPrefix: true }));
  else return false;
  return true;
}
