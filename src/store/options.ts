import { anObjectOf, type Check, enforce } from '../support/check-options';

const anything: Check = () => undefined;

/** Refuses anything but an object with known names: a misspelt `prefix` would open an empty store. */
export function checkOptionNames(owner: string, options: unknown, names: readonly string[]): void {
  enforce(anObjectOf(Object.fromEntries(names.map((name) => [name, anything]))), options, {
    quotesNames: true,
    toError: (problem) => new TypeError(`${owner}: ${problem}`),
  });
}
