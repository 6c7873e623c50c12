import type { BoundCredential, UserInfo, VipClient } from '../client';
import { findCredential } from '../flow/account/add-remove-factors';
import { quoted } from '../flow/admin/import-problem';
import type { DirectoryCause } from '../flow/core/public-types';
import { isVipError } from '../flow/core/vip-errors';
import { readListing, type Listing } from '../flow/directory/answer';
import { preview } from '../flow/directory/mirror';
import { isBlocked } from '../flow/directory/state';
import { canSignIn, isEnrolled, kindOf } from '../flow/kinds';
import { emptyAccount, type Account, type StoredFactor } from '../flow/records/account';
import { userServicesFailure, type Check } from './doctor-checks';
import { counted } from './output';

/*
 * The doctor's flag `--user`. VIP's answer is mirrored into an empty account, as at a user's first login, and this file
 * only puts the result into words.
 */

/** The doctor does not know the app's option `phone`, so it allows every country. */
const listingOf = (user: UserInfo): Listing => readListing(user, {});

/** What something means for logins. Only a finding with a `fix` is a warning. */
interface Finding {
  meaning: string;
  fix?: string;
}

const LOOK_UP = 'Look it up in VIP Manager.';

const USER_STATES: Record<Exclude<UserInfo['state'], 'active'>, Finding> = {
  locked: {
    meaning:
      'Only what the app checks itself works, such as passkeys and recovery codes. If the lock is timed, a token code at a login ends it once the time is up.',
    fix: 'Unlock the user in VIP Manager.',
  },
  disabled: {
    meaning: 'Nothing signs them in, not even a passkey, a recovery code or a remembered device.',
    fix: 'If they have not left, enable the user in VIP Manager.',
  },
  unknown: {
    meaning: 'Nothing signs them in, as if they were disabled.',
    fix: 'Look the user up in VIP Manager.',
  },
};

const suspended = (why: string, fix: string): Finding => ({
  meaning: `It would be suspended, because ${why}.`,
  fix,
});

const CAUSES: Record<DirectoryCause, Finding> = {
  disabled: suspended('it or its binding is disabled', 'Enable it for this user in VIP Manager.'),
  locked: suspended('it is locked', 'Unlock it in VIP Manager.'),
  inactive: suspended('it is not active', 'Have the user enroll it anew at VIP.'),
  expired: suspended('it has expired', 'The user needs a new one.'),
  unknown: suspended('this package does not know its state', LOOK_UP),
  not_allowed: suspended(
    'this package sends no codes to a premium-rate or invalid number',
    'Bind another number in VIP Manager.',
  ),
  unlisted: suspended('VIP does not list it for this user', LOOK_UP),
  uncheckable: {
    meaning:
      "It would be suspended at its first code, because the service that checks codes does not know it. It is probably Google's or Microsoft's authenticator.",
    fix: 'The user needs another credential, such as the VIP Access app.',
  },
  user_locked: suspended('the user is locked', 'Unlock the user.'),
  user_blocked: suspended("of the user's state", "See the user's line above."),
};

const TYPE_NAMES: Partial<Record<string, string>> = {
  token: 'Token',
  signer: 'Signer',
  sms: 'SMS',
  voice: 'Voice',
};

const toCheck = (name: Check['name'], facts: string, finding: Finding, data?: Check['data']): Check => ({
  name,
  status: finding.fix ? 'warning' : 'ok',
  message: `${facts} ${finding.meaning}`,
  fix: finding.fix,
  data,
});

/** One of the user's credentials, and what a login would make of it. */
interface Reading {
  bound: BoundCredential;
  /** Unset for a credential that we cannot use. */
  listed?: Listing['credentials'][number];
  /** Also unset for one that the account has no room for. */
  factor?: StoredFactor;
  cause?: DirectoryCause;
}

/** A login learns this only from a code. Asking for the token's state tells the same, and costs the user no attempt. */
async function isUncheckable(
  client: VipClient,
  { type, credential, pushLookup }: StoredFactor,
): Promise<boolean> {
  if (type !== 'token' || pushLookup?.canPush) return false;
  return client.getTokenInformation({ credential }).then(
    () => false,
    (error: unknown) => isVipError(error, 'unknown_credential'),
  );
}

async function readCredentials(client: VipClient, user: UserInfo, account: Account): Promise<Reading[]> {
  const readings: Reading[] = [];
  for (const bound of user.credentials) {
    const [listed] = listingOf({ ...user, credentials: [bound] }).credentials;
    const factor = listed && findCredential(account, listed);
    const isUnknown = factor && !factor.suspended && (await isUncheckable(client, factor));
    readings.push({ bound, listed, factor, cause: isUnknown ? 'uncheckable' : factor?.suspended?.cause });
  }
  return readings;
}

function verdictOn({ bound, listed, factor, cause }: Reading): Finding {
  if (!listed) {
    const why = bound.type === 'other' ? 'cannot use this type' : 'cannot read its ID';
    return {
      meaning: `It would be no factor, because this package ${why}.`,
      fix: 'The user needs a VIP token or a phone number to sign in here.',
    };
  }
  if (!factor) {
    return {
      meaning: 'It would be left out, because the user has more credentials than this package keeps.',
      fix: 'Unbind the ones that are not in use, in VIP Manager.',
    };
  }
  if (cause) return CAUSES[cause];
  return {
    meaning: canSignIn(factor) ? 'It would be a working factor.' : 'It would approve transactions only.',
  };
}

function expiryOf({ expiresAt }: BoundCredential): string | undefined {
  if (!expiresAt) return undefined;
  return `${expiresAt.getTime() <= Date.now() ? 'expired' : 'expires'} on ${expiresAt.toISOString().slice(0, 10)}`;
}

/** The ID is masked or left out, since it may be a phone number or an address, and this report may be passed around. */
function checkBinding(user: UserInfo, reading: Reading): Check {
  const { bound, listed, factor, cause } = reading;
  const { state, binding, canPush, expiresAt } = bound;
  const type = listed?.type ?? 'other';
  const hint = listed && kindOf(listed).hint(listed);
  const name = bound.name ? quoted(bound.name) : undefined;
  const title = [TYPE_NAMES[type] ?? `Type ${quoted(bound.typeAtVip)}`, hint, name && `named ${name}`];
  const facts = [
    title.filter(Boolean).join(' '),
    `user ${user.state}, binding ${binding}, credential ${state}`,
    expiryOf(bound),
    type === 'token' && `${canPush ? 'takes' : 'takes no'} pushes`,
  ];
  const works = factor !== undefined && cause === undefined;
  const data = { type, hint, state, binding, canPush, expiresAt, works, cause };
  return toCheck('factor', `${facts.filter(Boolean).join('; ')}.`, verdictOn(reading), data);
}

function verdictOnActiveUser(account: Account, working: number): Finding {
  if (working > 0) return { meaning: `They can sign in with ${working} of them.` };
  return {
    meaning: isEnrolled(account)
      ? 'None of them signs the user in here, and the password alone is not enough.'
      : "A login sends them to the option directory.portalUrl, or takes an invitation's code.",
    fix: 'Have the user enroll a token or a phone at VIP, or invite them to add a passkey.',
  };
}

function checkState(user: UserInfo, account: Account, readings: Reading[]): Check {
  const { state, hasPin, hasTemporaryCode } = user;
  const working = readings.filter(({ factor, cause }) => factor && !cause && canSignIn(factor)).length;
  const stateInWords = state === 'unknown' ? 'in a state that this package does not know' : state;
  return toCheck(
    'user',
    `${quoted(user.userId)} is ${stateInWords}, and has ${counted(readings.length, 'credential')}.`,
    state === 'active' ? verdictOnActiveUser(account, working) : USER_STATES[state],
    { state, credentials: readings.length, working, hasPin, hasTemporaryCode },
  );
}

function checkTemporaryCode(account: Account): Check {
  const meaning = isBlocked(account)
    ? "It does not sign them in, because of the user's state."
    : "A login takes it in place of a token's code, if VIP does. Step-ups and approvals do not.";
  return toCheck('temporary', 'The user has a temporary code from VIP Manager.', { meaning });
}

const PIN_CHECK = toCheck('pin', 'The user has a PIN at VIP, and this package does not support PINs.', {
  meaning:
    'It never asks for one. If the account requires PINs, a temporary code and the end of a timed lock will not work here.',
  fix: 'Turn PINs off in VIP Manager, or have the help desk unlock such users there.',
});

const NO_SUCH_USER: Pick<Check, 'message' | 'fix'> = {
  message:
    'VIP has no user with this ID. If the app has never found them there, it treats them as not yet enrolled. If it has, nothing signs them in.',
  fix: 'Pass the vipUserId that users.profile gives, or add the user in VIP Manager.',
};

/** The user's own check comes first, and then one for each of their credentials. */
export async function checkUser(client: VipClient, userId: string): Promise<Check[]> {
  let user: UserInfo;
  try {
    user = await client.getUserInfo({ userId });
  } catch (error) {
    return [
      { ...userServicesFailure('user', error), ...(isVipError(error, 'unknown_user') && NO_SUCH_USER) },
    ];
  }
  const account = preview(emptyAccount(), { vipUserId: userId, ...listingOf(user) });
  const readings = await readCredentials(client, user, account);
  return [
    checkState(user, account, readings),
    ...readings.map((reading) => checkBinding(user, reading)),
    ...(user.hasTemporaryCode ? [checkTemporaryCode(account)] : []),
    ...(user.hasPin ? [PIN_CHECK] : []),
  ];
}
