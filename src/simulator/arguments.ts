/** Checks for what JavaScript callers pass: a misspelt option must not give a test that proves nothing. */

export function checkKeys(name: string, value: unknown, known: readonly string[]): void {
  if (typeof value !== 'object' || value === null) {
    throw new TypeError(`${name} must be an object with any of: ${known.join(', ')}.`);
  }
  const unknown = Object.keys(value).find((key) => !known.includes(key));
  if (unknown !== undefined) {
    throw new TypeError(`${name} has no option "${unknown}". Use any of: ${known.join(', ')}.`);
  }
}

export function oneOf<T extends string>(name: string, value: T, allowed: readonly T[]): T {
  if (allowed.includes(value)) return value;
  throw new TypeError(`${name} must be one of: ${allowed.join(', ')}.`);
}

export function wholeNumber(name: string, value: number, min: number, max: number): number {
  if (Number.isInteger(value) && value >= min && value <= max) return value;
  throw new RangeError(`${name} must be a whole number from ${min} to ${max}.`);
}

export function matching(name: string, value: unknown, pattern: RegExp, expected: string): string {
  if (typeof value === 'string' && pattern.test(value)) return value;
  throw new TypeError(`${name} must be a string of ${expected}.`);
}

export function trueOrFalse(name: string, value: unknown): boolean {
  if (typeof value === 'boolean') return value;
  throw new TypeError(`${name} must be true or false.`);
}

/** Text that an XML reply can carry unchanged. */
export function printable(name: string, value: unknown, min: number, max: number): string {
  const pattern = new RegExp(`^[^\\p{Cc}\\p{Cs}\\uFFFE\\uFFFF]{${min},${max}}$`, 'u');
  return matching(name, value, pattern, `${min} to ${max} printable characters`);
}
