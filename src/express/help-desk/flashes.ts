import type { Flash } from '../../passport/session/state';
import type { HttpContext } from '../http/context';
import { isFresh, redirectWith, takeFlash } from '../http/reply';

/*
 * An agent's tabs share one session, and a session has one flash message. So each of the help desk's messages names
 * the user whose page it is for, and one that is not shown yet is set aside when another tab leaves its own.
 */

const MAX_SET_ASIDE = 5;

/** The `user` in the URL of the page that this message is for. Unset for a message from our other pages. */
const userOf = (flash: Flash | undefined): string | undefined => flash?.values?.forUser;

function setAside(http: HttpContext<unknown>, flashes: Flash[]): void {
  const kept = flashes.filter(isFresh).slice(-MAX_SET_ASIDE);
  http.session?.update({ otherTabsFlashes: kept.length > 0 ? kept : undefined });
}

/** Leaves `values` in the session for the page at `location`, and redirects there. */
export function redirectWithValues(
  http: HttpContext<unknown>,
  location: string,
  values: Record<string, string>,
): Promise<void> {
  const forUser = new URLSearchParams(location.split('?')[1]).get('user') ?? '';
  const { flash, otherTabsFlashes = [] } = http.session?.read() ?? {};
  const unshown = flash && userOf(flash) !== undefined ? [...otherTabsFlashes, flash] : otherTabsFlashes;
  setAside(
    http,
    unshown.filter((each) => userOf(each) !== forUser),
  );
  return redirectWith(http, location, { values: { ...values, forUser } });
}

/** The message that was left for this user's page. It is shown once, and those for other users stay. */
export function takeOwnFlash(http: HttpContext<unknown>): Partial<Flash> {
  const user = http.req.query.user ?? '';
  const { flash, otherTabsFlashes = [] } = http.session?.read() ?? {};
  const own = otherTabsFlashes.find((each) => userOf(each) === user && isFresh(each));
  if (own) {
    setAside(
      http,
      otherTabsFlashes.filter((each) => each !== own),
    );
    return own;
  }
  return userOf(flash) === undefined || userOf(flash) === user ? takeFlash(http) : {};
}
