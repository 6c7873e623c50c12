import { required } from '../../soap/element';
import { aBoolean } from '../../support/check-options';
import type * as Args from '../arguments';
import type * as Results from '../results';
import { optional } from '../rules';
import { credential, deliveryElements, deliveryRules, idElement, readServiceCode } from './common';
import { operation } from './operation';

export const getServerTime = operation<Args.CallOptions, Results.ServerTimeResult>({
  name: 'GetServerTime',
  isIdempotent: true,
  argumentRules: {},
  // The one operation that the schema does not let act for another account.
  request: () => ({ AuthorizerAccountId: undefined }),
  result: (reply) => ({ time: required(reply.date('Timestamp') ?? reply.date('UTCTimestamp'), 'Timestamp') }),
});

export const register = operation<Args.RegisterArgs, Results.RegisterResult>({
  name: 'Register',
  argumentRules: { credential, deliver: optional(aBoolean), ...deliveryRules },
  request: (args) => ({
    TokenId: idElement(args.credential),
    DeliverOTP: args.deliver,
    ...deliveryElements(args.credential, args),
  }),
  result: (reply, args) => ({
    code: args.deliver === false ? reply.text('OTP') : readServiceCode(reply, args.credential),
  }),
});
