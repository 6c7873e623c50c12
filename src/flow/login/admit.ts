import { isRemembered } from '../devices';
import { knownBrowserId } from '../known-browsers';
import { isLockedOut } from '../miss-limits';
import type { Grant } from '../proof';
import { hasLoginFactor, readAccount, type Account } from '../records/account';
import { endingCount } from '../records/ended-sessions';
import { openLedger, type Ledger } from '../records/ledger';
import { refuse, type Outcome } from '../refusal';
import type { Visit } from '../services';
import { isRequired } from '../settings';
import { complete, loadChallenge, type OpenChallenge, type Passed } from './challenge';

/* The ways in that take no code. */

export interface Admission {
  account: Account;
  /** Set if the user need not be challenged. */
  grant?: Grant;
}

/** Only the device's own misses count against it. */
const isDeviceLockedOut = (visit: Visit, account: Account, ledger: Ledger): boolean =>
  isLockedOut(ledger, visit.settings.limits, knownBrowserId(visit, account, ledger));

/** Decides, right after the first factor, whether the login must wait. */
export async function admit(
  visit: Visit,
  asked: { skip: boolean; deviceToken?: string },
): Promise<Admission> {
  const account = await readAccount(visit);
  const by = (method: Grant['method']): Admission => ({
    account,
    grant: { method, generation: account.generation, endingsSeen: endingCount(account) },
  });

  if (asked.skip) return by('skip');
  const policy = await visit.policy();
  if (!hasLoginFactor(account)) return policy === 'optional' ? by('no_factor') : { account };
  if (!isRemembered(visit, account, asked.deviceToken)) return { account };
  const { ledger } = (await openLedger(visit)).records();
  return isDeviceLockedOut(visit, account, ledger) ? { account } : by('device');
}

/** A login that another site posted came without the device's cookie. The request after it has one. */
export async function passByDevice(
  visit: Visit,
  { challenge, account, sheet }: OpenChallenge,
  deviceToken: string | undefined,
): Promise<Outcome<Passed> | undefined> {
  if (challenge.purpose !== 'login' || !isRemembered(visit, account, deviceToken)) return undefined;
  if (isDeviceLockedOut(visit, account, sheet.records().ledger)) return undefined;
  return sheet.change((draft) =>
    complete(visit, draft, { method: 'device', endingsSeen: endingCount(account) }),
  );
}

/** Whether enrollment may be put off, and until when if there is a date. */
export async function graceOf(
  visit: Visit,
  { challenge, account }: OpenChallenge,
): Promise<{ until?: Date } | undefined> {
  if (challenge.purpose !== 'login' || hasLoginFactor(account)) return undefined;
  const policy = await visit.policy();
  return isRequired(policy) ? undefined : { until: typeof policy === 'string' ? undefined : policy };
}

export async function skipEnrollment(visit: Visit): Promise<Outcome<Passed>> {
  const open = await loadChallenge(visit);
  if (!open.ok) return open;
  if (!(await graceOf(visit, open))) return refuse('skip_forbidden');
  return open.sheet.change((draft) =>
    complete(visit, draft, { method: 'no_factor', endingsSeen: endingCount(open.account) }),
  );
}
