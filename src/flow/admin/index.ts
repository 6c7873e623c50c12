import { activityOf } from '../account/recent-activity';
import { AdminError } from '../core/admin-error';
import type { Services, UserContext } from '../core/context';
import { describeBadId, toUserId } from '../core/user-id';
import { audited, type Agent } from './audit';
import { readNote } from './audit-entry';
import { checkCaller } from './caller-check/answer';
import { startCallerCheck } from './caller-check/send';
import { giveFactor, remove, resume, suspend } from './factors';
import { createTransfer } from './import-export';
import { exportUser, findOwners, inspect, listFactors, listUsers } from './inspect';
import { invite } from './invitations';
import { createInvitations } from './invite-all';
import type { Admin } from './public-types';
import { createRekeying } from './rekey';
import { createReports } from './reports';
import { clearTemporaryCode, issueTemporaryCode } from './temporary-codes';
import { enableToken, unlock } from './unlock';
import { clearLockout, erase, reset, revokeSessions } from './users';

function requireId(value: unknown): string {
  const id = toUserId(value);
  if (id === undefined)
    throw new AdminError(
      'malformed_request',
      `A user id is a non-empty string or a number, and this is ${describeBadId(value)}.`,
    );
  return id;
}

function methodsFor(desk: Agent): Omit<Admin, 'as' | 'transfer' | 'reports' | 'invitations' | 'rekeying'> {
  const of = (userId: unknown): UserContext => ({ ...desk, userId: requireId(userId) });
  // Each is `async`, so that a bad argument rejects like any other failure.
  return {
    addFactor: async (userId, factor) => giveFactor(of(userId), { ...factor }),
    factors: async (userId) => listFactors(of(userId)),
    inspect: async (userId) => inspect(of(userId)),
    findOwners: async (credentialId) => findOwners(desk, credentialId),
    suspend: async (userId, factorId, options) => suspend(of(userId), factorId, options?.reason),
    resume: async (userId, factorId) => resume(of(userId), factorId),
    remove: async (userId, factorId) => remove(of(userId), factorId),
    unlock: async (userId, factorId, proof) => unlock(of(userId), factorId, { ...proof }),
    enableToken: async (userId, token) => enableToken(of(userId), { ...token }.credentialId),
    temporaryCode: async (userId, factorId, options) =>
      issueTemporaryCode(of(userId), factorId, { ...options }),
    clearTemporaryCode: async (userId, factorId) => clearTemporaryCode(of(userId), factorId),
    invite: async (userId, options) => invite(of(userId), { ...options }),
    clearLockout: async (userId) => clearLockout(of(userId)),
    revokeSessions: async (userId) => revokeSessions(of(userId)),
    reset: async (userId) => reset(of(userId)),
    exportUser: async (userId) => exportUser(of(userId)),
    erase: async (userId) => erase(of(userId)),
    activity: async (userId) => activityOf(of(userId)),
    list: () => listUsers(desk),
    startCallerCheck: async (userId, factorId) => startCallerCheck(of(userId), factorId),
    checkCaller: async (userId, factorId, answer) => checkCaller(of(userId), factorId, { ...answer }),
  };
}

export function createAdmin(services: Services, agent: Omit<Agent, keyof Services> = {}): Admin {
  const desk = { ...services, ...agent, byHelpDesk: true as const };
  return {
    ...audited(desk, methodsFor),
    transfer: audited(desk, createTransfer),
    reports: audited(desk, createReports),
    invitations: audited(desk, createInvitations),
    rekeying: audited(desk, createRekeying),
    as: (actor, options) =>
      createAdmin(services, { actor: requireId(actor), ip: options?.ip, note: readNote(options?.note) }),
  };
}
