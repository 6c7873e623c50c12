import { Refusal } from '../refusal';
import type { Account } from '../service/account';
import type { Phone } from '../service/phone';
import { Token } from '../service/token';
import type { Fields } from '../wire/fields';
import { element } from '../wire/xml';
import { categoryDetails, credentialElement } from './information';
import type { Operation } from './operation';

type AnyCredential = Token | Phone;

const SIX_DIGITS = /^\d{6}$/;

export const isSigner = (credential: AnyCredential): boolean =>
  credential instanceof Token && credential.kind === 'signer';

const networkAlert = (credential: AnyCredential): string =>
  element('NetworkAlert', credential.hasNetworkAlert || undefined);

/** A temporary code works on an enabled or disabled credential, expired or not. */
function acceptTemporaryCode(credential: AnyCredential, code: string): boolean {
  return ['enabled', 'disabled'].includes(credential.state) && credential.takesTemporary(code);
}

function codeToken(credential: AnyCredential): Token {
  if (credential instanceof Token && credential.kind !== 'signer') return credential;
  throw new Refusal('4bf1');
}

function requireSixDigits(...codes: (string | undefined)[]): void {
  if (codes.some((code) => code !== undefined && !SIX_DIGITS.test(code))) throw new Refusal('4845');
}

/** One code must be in the look-ahead window, and two in the sync window. A wrong code is not counted. */
export function proveToken(token: Token, code: string, nextCode: string | undefined): void {
  requireSixDigits(code, nextCode);
  if (nextCode === undefined ? token.acceptCode(code) : token.synchronize(code, nextCode)) return;
  throw new Refusal(nextCode === undefined && token.isInSyncWindow(code) ? '4923' : '49b5');
}

export const validate: Operation = (request, account) => {
  const credential = account.credential(request.address());
  const code = request.text('OTP');
  if (isSigner(credential)) throw new Refusal('4bf1');
  account.directory.requireAllowed(credential);
  const isTemporary = acceptTemporaryCode(credential, code);
  if (!isTemporary) {
    credential.requireUsable();
    if (!credential.acceptCode(code)) {
      account.directory.countWrongCode([credential]);
      throw new Refusal(credential instanceof Token && !SIX_DIGITS.test(code) ? '4804' : '49b5');
    }
  }
  account.directory.countRightCode(credential);
  return [networkAlert(credential), categoryDetails(isTemporary ? 'temporary' : credential)];
};

/** Those of a request's `TokenIds` that pass `admit`, which refuses the others. */
function candidates<T>(request: Fields, account: Account, admit: (credential: AnyCredential) => T): T[] {
  const addresses = request.addresses('TokenIds');
  const admitted = addresses.flatMap((address) => {
    try {
      const credential = account.credential(address);
      account.directory.requireAllowed(credential);
      return [admit(credential)];
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      if (account.settings.assume.multipleSkipsUnusable && addresses.length > 1) return [];
      // These operations have no code for an unknown ID, but this detail of 4e03 does.
      throw ['49f2', '4e16'].includes(error.reasonCode)
        ? new Refusal('4e03', 'Credential ID not found')
        : error;
    }
  });
  return [...new Set(admitted)];
}

export const validateMultiple: Operation = (request, account) => {
  const code = request.text('OTP');
  const withTemporary = new Set<AnyCredential>();
  const credentials = candidates(request, account, (credential) => {
    if (isSigner(credential)) throw new Refusal('4bf1');
    if (account.settings.assume.multipleTakesTemporary && acceptTemporaryCode(credential, code))
      withTemporary.add(credential);
    else credential.requireUsable();
    return credential;
  });
  const winner = credentials.find(
    (credential) => withTemporary.has(credential) || credential.acceptCode(code),
  );
  if (!winner) {
    account.directory.countWrongCode(credentials);
    throw new Refusal('4997');
  }
  account.directory.countRightCode(winner);
  return [
    request.flag('SendSuccessfulTokenId') ? credentialElement('SuccessfulTokenId', winner) : '',
    categoryDetails(withTemporary.has(winner) ? 'temporary' : winner),
  ];
};

export const validateCR: Operation = (request, account) => {
  const numeric = request.optional('NumericChallenge');
  const hex = request.optional('HexChallenge');
  const challenge = numeric ?? hex;
  if (challenge === undefined || (numeric && hex)) {
    throw new Refusal('4e00', 'Send either NumericChallenge or HexChallenge.');
  }
  if (account.settings.assume.signersNeedUsage && !request.optional('Usage')) throw new Refusal('4845');
  const signers = candidates(request, account, (credential) => {
    if (!(credential instanceof Token) || credential.kind !== 'signer') throw new Refusal('4bf1');
    credential.requireUsable();
    return credential;
  });
  const able = signers.filter((signer) => signer.canSign(challenge));
  if (signers.length > 0 && able.length === 0) {
    throw new Refusal('4e00', "The challenge is not in the signer's ChallengeResponseFormat.");
  }
  const winner = able.find((signer) => signer.sign(challenge) === request.text('Response'));
  if (!winner) {
    if (!request.flag('CheckOnly')) account.directory.countWrongCode(signers);
    throw new Refusal(request.addresses('TokenIds').length > 1 ? '4997' : '49b5');
  }
  account.directory.countRightCode(winner);
  return [credentialElement('SuccessfulTokenId', winner), networkAlert(winner), categoryDetails(winner)];
};

export const synchronize: Operation = (request, account) => {
  const token = codeToken(account.credential(request.address(), '49f2'));
  const codes = [request.text('OTP1'), request.text('OTP2')] as const;
  account.directory.requireAllowed(token);
  token.requireUsable();
  requireSixDigits(...codes);
  if (!token.synchronize(...codes)) {
    account.directory.countWrongCode([token]);
    throw new Refusal('49b5');
  }
  account.directory.countRightCode(token);
  return [];
};

/** For the help desk: works on a locked or disabled token, and leaves its state and its count of wrong codes alone. */
export const checkOtp: Operation = (request, account) => {
  const token = codeToken(account.credential(request.address(), '49f2'));
  const code = request.text('OTP1');
  token.requireUsable('locked', 'disabled');
  if (request.flag('acceptTemporaryPassword') && token.takesTemporary(code))
    return [categoryDetails('temporary')];
  proveToken(token, code, request.optional('OTP2'));
  return [categoryDetails(token)];
};
