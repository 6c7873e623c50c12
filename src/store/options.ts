/** Refuses anything but an object with known names: a misspelt `prefix` would open an empty store. */
export function checkOptionNames(owner: string, options: unknown, names: readonly string[]): void {
  if (typeof options !== 'object' || options === null) {
    throw new TypeError(`${owner}: the options must be an object, such as { prefix: 'shop_' }.`);
  }
  const unknown = Object.keys(options).find((name) => !names.includes(name));
  if (unknown !== undefined) {
    throw new TypeError(`${owner}: there is no option "${unknown}". The options are: ${names.join(', ')}.`);
  }
}
