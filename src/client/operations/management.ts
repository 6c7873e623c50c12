import { required, type Element } from '../../soap/element';
import type { Content } from '../../soap/request';
import { aBoolean, oneOf } from '../../support/check-options';
import type * as Args from '../arguments';
import type * as Results from '../results';
import { ARGUMENT_WORDING, date, fields, optional, text } from '../rules';
import {
  code,
  credential,
  deliveryElements,
  deliveryRules,
  destination,
  idElement,
  readCategory,
} from './common';
import { emptyResult, operation } from './operation';
import { readTokenInformation } from './token-information';

const REASONS: Args.StateReason[] = [
  'Unspecified',
  'Stolen',
  'Lost',
  'Canceled',
  'Returned',
  'TemporarilyUnavailable',
  'Expired',
  'DeactivatedAsPerUnusedPolicy',
];

const tokenIdElement = (args: Args.CredentialArgs): Content => ({ TokenId: idElement(args.credential) });

const readStateChange = (reply: Element): { sameInitialState?: boolean } => ({
  sameInitialState: reply.boolean('SameInitialState'),
});

export const activateToken = operation<Args.ActivateTokenArgs, Results.StateChangeResult>({
  name: 'ActivateToken',
  argumentRules: { credential, code: optional(code), nextCode: optional(code) },
  request(args) {
    if (args.nextCode !== undefined && args.code === undefined) {
      throw ARGUMENT_WORDING.toError('"code" must be given along with "nextCode".');
    }
    return { ...tokenIdElement(args), OTP1: args.code, OTP2: args.nextCode };
  },
  result: readStateChange,
});

export const deactivateToken = operation<Args.ReasonArgs, Results.StateChangeResult>({
  name: 'DeactivateToken',
  isIdempotent: true,
  argumentRules: { credential, reason: optional(oneOf(REASONS)) },
  request: (args) => ({ ...tokenIdElement(args), Reason: args.reason }),
  result: readStateChange,
});

export const disableToken = { ...deactivateToken, name: 'DisableToken' };

export const enableToken = operation<Args.CredentialArgs, Results.StateChangeResult>({
  name: 'EnableToken',
  argumentRules: { credential },
  request: tokenIdElement,
  result: readStateChange,
});

export const unlockToken = { ...enableToken, name: 'UnlockToken' };

export const checkOtp = operation<Args.CheckOtpArgs, Results.CheckOtpResult>({
  name: 'CheckOTP',
  argumentRules: { credential, code, nextCode: optional(code), acceptTemporaryPassword: optional(aBoolean) },
  request: (args) => ({
    ...tokenIdElement(args),
    OTP1: args.code,
    OTP2: args.nextCode,
    acceptTemporaryPassword: args.acceptTemporaryPassword,
  }),
  result: (reply) => ({ category: readCategory(reply) }),
});

export const getTokenInformation = operation<Args.CredentialArgs, Results.TokenInformation>({
  name: 'GetTokenInformation',
  isIdempotent: true,
  argumentRules: { credential },
  request: tokenIdElement,
  result: readTokenInformation,
});

export const setTemporaryPassword = operation<Args.SetTemporaryPasswordArgs>({
  name: 'SetTemporaryPassword',
  argumentRules: {
    credential,
    password: text(/^[a-z\d]{0,6}$/i, 'six digits, or empty to clear the temporary code'),
    expiresAt: optional(date),
    oneTimeUse: optional(aBoolean),
  },
  request: (args) => ({
    ...tokenIdElement(args),
    TemporaryPassword: args.password,
    ExpirationDate: args.expiresAt,
    OneTimeUseOnly: args.oneTimeUse,
  }),
  result: emptyResult,
});

export const generateTemporaryPassword = operation<
  Args.GenerateTemporaryPasswordArgs,
  Results.TemporaryPasswordResult
>({
  name: 'GenerateTemporaryPassword',
  argumentRules: { credential, expiresAt: optional(date), oneTimeUse: optional(aBoolean) },
  request: (args) => ({
    ...tokenIdElement(args),
    ExpirationDate: args.expiresAt,
    OneTimeUseOnly: args.oneTimeUse,
  }),
  result: (reply) => ({ password: required(reply.text('TemporaryPassword'), 'TemporaryPassword') }),
});

export const sendTemporaryPassword = operation<Args.SendTemporaryPasswordArgs>({
  name: 'SendTemporaryPassword',
  argumentRules: {
    credential,
    to: destination,
    gateway: optional(
      fields({
        id: text(/^[a-z\d]{0,15}$/i, 'up to 15 letters or digits'),
        password: text(/^[a-z\d]{0,64}$/i, 'up to 64 letters or digits'),
      }),
    ),
    expiresAt: optional(date),
    ...deliveryRules,
  },
  request: ({ to, gateway, ...args }) => ({
    ...tokenIdElement(args),
    ...(to.type === 'sms'
      ? { PhoneNumber: to.id, GatewayAcctInfo: gateway && { Id: gateway.id, Password: gateway.password } }
      : { Destination: idElement(to) }),
    ExpirationDate: args.expiresAt,
    ...deliveryElements(to, args),
  }),
  result: emptyResult,
});

export const setTemporaryPwdExpiration = operation<Args.SetTemporaryPwdExpirationArgs>({
  name: 'SetTemporaryPwdExpiration',
  argumentRules: { credential, expiresAt: date },
  request: (args) => ({ ...tokenIdElement(args), ExpirationDate: args.expiresAt }),
  result: emptyResult,
});

export const getTemporaryPwdExpiration = operation<Args.CredentialArgs, Results.ExpirationResult>({
  name: 'GetTemporaryPwdExpiration',
  isIdempotent: true,
  argumentRules: { credential },
  request: tokenIdElement,
  result: (reply) => ({ expiresAt: required(reply.date('ExpirationDate'), 'ExpirationDate') }),
});
