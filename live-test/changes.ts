import type { CredentialState, UserInfo, VipCredential } from '../src/client';
import { VipError } from '../src/errors/vip-error';
import { randomCode } from '../src/support/secrets';
import { answerTo, isRefusal, skipped, StepEnded, wrong } from './findings';
import { SPARE_NAMES, type Trial } from './trial';

/* The changes that the trial makes at VIP. Each notes its undo first, since a call whose reply is lost may have worked. */

/** A token shows this code once in a million times. */
export const WRONG_CODE = '000000';

const TEMPORARY_CODE_MS = 15 * 60_000;

/** It is `absent` if VIP does not know the credential, or will not speak of it. */
export async function stateOf(trial: Trial, credential: VipCredential): Promise<CredentialState | 'absent'> {
  const answer = await answerTo(trial.vip.getTokenInformation({ credential }));
  if (!isRefusal(answer)) return answer.state;
  if (answer.kind === 'credential') return 'absent';
  throw answer;
}

async function enable(trial: Trial, credential: VipCredential, state: string): Promise<void> {
  if (state === 'locked') await trial.vip.unlockToken({ credential });
  if (state === 'disabled') await trial.vip.enableToken({ credential });
  // VIP may refuse to speak of a credential that is inactive.
  if (state === 'inactive' || state === 'absent') await trial.vip.activateToken({ credential });
  // Only a number that was registered again goes back to being new.
  if (state === 'new') {
    await trial.vip.activateToken({ credential, code: await trial.askCode('the latest text') });
  }
}

/** Notes the credential's state, to return to it. VIP cannot make a credential new again, so that one ends inactive. */
export async function keepState(trial: Trial, credential: VipCredential, name: string): Promise<void> {
  const before = await stateOf(trial, credential);
  const wasNew = before === 'new' || before === 'absent';
  trial.undos.push({
    otherwise: `Look up ${name} in VIP Manager: it should be ${wasNew ? 'inactive' : before}.`,
    async run() {
      const now = await stateOf(trial, credential);
      if (now === before) return true;
      if (before === 'enabled') await enable(trial, credential, now);
      else if (now === 'enabled' || now === 'locked') await trial.vip.deactivateToken({ credential });

      const after = await stateOf(trial, credential);
      if (before === 'inactive' && after === 'absent') return true;
      if (!wasNew || (after !== 'inactive' && after !== 'new' && after !== 'absent')) return after === before;
      trial.leftOver.add(
        `VIP cannot forget ${name}, which was not in use before. It is ${after === 'new' ? 'still new' : 'now inactive'}.`,
      );
      return true;
    },
  });
}

/** Makes a call that checks a code. If VIP may have counted it as wrong, a right code clears the count after the step. */
export async function tryCode<Result>(
  trial: Trial,
  call: Promise<Result>,
  tokens: ('token' | 'secondToken')[] = ['token'],
): Promise<Result | VipError> {
  const watched = call.catch((error: unknown) => {
    const mayCount = error instanceof VipError && (error.kind === 'user' || error.outcome === 'unknown');
    if (mayCount) for (const token of tokens) clearCountLater(trial, token);
    throw error;
  });
  return answerTo(watched);
}

function clearCountLater(trial: Trial, token: 'token' | 'secondToken'): void {
  const otherwise = `VIP may still count wrong codes against ${SPARE_NAMES[token]}. Its next right code clears them.`;
  if (trial.undos.some((undo) => undo.otherwise === otherwise)) return;
  // This goes to the front so that it runs last, when the token and its user are unlocked again.
  trial.undos.unshift({
    otherwise,
    async run() {
      trial.terminal.say("A right code will clear VIP's count of wrong codes.");
      const code = await trial.askTokenCode(SPARE_NAMES[token]);
      await trial.vip.validate({ credential: trial.spares[token], code });
      return true;
    },
  });
}

/** Prepares for a temporary code on a credential, and gives its expiry. One that is there could not be put back. */
export async function keepWithoutTemporaryCode(
  trial: Trial,
  credential: VipCredential,
  name: string,
): Promise<Date> {
  const { tempPasswordExpirationDate: until } = await trial.vip.getTokenInformation({ credential });
  if (until && until > new Date()) {
    throw new StepEnded(skipped(`The trial would overwrite the temporary code of ${name}.`));
  }
  trial.undos.push({
    otherwise: `A temporary code may work for ${name}, for 15 minutes at most.`,
    async run() {
      const answer = await answerTo(trial.vip.setTemporaryPassword({ credential, password: '' }));
      return !isRefusal(answer) || isRefusal(answer, 'no_temporary_password', 'unsupported_credential');
    },
  });
  return new Date(Date.now() + TEMPORARY_CODE_MS);
}

/** Gives a credential a temporary code, as the help desk does, and returns that code. */
export async function setTemporaryCode(
  trial: Trial,
  credential: VipCredential,
  name: string,
): Promise<string> {
  const expiresAt = await keepWithoutTemporaryCode(trial, credential, name);
  const password = randomCode();
  await trial.vip.setTemporaryPassword({ credential, password, expiresAt, oneTimeUse: true });
  return password;
}

/** A change to the test user that only the person can make, since the package never writes to the directory. */
interface ChangeByHand {
  make: string;
  undo: string;
  isMade: (user: UserInfo) => boolean;
}

/** Asks for a change until GetUserInfo shows it, or the person gives up. */
async function askUntil(trial: Trial, request: string, holds: (user: UserInfo) => boolean): Promise<boolean> {
  while (await trial.terminal.confirm(`${request} Have you done that?`)) {
    if (holds(await trial.readUser())) return true;
    trial.terminal.say('VIP does not show that yet.');
  }
  return false;
}

export async function changeByHand(trial: Trial, { make, undo, isMade }: ChangeByHand): Promise<void> {
  if (isMade(await trial.readUser())) return;
  const isUndone = (user: UserInfo): boolean => !isMade(user);
  let isHidden = false;
  trial.undos.push({
    otherwise: undo,
    async run() {
      // If VIP cannot be asked, or does not show the change, it may be there all the same.
      const seemsUndone = await trial.readUser().then(isUndone, () => false);
      return (seemsUndone && !isHidden) || askUntil(trial, undo, isUndone);
    },
  });
  let hasSaidYes = false as boolean;
  const isShown = (user: UserInfo): boolean => {
    hasSaidYes = true;
    return isMade(user);
  };
  if (await askUntil(trial, make, isShown)) return;
  isHidden =
    hasSaidYes &&
    (await trial.terminal.confirm('Did you make and save that change, though VIP does not show it?'));
  throw new StepEnded(
    isHidden
      ? wrong(`GetUserInfo did not show this change: ${make}`)
      : skipped('You did not make the change.'),
  );
}

/** Wrong codes at any of the test user's credentials may lock that user, whom only VIP Manager can unlock. */
export function keepUserActive(trial: Trial): void {
  const request = 'In VIP Manager, make sure that the test user is neither locked nor disabled.';
  const isActive = ({ state }: UserInfo): boolean => state === 'active';
  trial.undos.push({
    otherwise: request,
    run: async () => isActive(await trial.readUser()) || askUntil(trial, request, isActive),
  });
}
