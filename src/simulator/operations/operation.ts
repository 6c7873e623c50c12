import type { Account } from '../service/account';
import type { Fields } from '../wire/fields';

/** Gives the reply's elements after `Status`, or throws a `Refusal`. */
export type Operation = (request: Fields, account: Account) => string[];
