import type { Flash } from '../../passport/session/state';
import { HOUR } from '../../support/time';
import { wantsJson, type HttpContext } from './context';

/*
 * A form that needs a step-up first is not carried out afterwards, since whoever sent it had not been checked. It
 * comes back filled in, with a notice.
 */

const MAX_FORMS = 5;

/** Keeps what was typed, which must hold no code, for the page at `url`. */
export function keepForm(
  { instance: { carrier }, req }: HttpContext<unknown>,
  url: string,
  values: Record<string, string>,
): void {
  if (wantsJson(req)) return;
  const others = (carrier.pageState(req)?.returnedForms ?? []).filter((form) => form.url !== url);
  carrier.updatePageState(req, {
    returnedForms: [...others, { url, values, at: Date.now() }].slice(-MAX_FORMS),
  });
}

/** The form that was kept for this page. It is shown once, or for as long as the step-up has not been passed. */
export function takeForm({ instance: { carrier }, req }: HttpContext<unknown>): Partial<Flash> {
  const { returnedForms = [] } = carrier.pageState(req) ?? {};
  // A proxy may have stripped the start of the URL.
  const form = returnedForms.find(({ url }) => url.endsWith(req.originalUrl));
  if (!form) return {};
  const isOld = Date.now() - form.at > HOUR;
  if (isOld || carrier.find(req)?.challengeId === undefined) {
    const others = returnedForms.filter((other) => other !== form);
    carrier.updatePageState(req, { returnedForms: others.length > 0 ? others : undefined });
  }
  return isOld ? {} : { notice: 'form_returned', values: form.values };
}
