import { asError } from '../../support/as-error';
import { isRecord } from '../../support/json';
import { DeadlineError, SECOND, withDeadline } from '../../support/time';
import { OutageError } from './admin-error';
import type { Services, UserContext } from './context';
import { emit } from './events';
import type { UserProfile } from './settings';
import { toUserId } from './user-id';

/* The option `users`, through which the app tells us who its users are. Only a `vipUserId` is ever stored. */

const DEADLINE = 10 * SECOND;

const MAX_NAME_LENGTH = 200;

type Asker = Services & Partial<UserContext>;

/** The option `users` threw, timed out or gave nonsense. That is an outage, and never means "no such user". */
export class UsersError extends OutageError {}

/** Reports an outage, and gives the error to throw. */
function outage(from: Asker, code: string, message: string): UsersError {
  emit(from, 'outage', { part: 'users', code, message });
  return new UsersError(message);
}

async function ask(from: Asker, name: 'profile' | 'search', call: () => unknown): Promise<unknown> {
  try {
    return await withDeadline(DEADLINE, async () => await call());
  } catch (error) {
    if (error instanceof DeadlineError)
      throw outage(from, 'timeout', `users.${name} did not answer within ${DEADLINE / SECOND} seconds.`);
    // The app's error may quote what it was asked for, and an agent may have searched for a phone number.
    const cause = asError(error).message.replace(/\d[\d ().-]{5,}\d/g, '…');
    throw outage(from, 'failed', `users.${name} threw: ${cause}`);
  }
}

const textOrNothing = (value: unknown): string | undefined =>
  typeof value === 'string' && value.trim() !== '' ? value.trim() : undefined;

/** A name goes into headings and messages, so it must be one short line that cannot reorder the text round it. */
function tidyName(name: unknown): string | undefined {
  const line = textOrNothing(name)
    ?.slice(0, MAX_NAME_LENGTH)
    .replace(/[\p{Bidi_Control}\p{Cs}]/gu, '')
    .replace(/[\p{Cc}\p{Zl}\p{Zp}]+/gu, ' ');
  return textOrNothing(line);
}

/** A value that we dropped would make a directory user an ordinary one, whom the password alone may enroll. */
function readVipUserId(context: UserContext, value: unknown): string | undefined {
  if (typeof value === 'bigint' || Number.isSafeInteger(value)) return String(value);
  if (!value || typeof value === 'string' || !context.settings.directory) return textOrNothing(value);
  throw outage(
    context,
    'bad_answer',
    'The vipUserId that users.profile gives must be a string, or be left out.',
  );
}

/** Gives `undefined` if the app has no such user, or the option is not set. Rejects with a `UsersError`. */
export async function readProfile(context: UserContext): Promise<UserProfile | undefined> {
  const { settings, userId } = context;
  const { users } = settings;
  if (!users) return undefined;
  const given = await ask(context, 'profile', () => users.profile(userId));
  // Databases give `null` for a missing row, and Passport's callbacks `false`.
  if (given === undefined || given === null || given === false) return undefined;
  if (!isRecord(given) || !('name' in given)) {
    const message =
      'users.profile must give { name, email?, locale? }, or undefined if there is no such user.';
    throw outage(context, 'bad_answer', message);
  }
  return {
    // One user's empty name must not stop the help desk from helping them.
    name: tidyName(given.name) ?? userId,
    email: textOrNothing(given.email),
    locale: textOrNothing(given.locale),
    vipUserId: readVipUserId(context, given.vipUserId),
  };
}

/**
 * Whether a search text, which is probably a name, is also a user's id. An app whose ids are numbers may throw on a
 * name, so here a failure counts as "no", and is not reported as an outage.
 */
export async function happensToBeUserId({ settings }: Services, text: string): Promise<boolean> {
  const given = await withDeadline(DEADLINE, async () => settings.users?.profile(text)).catch(
    () => undefined,
  );
  return isRecord(given);
}

/** The ids that `users.search` finds, each once. There are none without that option. Rejects with a `UsersError`. */
export async function searchUsers(from: Asker, text: string): Promise<string[]> {
  const { users } = from.settings;
  if (!users?.search) return [];
  const given = await ask(from, 'search', () => users.search?.(text));
  const ids = Array.isArray(given) ? given.map(toUserId) : [undefined];
  if (ids.every((id) => id !== undefined)) return [...new Set(ids)];
  throw outage(from, 'bad_answer', 'users.search must give an array of user ids.');
}
