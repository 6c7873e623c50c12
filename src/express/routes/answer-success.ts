import { bestEffort } from '../../flow/core/outages';
import { setIdOf } from '../../flow/recovery/code-sets';
import { handOverCodes, noteCodesShown } from '../../flow/recovery/issue-and-spend';
import { markReplyUrgent } from '../../passport/before-reply';
import { getUser } from '../../passport/passport-internals';
import { randomId, seal } from '../../support/secrets';
import { wantsJson, type HttpContext } from '../http/context';
import { sendJson, sendRedirect, show } from '../http/reply';
import type { Notice, RecoveryCodesLocals } from '../pages/locals';

/* The reply to a request that went well, and how new recovery codes get to the user with it. */

export interface Success {
  /** Where a form goes on to. */
  next: string;
  notice?: Notice;
  /** Added to the JSON reply. */
  json?: object;
  /** The JSON that the app's `onLogin` answered with. It takes the place of ours. */
  appJson?: object;
  /** Shown on the way to `next`. */
  recoveryCodes?: string[];
}

/** With a `setId`, following this link tells us that the user has saved those recovery codes. */
export const continuePage = ({ instance }: HttpContext<unknown>, setId?: string): string =>
  `${instance.base}/continue${setId === undefined ? '' : `?saved=${setId}`}`;

/** What users call their account. The id may mean nothing to them, so it comes last. */
function accountName({ req, context }: HttpContext): string {
  const { username, email } = Object(getUser(req)) as Record<string, unknown>;
  return (
    [username, email].find((name): name is string => typeof name === 'string' && name !== '') ??
    context.userId
  );
}

const madeFor = (http: HttpContext): { name: string; date: Date } => ({
  name: accountName(http),
  date: new Date(),
});

/** Sends the same file as the script offers from the page: see `views/recovery-codes.ejs`. */
export function sendCodesAsFile(http: HttpContext, codes: string[]): void {
  const { instance, req, res, context } = http;
  const { t } = instance.languageOf(req);
  const heading = [context.settings.appName, t('recovery.heading')].filter(Boolean).join(': ');
  const lines = [heading, t('recovery.made_for', madeFor(http)), t('recovery.intro'), '', ...codes, ''];
  res.set('Cache-Control', 'no-store').attachment('recovery-codes.txt').send(lines.join('\n'));
}

/** Whether the browser only prefetches the link, which the user has not clicked. */
export const isPreview = ({ req }: HttpContext): boolean =>
  req.method === 'HEAD' || /prefetch|preview/i.test(req.get('sec-purpose') ?? req.get('purpose') ?? '');

/** `saving` lets the page's buttons tell us that the codes are saved. */
export async function showCodes(
  http: HttpContext,
  codes: string[],
  continueUrl: string,
  saving: Pick<RecoveryCodesLocals, 'receipt' | 'downloadUrl'>,
): Promise<void> {
  const json = { codes, recoveryCodesLeft: codes.length, continueUrl };
  await show(http, 'recovery-codes', { ...json, ...saving, madeFor: madeFor(http) }, { json });
  if (!isPreview(http)) await noteCodesShown(http.context, codes);
}

/** Gives `false` if the session store fails. The request's own work is done by then, and must not be reported as failed. */
async function trySaving(
  { session, context }: HttpContext,
  options?: { isFinal: boolean },
): Promise<boolean> {
  const saving = Promise.resolve(session?.save(options)).then(() => true);
  return (await bestEffort(context, saving)) ?? false;
}

async function leadToCodes(http: HttpContext, codes: string[], next: string): Promise<void> {
  // The session store holds the codes sealed, and only the URL holds the key.
  const key = randomId();
  const setId = setIdOf(codes);
  http.session?.update({ reveal: { sealed: seal(key, codes), setId, next } });
  if (await trySaving(http)) sendRedirect(http, `${http.instance.base}/recovery-codes?show=${key}`);
  else await showCodes(http, codes, continuePage(http, setId), { receipt: setId });
}

/** Answers a request that went well. It resolves to `undefined`, which a `Handler` gives when it has answered. */
export async function answerSuccess(
  http: HttpContext,
  { next, notice, json, appJson, recoveryCodes }: Success,
): Promise<undefined> {
  if (wantsJson(http)) {
    await trySaving(http, { isFinal: recoveryCodes !== undefined });
    if (recoveryCodes) {
      await handOverCodes(http.context, recoveryCodes);
      markReplyUrgent(http.req);
    }
    // An API client has no page to go on to.
    const body = appJson ?? { ok: true, ...json, ...(!http.session && { location: undefined }) };
    sendJson(http, { ...body, recoveryCodes });
  } else if (recoveryCodes) {
    await leadToCodes(http, recoveryCodes, next);
  } else {
    if (notice) http.session?.update({ flash: { notice, at: Date.now() } });
    await trySaving(http);
    sendRedirect(http, next);
  }
  return undefined;
}
