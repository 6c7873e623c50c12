import { Refusal } from '../refusal';
import type { Account } from '../service/account';
import { credentialTypeOf, hasCodes, type Binding, type BoundCredential } from '../service/binding';
import { randomDigits } from '../service/otp';
import type { Phone } from '../service/phone';
import { Token } from '../service/token';
import type { User } from '../service/user';
import type { Fields } from '../wire/fields';
import { element } from '../wire/xml';
import { categoryDetails, tokenInformation } from './information';
import type { Operation } from './operation';
import { tokenIn } from './push';
import { isSigner } from './validation';

/** The type under which VIP lists a browser that it remembers. */
const REMEMBERED_BROWSER = 'IA';

function userIn(request: Fields, { directory }: Account): User {
  const user = directory.findUser(request.text('userId'));
  if (!user) throw new Refusal('6003');
  return user;
}

/** The schema gives an empty element the value `true` for the flags that this reads. */
const flagOrEmpty = (request: Fields, name: string): boolean | undefined =>
  request.optional(name) === '' || request.flag(name);

const credentialElements = (credential: BoundCredential): string[] => [
  element('credentialId', credential.id),
  element('credentialType', credentialTypeOf(credential)),
];

const credentialStatus = (credential: BoundCredential): string =>
  element('credentialStatus', hasCodes(credential) ? credential.state.toUpperCase() : 'ENABLED');

const bindingDetail = ({ state, name, boundAt }: Binding): string =>
  element('bindingDetail', [
    element('bindStatus', state.toUpperCase()),
    element('friendlyName', name),
    element('lastBindTime', boundAt),
  ]);

function pushAttributes(credential: BoundCredential, request: Fields): string {
  if (!(credential instanceof Token) || !flagOrEmpty(request, 'includePushAttributes')) return '';
  return element('pushAttributes', [
    element('Key', 'PUSH_ENABLED'),
    element('Value', credential.device === 'phone'),
  ]);
}

function credentialBindingDetail(binding: Binding, request: Fields): string {
  const { credential } = binding;
  const isDesktop = credential instanceof Token && credential.device === 'desktop';
  const tokenDetails =
    hasCodes(credential) && request.flag('includeTokenInfo')
      ? [categoryDetails(credential, 'tokenCategoryDetails'), tokenInformation('tokenInfo', credential)]
      : [];
  return element('credentialBindingDetail', [
    ...credentialElements(credential),
    credentialStatus(credential),
    ...tokenDetails,
    bindingDetail(binding),
    isDesktop ? '' : pushAttributes(credential, request),
  ]);
}

export const getUserInfo: Operation = (request, account) => {
  const user = userIn(request, account);
  const listsBrowsers = flagOrEmpty(request, 'iaInfo') ?? true;
  const bindings = user.bindings.filter(
    (each) => listsBrowsers || each.credentialType !== REMEMBERED_BROWSER,
  );
  return [
    element('userId', user.id),
    element('userCreationTime', user.createdAt),
    element('userStatus', user.state.toUpperCase()),
    element('numBindings', bindings.length),
    ...bindings.map((binding) => credentialBindingDetail(binding, request)),
    element('isPinSet', account.settings.requirePin),
    element('isTempPasswordSet', user.hasTemporaryCode),
  ];
};

export const getCredentialInfo: Operation = (request, account) => {
  const type = request.text('credentialType');
  const bindings = account.directory.findBindings(request.text('credentialId'), type);
  const bound = bindings[0]?.binding.credential;
  const credential = bound && type !== 'STANDARD_OTP' ? bound : tokenIn(request, account);
  if (!bound && !account.settings.assume.infoKnowsUnbound) throw new Refusal('6004');
  return [
    ...credentialElements(credential),
    credentialStatus(credential),
    element('numBindings', bindings.length),
    pushAttributes(credential, request),
    ...bindings.map(({ user, binding }) =>
      element('userBindingDetail', [
        element('userId', user.id),
        element('userStatus', user.state.toUpperCase()),
        bindingDetail(binding),
      ]),
    ),
  ];
};

/** The credentials on which AuthenticateUser tries a code. */
function usableCredentials(user: User, { settings }: Account): (Token | Phone)[] {
  return user.credentials
    .filter(({ state, isExpired, isRevoked }) => state === 'enabled' && !isExpired && !isRevoked)
    .filter((each) => (each instanceof Token ? !isSigner(each) : !settings.assume.userCodeNeedsOwnSend));
}

/** Returns the credential that the reply names, if any, or refuses a wrong code and counts it. */
function checkCode(user: User, code: string, request: Fields, account: Account): BoundCredential | undefined {
  const { locks, assume } = account.settings;
  const credentials = usableCredentials(user, account);
  if (user.takesTemporary(code)) {
    const tokens = [...credentials, ...user.credentials].filter((each) => each instanceof Token);
    return assume.temporaryCodeNamesToken ? tokens[0] : undefined;
  }
  if (credentials.length === 0 && !user.hasTemporaryCode) throw new Refusal('6008');

  const nextCode = request.optional('otp2');
  const winner = credentials.find((each) =>
    nextCode !== undefined && each instanceof Token
      ? each.synchronize(code, nextCode)
      : each.acceptCode(code),
  );
  if (winner) {
    winner.misses = 0;
    return winner;
  }
  if (locks === 'user') user.countWrongCode();
  for (const credential of credentials) {
    // A phone's count locks nothing. It only limits the guesses at a sent code, so it runs under either policy.
    if (locks === 'credential' || !(credential instanceof Token)) credential.countWrongCode();
  }
  throw new Refusal('6009', '49B5');
}

export const authenticateUser: Operation = (request, account) => {
  const { requirePin, assume } = account.settings;
  const code = request.optional('otp');
  const hasPin = request.optional('pin') !== undefined;
  if (code === undefined && !hasPin) throw new Refusal('600b', 'Send otpAuthData, a pin, or both.');

  const user = userIn(request, account);
  user.unlockIfDue();
  if (user.state !== 'active') throw new Refusal('601b');
  const isPinRight = hasPin ? requirePin : !requirePin || assume.pinIsOptional;
  if (!isPinRight) throw new Refusal('601f');

  const named = code === undefined ? undefined : checkCode(user, code, request, account);
  user.countRightCode();
  return [...(named ? credentialElements(named) : []), element('authnId', randomDigits(14))];
};
