import {
  isEnrollable,
  type EnrollableType,
  type FactorType,
  type SendingMethod,
} from '../../flow/core/methods';
import { canSignIn, kindOf } from '../../flow/kinds';
import { needsSend } from '../../flow/kinds/check-typed-code';
import type { MessageKey } from '../../i18n/catalogs';
import type { KindTraits } from './locals';

/* What the pages need for each type of factor. A new type in the table of methods does not compile until it is here. */

const PHONE = 'M5 4h4l1.5 4.5L8 10a11 11 0 0 0 6 6l1.5-2.5L20 15v4l-1 1C11 20 4 13 4 5z';
const KEYPAD = 'M6 3h12v18H6zM9 7h6M9.5 12v.1M14.5 12v.1M9.5 16.5v.1M14.5 16.5v.1';

const ICONS: Record<FactorType, string> = {
  token: 'M12 3l7 3v6c0 4-3 7.5-7 9-4-1.5-7-5-7-9V6zM9 12l2 2 4-4',
  totp: 'M4 4h6v6H4zM14 4h6v6h-6zM4 14h6v6H4zM14 14h2v2h-2zM18 18h2v2h-2zM20 14v.1M14 20v.1',
  sms: 'M4 5h16v11h-9l-4 4v-4H4zM8 9h8M8 12h5',
  voice: PHONE,
  email: 'M3 6h18v13H3zM3 7l9 7 9-7',
  signer: KEYPAD,
  passkey:
    'M13 7.5a3.5 3.5 0 1 1-7 0 3.5 3.5 0 0 1 7 0zM3 20c0-3.5 2.5-6 6.5-6 1.3 0 2.5.3 3.5.8M20.5 13a2.5 2.5 0 1 1-5 0 2.5 2.5 0 0 1 5 0zM18 15.5V21M18 19h2',
};

type SentType = FactorType & SendingMethod;

/** The templates build these keys from a factor's type. */
type KeysOfTypes =
  | `type.${FactorType}`
  | `enroll.${EnrollableType}`
  | `${'code.offer' | 'code.sent' | 'action.send'}_${SentType}`;

/**
 * Does not compile unless the English catalog has every one of them. The other languages must match that one.
 * @public
 */
export type TextsOfTypes = Having<KeysOfTypes>;
type Having<Key extends MessageKey> = Key;

export const traitsOf = (type: string): KindTraits => ({
  icon: Object.hasOwn(ICONS, type) ? ICONS[type as FactorType] : KEYPAD,
  hasOwnHint: !kindOf({ type }).isHintHashed,
  signsIn: canSignIn({ type }),
  sendsCode: needsSend({ type }),
  isAtVip: kindOf({ type }).atVip !== undefined,
  // A type that none of the shared forms enrolls has a page of its own.
  form: kindOf({ type }).enrollment?.form ?? (isEnrollable(type) ? type : undefined),
});
