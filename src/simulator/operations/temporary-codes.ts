import { Refusal } from '../refusal';
import type { Account } from '../service/account';
import { DAY } from '../service/clock';
import type { Credential } from '../service/credential';
import { randomCode } from '../service/otp';
import type { Address, Fields } from '../wire/fields';
import { element } from '../wire/xml';
import { prepareDelivery, TEMPLATES } from './delivery';
import type { Operation } from './operation';
import { isSigner } from './validation';

/** The vendor's guide says both 7 days and 30. */
const MAX_LIFETIME = 7 * DAY;

function holder(request: Fields, account: Account): Credential {
  const credential = account.credential(request.address(), '49f2');
  if (isSigner(credential)) throw new Refusal('4bf1');
  credential.requireState('disabled');
  return credential;
}

/** The service drops a date's milliseconds. */
function expiry(request: Fields, { clock }: Account): number {
  const now = clock.ms;
  const given = request.optional('ExpirationDate')?.trim();
  const expiresAt = Math.floor((given === undefined ? now + MAX_LIFETIME : Date.parse(given)) / 1000) * 1000;
  if (expiresAt <= now || expiresAt > now + MAX_LIFETIME) throw new Refusal('4953');
  return expiresAt;
}

/** An expired credential can be given a temporary code, but the service will not make one for it. */
function generate(request: Fields, account: Account, isOneTime: boolean): string {
  const credential = holder(request, account);
  if (credential.isExpired) throw new Refusal('4990');
  credential.temporary = { code: randomCode(), expiresAt: expiry(request, account), isOneTime };
  return credential.temporary.code;
}

export const setTemporaryPassword: Operation = (request, account) => {
  const credential = holder(request, account);
  const code = request.text('TemporaryPassword');
  if (!/^(\d{6})?$/.test(code)) throw new Refusal('4952');
  const isOneTime = request.flag('OneTimeUseOnly') ?? false;
  credential.temporary = code === '' ? undefined : { code, expiresAt: expiry(request, account), isOneTime };
  return [];
};

export const generateTemporaryPassword: Operation = (request, account) => [
  element('TemporaryPassword', generate(request, account, request.flag('OneTimeUseOnly') ?? false)),
];

/** An SMS goes to `PhoneNumber` through the customer's own gateway account, and a call to `Destination`. */
function recipient(request: Fields): Address {
  const number = request.optional('PhoneNumber');
  if (number === undefined) {
    const destination = request.address('Destination');
    if (destination.type !== 'voice') throw new Refusal('4e22');
    return destination;
  }
  if (request.optional('Destination') !== undefined)
    throw new Refusal('4e00', 'Send either PhoneNumber or Destination.');
  if (!request.optional('Id')) throw new Refusal('4e00', 'MISSING_GATEWAY_INFO');
  if (!request.optional('Password')) throw new Refusal('4e00', 'MISSING_GATEWAY_PASSWORD');
  return { id: number, type: 'sms' };
}

export const sendTemporaryPassword: Operation = (request, account) => {
  const send = prepareDelivery(request, account, recipient(request), TEMPLATES.temporary);
  send(generate(request, account, !account.settings.assume.sentTemporaryIsReusable));
  return [];
};

export const setTemporaryPwdExpiration: Operation = (request, account) => {
  const { temporary } = holder(request, account);
  if (!temporary) throw new Refusal('4951');
  temporary.expiresAt = expiry(request, account);
  return [];
};

export const getTemporaryPwdExpiration: Operation = (request, account) => {
  const { temporary } = holder(request, account);
  if (!temporary) throw new Refusal('4e12');
  return [element('ExpirationDate', new Date(temporary.expiresAt))];
};
