import { Refusal } from '../refusal';
import { ID_FORMATS, type Account } from '../service/account';
import type { Address, Fields } from '../wire/fields';

const PLACEHOLDER = '_OTP_';
const MAX_TEMPLATE_LENGTH = 159;

const NOT_ASCII = /[^\n\r -~]/gu;
const NOT_GSM = /[^\n\r -~£¥èéùìòÇØøÅåΔΦΓΛΩΠΨΣΘΞÆæßÉ¤¡ÄÖÑÜ§¿äöñüà€]/gu;

export const TEMPLATES = {
  register: `${PLACEHOLDER} is the code that adds this phone.`,
  code: `${PLACEHOLDER} is your security code.`,
  temporary: `${PLACEHOLDER} is your temporary code.`,
};

/**
 * Checks a destination and its message, and gives the function that sends a code there.
 * In two steps, so that a refused request voids no earlier code.
 */
export function prepareDelivery(
  request: Fields,
  account: Account,
  { id: to, type }: Address,
  defaultTemplate: string,
): (code: string) => void {
  if (type !== 'sms' && type !== 'voice') throw new Refusal('4e22');
  if (!ID_FORMATS[type].test(to)) throw new Refusal('4e00', 'INVALID_PHONE_NUMBER');
  const template = (type === 'sms' ? request.optional('Message') : undefined) ?? defaultTemplate;
  if (template === '' || template.length > MAX_TEMPLATE_LENGTH)
    throw new Refusal('4e00', 'INVALID_MESSAGE_LENGTH');
  if (!template.includes(PLACEHOLDER)) throw new Refusal('4e00', 'INVALID_TEMPLATE_VALUE');

  return (code) => {
    const text = template
      .replaceAll(PLACEHOLDER, code)
      .replace(to.startsWith('1') ? NOT_ASCII : NOT_GSM, '?');
    account.append(account.inbox, { to, channel: type, code, text, at: account.clock.now() });
  };
}
