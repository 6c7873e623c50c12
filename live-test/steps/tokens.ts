import { stateOf, tryCode, WRONG_CODE } from '../changes';
import { answerTo, isRefusal, judge, right, skipped, unsettled, wrong } from '../findings';
import { SPARE_NAMES, type Step, type Trial } from '../trial';

export const TOKEN_ID = /^[a-z\d]{4,40}$/i;

/** An account can allow no more wrong codes than this before it locks a token. */
const MOST_WRONG_CODES = 64;

export const ONE_WRONG_CODE =
  'VIP may count one wrong code, which locks a token or user that is near its limit.';

const activation = (spare: 'token' | 'secondToken'): Step => ({
  unknown: `Does ActivateToken say that it enabled ${SPARE_NAMES[spare]}?`,
  needs: [spare],
  isSetUp: true,
  async unless(trial) {
    const state = await stateOf(trial, trial.spares[spare]);
    return !['new', 'absent', 'inactive'].includes(state) && `The token is ${state} already.`;
  },
  change: `This activates ${SPARE_NAMES[spare]} in your account. It is deactivated at the end, and cannot be made new again.`,
  async run(trial) {
    const code = await trial.askTokenCode(SPARE_NAMES[spare]);
    const { sameInitialState } = await trial.vip.activateToken({ credential: trial.spares[spare], code });
    return sameInitialState === false
      ? right('It says that the state changed.')
      : wrong('It reports no change of state, so an enrollment would send the used code to Validate.');
  },
});

async function lockSecondToken(trial: Trial): Promise<boolean> {
  const credential = trial.spares.secondToken;
  for (let sent = 0; sent < MOST_WRONG_CODES; sent++) {
    const answer = await tryCode(trial, trial.vip.validate({ credential, code: WRONG_CODE }), [
      'secondToken',
    ]);
    if ((await stateOf(trial, credential)) === 'locked') return true;
    if (!isRefusal(answer, 'invalid_code')) break;
  }
  return false;
}

export const TOKEN_STEPS: Step[] = [
  {
    unknown: 'Does GetTokenInformation know a token that the account has never activated?',
    async run(trial) {
      const question = 'What is the ID of a token that your account has never used? It is only looked up.';
      const credential = (await trial.require(question, TOKEN_ID)).toUpperCase();
      return judge(await answerTo(trial.vip.getTokenInformation({ credential })), {
        accepted: ({ state }) => {
          if (state === 'unknown') return wrong('It gives a state in which the package enrolls no token.');
          return state === 'new' ? right('Yes, as new.') : skipped(`That token is ${state}, and not new.`);
        },
        credential_not_authorized: right('No. The package then lets ActivateToken decide.'),
        aboutCredential: wrong(
          'It refuses the ID, so nobody can enroll a new token, unless you mistyped it.',
        ),
      });
    },
  },
  activation('token'),
  activation('secondToken'),
  {
    unknown: 'Does ActivateToken check the code of a token that is already enabled?',
    needs: ['token'],
    change: `This activates the spare token again, with a wrong code. ${ONE_WRONG_CODE}`,
    async run(trial) {
      const call = trial.vip.activateToken({ credential: trial.spares.token, code: WRONG_CODE });
      return judge(await tryCode(trial, call), {
        accepted: ({ sameInitialState }) =>
          sameInitialState === false
            ? wrong('No, and it claims a change of state, which the package takes as proof of the code.')
            : right('No. The package sends such a code to Validate.'),
        invalid_code: right('Yes.'),
        credential_enabled: right('It refuses an enabled token. The package then uses Validate.'),
      });
    },
  },
  {
    unknown: 'Is a time-based code refused the second time?',
    needs: ['token'],
    async unless(trial) {
      const { adapter } = await trial.vip.getTokenInformation({ credential: trial.spares.token });
      return !adapter?.includes('TIME') && 'The spare token is not time-based.';
    },
    change: `This sends one code of the spare token twice. ${ONE_WRONG_CODE}`,
    async run(trial) {
      const login = { credential: trial.spares.token, code: await trial.askTokenCode() };
      const first = await tryCode(trial, trial.vip.validate(login));
      if (isRefusal(first)) throw first;
      return judge(await tryCode(trial, trial.vip.validate(login)), {
        accepted: right('No. The package refuses used codes itself.'),
        invalid_code: right('Yes.'),
      });
    },
  },
  {
    unknown: 'What does ValidateMultiple answer when one of its tokens is locked?',
    needs: ['token', 'secondToken'],
    change: `This LOCKS the second token with up to ${MOST_WRONG_CODES} wrong codes, and then unlocks it. If the token is bound to a VIP user, that user may be locked too.`,
    async run(trial) {
      if (!(await lockSecondToken(trial))) return unsettled('Wrong codes did not lock the second token.');
      const { token, secondToken } = trial.spares;
      const code = await trial.askTokenCode();
      const answer = await tryCode(
        trial,
        trial.vip.validateMultiple({ credentials: [secondToken, token], code }),
      );
      if (isRefusal(answer)) {
        // If Validate refuses the code too, it was mistyped, and the first refusal shows nothing.
        const alone = await tryCode(trial, trial.vip.validate({ credential: token, code }));
        if (isRefusal(alone)) throw alone;
      }
      return judge(answer, {
        accepted: ({ credentialId }) =>
          credentialId === token ? right('It passes over that token.') : wrong('It names the locked token.'),
        aboutCredential: right('It refuses the whole call. The package then tries each token alone.'),
        invalid_code: wrong("It calls the other token's right code wrong, and the package believes that."),
      });
    },
  },
  {
    unknown: 'Does ValidateCR need the usage SIGNING?',
    change:
      'This needs a signer, which is a token with a keypad. It checks two responses, and counts no wrong one.',
    async run(trial) {
      const credential = (await trial.require("What is an enabled signer's ID?", TOKEN_ID)).toUpperCase();
      const { challengeResponseFormat: format } = await trial.vip.getTokenInformation({ credential });
      const sign = async (digit: string, signing: boolean): Promise<unknown> => {
        const challenge = digit.repeat(
          format?.challengeFormat === 'HEX' ? 40 : (format?.challengeLength ?? 8),
        );
        const response = await trial.askCode(`the signer, for the challenge ${challenge}`);
        return trial.vip.validateCR({
          credentials: [credential],
          challenge,
          response,
          signing,
          checkOnly: true,
        });
      };
      await sign('1', true);
      const needsIt = right('Yes. The package always sends it.');
      return judge(await answerTo(sign('2', false)), {
        accepted: right('No, and it takes the usage too.'),
        invalid_code: needsIt,
        invalid_parameter: needsIt,
        malformed_request: needsIt,
      });
    },
  },
];
