import { SECOND } from '../../support/time';
import { hasCode } from '../database-calls';

const WRITE_CONCERN_TIMEOUT = 64;
const MAX_TIME_EXPIRED = 50;
const REMEMBER_MS = 10 * SECOND;

/**
 * Remembers that writes time out while they wait for a majority. The calls that queue behind those writes
 * only run out of time, and could not name the cause by themselves.
 */
export class MajorityWatch {
  private timedOutAt = -Infinity;

  note(error: unknown): void {
    const isWriteConcern = error instanceof Error && error.name === 'MongoWriteConcernError';
    if (hasCode(error, WRITE_CONCERN_TIMEOUT) || (isWriteConcern && hasCode(error, MAX_TIME_EXPIRED)))
      this.timedOutAt = performance.now();
  }

  /** Adds the cause to a call's error, if there has just been such a timeout. */
  explain(error: Error): Error {
    if (performance.now() - this.timedOutAt > REMEMBER_MS) return error;
    const cause =
      'Writes are not reaching a majority of the replica set: check for a secondary that is down or behind. An arbiter does not count.';
    return new Error(`${error.message}. ${cause}`);
  }
}

/** Whether the reply to `hello` is from a server that is neither in a replica set nor a sharded cluster's router. */
export const isStandalone = ({ setName, isreplicaset, msg }: Partial<Record<string, unknown>>): boolean =>
  setName === undefined && isreplicaset !== true && msg !== 'isdbgrid';

/** Takes the reply to `hello`, which needs no privilege. It lists neither hidden members nor votes. */
export function arbiterWarnings({ hosts, passives, arbiters }: Partial<Record<string, unknown>>): string[] {
  const count = (members: unknown): number => (Array.isArray(members) ? members.length : 0);
  const withData = count(hosts) + count(passives);
  const majority = Math.floor((withData + count(arbiters)) / 2) + 1;
  if (count(arbiters) === 0 || withData > majority) return [];
  return [
    'The MongoDB replica set has an arbiter, and writes need a majority that holds data. So logins stop while any one member with data is away. Replace the arbiter with a secondary.',
  ];
}
