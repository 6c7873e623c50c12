import { anObjectOf, type Check, enforce } from '../support/check-options';

/** Refuses unknown names too: a misspelt `prefix` would open an empty store. */
export function checkStoreOptions(owner: string, options: unknown, checks: Record<string, Check>): void {
  enforce(anObjectOf(checks), options, {
    quotesNames: true,
    toError: (problem) => new TypeError(`${owner}: ${problem}`),
  });
}
