import { required } from '../../soap/element';
import { mustBe, type Check } from '../../support/check-options';
import { isRecord } from '../../support/json';
import type * as Args from '../arguments';
import type * as Results from '../results';
import { optional, text } from '../rules';
import { deliveryElements, deliveryRules, destination, idElement, voiceNumber } from './common';
import { emptyResult, operation } from './operation';

const MAX_PARAMS = 16;

const code = text(/^\d{4,10}$/, '4 to 10 digits');
const transactionId = text(/^[a-z\d]{6,16}$/i, '6 to 16 letters or digits, as VIP gave it');
const paramName = text(/^.{1,100}$/u, '1 to 100 characters');
const paramValue = text(/^.{0,1000}$/su, 'up to 1000 characters, or a number');

const params: Check = (value, name) => {
  // A Map is an object too, and would be sent as no values at all.
  if (!isRecord(value) || Symbol.iterator in value || Object.keys(value).length > MAX_PARAMS) {
    mustBe(name, `a plain object of up to ${MAX_PARAMS} values`);
  }
  for (const [key, param] of Object.entries(value)) {
    paramName(key, `a name in ${name}`);
    if (!Number.isFinite(param)) paramValue(param, `${name}.${key}`);
  }
};

export const submitTxnVerification = operation<
  Args.SubmitTxnVerificationArgs,
  Results.SubmitTxnVerificationResult
>({
  name: 'SubmitTxnVerification',
  argumentRules: {
    phone: voiceNumber,
    template: text(/^.{4,25}$/u, '4 to 25 characters'),
    code: optional(code),
    language: optional(text(/^[a-z-]{2,10}$/i, '2 to 10 letters or dashes, such as en-us')),
    params: optional(params),
  },
  request: (args) => ({
    PhoneNumber: args.phone,
    TxnOTP: args.code,
    Language: args.language,
    VoiceTemplateName: args.template,
    NamedParam: Object.entries(args.params ?? {}).map(([name, value]) => ({
      $attributes: { name },
      $value: String(value),
    })),
  }),
  result: (reply, args) => ({
    transactionId: required(reply.text('TxnId'), 'TxnId'),
    code: args.code ?? reply.text('TxnOTP'),
  }),
});

export const pollTxnVerification = operation<Args.PollTxnVerificationArgs, Results.PollTxnVerificationResult>(
  {
    name: 'PollTxnVerification',
    isIdempotent: true,
    argumentRules: { transactionId },
    request: (args) => ({ TxnId: args.transactionId }),
    result: (reply) => ({ code: reply.text('TxnOTP') }),
  },
);

export const deliverTxnOtp = operation<Args.DeliverTxnOtpArgs, Results.DeliverTxnOtpResult>({
  name: 'DeliverTxnOTP',
  argumentRules: { to: destination, code: optional(code), ...deliveryRules },
  request: (args) => ({
    TxnOTP: args.code,
    Destination: idElement(args.to),
    ...deliveryElements(args.to, args),
  }),
  result: (reply) => ({
    transactionId: required(reply.text('TxnId'), 'TxnId'),
    gatewayResponse: reply.text('GatewayResponse'),
  }),
});

export const verifyTxnOtp = operation<Args.VerifyTxnOtpArgs>({
  name: 'VerifyTxnOTP',
  argumentRules: { transactionId, code },
  request: (args) => ({ TxnId: args.transactionId, TxnOTP: args.code }),
  result: emptyResult,
});
