import { setTimeout as sleep } from 'node:timers/promises';
import type { AuthenticateCredentialsResult, PollPushStatusResult } from '../../src/client';
import { canTakePush } from '../../src/client/can-take-push';
import type { VipError } from '../../src/errors/vip-error';
import { answerTo, isRefusal, judge, right, skipped, wrong } from '../findings';
import type { Step, Trial } from '../trial';

const PUSH_SECONDS = 120;
const POLL_SECONDS = 5;

export const sendPush = (trial: Trial): Promise<AuthenticateCredentialsResult> =>
  trial.vip.authenticateCredentials({
    credential: trial.spares.token,
    title: 'Trial',
    text: 'Answer this as the terminal tells you.',
    seconds: PUSH_SECONDS,
  });

/** The person has answered already, but that may take a moment to reach VIP. */
async function answerOf(trial: Trial, transactionId: string): Promise<PollPushStatusResult | VipError> {
  for (let waited = 0; ; waited++) {
    const answer = await answerTo(trial.vip.pollPushStatus({ transactionId }));
    if (!isRefusal(answer, 'push_waiting') || waited === POLL_SECONDS) return answer;
    await sleep(1000);
  }
}

const pushing = {
  needs: ['token'],
  unless: async (trial) =>
    !(await canTakePush(trial.vip, trial.spares.token)) && 'VIP says that the spare token takes no pushes.',
  change: 'This sends a push to the spare token.',
} satisfies Partial<Step>;

export const PUSH_STEPS: Step[] = [
  {
    unknown: 'Does GetCredentialInfo know a token that is bound to no VIP user?',
    needs: ['secondToken'],
    async run(trial) {
      const credential = trial.spares.secondToken;
      const answer = await answerTo(trial.vip.getCredentialInfo({ credential }));
      const isApp = await trial.terminal.confirm('Is the second token the VIP Access app on a phone?');
      const isToldRight = (await canTakePush(trial.vip, credential)) === isApp;
      const finding = isToldRight ? right : wrong;
      const tells = isToldRight
        ? 'tells whether the token takes pushes'
        : 'misjudges whether the token takes pushes';
      return judge(answer, {
        accepted: finding(`Yes. By its answer, the package ${tells}.`),
        aboutCredential: finding(`No. By the form factor, the package ${tells}.`),
      });
    },
  },
  {
    ...pushing,
    unknown: 'Does AuthenticateCredentials return the number that the phone asks for?',
    async run(trial) {
      const { number } = await sendPush(trial);
      const isAsked = await trial.terminal.confirm('Open the push. Does the phone ask for a number?');
      await trial.terminal.ask('Deny the push, and press Enter.');
      if (isAsked) {
        return number
          ? right('Yes.')
          : wrong(
              'No: it gives none, or only true or false. No page can show the number, so leave push off.',
            );
      }
      return number
        ? wrong('It returns a number that the phone never asks for, so the page would confuse users.')
        : skipped('The account does not have "Require Number Challenge" on.');
    },
  },
  {
    ...pushing,
    unknown: 'Does a second poll still say "approved"?',
    async run(trial) {
      const { transactionId, number } = await sendPush(trial);
      const request = number ? `Approve the push with the number ${number}.` : 'Approve the push.';
      if (!(await trial.terminal.confirm(`${request} Could you?`)))
        return skipped('You could not approve the push.');
      const first = await answerOf(trial, transactionId);
      if (isRefusal(first)) throw first;
      if (first.credentialId !== undefined && first.credentialId.toUpperCase() !== trial.spares.token) {
        return wrong('The approval names another token, so the package would not count it.');
      }
      return judge(await answerOf(trial, transactionId), {
        accepted: right('Yes. The package uses each approval once.'),
        transaction_expired: right('No. The package stores the first answer.'),
      });
    },
  },
  {
    ...pushing,
    unknown: 'How is a wrong number reported?',
    async run(trial) {
      const { transactionId, number } = await sendPush(trial);
      if (!number) {
        await trial.terminal.ask('Deny the push, and press Enter.');
        return skipped('VIP returned no number.');
      }
      const other = number === '11' ? '22' : '11';
      await trial.terminal.ask(`Answer the push with the wrong number ${other}, and press Enter.`);
      const misread = wrong(
        'Without the detail 7141. The package approves nothing, but gives another reason.',
      );
      return judge(await answerOf(trial, transactionId), {
        accepted: wrong('As an approval, which the package would accept. Leave push off.'),
        wrong_input: right('With the detail 7141.'),
        push_waiting: right('The push stays open, and the package goes on waiting.'),
        push_denied: misread,
        send_failed: misread,
        transaction_expired: misread,
      });
    },
  },
  {
    ...pushing,
    unknown: "Does a poll long after a push's time still give its answer?",
    change: 'This sends a push to the spare token, and has you wait for five minutes.',
    async run(trial) {
      const { transactionId } = await sendPush(trial);
      const sent = await trial.vip.getServerTime();
      await trial.terminal.ask('Deny the push now. Then wait for five minutes, and press Enter.');
      const now = await trial.vip.getServerTime();
      const seconds = Math.round((now.time.getTime() - sent.time.getTime()) / 1000);
      if (seconds <= PUSH_SECONDS) return skipped("You did not wait until the push's time was over.");
      const after = `${seconds} seconds after a push that had ${PUSH_SECONDS}`;
      return judge(await answerOf(trial, transactionId), {
        accepted: wrong('It reports a denied push as approved.'),
        push_denied: right(`Yes, ${after}.`),
        transaction_expired: wrong(
          `No, not ${after}. A denial is lost if the process that polls for it dies.`,
        ),
      });
    },
  },
  {
    ...pushing,
    unknown: 'What becomes of a push to a token that is not enabled?',
    change:
      'This disables the spare token, sends it a push, and enables it again. Other VIP customers can see that it was disabled.',
    async run(trial) {
      await trial.vip.disableToken({ credential: trial.spares.token });
      return judge(await answerTo(sendPush(trial)), {
        accepted: wrong(
          'It is delivered. The package relies on VIP to stop a token that was disabled there.',
        ),
        send_failed: right('It is accepted, and not delivered.'),
        aboutCredential: right('It is refused.'),
      });
    },
  },
];
