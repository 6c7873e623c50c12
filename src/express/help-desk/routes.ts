import { refuseAgentsOwnAccount } from '../../flow/access/changes';
import { readAccountIfLive } from '../../flow/access/liveness';
import { createAdmin } from '../../flow/admin';
import { AuditError } from '../../flow/admin/audit';
import type { Admin } from '../../flow/admin/public-types';
import { AdminError } from '../../flow/core/admin-error';
import { toUserId } from '../../flow/core/user-id';
import { locksAfterMisses } from '../../flow/kinds/check-typed-code';
import { readAccount } from '../../flow/records/account';
import { randomId, seal, unseal } from '../../support/secrets';
import type { HttpContext } from '../http/context';
import { redirect, redirectWith, renderPage, takeFlash } from '../http/reply';
import { signedIn, typedValues, type Handler, type Routes } from '../http/routing';
import type { HelpDeskAction, HelpDeskLink } from '../pages/help-desk-locals';
import { ACTION_NAMES, ACTIONS, choicesFor } from './actions';
import { linkTo, sealForUrl, unsealQuery } from './links';
import { causeKey, redirectWithResult, refused, takeResult } from './results';

/** A request about one user. */
interface UserPage extends HttpContext {
  factorId: string;
  /** What each of the user's pages shows. */
  about: { userId: string; userUrl: string; searchUrl: string };
  /** The URL of another page about this user. */
  link: (page: string, query?: Record<string, string>) => string;
}

/** How often the overview reloads itself while the first count is under way. */
const OVERVIEW_REFRESH_SECONDS = 10;

export const REFILLED_FIELDS = ['type', 'credential', 'label', 'reason', 'hours', 'delivery', 'phone'];

const adminFor = ({ instance, context }: HttpContext): Admin =>
  createAdmin(instance.services).as(context.userId, { ip: context.ip });

/** Checks the agent's session again just before acting: it may have ended while the body was read or `audit` ran. */
function actingAdminFor({ instance, context }: HttpContext): Admin {
  async function beforeActing(): Promise<void> {
    const { proof } = context;
    const live = proof && (await readAccountIfLive({ ...context, proof }));
    if (!live?.ok) throw new AdminError('forbidden', "The agent's session has ended.");
  }
  return createAdmin(instance.services, { actor: context.userId, ip: context.ip, beforeActing });
}

const searchPage = ({ req }: HttpContext): string => linkTo(req);

/** If the audit entry could not be written, shows only that error and the search form. */
function showAuditFailure(http: HttpContext, error: unknown): Promise<void> {
  if (!(error instanceof AuditError)) throw error;
  http.context.events.warnOnce(error.message, 'audit');
  const message = http.instance.languageOf(http.req).t('desk.refused.audit');
  const result = { tone: 'error', message, field: undefined } as const;
  http.res.status(503);
  return renderPage(
    http,
    'help-desk',
    { searchUrl: searchPage(http), result, query: '', found: undefined, queryUrl: undefined },
    {},
  );
}

/** Wraps a handler that always sends its own reply, and shows a page if the option `audit` fails. */
const catchingAuditFailure =
  (handler: (http: HttpContext) => Promise<void>): Handler =>
  (http) =>
    handler(http)
      .catch((error: unknown) => showAuditFailure(http, error))
      .then(() => undefined);

const aboutUser = (handler: (request: UserPage) => Promise<void>): Handler =>
  catchingAuditFailure((http) => {
    const { req } = http;
    const userId = unsealQuery(req, 'user');
    if (userId === undefined)
      return redirectWithResult(http, searchPage(http), { tone: 'error', texts: ['refused.old_link'] });
    const { user, factor } = req.query as { user: string; factor: unknown };
    const link: UserPage['link'] = (page, query) => linkTo(req, page, { user, ...query });
    const about = { userId, userUrl: link('user'), searchUrl: searchPage(http) };
    return handler({ ...http, about, link, factorId: typeof factor === 'string' ? factor : '' });
  });

/** The users whose id, credential ID, number or address this is. */
async function findUsers(http: HttpContext, query: string): Promise<string[]> {
  // `findOwners` audits the search. The ids are read directly, since `admin.factors` would log the query, perhaps a
  // phone number.
  const owners = await adminFor(http).findOwners(query);
  const found = new Set<string>();
  for (const userId of new Set([query, query.trim() || query])) {
    if ((await readAccount({ ...http.instance.services, userId })).factors.length > 0) found.add(userId);
  }
  return [...new Set([...found, ...owners])];
}

const search = catchingAuditFailure((http) => {
  const { req, fields } = http;
  const query = toUserId(fields.query);
  return query === undefined
    ? redirectWithResult(http, searchPage(http), {
        tone: 'error',
        texts: ['refused.no_query'],
        field: 'query',
      })
    : redirect(http, linkTo(req, '', { search: sealForUrl(req, query) }));
});

const showSearch = catchingAuditFailure(async (http) => {
  const { req } = http;
  const urlOf = (userId: string): string => linkTo(req, 'user', { user: sealForUrl(req, userId) });
  const query = unsealQuery(req, 'search');
  const userIds = query === undefined ? undefined : await findUsers(http, query);
  const found = userIds?.map((userId) => ({ userId, url: urlOf(userId) }));
  if (found?.[0] && found.length === 1) return redirect(http, found[0].url);

  const { result, typed } = takeResult(http);
  const queryUrl = query && urlOf(query.trim() || query);
  return renderPage(
    http,
    'help-desk',
    {
      searchUrl: searchPage(http),
      result,
      query: query ?? typed.query ?? '',
      found,
      queryUrl,
      overviewUrl: linkTo(req, 'overview'),
    },
    {},
  );
});

const showOverview = catchingAuditFailure(async (http) => {
  const { req, res } = http;
  const overview = await adminFor(http).reports.overview();
  if (!overview) res.set('Refresh', String(OVERVIEW_REFRESH_SECONDS));
  const urlOf = (userId: string): string => linkTo(req, 'user', { user: sealForUrl(req, userId) });
  await renderPage(
    http,
    'help-desk-overview',
    { searchUrl: linkTo(req), result: undefined, overview, urlOf },
    {},
  );
});

const showUser = aboutUser(async (http) => {
  const { about, link } = http;
  const linksTo = (actions: HelpDeskAction[], query?: Record<string, string>): HelpDeskLink[] =>
    actions.map((action) => ({ action, url: link(action, query) }));

  const inspection = await adminFor(http).inspect(about.userId);
  const activity = http.context.activity && (await adminFor(http).activity(about.userId)).events;
  const factors = inspection.factors.map((factor) => {
    const actions = ACTION_NAMES.filter((action) => ACTIONS[action].appliesTo?.(factor));
    return {
      ...factor,
      causeKey: factor.vip.error && causeKey(factor.vip.error),
      links: linksTo(actions, { factor: factor.id }),
    };
  });
  const links = linksTo(ACTION_NAMES.filter((action) => !ACTIONS[action].appliesTo));
  const { result } = takeResult(http);
  await renderPage(
    http,
    'help-desk-user',
    { ...inspection, ...about, factors, links, ...(activity && { activity }), result },
    {},
  );
});

const pageOf = (action: HelpDeskAction, { link, factorId }: UserPage): string =>
  link(action, ACTIONS[action].appliesTo ? { factor: factorId } : {});

const showActionForm = (action: HelpDeskAction): Handler =>
  aboutUser(async (http) => {
    const { about, factorId, context } = http;
    const { appliesTo, isDestructive = false } = ACTIONS[action];
    const factors = await adminFor(http).factors(about.userId);
    const factor = appliesTo && factors.find(({ id }) => id === factorId);
    if (appliesTo && !factor)
      return redirectWithResult(http, about.userUrl, { tone: 'error', texts: ['refused.unknown_factor'] });

    const form = {
      action,
      url: pageOf(action, http),
      isDestructive,
      hasCodes: factor !== undefined && locksAfterMisses(factor),
      choices: choicesFor(context.settings.phone),
    };
    return renderPage(http, 'help-desk-action', { ...about, ...form, factor, ...takeResult(http) }, {});
  });

const performAction = (action: HelpDeskAction): Handler =>
  aboutUser(async (http) => {
    const { about, factorId, fields, context, link, res } = http;
    const { userId, userUrl, searchUrl } = about;
    const agent = { ...context, userId, actor: context.userId };
    const outcome = await ACTIONS[action]
      .run({
        admin: actingAdminFor(http),
        context: agent,
        userId,
        factorId,
        fields,
        phone: context.settings.phone,
      })
      .catch((error: unknown) => refused(agent, error));

    if ('file' in outcome) {
      res.set({ 'Cache-Control': 'no-store', 'X-Content-Type-Options': 'nosniff' }).attachment('user.json');
      res.send(`${JSON.stringify(outcome.file, undefined, 2)}\n`);
    } else if ('code' in outcome) {
      // The session holds the encrypted code and the URL holds the key, so neither reveals the code alone.
      const key = randomId();
      await redirectWith(http, link('code', { key }), { values: { sealed: seal(key, outcome) } });
    } else if (outcome.tone === 'error') {
      await redirectWithResult(http, pageOf(action, http), outcome, typedValues(fields, REFILLED_FIELDS));
    } else {
      await redirectWithResult(http, action === 'erase' ? searchUrl : userUrl, outcome);
    }
  });

const revealCode = aboutUser((http) => {
  const { about, fields } = http;
  const sealed = takeFlash(http).values?.sealed ?? '';
  const opened = typeof fields.key === 'string' ? unseal(fields.key, sealed) : undefined;
  if (!opened) return redirectWithResult(http, about.userUrl, { tone: 'warning', texts: ['code_gone'] });
  const { code, expiresAt } = opened as { code: string; expiresAt: string };
  return renderPage(
    http,
    'help-desk-code',
    {
      ...about,
      result: undefined,
      code,
      expiresAt: new Date(expiresAt),
      freshMinutes: Math.max(1, Math.floor(http.context.settings.limits.freshSeconds / 60)),
    },
    {},
  );
});

/** On their own account, agents need the same check as for any other change to that account. */
const guardingOwnAccount = (handler: Handler): Handler =>
  signedIn(async (http) => {
    const isOwn = unsealQuery(http.req, 'user') === http.context.userId;
    return (isOwn ? await refuseAgentsOwnAccount(http.context) : undefined) ?? handler(http);
  });

export function addDeskRoutes(routes: Routes): void {
  routes.get('/', showSearch);
  routes.post('/', { back: searchPage }, search);
  routes.get('/overview', showOverview);
  routes.get('/user', showUser);
  routes.get('/code', revealCode);
  for (const action of ACTION_NAMES) {
    routes.get(`/${action}`, guardingOwnAccount(showActionForm(action)));
    routes.post(`/${action}`, { back: searchPage }, guardingOwnAccount(performAction(action)));
  }
}
