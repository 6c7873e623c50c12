import { randomInt } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import type { PollTxnVerificationResult, VipCredential } from '../../src/client';
import type { VipError } from '../../src/errors/vip-error';
import { mayHaveRung } from '../../src/flow/kinds/phone';
import { keepState, stateOf, WRONG_CODE } from '../changes';
import {
  answerTo,
  cannotTry,
  isRefusal,
  judge,
  right,
  skipped,
  unsettled,
  wrong,
  type Finding,
} from '../findings';
import type { Step, Trial } from '../trial';

const TEMPLATE = 'PaymentVerify';
const PAYMENT = { amount: '1', fraction: '00', currency: 'USD', accountEndsWith: '12345' };
const GUESSES = 10;
const POLL_SECONDS = 30;

const STAYS = 'The number is deactivated at the end, but VIP cannot forget it.';

async function activate(trial: Trial, credential: VipCredential, source = 'the latest text'): Promise<void> {
  await trial.vip.activateToken({ credential, code: await trial.askCode(source) });
}

/** Registers the spare phone as an enrollment does. `otherwise` follows the package's way on from a refusal. */
async function registerAgain(
  trial: Trial,
  otherwise: (sent: object | VipError) => Promise<Finding> | Finding,
): Promise<Finding> {
  const credential = trial.sms;
  const answer = await answerTo(trial.vip.register({ credential }));
  if (isRefusal(answer, 'already_registered'))
    return otherwise(await answerTo(trial.vip.sendOtp({ credential })));
  if (isRefusal(answer)) return otherwise(answer);
  await activate(trial, credential);
  return right('It starts the number afresh, and its code activates the number.');
}

async function sendTransactionCode(trial: Trial): Promise<{ transactionId: string; code: string }> {
  const { transactionId } = await trial.vip.deliverTxnOtp({ to: trial.sms });
  return { transactionId, code: await trial.askCode('the latest text') };
}

async function endOfCall(trial: Trial, transactionId: string): Promise<PollTxnVerificationResult | VipError> {
  for (let waited = 0; ; waited++) {
    const answer = await answerTo(trial.vip.pollTxnVerification({ transactionId }));
    if (!isRefusal(answer, 'call_in_progress') || waited === POLL_SECONDS) return answer;
    await sleep(1000);
  }
}

export const PHONE_STEPS: Step[] = [
  {
    unknown: 'What does Register answer for a number that is new?',
    needs: ['phone'],
    isSetUp: true,
    async unless(trial) {
      const state = await stateOf(trial, trial.sms);
      return state !== 'new' && state !== 'absent' && `The number is ${state} already.`;
    },
    change: `This registers the spare phone twice, and sends it two texts, which cost money. ${STAYS}`,
    async run(trial) {
      const first = await answerTo(trial.vip.register({ credential: trial.sms }));
      if (isRefusal(first) && first.code !== 'already_registered') throw first;
      return registerAgain(trial, async (sent) => {
        if (isRefusal(sent) && sent.kind !== 'credential') throw sent;
        // The later steps need the number, so it is activated whatever the finding.
        await activate(trial, trial.sms);
        return wrong('It refuses the number, so a user who asks for a second text cannot enroll.');
      });
    },
  },
  {
    unknown: 'Does ActivateToken revive a number that was inactive before the trial, without a code?',
    needs: ['phone'],
    isSetUp: true,
    unless: async (trial) =>
      (await stateOf(trial, trial.sms)) !== 'inactive' && 'The number is not inactive.',
    change: 'This activates the spare phone. It is deactivated again at the end.',
    async run(trial) {
      await trial.vip.activateToken({ credential: trial.sms });
      return right('Yes.');
    },
  },
  {
    unknown: 'What does Register answer for a number that is disabled?',
    needs: ['phone'],
    change:
      'This disables the spare phone, registers it, and enables it again. It may send a text, which costs money.',
    async run(trial) {
      await trial.vip.disableToken({ credential: trial.sms });
      return registerAgain(trial, (sent) =>
        judge(sent, {
          accepted: wrong('It refuses, but SendOTP sends a code that a disabled number cannot use.'),
          aboutCredential: right(
            'It refuses, and the package tells the user that the number cannot be used.',
          ),
        }),
      );
    },
  },
  {
    unknown: 'What does Register answer for a number that is inactive?',
    needs: ['phone'],
    change:
      'This deactivates the spare phone, and registers it. It may send a text, which costs money. If VIP revives no inactive number, this one stays inactive.',
    async run(trial) {
      await trial.vip.deactivateToken({ credential: trial.sms });
      return registerAgain(trial, async (sent) => {
        if (!isRefusal(sent))
          return wrong('It refuses, but SendOTP sends a code that an inactive number cannot use.');
        if (sent.code !== 'credential_inactive') throw sent;
        await trial.vip.activateToken({ credential: trial.sms });
        return right('It refuses. ActivateToken revives the number without a code, as the package expects.');
      });
    },
  },
  {
    unknown: 'Can VerifyTxnOTP succeed twice?',
    needs: ['phone'],
    change: 'This sends a text, which costs money.',
    async run(trial) {
      const sent = await sendTransactionCode(trial);
      await trial.vip.verifyTxnOtp(sent);
      return judge(await answerTo(trial.vip.verifyTxnOtp(sent)), {
        accepted: right('Yes. The package uses each approval once.'),
        invalid_code: right('No.'),
        code_expired: right('No.'),
        transaction_expired: right('No.'),
      });
    },
  },
  {
    unknown: 'Does VerifyTxnOTP limit guesses?',
    needs: ['phone'],
    change: `This sends a text, which costs money, and then ${GUESSES} wrong codes for it. If that LOCKS the number, it is unlocked.`,
    async run(trial) {
      const sent = await sendTransactionCode(trial);
      for (let guess = 0; guess < GUESSES; guess++) {
        const answer = await answerTo(trial.vip.verifyTxnOtp({ ...sent, code: WRONG_CODE }));
        if (!isRefusal(answer)) return wrong('It accepts a wrong code.');
      }
      const limits = right(`Yes: it refuses the right code after ${GUESSES} wrong ones.`);
      return judge(await answerTo(trial.vip.verifyTxnOtp(sent)), {
        accepted: right(`Not within ${GUESSES} guesses. The package counts them itself.`),
        invalid_code: limits,
        code_expired: limits,
        transaction_expired: limits,
        credential_locked: limits,
      });
    },
  },
  {
    unknown: 'Does a poll say yes when the user keyed in other digits?',
    needs: ['phone'],
    change: `This calls the spare phone with the voice template ${TEMPLATE}, which costs money. The payment that it reads out is made up.`,
    async run(trial) {
      const code = String(randomInt(200_000, 1_000_000));
      const call = { phone: trial.spares.phone, template: TEMPLATE, params: PAYMENT, code };
      const placed = await answerTo(trial.vip.submitTxnVerification(call));
      if (isRefusal(placed, 'invalid_parameter'))
        return unsettled(`The account may lack the template ${TEMPLATE}.`);
      if (isRefusal(placed)) throw placed;
      await trial.terminal.ask(
        'Answer the call, and key in 111111 each time it asks. Press Enter when it is over.',
      );
      return judge(await endOfCall(trial, placed.transactionId), {
        accepted: (polled) => {
          if (polled.code === '111111')
            return right('Yes, with those digits. The package compares them with its own.');
          return polled.code === code
            ? wrong(
                'Yes, with our digits in place of those keyed in. The package would approve the transaction.',
              )
            : wrong('Yes, without the digits that were keyed in. The package approves no call without them.');
        },
        wrong_input: right('No.'),
      });
    },
  },
  {
    unknown: `Does the voice template ${TEMPLATE} need its four parameters?`,
    needs: ['phone'],
    change: 'This may call the spare phone, which costs money. Hang up if it rings.',
    async run(trial) {
      const needsThem = right('Yes. An app passes them as voice.params.');
      const call = trial.vip.submitTxnVerification({ phone: trial.spares.phone, template: TEMPLATE });
      return judge(await answerTo(call), {
        accepted: right('No, it places the call without them.'),
        invalid_parameter: needsThem,
        malformed_request: needsThem,
        send_failed: needsThem,
      });
    },
  },
  {
    unknown: 'Does a failed call come back before or after the phone has rung?',
    needs: ['phone'],
    change: 'This calls the spare phone, which costs money. Reject the call when it rings.',
    async run(trial) {
      const answer = await answerTo(trial.vip.deliverTxnOtp({ to: trial.voice }));
      if (!(await trial.terminal.confirm('Wait for the call, and reject it. Did the phone ring?'))) {
        return unsettled('The phone did not ring.');
      }
      if (!isRefusal(answer)) return right('It reports no failure. The package counts the call as made.');
      const after = mayHaveRung(answer)
        ? right('After. The package counts the call against its limits.')
        : wrong(
            'After, but the package takes this failure for a call that never rang, and does not count it.',
          );
      return judge(answer, { accepted: after, [answer.code]: after });
    },
  },
  {
    unknown: 'Do ActivateToken and Validate take a voice number with its extension?',
    change: `This needs a spare number with an extension. It registers that number, and calls it twice, which costs money. ${STAYS}`,
    async run(trial) {
      const question = 'What is that number? Write it like 12025550100x,1112, where a comma is a pause.';
      const credential = {
        id: await trial.require(question, /^\d{5,20}x[\d,#.*]{1,20}$/),
        type: 'voice',
      } as const;
      const state = await stateOf(trial, credential);
      if (state !== 'new' && state !== 'absent')
        return skipped(`The account has that number already, as ${state}.`);
      await keepState(trial, credential, 'the number with an extension');
      await trial.vip.register({ credential });
      await activate(trial, credential, 'the latest call');
      await trial.vip.sendOtp({ credential });
      await trial.vip.validate({ credential, code: await trial.askCode('the latest call') });
      return right('Yes, both do.');
    },
  },
  {
    unknown: 'Does the secondary site serve SendOTP and transactions?',
    run: () => cannotTry('Only the vendor can switch to that site. The package is ready for either answer.'),
  },
];
