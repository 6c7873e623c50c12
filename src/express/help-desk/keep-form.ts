import type { ReturnTarget } from '../../passport/session/state';
import { readFields } from '../http/body';
import type { HttpContext } from '../http/context';
import { isCrossSite, lacksCsrfToken } from '../http/csrf';
import { ownTarget } from '../http/own-urls';
import { keepForm } from '../http/returned-forms';
import { typedValues } from '../http/routing';
import { REFILLED_FIELDS } from './routes';

/** Keeps a form that needs a step-up first, and gives its page. Each of the help desk's forms posts to its own URL. */
export async function keepAgentsForm(http: HttpContext<unknown>): Promise<ReturnTarget | undefined> {
  const { instance, req, res } = http;
  const [page, body] = [ownTarget(req), await readFields(req, res)];
  if (!page || !body.ok || isCrossSite(instance, req) || lacksCsrfToken(http, body.fields._csrf))
    return undefined;
  keepForm(http, page.url, typedValues(body.fields, [...REFILLED_FIELDS, 'query']));
  return page;
}
