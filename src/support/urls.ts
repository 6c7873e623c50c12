const MAX_LENGTH = 4096;

/** Browsers read `//host` and `/\host` as another site, and drop control characters before they parse a URL. */
export const isLocalPath = (value: string): boolean => /^\/(?![/\\])/.test(value) && !/\p{Cc}/u.test(value);

/** Gives `undefined` for anything but a whole http or https URL. */
export function parseWebUrl(value: unknown): URL | undefined {
  if (typeof value !== 'string' || !/^https?:\/\//i.test(value) || /\p{Cc}/u.test(value)) return undefined;
  return URL.canParse(value) ? new URL(value) : undefined;
}

/** Prevents open redirects: returns a target from a request only if it is a local path or on one of `origins`. */
export function safeTarget(value: unknown, origins: readonly string[]): string | undefined {
  if (typeof value !== 'string' || value.length > MAX_LENGTH) return undefined;
  if (isLocalPath(value)) return value;
  const url = parseWebUrl(value);
  return url && origins.includes(url.origin) && !url.username && !url.password ? url.href : undefined;
}

/** The path of a URL, or the path itself, with no slash at the end. */
export const pathOf = (url: string): string => (parseWebUrl(url)?.pathname ?? url).replace(/\/+$/, '');
