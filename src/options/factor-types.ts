import { optionNeededBy, rankOf, type EnrollableType } from '../flow/core/methods';
import { ENROLLABLE_TYPES } from '../flow/kinds';
import type { VipOptions } from './types';

/* Which types of factor an app has. A type that needs an option says so in the table of methods. */

type Options = VipOptions<never>;

const DEFAULT_TYPES: EnrollableType[] = ['token', 'sms', 'voice'];

const EXAMPLES = { email: '{ send }', passkeys: '{ origin }', push: 'true', totp: 'true' };

const OPTIONAL_TYPES = ENROLLABLE_TYPES.filter((type) => optionNeededBy(type));

function isOn(options: Options, type: EnrollableType): boolean {
  const option = optionNeededBy(type);
  return option === undefined || Boolean(options[option]);
}

export function checkFactorOptions(options: Options): void {
  for (const type of options.factorTypes ?? []) {
    const option = optionNeededBy(type);
    if (option && !isOn(options, type))
      throw new TypeError(
        `createVip: '${type}' in the option factorTypes needs the option ${option}: ${EXAMPLES[option]}.`,
      );
  }
  if (options.totp && (!options.encryption || options.encryption.seal === false)) {
    throw new TypeError(
      "createVip: the option totp needs the option encryption: { keys }, without seal: false, since an authenticator app's secret must not be stored in the clear.",
    );
  }
}

/**
 * In the order in which the pages offer them: passkeys, then the list `factorTypes`. A type that an option adds, such as
 * `totp`, is put before the first type of a lower rank.
 */
export function enrollableTypesOf(options: Options): EnrollableType[] {
  const types = [
    ...new Set([
      ...(options.passkeys ? (['passkey'] as const) : []),
      ...(options.factorTypes ?? DEFAULT_TYPES),
    ]),
  ];
  for (const added of OPTIONAL_TYPES.filter((type) => isOn(options, type) && !types.includes(type))) {
    const weaker = types.findIndex((type) => rankOf(type) < rankOf(added));
    types.splice(weaker < 0 ? types.length : weaker, 0, added);
  }
  return types;
}

export const typesTurnedOffBy = (options: Options): EnrollableType[] =>
  OPTIONAL_TYPES.filter((type) => type !== 'email' && !isOn(options, type));
