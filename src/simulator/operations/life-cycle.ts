import { Refusal } from '../refusal';
import type { Credential } from '../service/credential';
import type { Phone } from '../service/phone';
import { Token } from '../service/token';
import type { CredentialState, ReportedReason } from '../credential-types';
import type { Fields } from '../wire/fields';
import { element } from '../wire/xml';
import type { Operation } from './operation';
import { proveToken } from './validation';

function moveTo(credential: Credential, state: CredentialState): string[] {
  const isSame = credential.state === state;
  credential.state = state;
  return [element('SameInitialState', isSame)];
}

function retire(credential: Credential, state: CredentialState, request: Fields): string[] {
  const reply = moveTo(credential, state);
  credential.reason = (request.optional('Reason') ?? 'Unspecified') as ReportedReason;
  return reply;
}

function provePhone(phone: Phone, code: string | undefined): void {
  if (code === undefined) {
    if (phone.state === 'new') throw new Refusal('4e1d');
  } else if (!phone.acceptCode(code)) {
    phone.countWrongCode();
    throw new Refusal('49b5');
  }
}

export const activateToken: Operation = (request, account) => {
  const credential = account.credential(request.address());
  const code = request.optional('OTP1');
  const nextCode = request.optional('OTP2');
  credential.requireUsable('new', 'inactive');
  if (code === undefined && nextCode !== undefined) throw new Refusal('4845');
  if (credential.state !== 'enabled' || account.settings.assume.activateChecksEnabled) {
    if (!(credential instanceof Token)) provePhone(credential, code);
    else if (code !== undefined) proveToken(credential, code, nextCode);
  }
  return moveTo(credential, 'enabled');
};

export const deactivateToken: Operation = (request, account) => {
  const credential = account.credential(request.address());
  // A disabled token can be deactivated, but a disabled phone cannot.
  if (credential instanceof Token) credential.requireUsable('locked', 'inactive', 'disabled');
  else credential.requireUsable('locked', 'inactive');
  return retire(credential, 'inactive', request);
};

export const disableToken: Operation = (request, account) => {
  const credential = account.credential(request.address());
  credential.requireUsable('locked', 'disabled');
  return retire(credential, 'disabled', request);
};

export const enableToken: Operation = (request, account) => {
  const credential = account.credential(request.address());
  credential.requireUsable('disabled');
  return moveTo(credential, 'enabled');
};

export const unlockToken: Operation = (request, account) => {
  const credential = account.credential(request.address(), '49f2');
  credential.requireUsable('locked');
  return moveTo(credential, 'enabled');
};
