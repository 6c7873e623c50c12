import { createAdmin } from '../../flow/admin';
import type { Admin } from '../../flow/admin/public-types';
import type { Fields } from '../../flow/core/context';
import { toUserId } from '../../flow/core/user-id';
import { randomId, seal, unseal } from '../../support/secrets';
import { redirect, redirectWith, renderPage, takeFlash } from '../http/reply';
import type { Call, Handler, Routes } from '../http/routing';
import { ACTION_NAMES, ACTIONS, choicesFor } from './actions';
import { fromHandle, linkTo, toHandle } from './links';
import type { HelpDeskAction, HelpDeskLink } from './pages';
import { leave, refused, takeResult } from './results';

/** A request about one user. */
interface Case extends Call {
  factorId: string;
  /** What each of the user's pages shows. */
  about: { userId: string; userUrl: string; searchUrl: string };
  /** The URL of another page about this user. */
  link: (page: string, query?: Record<string, string>) => string;
}

const REFILLED_FIELDS = ['type', 'credential', 'label', 'reason', 'hours', 'delivery', 'phone'];

const adminFor = ({ site, context }: Call): Admin =>
  createAdmin(site.gate.services).as(context.userId, { ip: context.ip });

const searchPage = ({ req }: Call): string => linkTo(req);

/** For a handler that answers every request itself. */
const answering =
  (handler: (call: Call) => Promise<void>): Handler =>
  (call) =>
    handler(call).then(() => undefined);

const aboutUser = (handler: (request: Case) => Promise<void>): Handler =>
  answering((call) => {
    const { req } = call;
    const userId = fromHandle(req, 'user');
    if (userId === undefined)
      return leave(call, searchPage(call), { tone: 'error', texts: ['refused.old_link'] });
    const { user, factor } = req.query as { user: string; factor: unknown };
    const link: Case['link'] = (page, query) => linkTo(req, page, { user, ...query });
    const about = { userId, userUrl: link('user'), searchUrl: searchPage(call) };
    return handler({ ...call, about, link, factorId: typeof factor === 'string' ? factor : '' });
  });

function typedIn(fields: Fields): Record<string, string> {
  const typed = REFILLED_FIELDS.flatMap((name) =>
    typeof fields[name] === 'string' ? [[name, fields[name].slice(0, 300)]] : [],
  );
  return Object.fromEntries(typed) as Record<string, string>;
}

/** The users whose id, credential ID, number or address this is. */
async function findUsers(admin: Admin, query: string): Promise<string[]> {
  const found = new Set<string>();
  for (const id of new Set([query, query.trim() || query])) {
    if ((await admin.factors(id)).length > 0) found.add(id);
  }
  for (const id of await admin.findOwners(query)) found.add(id);
  return [...found];
}

const search = answering((call) => {
  const { req, fields } = call;
  const query = toUserId(fields.query);
  return query === undefined
    ? leave(call, searchPage(call), { tone: 'error', texts: ['refused.no_query'], field: 'query' })
    : redirect(call, linkTo(req, '', { search: toHandle(req, query) }));
});

const showSearch = answering(async (call) => {
  const { req } = call;
  const urlOf = (userId: string): string => linkTo(req, 'user', { user: toHandle(req, userId) });
  const query = fromHandle(req, 'search');
  const userIds = query === undefined ? undefined : await findUsers(adminFor(call), query);
  const found = userIds?.map((userId) => ({ userId, url: urlOf(userId) }));
  if (found?.[0] && found.length === 1) return redirect(call, found[0].url);

  const { result } = takeResult(call);
  const queryUrl = query && urlOf(query.trim() || query);
  return renderPage(
    call,
    'help-desk',
    { searchUrl: searchPage(call), result, query: query ?? '', found, queryUrl },
    {},
  );
});

const showUser = aboutUser(async (call) => {
  const { about, link } = call;
  const linksTo = (actions: HelpDeskAction[], query?: Record<string, string>): HelpDeskLink[] =>
    actions.map((action) => ({ action, url: link(action, query) }));

  const inspection = await adminFor(call).inspect(about.userId);
  const factors = inspection.factors.map((factor) => {
    const actions = ACTION_NAMES.filter((action) => ACTIONS[action].suits?.(factor));
    return { ...factor, links: linksTo(actions, { factor: factor.id }) };
  });
  const links = linksTo(ACTION_NAMES.filter((action) => !ACTIONS[action].suits));
  const { result } = takeResult(call);
  await renderPage(call, 'help-desk-user', { ...inspection, ...about, factors, links, result }, {});
});

const pageOf = (action: HelpDeskAction, { link, factorId }: Case): string =>
  link(action, ACTIONS[action].suits ? { factor: factorId } : {});

const ask = (action: HelpDeskAction): Handler =>
  aboutUser(async (call) => {
    const { about, factorId, context } = call;
    const { suits, isDestructive = false } = ACTIONS[action];
    const factor = suits && (await adminFor(call).factors(about.userId)).find(({ id }) => id === factorId);
    if (suits && !factor)
      return leave(call, about.userUrl, { tone: 'error', texts: ['refused.unknown_factor'] });

    const form = {
      action,
      url: pageOf(action, call),
      isDestructive,
      choices: choicesFor(context.settings.phone),
    };
    return renderPage(call, 'help-desk-action', { ...about, ...form, factor, ...takeResult(call) }, {});
  });

const perform = (action: HelpDeskAction): Handler =>
  aboutUser(async (call) => {
    const { about, factorId, fields, context, link, res } = call;
    const { userId, userUrl, searchUrl } = about;
    const effect = await ACTIONS[action]
      .run({ admin: adminFor(call), userId, factorId, fields, phone: context.settings.phone })
      .catch((error: unknown) => refused({ ...context, userId, actor: context.userId }, error));

    if ('file' in effect) {
      res.set({ 'Cache-Control': 'no-store', 'X-Content-Type-Options': 'nosniff' }).attachment('user.json');
      res.send(`${JSON.stringify(effect.file, undefined, 2)}\n`);
    } else if ('code' in effect) {
      // The session gets the code sealed, and the URL the key: neither gives it away alone.
      const key = randomId();
      await redirectWith(call, link('code', { key }), { values: { sealed: seal(key, effect) } });
    } else if (effect.tone === 'error') {
      await leave(call, pageOf(action, call), effect, typedIn(fields));
    } else {
      await leave(call, action === 'erase' ? searchUrl : userUrl, effect);
    }
  });

const revealCode = aboutUser((call) => {
  const { about, fields } = call;
  const sealed = takeFlash(call).values?.sealed ?? '';
  const opened = typeof fields.key === 'string' ? unseal(fields.key, sealed) : undefined;
  if (!opened) return leave(call, about.userUrl, { tone: 'warning', texts: ['code_gone'] });
  const { code, expiresAt } = opened as { code: string; expiresAt: string };
  return renderPage(
    call,
    'help-desk-code',
    { ...about, result: undefined, code, expiresAt: new Date(expiresAt) },
    {},
  );
});

export function addDeskRoutes(routes: Routes): void {
  routes.get('/', showSearch);
  routes.post('/', { back: searchPage }, search);
  routes.get('/user', showUser);
  routes.get('/code', revealCode);
  for (const action of ACTION_NAMES) {
    routes.get(`/${action}`, ask(action));
    routes.post(`/${action}`, { back: searchPage }, perform(action));
  }
}
