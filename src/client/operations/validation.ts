import { invalidReply, required, type Element } from '../../soap/element';
import { aBoolean, aListOf, type Check, mustBe } from '../../support/check-options';
import type * as Args from '../arguments';
import type * as Results from '../results';
import { optional, text } from '../rules';
import {
  code,
  credential,
  deliveryElements,
  deliveryRules,
  idElement,
  idOf,
  readCategory,
  readServiceCode,
} from './common';
import { emptyResult, operation } from './operation';

const HEX_CHALLENGE_LENGTH = 40;

const credentialList =
  (least: number, most: number): Check =>
  (value, name) => {
    if (!Array.isArray(value) || value.length < least || value.length > most)
      mustBe(name, `an array of ${least} to ${most}`);
    aListOf(credential)(value, name);
  };

/** The credential that VIP says the code belongs to. Throws if VIP names a credential that we did not send. */
function readMatchedId(reply: Element, credentials: readonly Args.VipCredential[]): string {
  const ids = credentials.map(idOf);
  const named = required(
    reply.text('SuccessfulTokenId') ?? (ids.length === 1 ? ids[0] : undefined),
    'SuccessfulTokenId',
  );
  const matched =
    ids.find((id) => id === named) ?? ids.find((id) => id.toUpperCase() === named.toUpperCase());
  if (matched === undefined) throw invalidReply('it names a credential that we did not send');
  return matched;
}

export const validate = operation<Args.ValidateArgs, Results.ValidateResult>({
  name: 'Validate',
  argumentRules: { credential, code },
  request: (args) => ({ TokenId: idElement(args.credential), OTP: args.code }),
  result: (reply) => ({
    networkAlert: reply.boolean('NetworkAlert') ?? false,
    category: readCategory(reply),
  }),
});

export const validateMultiple = operation<Args.ValidateMultipleArgs, Results.ValidateMultipleResult>({
  name: 'ValidateMultiple',
  argumentRules: { credentials: credentialList(2, 5), code },
  request: (args) => ({
    TokenIds: args.credentials.map(idElement),
    OTP: args.code,
    SendSuccessfulTokenId: true,
  }),
  result: (reply, args) => ({
    credentialId: readMatchedId(reply, args.credentials),
    category: readCategory(reply),
  }),
});

export const validateCR = operation<Args.ValidateCRArgs, Results.ValidateCRResult>({
  name: 'ValidateCR',
  argumentRules: {
    credentials: credentialList(1, 5),
    challenge: text(/^(\d{6,10}|[\da-f]{40})$/i, '6 to 10 digits, or 40 hexadecimal digits'),
    response: code,
    checkOnly: optional(aBoolean),
    signing: optional(aBoolean),
  },
  request: (args) => ({
    TokenIds: args.credentials.map(idElement),
    [args.challenge.length === HEX_CHALLENGE_LENGTH ? 'HexChallenge' : 'NumericChallenge']: args.challenge,
    Response: args.response,
    CheckOnly: args.checkOnly ?? false,
    Usage: args.signing ? 'SIGNING' : undefined,
  }),
  result: (reply, args) => ({
    credentialId: readMatchedId(reply, args.credentials),
    networkAlert: reply.boolean('NetworkAlert') ?? false,
    category: readCategory(reply),
  }),
});

export const synchronize = operation<Args.SynchronizeArgs>({
  name: 'Synchronize',
  argumentRules: { credential, code, nextCode: code },
  request: (args) => ({ TokenId: idElement(args.credential), OTP1: args.code, OTP2: args.nextCode }),
  result: emptyResult,
});

export const sendOtp = operation<Args.SendOtpArgs, Results.SendOtpResult>({
  name: 'SendOTP',
  argumentRules: { credential, ...deliveryRules },
  request: (args) => ({ TokenId: idElement(args.credential), ...deliveryElements(args.credential, args) }),
  result: (reply, args) => ({
    code: readServiceCode(reply, args.credential),
    gatewayResponse: reply.text('GatewayResponse'),
  }),
});
