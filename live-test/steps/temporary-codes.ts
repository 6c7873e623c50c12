import { randomUUID } from 'node:crypto';
import type { CheckOtpResult, VipCredential } from '../../src/client';
import { isTemporary } from '../../src/flow/kinds/vip-code-calls';
import { keepState, keepWithoutTemporaryCode, setTemporaryCode, tryCode } from '../changes';
import { answerTo, cannotTry, isRefusal, judge, right, wrong, type Finding } from '../findings';
import { SPARE_NAMES, type Step, type Trial } from '../trial';
import { ONE_WRONG_CODE } from './tokens';

const ifMarkedTemporary = ({ category }: CheckOtpResult): Finding =>
  isTemporary(category)
    ? right('Yes, and it marks the code as temporary.')
    : wrong('Yes, but it does not mark the code as temporary, so the package takes it for an ordinary one.');

async function tryTemporaryCode(trial: Trial, credential: VipCredential, name: string): Promise<Finding> {
  const code = await answerTo(setTemporaryCode(trial, credential, name));
  if (isRefusal(code, 'unsupported_credential'))
    return right('No: it refuses to set one, and the help desk is told.');
  if (isRefusal(code)) throw code;
  return judge(await answerTo(trial.vip.validate({ credential, code })), {
    accepted: ifMarkedTemporary,
    invalid_code: wrong('It sets one and then refuses it, so the help desk would hand out a useless code.'),
  });
}

export const TEMPORARY_CODE_STEPS: Step[] = [
  {
    unknown: 'Does ValidateMultiple take temporary codes?',
    needs: ['token', 'secondToken'],
    change: `This gives the spare token a temporary code, tries it on both tokens, and clears it. ${ONE_WRONG_CODE}`,
    async run(trial) {
      const { token, secondToken } = trial.spares;
      const code = await setTemporaryCode(trial, token, SPARE_NAMES.token);
      const call = trial.vip.validateMultiple({ credentials: [secondToken, token], code });
      const answer = await tryCode(trial, call, ['token', 'secondToken']);
      if (!isRefusal(answer, 'invalid_code')) return judge(answer, { accepted: ifMarkedTemporary });
      return judge(await tryCode(trial, trial.vip.validate({ credential: token, code })), {
        accepted: right('No, but Validate does, and the package uses that.'),
        invalid_code: wrong('No, and Validate refuses the code too.'),
      });
    },
  },
  {
    unknown: 'Do temporary codes work on phones?',
    needs: ['phone'],
    change: 'This gives the spare phone a temporary code, tries it, and clears it.',
    run: (trial) => tryTemporaryCode(trial, trial.sms, SPARE_NAMES.phone),
  },
  {
    unknown: 'Do temporary codes work on the service credentials that serve for e-mail?',
    change:
      'This uses up one of the service credentials that your account buys. It is deactivated afterwards, but VIP cannot forget it. No e-mail is sent.',
    async run(trial) {
      const credential = { id: `livetest${randomUUID().replaceAll('-', '')}`, type: 'service' } as const;
      const name = 'the service credential whose ID begins with "livetest"';
      await keepState(trial, credential, name);
      const { code } = await trial.vip.register({ credential });
      await trial.vip.activateToken({ credential, code });
      return tryTemporaryCode(trial, credential, name);
    },
  },
  {
    unknown: 'Does a temporary code that VIP sent work more than once?',
    needs: ['token', 'phone'],
    change: `This calls the spare phone, which costs money, with a temporary code for the spare token, and then clears that code. ${ONE_WRONG_CODE}`,
    async run(trial) {
      const credential = trial.spares.token;
      const expiresAt = await keepWithoutTemporaryCode(trial, credential, SPARE_NAMES.token);
      await trial.vip.sendTemporaryPassword({ credential, to: trial.voice, expiresAt });
      const login = { credential, code: await trial.askCode('the latest call') };
      const first = await tryCode(trial, trial.vip.validate(login));
      if (isRefusal(first)) throw first;
      return judge(await tryCode(trial, trial.vip.validate(login)), {
        accepted: ({ category }) =>
          isTemporary(category)
            ? right('Yes. The package refuses a temporary code that has been used.')
            : wrong('Yes, and it does not mark the code as temporary, so the package would accept it again.'),
        invalid_code: right('No.'),
      });
    },
  },
  {
    unknown: 'Can an SMS gateway account, for texting temporary codes, still be had?',
    run: () => cannotTry('Ask the vendor. Without one, the help desk reads the code out, or has VIP call.'),
  },
];
