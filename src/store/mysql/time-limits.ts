/*
 * A statement goes on waiting for a lock after its connection has been closed: by default 50 seconds for a row,
 * and a day or more for a table. So the server is told to give up at about the time that we do.
 */
import type { Connection } from './pool';

const LOCK_WAIT_SECONDS = 2;

const SESSION_LIMITS = Object.entries({
  innodb_lock_wait_timeout: LOCK_WAIT_SECONDS,
  lock_wait_timeout: LOCK_WAIT_SECONDS,
  // If our COMMIT never arrives, the server ends the idle session, and so frees its locks.
  wait_timeout: 5,
});

const SET_LIMITS = `SET ${SESSION_LIMITS.map(
  ([name, seconds]) => `@vip_${name} = @@SESSION.${name}, SESSION ${name} = ${seconds}`,
).join(', ')}`;
const RESTORE_LIMITS = `SET ${SESSION_LIMITS.map(([name]) => `SESSION ${name} = @vip_${name}`).join(', ')}`;

/** Starts a query that has a limit of its own. MariaDB reads the first comment, and MySQL the second. */
export const LIMITED_SELECT = `/*M! SET STATEMENT lock_wait_timeout = ${LOCK_WAIT_SECONDS} FOR */
  SELECT /*+ SET_VAR(lock_wait_timeout = ${LOCK_WAIT_SECONDS}) */`;

/** Gives the connection its own settings back afterwards. A failure needs none of that: the connection is closed. */
export async function withTimeLimits<T>(connection: Connection, work: () => Promise<T>): Promise<T> {
  await connection.run(SET_LIMITS);
  const result = await work();
  await connection.run(RESTORE_LIMITS);
  return result;
}
