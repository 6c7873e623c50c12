import { aTextLike } from '../support/check-options';

/** The start of a table's or a collection's name. It goes into SQL as it is, and leaves room for the rest. */
export const aNamePrefix = aTextLike(
  /^[a-z_][a-z0-9_]{0,39}$/,
  "1 to 40 lower-case letters, digits or underscores, and not start with a digit, such as 'shop_vip_'",
);
