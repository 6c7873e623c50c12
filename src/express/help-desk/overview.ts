import type { Admin } from '../../flow/admin/public-types';
import type { HttpContext } from '../http/context';
import { renderPage } from '../http/reply';
import { linkTo, toHandle } from './links';

/** How often the page reloads itself while the first count is under way. */
const REFRESH_SECONDS = 10;

export async function showOverview(http: HttpContext, admin: Admin): Promise<void> {
  const { req, res } = http;
  const overview = await admin.reports.overview();
  if (!overview) res.set('Refresh', String(REFRESH_SECONDS));
  const urlOf = (userId: string): string => linkTo(req, 'user', { user: toHandle(req, userId) });
  await renderPage(
    http,
    'help-desk-overview',
    { searchUrl: linkTo(req), result: undefined, overview, urlOf },
    {},
  );
}
