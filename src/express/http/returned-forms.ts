import type { Flash } from '../../passport/session/state';
import { HOUR } from '../../support/time';
import { wantsJson, type HttpContext } from './context';

/*
 * A form that needs a step-up first is not carried out afterwards, since whoever sent it had not been checked. It
 * comes back filled in, with a notice.
 */

const MAX_FORMS = 5;

/** Keeps what was typed, which must hold no code, for the page at `url`. */
export function keepForm(http: HttpContext<unknown>, url: string, values: Record<string, string>): void {
  if (wantsJson(http)) return;
  const others = (http.session?.read()?.returnedForms ?? []).filter((form) => form.url !== url);
  http.session?.update({
    returnedForms: [...others, { url, values, at: Date.now() }].slice(-MAX_FORMS),
  });
}

/** The form that was kept for this page. It is shown once, or for as long as the step-up has not been passed. */
export function takeForm(http: HttpContext<unknown>): Partial<Flash> {
  const { returnedForms = [], waiting } = http.session?.read() ?? {};
  // A proxy may have stripped the start of the URL.
  const form = returnedForms.find(({ url }) => url.endsWith(http.req.originalUrl));
  if (!form) return {};
  const isOld = Date.now() - form.at > HOUR;
  if (isOld || !waiting) {
    const others = returnedForms.filter((other) => other !== form);
    http.session?.update({ returnedForms: others.length > 0 ? others : undefined });
  }
  return isOld ? {} : { notice: 'form_returned', values: form.values };
}
