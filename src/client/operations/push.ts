import { invalidReply, required, type Element } from '../../soap/element';
import type { Content } from '../../soap/request';
import { VipError } from '../../errors/vip-error';
import { must } from '../../support/check-options';
import type * as Args from '../arguments';
import type * as Results from '../results';
import { optional, text } from '../rules';
import { readDetail, readStatus, refusalOf } from '../user-services';
import { operation } from './operation';

const APPROVED = '7000';
const WAITING = '7001';
const NUMBER_AWAITED = '7140';
const NUMBER_WRONG = '7141';

const TRANSACTION_ID = /^\w{4,16}$/;

const credential = text(/^[a-z\d]{4,100}$/i, "4 to 100 letters or digits: a token's ID");
const displayText = optional(text(/^.{0,250}$/su, 'up to 250 characters'));
const seconds = must(
  'a whole number of seconds, from 1 to 3600',
  (value) => typeof value === 'number' && Number.isInteger(value) && value >= 1 && value <= 3600,
);

const tokenElements = (credentialId: string): Content => ({ credentialId, credentialType: 'STANDARD_OTP' });

const keysAndValues = (values: Record<string, string | undefined>): Content[] =>
  Object.entries(values).flatMap(([Key, Value]) => (Value === undefined ? [] : [{ Key, Value }]));

function wasDelivered(reply: Element, id: string): boolean {
  const isOurs = (detail: Element): boolean =>
    detail.text('pushCredentialId')?.toUpperCase() === id.toUpperCase();
  return reply.children('pushDetail').find(isOurs)?.boolean('pushSent') === true;
}

export const authenticateCredentials = operation<
  Args.AuthenticateCredentialsArgs,
  Results.AuthenticateCredentialsResult
>({
  name: 'AuthenticateCredentials',
  argumentRules: {
    credential,
    title: displayText,
    text: displayText,
    profile: displayText,
    notification: displayText,
    seconds: optional(seconds),
  },
  request: (args) => ({
    credentials: tokenElements(args.credential),
    pushAuthData: {
      displayParameters: keysAndValues({
        'display.message.title': args.title,
        'display.message.text': args.text,
        'display.message.profile': args.profile,
        'push.message.text': args.notification ?? args.title,
      }),
      requestParameters: keysAndValues({ 'request.timeout': args.seconds?.toString() }),
    },
  }),
  result(reply, args) {
    if (!wasDelivered(reply, args.credential)) {
      const message = 'The push did not reach the phone. Have the user type a code.';
      throw new VipError('send_failed', message, { outcome: 'refused', detail: readDetail(reply) });
    }
    const transactionId = required(reply.text('transactionId'), 'transactionId');
    if (!TRANSACTION_ID.test(transactionId)) throw invalidReply('its transactionId cannot be read');
    // The guide also calls this value a boolean, so anything but a number counts as none.
    const number = /^\d{1,10}$/.exec(reply.text('numbersChallengeValue') ?? '')?.[0];
    return { transactionId, number };
  },
});

export const pollPushStatus = operation<Args.PollPushStatusArgs, Results.PollPushStatusResult>({
  name: 'PollPushStatus',
  isIdempotent: true,
  argumentRules: { transactionId: text(TRANSACTION_ID, '4 to 16 letters, digits or _, as VIP gave it') },
  request: ({ transactionId }) => ({ transactionId }),
  // The reply's own status says only that the poll worked. We ignore `authnTime`, which VIP may date in 1970.
  result(reply, { transactionId }) {
    const answer = required(reply.child('transactionStatus'), 'transactionStatus');
    if (answer.text('transactionId') !== transactionId) throw invalidReply('it is about another push');
    const status = readStatus(answer);
    const detail = readDetail(answer);
    if (detail === NUMBER_WRONG && status !== WAITING) throw refusalOf(NUMBER_WRONG, detail);
    if (status !== APPROVED) throw refusalOf(status, detail);
    if (detail === NUMBER_AWAITED) throw refusalOf(WAITING, detail);
    return { credentialId: answer.text('credentialId') };
  },
});

/** Whether the `pushAttributes` of a credential say that it takes pushes. */
export function readCanPush(details: Element): boolean {
  const enabled = details
    .children('pushAttributes')
    .find((pair) => pair.text('Key')?.toUpperCase() === 'PUSH_ENABLED');
  return enabled?.boolean('Value') ?? false;
}

export const getCredentialInfo = operation<Args.GetCredentialInfoArgs, Results.CredentialInfo>({
  name: 'GetCredentialInfo',
  isIdempotent: true,
  argumentRules: { credential },
  request: (args) => ({ ...tokenElements(args.credential), includePushAttributes: true }),
  result: (reply) => ({ status: reply.text('credentialStatus'), canPush: readCanPush(reply) }),
});
