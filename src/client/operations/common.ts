import { required, type Element } from '../../soap/element';
import type { Content } from '../../soap/request';
import { mustBe, oneOf, type Check } from '../../support/check-options';
import { isRecord } from '../../support/json';
import type { VipCredential, CredentialType, DeliveryOptions } from '../arguments';
import type { TokenCategory } from '../results';
import { fields, optional, text, type Rules } from '../rules';

export const code = text(/^[a-z\d]{6,10}$/i, '6 to 10 letters or digits');

export const voiceNumber = text(
  /^\d{5,20}(x[\d,#.*]{1,20})?$/,
  '5 to 20 digits, with the country code and no plus, and perhaps an extension such as x,1112',
);

const ID_RULES: Record<CredentialType, Check> = {
  token: text(/^.{1,40}$/u, '1 to 40 characters'),
  sms: text(/^\d{5,20}$/, '5 to 20 digits, with the country code and no plus'),
  voice: voiceNumber,
  service: text(/^[a-z\d]{1,40}$/i, '1 to 40 letters or digits'),
};

function typedId(types: CredentialType[], expected: string): Check {
  const type = oneOf(types);
  return (value, name) => {
    if (!isRecord(value)) mustBe(name, expected);
    type(value.type, `${name}.type`);
    ID_RULES[value.type as CredentialType](value.id, `${name}.id`);
  };
}

const typedCredential = typedId(['token', 'sms', 'voice', 'service'], "a token's ID, or { id, type }");

export const credential: Check = (value, name) => {
  if (typeof value === 'string') ID_RULES.token(value, name);
  else typedCredential(value, name);
};

export const destination = typedId(['sms', 'voice'], "{ id, type: 'sms' or 'voice' }");

export const deliveryRules: Rules<DeliveryOptions> = {
  message: optional(text(/^(?=.{1,159}$).*_OTP_/su, 'under 160 characters, with _OTP_ where the code goes')),
  smsFrom: optional(text(/^\d{3,20}$/, '3 to 20 digits')),
  voice: optional(
    fields({
      account: optional(text(/^.{1,32}$/u, '1 to 32 characters')),
      language: optional(text(/^[a-z]{1,8}(-[a-z\d]{1,8}){0,4}$/i, 'a language tag, such as en-US')),
    }),
  ),
};

/** Each type as the schema spells it. A VIP token has no `type` attribute. */
export const TYPE_ATTRIBUTES = { token: undefined, sms: 'SMS', voice: 'Voice', service: 'Service' };

export const idOf = (given: VipCredential): string => (typeof given === 'string' ? given : given.id);

export function idElement(given: VipCredential): Content {
  const type = typeof given === 'string' ? undefined : TYPE_ATTRIBUTES[given.type];
  return { $attributes: type === undefined ? undefined : { type }, $value: idOf(given) };
}

export function deliveryElements(to: VipCredential, { message, smsFrom, voice }: DeliveryOptions): Content {
  const type = typeof to === 'string' ? 'token' : to.type;
  if (type === 'sms' && (message ?? smsFrom)) {
    return { SMSDeliveryInfo: { SMSFrom: smsFrom, Message: message } };
  }
  if (type === 'voice' && voice && (voice.account ?? voice.language)) {
    return {
      VoiceDeliveryInfo: {
        AuthentifyVoiceDeliveryInfo: { Account: voice.account, Language: voice.language },
      },
    };
  }
  return {};
}

export function readCategory(reply: Element): TokenCategory | undefined {
  const details = reply.child('TokenCategoryDetails');
  return (
    details && {
      categoryId: details.integer('CategoryId'),
      formFactor: required(details.text('FormFactor'), 'FormFactor').toUpperCase(),
      movingFactor: details.text('MovingFactor'),
      otpGeneratedBy: details.text('OtpGeneratedBy'),
    }
  );
}

/** The code in a reply. Required for a service credential, since the app must deliver that code itself. */
export function readServiceCode(reply: Element, given: VipCredential): string | undefined {
  const isService = typeof given !== 'string' && given.type === 'service';
  return isService ? required(reply.text('OTP'), 'OTP') : reply.text('OTP');
}
