import type { Router } from 'express';
import type { AllowQuestion, UsersOptions, Vip } from 'passport-symantec-vip';
import { accountOf, accounts } from './accounts';

/** The option `users`. With it, agents find members by name, and no action takes a mistyped id. */
export const users: UsersOptions = {
  profile: (id) => accounts.get(id),
  search: (text) =>
    [...accounts.values()]
      .filter(({ name, email }) =>
        [name, email].some((each) => each.toLowerCase().includes(text.toLowerCase())),
      )
      .map(({ id }) => id),
};

/** A list of what is allowed, so that an action which a later release adds is closed until somebody opens it. */
const FIRST_LINE: AllowQuestion['action'][] = [
  'findOwners',
  'inspect',
  'activity',
  'startCallerCheck',
  'checkCaller',
  'temporaryCode',
  'clearTemporaryCode',
  'unlock',
  'clearLockout',
  'suspend',
  'revokeSessions',
];

export const helpDesk = (vip: Vip): Router =>
  vip.helpDesk({
    authorize: (req) => ['first_line', 'supervisor'].includes(accountOf(req.user).role),
    // First-line agents help members, and leave their colleagues' accounts to a supervisor.
    allow: ({ req, action, userId }) =>
      accountOf(req.user).role === 'supervisor' ||
      (FIRST_LINE.includes(action) && (userId === undefined || accounts.get(userId)?.role === 'member')),
    callerCheck: 'required',
  });
