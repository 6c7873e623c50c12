import { randomBytes } from 'node:crypto';
import { Refusal } from '../refusal';
import { randomCode } from '../service/otp';
import { SENT_CODE_LIFETIME, MAX_WRONG_CODES } from '../service/phone';
import { VoiceCall } from '../service/voice-call';
import { element } from '../wire/xml';
import { prepareDelivery, TEMPLATES } from './delivery';
import type { Operation } from './operation';

const PAYMENT_PARAMS = ['amount', 'fraction', 'currency', 'accountEndsWith'];

const newTransactionId = (): string => randomBytes(8).toString('hex').toUpperCase();

export const submitTxnVerification: Operation = (request, account) => {
  const givenCode = request.optional('TxnOTP');
  const call = {
    transactionId: newTransactionId(),
    to: request.text('PhoneNumber'),
    template: request.text('VoiceTemplateName'),
    language: request.optional('Language'),
    params: request.params(),
    code: givenCode ?? randomCode(),
  };
  const needed = account.settings.assume.templatesNeedParams && call.template === 'PaymentVerify';
  const missing = needed && PAYMENT_PARAMS.find((name) => !(name in call.params));
  if (missing) throw new Refusal('4845', `The template needs the parameter ${missing}.`);
  account.addTransaction(call.transactionId, new VoiceCall(call, account));
  return [element('TxnId', call.transactionId), element('TxnOTP', givenCode ? undefined : call.code)];
};

export const pollTxnVerification: Operation = (request, account) => {
  const call = account.transactions.get(request.optional('TxnId') ?? '');
  if (!(call instanceof VoiceCall)) throw new Refusal('4845', 'No call has this TxnId.');
  return [element('TxnOTP', call.result())];
};

export const deliverTxnOtp: Operation = (request, account) => {
  const send = prepareDelivery(request, account, request.address('Destination'), TEMPLATES.code);
  const id = newTransactionId();
  const code = request.optional('TxnOTP') ?? randomCode();
  account.addTransaction(id, {
    code,
    expiresAt: account.clock.ms + SENT_CODE_LIFETIME,
    misses: 0,
    isUsed: false,
  });
  send(code);
  return [element('TxnId', id)];
};

export const verifyTxnOtp: Operation = (request, { transactions, clock, settings }) => {
  const sent = transactions.get(request.text('TxnId'));
  if (!sent || !('misses' in sent)) throw new Refusal('4845', 'No sent code has this TxnId.');
  const isSpent = settings.assume.transactionCodesWorkOnce && (sent.isUsed || sent.misses >= MAX_WRONG_CODES);
  if (isSpent || sent.expiresAt <= clock.ms) throw new Refusal('4e3f');
  if (sent.code !== request.text('TxnOTP')) {
    sent.misses += 1;
    throw new Refusal('4e3a');
  }
  sent.isUsed = true;
  return [];
};
