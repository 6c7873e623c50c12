import type { Request } from 'express';
import { deserialize, hasId, serialize, userIdOf } from '../context';
import type { VipInstance } from '../instance';
import { findInstance, passportOf } from '../request-state';
import { hasSession, readState, storedUser } from '../session/express-session';

/* Finds two users, such as customer 1 and admin 1, to whom the option `userId` gives one id. */

const isScalar = (value: unknown): value is string | number =>
  typeof value === 'string' || typeof value === 'number';

/** Compares serialized users as a session keeps them, where an ObjectId is a string. `7` is `'7'`. */
function isSame(one: unknown, other: unknown): boolean {
  const asText = (value: unknown): string => JSON.stringify(isScalar(value) ? String(value) : value);
  return asText(one) === asText(other);
}

/** Whether `stored` still leads to a user with this id who is serialized the same. After a rename it does not. */
async function isStillStoredAs(
  instance: VipInstance,
  req: Request,
  userId: string,
  stored: unknown,
): Promise<boolean> {
  // An object may hold the whole profile, so two that differ can be one user.
  if (!isScalar(stored)) return false;
  try {
    const user = await deserialize(req, stored);
    return Boolean(user) && userIdOf(instance, user) === userId && isSame(await serialize(req, user), stored);
  } catch {
    // Many a deserializeUser reports a name that is gone as an error.
    return false;
  }
}

const sharedIdError = (): Error =>
  new Error(
    'The option userId gives one id to two different users, so they would share their second factors. Make it unique across all kinds of user, such as userId: (user) => `${user.kind}:${user.id}`.',
  );

/** Throws if `user` is somebody else than `stored`, the serialized user whom the session knows by the same id. */
export async function checkSameUser(
  instance: VipInstance,
  req: Request,
  user: unknown,
  stored: unknown,
): Promise<void> {
  if (!isScalar(stored) || isSame(await serialize(req, user), stored)) return;
  if (await isStillStoredAs(instance, req, userIdOf(instance, user), stored)) throw sharedIdError();
}

/**
 * Like `checkSameUser`, for a login with `session: false`, whose user `stepUp` and `confirm` would take for the
 * signed-in one. Such a user may have no id and may not be serializable.
 * Gives `undefined` if there is nothing to check.
 */
export function checkSessionlessUser(
  instance: VipInstance,
  req: Request,
  user: unknown,
): Promise<void> | undefined {
  const userId = findInstance(req) && hasSession(req) ? readState(req)?.proof?.userId : undefined;
  if (userId === undefined || !hasId(instance, user, userId)) return undefined;

  const stored = storedUser(req, passportOf(req)._key);
  if (!isScalar(stored)) return undefined;
  const compare = async (serialized: unknown): Promise<void> => {
    if (isSame(serialized, stored) || !(await isStillStoredAs(instance, req, userId, serialized))) return;
    if (await isStillStoredAs(instance, req, userId, stored)) throw sharedIdError();
  };
  return serialize(req, user).then(compare, () => undefined);
}
