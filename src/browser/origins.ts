/* React Native's URL class is incomplete, so origins are read by hand. */

/** The origin of the page. React Native has none. */
export const pageOrigin = (): string | undefined => (globalThis as { location?: Location }).location?.origin;

/**
 * The scheme and host that a URL names, or '' if it is only a path. Like a browser, it skips leading spaces, tabs and
 * line breaks, and reads a backslash as a slash.
 */
function originIn(url: string): string {
  const plain = url.replace(/^[\0- ]+|[\t\n\r]/g, '').replace(/\\/g, '/');
  return /^([a-z][a-z\d+.-]*:|\/\/)\/*[^/?#]*/i.exec(plain)?.[0].toLowerCase() ?? '';
}

/** Puts a path on the router's origin, and tells whether a URL is on that origin. In doubt, it is not. */
export function locate(url: string, routerUrl: string): { url: string; isRouterOrigin: boolean } {
  const [origin, routerOrigin] = [originIn(url), originIn(routerUrl)];
  if (origin) return { url, isRouterOrigin: origin === (routerOrigin || pageOrigin()) };
  return { url: routerOrigin ? routerOrigin + url.replace(/^\/?/, '/') : url, isRouterOrigin: true };
}
