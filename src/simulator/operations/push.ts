import { Refusal } from '../refusal';
import type { Account } from '../service/account';
import { randomDigits } from '../service/otp';
import { Push } from '../service/push';
import type { Token } from '../service/token';
import type { Fields } from '../wire/fields';
import { element } from '../wire/xml';
import type { Operation } from './operation';

const DEFAULT_SECONDS = '120';

/** Recorded polls of the live service date their answers in 1970. */
const AUTHN_TIME = '1970-01-01T00:00:00.000Z';

export function tokenIn(request: Fields, { tokens }: Account): Token {
  if (request.text('credentialType') !== 'STANDARD_OTP') throw new Refusal('600a');
  const token = tokens.get(request.text('credentialId'));
  if (!token || token.isRevoked) throw new Refusal('6004');
  return token;
}

/** User Services has one status for every bad state, and gives the main service's reason code as its detail. */
function requirePushable(token: Token, { settings, directory }: Account): void {
  try {
    if (settings.assume.pushRefusesBadState) token.requireUsable();
    directory.requireAllowed(token);
  } catch (error) {
    throw error instanceof Refusal ? new Refusal('600d', error.reasonCode) : error;
  }
}

function numberInReply({ number }: Push, { settings: { assume } }: Account): string | boolean | undefined {
  if (assume.pushHidesNumber) return undefined;
  return assume.pushNumberIsBoolean ? number !== undefined : number;
}

export const authenticateCredentials: Operation = (request, account) => {
  const token = tokenIn(request, account);
  requirePushable(token, account);
  const values = request.keysAndValues();
  const seconds = values.get('request.timeout') ?? DEFAULT_SECONDS;
  if (!/^\d{1,6}$/.test(seconds)) throw new Refusal('600b', 'request.timeout is a number of seconds.');

  const push = new Push(
    {
      transactionId: randomDigits(14),
      credentialId: token.id,
      title: values.get('display.message.title') ?? '',
      text: values.get('display.message.text') ?? '',
      profile: values.get('display.message.profile') ?? '',
      notification: values.get('push.message.text'),
      number: account.settings.numberChallenge ? randomDigits(2) : undefined,
    },
    Number(seconds),
    account,
  );
  const isSent = token.device === 'phone' && token.state === 'enabled' && !token.isExpired;
  if (isSent) account.addTransaction(push.transactionId, push);
  return [
    element('transactionId', push.transactionId),
    element('pushDetail', [element('pushCredentialId', token.id), element('pushSent', isSent)]),
    element('numbersChallengeValue', numberInReply(push, account)),
  ];
};

export const pollPushStatus: Operation = (request, { transactions }) =>
  request.addresses('transactionId').map(({ id }) => {
    const found = transactions.get(id);
    const push = found instanceof Push ? found : undefined;
    const [status, detail] = push?.poll() ?? ['7005'];
    return element('transactionStatus', [
      element('transactionId', id),
      element('status', status),
      element('statusMessage', 'Go by the status'),
      element('detail', detail),
      element('authnTime', status === '7000' ? AUTHN_TIME : undefined),
      element('credentialId', status === '7000' ? push?.credentialId : undefined),
    ]);
  });
