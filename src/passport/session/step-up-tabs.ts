import type { Request } from 'express';
import { parseWebUrl } from '../../support/urls';
import { hasSession, readState } from './express-session';
import type { ChallengePointer, SessionState, StepUpTab } from './state';

/*
 * A session's tabs share one step-up, yet each must go back to the page that sent it there. So the tabs after the
 * first are numbered, and carry their number in their URLs and forms.
 */

export const TAB_FIELD = 'vip_tab';

const MAX_TABS = 5;

const tabsOf = (req: Request): StepUpTab[] | undefined =>
  hasSession(req) ? readState(req)?.stepUpTabs : undefined;

/** Gives the number of the tab that asks for a step-up. A script's request has no tab of its own, and takes number 0. */
export function joinTabs(
  { waiting, stepUpTabs }: Partial<SessionState>,
  { challengeId, target, route, from }: ChallengePointer,
  isPage: boolean,
): { stepUpTabs?: StepUpTab[]; tab?: number } {
  if (waiting?.challengeId !== challengeId) return {};
  const tabs = stepUpTabs?.slice() ?? [{ target: waiting.target, route: waiting.route, from: waiting.from }];
  const isSameTab = (other: StepUpTab): boolean =>
    other.target?.url === target?.url && (!from || other.from?.url === from.url);
  const known = isPage ? tabs.findIndex(isSameTab) : 0;
  const tab = known === -1 ? Math.min(tabs.length, MAX_TABS - 1) : known;
  tabs[tab] = { target, route, from: from ?? tabs[known]?.from };
  return tabs.length > 1 ? { stepUpTabs: tabs, tab } : {};
}

/** The number of the request's tab, if it names one. Templates that lack the field still send a Referer. */
export function tabNumber(req: Request): number | undefined {
  const named: unknown =
    req.query[TAB_FIELD] ??
    (req.body as Record<string, unknown> | undefined)?.[TAB_FIELD] ??
    parseWebUrl(req.headers.referer)?.searchParams.get(TAB_FIELD);
  return typeof named === 'string' && /^\d$/.test(named) && tabsOf(req) ? Number(named) : undefined;
}

/** What the request's tab is waiting for, if several have waited. */
export const ownTab = (req: Request): StepUpTab | undefined => tabsOf(req)?.[tabNumber(req) ?? 0];

export const withTab = (url: string, tab: number | undefined): string =>
  tab === undefined || url.includes(`${TAB_FIELD}=`)
    ? url
    : `${url}${url.includes('?') ? '&' : '?'}${TAB_FIELD}=${tab}`;
