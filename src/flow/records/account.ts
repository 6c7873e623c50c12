import { StoreError } from '../../errors/store-error';
import { IdSet } from '../../support/id-set';
import { digest } from '../../support/secrets';
import { endingCount, type EndedSessions } from '../access/ended-sessions';
import type { Services, UserContext } from '../core/context';
import type { FactorType } from '../core/methods';
import type { DirectoryCause } from '../core/public-types';
import { refuse, type Refusal, type RefusalReason } from '../core/refusal';
import type { Entry } from '../core/sealer';
import { decode, encode } from '../core/storage';
import type { DirectoryLink, Managed, Suspension } from '../directory/state';
import type { StoredInvitation } from '../invitation/state';

export const MAX_FACTORS = 10;

/** The public half of a passkey. Its bytes are in base64url. */
export interface StoredPasskey {
  id: string;
  /** A COSE key. */
  publicKey: string;
  rpId: string;
  userHandle: string;
  /** The highest count of signatures that the authenticator has reported. */
  counter: number;
  /** WebAuthn's backup-eligible flag: the passkey may be copied between the user's devices. */
  synced: boolean;
  /**
   * Every response must agree with `synced`. Release 186e6e5 never compared the flag, and some devices have changed
   * theirs. So a passkey that it stored lacks this mark, and its next use settles `synced`.
   */
  syncedIsFinal?: true;
  transports?: string[];
}

/** A token, signer, number or address, in the one spelling that is stored. */
export interface CredentialRef {
  type: FactorType;
  /** A credential ID, a number as VIP writes it, or an e-mail address. */
  credential: string;
  /** What VIP knows an e-mail factor by. The address never goes there. */
  serviceId?: string;
  /** With it, `credential` is a hash of the passkey's ID. */
  passkey?: StoredPasskey;
  /** An authenticator app's secret, in base32. With it, `credential` is a hash of the secret. */
  totp?: { secret: string };
}

export interface StoredFactor extends CredentialRef {
  id: string;
  label?: string;
  addedAt: number;
  /** The start of the day, in UTC. */
  lastUsedAt?: number;
  /** A token's expiry, once VIP has told us. */
  expiresAt?: number;
  /** What VIP said of a token's state, and when. Only reports use it. */
  seenAtVip?: { state: string; at: number };
  /** This package activated the token at VIP, and so may deactivate it. */
  activated?: true;
  /** What VIP last said of whether the token can take a push. */
  pushLookup?: { canPush: boolean; at: number };
  suspended?: Suspension;
  managed?: Managed;
  /** The help desk's temporary code. Once spent it is refused here, whatever VIP says. */
  temporary?: { expiresAt: number; spent?: true };
}

export interface StoredDevice {
  id: string;
  tokenHash: string;
  /** The method of the login at which the device was remembered. Release ba75808 did not store it. */
  method?: string;
  label: string;
  createdAt: number;
  expiresAt: number;
}

/** All that is durable about one user. */
export interface Account {
  /** Rises on each `revokeSessions` or reset, which voids the proofs, challenges and approvals made before. */
  generation: number;
  endedSessions?: EndedSessions;
  factors: StoredFactor[];
  preferredId?: string;
  /** The last passkeys that were removed, oldest first. The user's devices may still hold them. */
  removedPasskeys?: Pick<StoredPasskey, 'id' | 'rpId' | 'userHandle'>[];
  recoveryHashes: string[];
  devices: StoredDevice[];
  /** `round` rises each time that the user's known browsers are forgotten. The browser `keptId` stays known. */
  knownBrowsers?: { round: number; keptId?: string };
  invitation?: StoredInvitation;
  /** Set once a factor that had been used is removed, after which nothing else shows that the user has ever signed in. */
  hadUsedFactor?: true;
  /** Set for a user of VIP's directory. */
  directory?: DirectoryLink;
  /** The suspensions of credentials that VIP may list again: see directory/kept-suspensions.ts. */
  keptSuspensions?: { key: string; suspended: Suspension }[];
}

/** Kept only while the user has a factor or is in VIP's directory, so that an erased account names nobody. */
type StoredAccount = Account & { userId?: string };

export const ACCOUNT_PREFIX = 'user:';
const FORMAT = 1;

/** Stands for a user in both stores, so that no id can be mistaken for part of a key. */
export const userKey = (userId: string): string => ACCOUNT_PREFIX + digest(userId);

/** A symbol, so that copies of a factor keep the mark and JSON leaves it out. */
const TURNED_OFF = Symbol('turned off');

/** Whether a stored factor's type needs an option that is not set. It is then treated as one of an unknown type. */
export const isTurnedOff = (factor: object): boolean => TURNED_OFF in factor;

export const emptyAccount = (): Account => ({ generation: 0, factors: [], recoveryHashes: [], devices: [] });

function decodeAccount({ settings }: Services, text: string | null): StoredAccount {
  if (text === null) return emptyAccount();
  const account = decode('enrollments', text, FORMAT) as Partial<StoredAccount>;
  const lists = [account.factors, account.recoveryHashes, account.devices];
  if (typeof account.generation !== 'number' || !lists.every(Array.isArray)) {
    throw new StoreError('enrollments', 'a record is damaged.');
  }
  for (const factor of account.factors ?? []) {
    if (settings.typesTurnedOff.includes(factor.type)) Object.assign(factor, { [TURNED_OFF]: true });
  }
  return withLinkApart(account as StoredAccount);
}

/** A scan gives no keys, but a sealed value names its own, which must be that of the account's user. */
export function decodeScannedAccount(services: Services, { text, seal }: Entry): StoredAccount {
  const account = decodeAccount(services, text);
  if (seal && account.userId !== undefined && seal.place !== userKey(account.userId))
    throw new StoreError('enrollments', "an account is stored under another user's key.");
  return account;
}

const isLink = (factor: { type: string }): factor is DirectoryLink => factor.type === 'directory';

/** The link to VIP's directory is stored as a factor, for the sake of earlier releases. Nothing here may see it as one. */
function withLinkApart(account: StoredAccount): StoredAccount {
  const stored: { type: string }[] = account.factors;
  const directory = stored.find(isLink);
  return directory
    ? { ...account, directory, factors: account.factors.filter((each) => !isLink(each)) }
    : account;
}

function encodeAccount({ directory, ...account }: Account, userId: string): string {
  const factors = directory ? [...account.factors, directory] : account.factors;
  return encode({ ...account, factors, userId: factors.length > 0 ? userId : undefined }, FORMAT);
}

export async function readAccountAt(services: Services, key: string): Promise<StoredAccount> {
  return decodeAccount(services, await services.storage.get(key));
}

export const readAccount = (context: UserContext): Promise<Account> =>
  readAccountAt(context, userKey(context.userId));

/** For a request that may prove a factor. Noting that use then takes no second read. */
export const readAndKeepAccount = async (context: UserContext): Promise<Account> =>
  decodeAccount(context, await context.storage.getAndKeep(userKey(context.userId)));

/** Changes an account in one atomic step. `edit` may run more than once, so it must have no other effect. */
export async function changeAccount<Result>(
  context: UserContext,
  edit: (draft: Account) => Result,
  options?: { fromKept: boolean },
): Promise<Result> {
  const readAt = Date.now();
  const changed = await context.storage.update(
    userKey(context.userId),
    (text) => {
      const draft = decodeAccount(context, text);
      const [generation, endings] = [draft.generation, endingCount(draft)];
      const before = JSON.stringify(draft);
      const result = edit(draft);
      const endsSessions = draft.generation > generation || endingCount(draft) > endings;
      const outcome = { result, draft, endsSessions };
      if (JSON.stringify(draft) === before) return Promise.resolve([text, outcome]);
      return Promise.resolve([encodeAccount(draft, context.userId), outcome]);
    },
    options,
  );
  // In this process the sessions end at once.
  if (changed.endsSessions) context.revocations.learn(context.userId, changed.draft, readAt);
  return changed.result;
}

const hasUserId = (account: StoredAccount): account is Account & { userId: string } =>
  account.userId !== undefined;

/** Every user who has a factor or is in VIP's directory, once each. */
export async function* allAccounts(services: Services): AsyncIterable<Account & { userId: string }> {
  const seen = new IdSet();
  for await (const entry of services.storage.scan(ACCOUNT_PREFIX)) {
    const account = decodeScannedAccount(services, entry);
    if (hasUserId(account) && seen.add(account.userId)) yield account;
  }
}

export const hasTemporaryCode = ({ temporary }: StoredFactor): boolean =>
  temporary !== undefined && !temporary.spent && temporary.expiresAt > Date.now();

/** Ends the live temporary codes in a draft of the account, and gives their factors. */
export function endTemporaryCodes({ factors }: Account): StoredFactor[] {
  const withCode = factors.filter(hasTemporaryCode);
  for (const { temporary } of withCode) if (temporary) temporary.spent = true;
  return withCode;
}

const REASON_OF_CAUSE: Partial<Record<DirectoryCause, RefusalReason>> = {
  locked: 'factor_locked',
  expired: 'factor_unusable',
  not_allowed: 'factor_not_supported',
  uncheckable: 'factor_not_supported',
  user_locked: 'user_locked',
};

export function refuseSuspended({ id, suspended }: StoredFactor): Refusal {
  const { by, cause } = suspended ?? {};
  if (cause) return refuse(REASON_OF_CAUSE[cause] ?? 'factor_disabled', { factorId: id });
  return refuse(by === 'carrier' ? 'number_given_up' : 'factor_suspended', { factorId: id });
}
