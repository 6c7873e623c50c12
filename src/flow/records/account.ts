import { StoreError } from '../../errors/store-error';
import { IdSet } from '../../support/id-set';
import { digest } from '../../support/secrets';
import { endingCount, type EndedSessions } from '../access/ended-sessions';
import type { Services, UserContext } from '../core/context';
import type { FactorType } from '../core/methods';
import { refuse, type Refusal } from '../core/refusal';
import { decode, encode } from '../core/storage';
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
  suspended?: { at: number; by: 'help_desk' | 'carrier'; reason?: 'Lost' | 'Stolen' | 'Returned' };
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
}

/** Kept only while the user has a factor, so that an erased account names nobody. */
type StoredAccount = Account & { userId?: string };

export const ACCOUNT_PREFIX = 'user:';
const FORMAT = 1;

/** Stands for a user in both stores, so that no id can be mistaken for part of a key. */
export const userKey = (userId: string): string => ACCOUNT_PREFIX + digest(userId);

/** A symbol, so that copies of a factor keep the mark and JSON leaves it out. */
const TURNED_OFF = Symbol('turned off');

/** Whether a stored factor's type needs an option that is not set. It is then treated as one of an unknown type. */
export const isTurnedOff = (factor: object): boolean => TURNED_OFF in factor;

export function decodeAccount({ settings }: Services, text: string | null): StoredAccount {
  if (text === null) return { generation: 0, factors: [], recoveryHashes: [], devices: [] };
  const account = decode('enrollments', text, FORMAT) as Partial<StoredAccount>;
  const lists = [account.factors, account.recoveryHashes, account.devices];
  if (typeof account.generation !== 'number' || !lists.every(Array.isArray)) {
    throw new StoreError('enrollments', 'a record is damaged.');
  }
  for (const factor of account.factors ?? []) {
    if (settings.typesTurnedOff.includes(factor.type)) Object.assign(factor, { [TURNED_OFF]: true });
  }
  return account as StoredAccount;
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
      const endings = endingCount(draft);
      const before = JSON.stringify(draft);
      const result = edit(draft);
      const outcome = { result, draft, endsSessions: endingCount(draft) > endings };
      if (JSON.stringify(draft) === before) return Promise.resolve([text, outcome]);
      const userId = draft.factors.length > 0 ? context.userId : undefined;
      return Promise.resolve([encode({ ...draft, userId }, FORMAT), outcome]);
    },
    options,
  );
  // In this process the sessions end at once.
  if (changed.endsSessions) context.revocations.learn(context.userId, changed.draft, readAt);
  return changed.result;
}

const hasUserId = (account: StoredAccount): account is Account & { userId: string } =>
  account.userId !== undefined;

/** Every user who has a factor, once each. */
export async function* allAccounts(services: Services): AsyncIterable<Account & { userId: string }> {
  const seen = new IdSet();
  for await (const text of services.storage.scan(ACCOUNT_PREFIX)) {
    const account = decodeAccount(services, text);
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

export const refuseSuspended = ({ id, suspended }: StoredFactor): Refusal =>
  refuse(suspended?.by === 'carrier' ? 'number_given_up' : 'factor_suspended', { factorId: id });
