import { VipError } from '../../errors/vip-error';
import { invalidReply, required, type Element } from '../../soap/element';
import type * as Args from '../arguments';
import type * as Results from '../results';
import { text } from '../rules';
import { code } from './common';
import { operation } from './operation';
import { readCanPush } from './push';
import { stateOf } from './token-information';

/* The users that an account keeps in VIP's own directory, and the credentials that are bound to them. */

const userId = text(/^.{1,128}$/su, "1 to 128 characters: the user's id at VIP");

const USER_STATES = ['active', 'disabled', 'locked'] as const;
const BINDING_STATES = ['enabled', 'disabled'] as const;

const TYPES = new Map<string, Results.BoundCredential['type']>([
  ['STANDARD_OTP', 'token'],
  ['SMS_OTP', 'sms'],
  ['VOICE_OTP', 'voice'],
]);

const stateAmong = <State>(states: readonly State[], status: string | undefined): State | 'unknown' =>
  states.find((state) => state === status?.toLowerCase()) ?? 'unknown';

/** Takes an unreadable value as missing. That is safe only where a missing value allows nothing. */
function ifReadable<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch (error) {
    if (error instanceof VipError) return undefined;
    throw error;
  }
}

/** This never throws, so that one odd binding does not hide the user's other credentials. */
function readBinding(bound: Element): Results.BoundCredential {
  const textOf = (name: string): string | undefined => ifReadable(() => bound.text(name));
  const textIn = (parent: string, name: string): string | undefined =>
    ifReadable(() => bound.child(parent)?.text(name));

  const credentialId = textOf('credentialId') ?? '';
  const typeAtVip = textOf('credentialType') ?? '';
  const type = credentialId === '' ? 'other' : (TYPES.get(typeAtVip.toUpperCase()) ?? 'other');
  return {
    credentialId,
    type,
    typeAtVip,
    state: stateOf(textOf('credentialStatus')),
    binding: stateAmong(BINDING_STATES, textIn('bindingDetail', 'bindStatus')),
    name: textIn('bindingDetail', 'friendlyName'),
    canPush: type === 'token' && ifReadable(() => readCanPush(bound)) === true,
    expiresAt: ifReadable(() => bound.child('tokenInfo')?.date('ExpirationDate')),
    formFactor: textIn('tokenCategoryDetails', 'FormFactor')?.toUpperCase(),
    adapter: textIn('tokenInfo', 'Adapter'),
  };
}

/** A list that was cut short would read as if the user had lost credentials, so it is checked against VIP's count. */
function readBindings(reply: Element): Results.BoundCredential[] {
  const expected = required(reply.integer('numBindings'), 'numBindings');
  if (expected < 0) throw invalidReply('its numBindings cannot be read');
  const bindings = reply.children('credentialBindingDetail');
  if (bindings.length < expected) throw invalidReply('it lists fewer credentials than its numBindings says');
  return bindings.map(readBinding);
}

/** VIP ignores the case of a user id. Some letters, such as the Greek sigma, only match in upper case. */
const isSameUser = (one: string, other: string): boolean =>
  one.toLowerCase() === other.toLowerCase() || one.toUpperCase() === other.toUpperCase();

export const getUserInfo = operation<Args.GetUserInfoArgs, Results.UserInfo>({
  name: 'GetUserInfo',
  isIdempotent: true,
  argumentRules: { userId },
  request: (args) => ({
    userId: args.userId,
    // Otherwise the browsers that VIP remembers come back as credentials.
    iaInfo: false,
    includePushAttributes: true,
    includeTokenInfo: true,
  }),
  result(reply, args) {
    const storedId = reply.text('userId');
    // The text of a reply is trimmed, so the id that we sent must be too.
    if (storedId !== undefined && !isSameUser(storedId, args.userId.trim())) {
      throw invalidReply('it is about another user');
    }
    return {
      userId: storedId ?? args.userId,
      state: stateAmong(USER_STATES, required(reply.text('userStatus'), 'userStatus')),
      createdAt: ifReadable(() => reply.date('userCreationTime')),
      hasPin: ifReadable(() => reply.boolean('isPinSet')) ?? false,
      hasTemporaryCode: ifReadable(() => reply.boolean('isTempPasswordSet')) ?? false,
      credentials: readBindings(reply),
    };
  },
});

export const authenticateUser = operation<Args.AuthenticateUserArgs, Results.AuthenticateUserResult>({
  name: 'AuthenticateUser',
  argumentRules: { userId, code },
  request: (args) => ({ userId: args.userId, otpAuthData: { otp: args.code } }),
  // A reply that names no credential means a temporary code. One that names a credential badly must not pass for that.
  result(reply) {
    if (reply.count('credentialId') + reply.count('credentialType') === 0) return {};
    const typeElement = reply.child('credentialType');
    return {
      credentialId: required(reply.text('credentialId'), 'credentialId'),
      credentialType: typeElement && required(typeElement.value, 'credentialType'),
    };
  },
});
