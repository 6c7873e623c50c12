import type { AuthenticateUserResult, BoundCredential, UserInfo } from '../../src/client';
import type { VipError } from '../../src/errors/vip-error';
import { changeByHand, stateOf, tryCode, WRONG_CODE } from '../changes';
import { answerTo, isRefusal, judge, right, skipped, unsettled, wrong, type Finding } from '../findings';
import { SPARE_NAMES, type Step, type Trial } from '../trial';
import { sendPush } from './push';
import { ONE_WRONG_CODE } from './tokens';

const NEEDS_PIN = skipped('The account has PINs on, which the package does not support.');

/** The same number can be bound twice, for texts and for calls. The spare phone is the one for texts. */
const bindingOf = ({ credentials }: UserInfo, id: string): BoundCredential | undefined =>
  credentials.find(
    ({ credentialId, type }) => credentialId.toUpperCase() === id && type !== 'voice' && id !== '',
  );

const isUsable = (bound: BoundCredential | undefined): boolean =>
  bound?.state === 'enabled' && bound.binding === 'enabled' && bound.type !== 'other';

const namesSpareToken = (trial: Trial, { credentialId }: AuthenticateUserResult): boolean =>
  credentialId?.toUpperCase() === trial.spares.token;

const authenticate = (trial: Trial, code: string): Promise<AuthenticateUserResult | VipError> =>
  tryCode(trial, trial.vip.authenticateUser({ userId: trial.spares.user, code }));

async function unlessBound(trial: Trial, spare: 'token' | 'phone' = 'token'): Promise<string | false> {
  const bound = bindingOf(await trial.readUser(), trial.spares[spare]);
  return !isUsable(bound) && `The test user does not have ${SPARE_NAMES[spare]}.`;
}

const withToken = { needs: ['user', 'token'], unless: unlessBound } satisfies Partial<Step>;

const binding = (spare: 'token' | 'phone', type: BoundCredential['type']): Step => ({
  unknown: `Does GetUserInfo list ${SPARE_NAMES[spare]} as usable, once it is bound?`,
  needs: ['user', spare],
  isSetUp: true,
  async unless(trial) {
    const state = await stateOf(trial, spare === 'phone' ? trial.sms : trial.spares.token);
    return state !== 'enabled' && `VIP does not show ${SPARE_NAMES[spare]} as enabled.`;
  },
  change: `Unless the test user has ${SPARE_NAMES[spare]}, this asks you to add it in VIP Manager, and to remove it at the end.`,
  async run(trial) {
    const id = trial.spares[spare];
    await changeByHand(trial, {
      make: `In VIP Manager, add ${SPARE_NAMES[spare]} to the test user${spare === 'phone' ? ', for SMS' : ''}.`,
      undo: `In VIP Manager, remove ${SPARE_NAMES[spare]} from the test user.`,
      isMade: (user) => bindingOf(user, id) !== undefined,
    });
    const bound = bindingOf(await trial.readUser(), id);
    if (bound?.binding === 'disabled') return skipped('The binding is disabled.');
    return isUsable(bound) && bound?.type === type
      ? right('Yes.')
      : wrong('No: the package cannot read its type or one of its states, and would not offer it.');
  },
});

/** The package reads the states itself, so a call may go either way, as long as a refusal does not look like an outage. */
async function tryCallsByCredential(trial: Trial): Promise<Finding> {
  const { token: credential, phone } = trial.spares;
  const user = await trial.readUser();
  const code = await trial.askTokenCode();
  const answers = new Map<string, unknown>();
  answers.set('Validate', await tryCode(trial, trial.vip.validate({ credential, code })));
  if (bindingOf(user, phone))
    answers.set('SendOTP', await answerTo(trial.vip.sendOtp({ credential: trial.sms })));
  if (bindingOf(user, credential)?.canPush) answers.set('A push', await answerTo(sendPush(trial)));

  const sentences = [...answers].map(([call, answer]) => {
    if (!isRefusal(answer)) return `${call} goes through.`;
    if (answer.kind !== 'credential' && !['invalid_code', 'send_failed'].includes(answer.code)) throw answer;
    return `${call} is refused (${answer.reasonCode ?? answer.code}).`;
  });
  return right(`${sentences.join(' ')} The package checks the state first.`);
}

const CALLS = 'It tries a code, a push and a text, which costs money. You need not answer them.';

export const DIRECTORY_STEPS: Step[] = [
  {
    unknown: 'Does GetUserInfo ignore the case of a user id?',
    needs: ['user'],
    async run(trial) {
      const { user } = trial.spares;
      const userId = user === user.toUpperCase() ? user.toLowerCase() : user.toUpperCase();
      if (userId === user) return skipped("The test user's id has no letters.");
      return judge(await answerTo(trial.vip.getUserInfo({ userId })), {
        accepted: right('Yes.'),
        unknown_user: wrong('No. The package takes ids that differ only in case for one user.'),
      });
    },
  },
  binding('token', 'token'),
  binding('phone', 'sms'),
  {
    ...withToken,
    unknown: 'Does AuthenticateUser name the token whose code it took?',
    change: `This checks a code of the spare token. If you mistype it, ${ONE_WRONG_CODE}`,
    run: async (trial) =>
      judge(await authenticate(trial, await trial.askTokenCode()), {
        accepted: (result) =>
          namesSpareToken(trial, result)
            ? right('Yes.')
            : wrong('No, so the package would refuse a right code.'),
        pin_required: NEEDS_PIN,
      }),
  },
  {
    ...withToken,
    unknown: 'Must a PIN be sent where the account has PINs on?',
    unless: async (trial) =>
      (!(await trial.readUser()).hasPin && 'The test user has no PIN.') || unlessBound(trial),
    change: `This checks a code of the spare token without the PIN. ${ONE_WRONG_CODE}`,
    run: async (trial) =>
      judge(await authenticate(trial, await trial.askTokenCode()), {
        accepted: right('No.'),
        pin_required: right('Yes. The package supports no PINs, and says so.'),
        invalid_code: wrong(
          'Yes, but it calls the code wrong, so the package blames the user. Or you mistyped it.',
        ),
      }),
  },
  {
    ...withToken,
    unknown: 'What does AuthenticateUser name for a temporary code?',
    unless: async (trial) =>
      ((await trial.readUser()).hasTemporaryCode && 'The test user has a temporary code already.') ||
      unlessBound(trial),
    change: 'This asks you to give the test user a temporary code in VIP Manager, and uses that code.',
    async run(trial) {
      await changeByHand(trial, {
        make: 'In VIP Manager, give the test user a temporary code.',
        undo: "In VIP Manager, remove the test user's temporary code.",
        isMade: ({ hasTemporaryCode }) => hasTemporaryCode,
      });
      const user = await trial.readUser();
      return judge(await authenticate(trial, await trial.askCode('VIP Manager')), {
        accepted: ({ credentialId }) => {
          if (credentialId === undefined) return right('Nothing.');
          return bindingOf(user, credentialId.toUpperCase())?.type === 'token'
            ? right('A token, as if it had matched. The package lets no such code confirm a transaction.')
            : wrong('Something that is not a token of the user, so the package would refuse the code.');
        },
        pin_required: NEEDS_PIN,
      });
    },
  },
  {
    unknown: 'Does AuthenticateUser take an SMS code that somebody else asked for?',
    needs: ['user', 'token', 'phone'],
    unless: async (trial) => (await unlessBound(trial)) || unlessBound(trial, 'phone'),
    change: `This sends a text, which costs money. ${ONE_WRONG_CODE}`,
    async run(trial) {
      await trial.vip.sendOtp({ credential: trial.sms });
      return judge(await authenticate(trial, await trial.askCode('the latest text')), {
        accepted: (result) =>
          result.credentialId === undefined || namesSpareToken(trial, result)
            ? wrong(
                "Yes, without naming the phone, so the package takes it for a token's or a temporary code.",
              )
            : right('Yes, and it names the phone, so the package refuses the code.'),
        invalid_code: right('No.'),
        pin_required: NEEDS_PIN,
      });
    },
  },
  {
    ...withToken,
    unknown: "Do Validate, SendOTP and pushes heed the user's state?",
    change: `This asks you to disable the test user in VIP Manager, and then to enable them. ${CALLS}`,
    async run(trial) {
      await changeByHand(trial, {
        make: 'In VIP Manager, disable the test user.',
        undo: 'In VIP Manager, enable the test user.',
        isMade: ({ state }) => state === 'disabled',
      });
      return tryCallsByCredential(trial);
    },
  },
  {
    ...withToken,
    unknown: "Do Validate, SendOTP and pushes heed the binding's state?",
    change: `This asks you to disable the spare token and phone for the test user in VIP Manager, and then to enable them. ${CALLS}`,
    async run(trial) {
      for (const spare of ['token', 'phone'] as const) {
        if (!bindingOf(await trial.readUser(), trial.spares[spare])) continue;
        await changeByHand(trial, {
          make: `In VIP Manager, disable ${SPARE_NAMES[spare]} for the test user.`,
          undo: `In VIP Manager, enable ${SPARE_NAMES[spare]} for the test user.`,
          isMade: (user) => !isUsable(bindingOf(user, trial.spares[spare])),
        });
      }
      return tryCallsByCredential(trial);
    },
  },
  {
    ...withToken,
    unknown: 'Does Validate know the authenticator apps that My VIP enrolls?',
    change: `This asks you to enroll an app for the test user in My VIP, and then to remove it. ${ONE_WRONG_CODE}`,
    async run(trial) {
      const known = (await trial.readUser()).credentials.map(({ credentialId }) => credentialId);
      const appOf = ({ credentials }: UserInfo): BoundCredential | undefined =>
        credentials.find(({ credentialId }) => !known.includes(credentialId));
      await changeByHand(trial, {
        make: "In My VIP, enroll Google's or Microsoft's authenticator app for the test user.",
        undo: "In My VIP or VIP Manager, remove the test user's new authenticator app.",
        isMade: (user) => appOf(user) !== undefined,
      });
      const app = appOf(await trial.readUser());
      if (app?.type !== 'token')
        return right('VIP lists the app as another type, which the package does not offer.');
      const code = await trial.askCode('the authenticator app');
      return judge(await answerTo(trial.vip.validate({ credential: app.credentialId, code })), {
        accepted: right('Yes.'),
        unknown_credential: right('No. The package tells the user to use another way.'),
        invalid_code: wrong('It calls the code wrong, so the package blames the user. Or you mistyped it.'),
      });
    },
  },
  {
    ...withToken,
    unknown: "Do Validate's wrong codes count towards a lock of the user?",
    change:
      'This LOCKS the spare token or the test user with wrong codes. The token is unlocked again, but you must unlock the user in VIP Manager.',
    async run(trial) {
      const question = 'After how many wrong codes does your account lock, from 2 to 64?';
      const limit = Number(await trial.require(question, /^([2-9]|[1-5]\d|6[0-4])$/));
      const credential = trial.spares.token;
      // A right code makes the count start from zero.
      const first = await tryCode(
        trial,
        trial.vip.validate({ credential, code: await trial.askTokenCode() }),
      );
      if (isRefusal(first)) throw first;
      for (let sent = 1; sent <= limit; sent++) {
        const answer = await tryCode(trial, trial.vip.validate({ credential, code: WRONG_CODE }));
        if (!isRefusal(answer)) return wrong('Validate accepts a wrong code.');
        const isUserLocked = (await trial.readUser()).state === 'locked';
        if (!isUserLocked && (await stateOf(trial, credential)) !== 'locked') continue;
        const seen = `${isUserLocked ? 'Yes: the user' : 'No: only the token'} was locked after ${sent} wrong codes`;
        return sent === limit
          ? right(`${seen}.`)
          : wrong(`${seen}, and the package would count on ${limit}.`);
      }
      return unsettled(`Nothing was locked after ${limit} wrong codes.`);
    },
  },
];
