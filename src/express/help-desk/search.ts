import { inParallel } from '../../flow/admin/in-parallel';
import type { Overview } from '../../flow/admin/overview';
import { happensToBeUserId, readProfile, searchUsers } from '../../flow/core/profiles';
import type { UserProfile } from '../../flow/core/settings';
import { toUserId } from '../../flow/core/user-id';
import { readAccount } from '../../flow/records/account';
import { redirect, renderPage } from '../http/reply';
import type { FoundUser } from '../pages/help-desk-locals';
import {
  allows,
  contextFor,
  readingAdminFor,
  refuseUnlessAllowed,
  type DeskHandler,
  type DeskRequest,
} from './desk';
import { linkTo, sealForUrl, unsealQuery } from './links';
import { redirectWithResult, takeResult } from './results';

/* The pages that list users: the search, and the overview. */

const MAX_SHOWN = 50;

/** `allow` may hide some of what a search finds, so more are looked at than are shown. */
const MAX_CONSIDERED = 4 * MAX_SHOWN;

/** The app's functions may each take a connection from its pool. */
const ASKED_AT_ONCE = 4;

/** How often the overview reloads itself while a count is under way. */
const OVERVIEW_REFRESH_SECONDS = 10;

const urlOf = ({ req }: DeskRequest, userId: string): string =>
  linkTo(req, 'user', { user: sealForUrl(req, userId) });

async function askOfEach<Answer>(
  userIds: readonly string[],
  ask: (userId: string) => Promise<Answer>,
): Promise<Map<string, Answer>> {
  const answers = new Map<string, Answer>();
  await inParallel(
    new Set(userIds),
    async (userId) => void answers.set(userId, await ask(userId)),
    ASKED_AT_ONCE,
  );
  return answers;
}

/** The users whom this agent may open. */
async function onlyAllowed(http: DeskRequest, userIds: readonly string[]): Promise<string[]> {
  const isAllowed = await askOfEach(userIds, (userId) => allows(http, 'inspect', userId));
  return userIds.filter((userId) => isAllowed.get(userId));
}

export const profilesOf = (
  http: DeskRequest,
  userIds: readonly string[],
): Promise<Map<string, UserProfile | undefined>> =>
  askOfEach(userIds, (userId) => readProfile(contextFor(http, userId)));

const hasFactors = async (http: DeskRequest, userId: string): Promise<boolean> =>
  (await readAccount(contextFor(http, userId))).factors.length > 0;

/** The users whose id, credential ID, number or address this is, and then those whom the app finds. */
async function findIds(http: DeskRequest, query: string): Promise<string[]> {
  // `findOwners` audits the search. The ids are read directly, since `admin.factors` would log the query, perhaps a
  // phone number.
  const owners = (await allows(http, 'findOwners')) ? await readingAdminFor(http).findOwners(query) : [];
  const asIds = [...new Set([query, query.trim() || query])];
  const isEnrolled = await askOfEach(asIds, (userId) => hasFactors(http, userId));
  const text = query
    .replace(/[\s\p{Cc}]+/gu, ' ')
    .trim()
    .normalize('NFC');
  const byApp = text === '' ? [] : await searchUsers(contextFor(http, http.context.userId), text);
  const found = [...new Set([...asIds.filter((userId) => isEnrolled.get(userId)), ...owners, ...byApp])];
  // The text may also be the id of a user who has no factor, which their profile will tell.
  if (!http.context.settings.users || text === '') return found;
  const mayBeId = found.length === 0 || /^\d+$/.test(text) || (await happensToBeUserId(http.context, text));
  return mayBeId ? [...new Set([text, ...found])] : found;
}

async function findUsers(
  http: DeskRequest,
  query: string,
): Promise<{ found: FoundUser[]; hasMore: boolean }> {
  const all = await findIds(http, query);
  const allowed = await onlyAllowed(http, all.slice(0, MAX_CONSIDERED));
  const shown = allowed.slice(0, MAX_SHOWN);
  const profiles = await profilesOf(http, shown);
  const found = [];
  for (const userId of shown) {
    const profile = profiles.get(userId);
    // A user whom the app has deleted is listed while they have a factor, so that an agent can free it.
    if (profile ?? (await hasFactors(http, userId)))
      found.push({
        userId,
        url: urlOf(http, userId),
        name: profile?.name,
        email: profile?.email ?? undefined,
      });
  }
  return { found, hasMore: all.length > MAX_CONSIDERED || allowed.length > MAX_SHOWN };
}

export const search: DeskHandler = async (http) => {
  const { req, fields, context } = http;
  const query = toUserId(fields.query);
  const text = context.settings.users?.search ? 'refused.no_name' : 'refused.no_query';
  await (query === undefined
    ? redirectWithResult(http, linkTo(req), { tone: 'error', texts: [text], field: 'query' })
    : redirect(http, linkTo(req, '', { search: sealForUrl(req, query) })));
  return undefined;
};

export const showSearch: DeskHandler = async (http) => {
  const { req, context } = http;
  const { users } = context.settings;
  const query = unsealQuery(req, 'search');
  const { found, hasMore } =
    query === undefined ? { found: undefined, hasMore: false } : await findUsers(http, query);
  if (found?.[0] && found.length === 1 && !hasMore) return redirect(http, found[0].url).then(() => undefined);

  // Without the option `users`, a user who has no factor cannot be told from a typo.
  const asId = users ? undefined : query?.trim() || query;
  const { result, typed } = takeResult(http);
  const locals = {
    searchUrl: linkTo(req),
    result,
    query: query ?? typed.query ?? '',
    found,
    hasMore,
    knowsUsers: users !== undefined,
    findsNames: users?.search !== undefined,
    queryUrl: asId && (await allows(http, 'inspect', asId)) ? urlOf(http, asId) : undefined,
    overviewUrl: (await allows(http, 'overview')) ? linkTo(req, 'overview') : undefined,
  };
  await renderPage(http, 'help-desk', locals, {});
  return undefined;
};

const listedIn = ({ expiring, noFallback }: Overview): string[] =>
  [...expiring.tokens, ...noFallback.users].map(({ userId }) => userId);

/** Takes out the users whom this agent may not open. They leave the counts above their lists too. */
async function forAgent(http: DeskRequest, overview: Overview): Promise<Overview> {
  const allowed = await onlyAllowed(http, listedIn(overview));
  const { expiring, noFallback } = overview;
  const tokens = expiring.tokens.filter(({ userId }) => allowed.includes(userId));
  const users = noFallback.users.filter(({ userId }) => allowed.includes(userId));
  return {
    ...overview,
    expiring: { tokens, count: expiring.count - (expiring.tokens.length - tokens.length) },
    noFallback: { users, count: noFallback.count - (noFallback.users.length - users.length) },
  };
}

export const showOverview: DeskHandler = async (http) => {
  const refusal = await refuseUnlessAllowed(http, 'overview');
  if (refusal) return refusal;
  const { req, res } = http;
  const counted = await readingAdminFor(http).reports.overview();
  if (!counted || counted.isCounting) res.set('Refresh', String(OVERVIEW_REFRESH_SECONDS));
  const overview = counted && (await forAgent(http, counted));
  const profiles = await profilesOf(http, overview ? listedIn(overview) : []);
  const locals = {
    searchUrl: linkTo(req),
    result: takeResult(http).result,
    overview,
    recountUrl: linkTo(req, 'overview'),
    urlOf: (userId: string) => urlOf(http, userId),
    nameOf: (userId: string) => profiles.get(userId)?.name,
  };
  await renderPage(http, 'help-desk-overview', locals, {});
  return undefined;
};

export const recount: DeskHandler = async (http) => {
  const refusal = await refuseUnlessAllowed(http, 'overview');
  if (refusal) return refusal;
  await readingAdminFor(http).reports.overview({ recount: true });
  await redirect(http, linkTo(http.req, 'overview'));
  return undefined;
};
