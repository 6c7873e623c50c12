import { anObjectOf, aTextLike, type Check, enforce } from '../support/check-options';

/** Refuses unknown names too: a misspelt `prefix` would open an empty store. */
export function checkStoreOptions(storeName: string, options: unknown, checks: Record<string, Check>): void {
  enforce(anObjectOf(checks), options, {
    quotesNames: true,
    toError: (problem) => new TypeError(`${storeName}: ${problem}`),
  });
}

/** How an app writes a call to a store's class or function, for an error's example. */
export function callTo(storeName: string): string {
  return /^[A-Z]/.test(storeName) ? `new ${storeName}` : storeName;
}

/** The start of a table's or a collection's name. Safe in SQL unquoted, and short enough for the longest suffix. */
export const aNamePrefix = aTextLike(
  /^[a-z_][a-z0-9_]{0,39}$/,
  "1 to 40 lower-case letters, digits or underscores, and not start with a digit, such as 'shop_vip_'",
);
