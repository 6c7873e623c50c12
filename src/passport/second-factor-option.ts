import type { VipInstance } from './instance';
import type { LogInOptions } from './passport-internals';

/** The error for a `secondFactor` that means nothing. A value that is no string only gets a warning. */
export function secondFactorFault(
  instance: VipInstance,
  options: LogInOptions | undefined,
): TypeError | undefined {
  const value = options?.secondFactor;
  if (value === undefined || value === null || value === 'skip' || value === 'checked') return undefined;
  const advice =
    "The login option secondFactor must be 'skip' or 'checked', or be left out for the usual check";
  if (typeof value === 'string') return new TypeError(`${advice}. It is ${JSON.stringify(value)}.`);
  instance.services.events.warnOnce(`${advice}. A value that is not a string is ignored.`);
  return undefined;
}
