/**
 * Each method of `vip.admin`, with what it does to a user. The last seven serve the commands and the overview.
 *
 * - `read` changes nothing.
 * - `check` finds out whether a caller is the user.
 * - `protect` can only keep somebody out.
 * - `remove` takes factors away, after which the password alone may enroll a new one.
 * - `admit` gives a way in, or opens one again.
 * - `maintain` changes how records are stored, and nothing that they say.
 */
const EFFECTS = {
  factors: 'read',
  inspect: 'read',
  findOwners: 'read',
  activity: 'read',
  list: 'read',
  exportUser: 'read',
  startCallerCheck: 'check',
  checkCaller: 'check',
  suspend: 'protect',
  revokeSessions: 'protect',
  clearTemporaryCode: 'protect',
  remove: 'remove',
  reset: 'remove',
  erase: 'remove',
  addFactor: 'admit',
  resume: 'admit',
  unlock: 'admit',
  enableToken: 'admit',
  temporaryCode: 'admit',
  clearLockout: 'admit',
  invite: 'admit',
  inviteAll: 'admit',
  importRows: 'admit',
  exportRows: 'read',
  rekey: 'maintain',
  report: 'read',
  refresh: 'read',
  overview: 'read',
} as const;

/** The name of a method of `vip.admin`, or of what a command or the help desk's overview does. */
export type AdminAction = keyof typeof EFFECTS;

/** @internal */
export const effectOf = (action: AdminAction): (typeof EFFECTS)[AdminAction] => EFFECTS[action];
