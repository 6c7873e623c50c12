import { Refusal } from '../refusal';
import { ID_FORMATS, type Account } from '../service/account';
import { Phone } from '../service/phone';
import { element } from '../wire/xml';
import { prepareDelivery, TEMPLATES } from './delivery';
import type { Operation } from './operation';

function canRegisterAgain({ state, isGivenUp }: Phone, { settings }: Account): boolean {
  if (state === 'new' || isGivenUp) return true;
  return settings.assume.registerRevives && (state === 'disabled' || state === 'inactive');
}

export const register: Operation = (request, account) => {
  const { id, type } = request.address();
  if (type === 'token') throw new Refusal('4e00', 'INVALID_REQUEST_TOKEN_TYPE');
  if (type === 'service' && !ID_FORMATS.service.test(id)) {
    throw new Refusal('4e00', 'A service ID has only letters and digits.');
  }
  const send =
    type === 'service' ? undefined : prepareDelivery(request, account, { id, type }, TEMPLATES.register);

  const phone = account.findPhone(id, type) ?? account.addPhone({ number: id, type, state: 'new' });
  if (!canRegisterAgain(phone, account)) throw new Refusal('4e1b');
  phone.state = 'new';
  phone.isGivenUp = false;
  const code = phone.issueCode();
  if (!send) return [element('OTP', code)];
  if (request.flag('DeliverOTP') ?? true) send(code);
  return [];
};

export const sendOtp: Operation = (request, account) => {
  const address = request.address();
  const phone = address.type === 'token' ? undefined : account.credential(address);
  if (!(phone instanceof Phone)) throw new Refusal('4e00', 'INVALID_REQUEST_TOKEN_TYPE');
  if (phone.isGivenUp) throw new Refusal('4e17');
  phone.requireUsable();
  account.directory.requireAllowed(phone);
  if (phone.type === 'service') return [element('OTP', phone.issueCode())];
  const send = prepareDelivery(request, account, phone, TEMPLATES.code);
  send(phone.issueCode());
  return [];
};
