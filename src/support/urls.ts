const MAX_LENGTH = 4096;

/** Browsers read `//host` and `/\host` as another site, and drop control characters before they parse a URL. */
export const isLocalPath = (value: string): boolean => /^\/(?![/\\])/.test(value) && !/\p{Cc}/u.test(value);

/** Gives `undefined` for anything but a whole http or https URL. */
export function parseWebUrl(value: unknown): URL | undefined {
  if (typeof value !== 'string' || !/^https?:\/\//i.test(value) || /\p{Cc}/u.test(value)) return undefined;
  return URL.canParse(value) ? new URL(value) : undefined;
}

/** These schemes name no site and no app, so nothing can come from them or safely lead to them. */
const NO_ORIGIN = /^(about|blob|data|file|javascript|vbscript):/;

/** The origin of a web site's URL, or of one with an app's own scheme, such as `capacitor://localhost/pay`. */
export function originOf(value: unknown): string | undefined {
  if (typeof value !== 'string' || !/^[a-z][a-z\d+.-]*:\/\//i.test(value) || /\p{Cc}/u.test(value))
    return undefined;
  const { protocol = '', host } = URL.canParse(value) ? new URL(value) : {};
  // `URL.origin` would be "null" for an app's scheme.
  return host && !NO_ORIGIN.test(protocol) ? `${protocol}//${host}` : undefined;
}

/** Prevents open redirects: returns a target from a request only if it is a local path or on one of `origins`. */
export function safeTarget(value: unknown, origins: readonly string[]): string | undefined {
  if (typeof value !== 'string' || value.length > MAX_LENGTH) return undefined;
  if (isLocalPath(value)) return value;
  const origin = originOf(value);
  if (origin === undefined || !origins.includes(origin)) return undefined;
  const { username, password, href } = new URL(value);
  return username || password ? undefined : href;
}

/** The path of a URL, or the path itself, with no slash at the end. */
export const pathOf = (url: string): string => (parseWebUrl(url)?.pathname ?? url).replace(/\/+$/, '');
