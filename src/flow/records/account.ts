import type { VipCredential } from '../../client';
import { StoreError } from '../../errors/store-error';
import { digest } from '../../support/secrets';
import type { UserContext, Services } from '../core/context';
import type { EnrollableType, Factor, FactorType } from '../core/public-types';
import { endingCount, type EndedSessions } from '../core/ended-sessions';
import { decode, encode } from '../core/storage';

export const MAX_FACTORS = 10;
/** As many as one ValidateMultiple takes. */
export const MAX_TOKENS = 5;

/** A token, signer, number or address, in the one spelling that is stored. */
export interface CredentialRef {
  type: FactorType;
  /** A credential ID, a number as VIP writes it, or an e-mail address. */
  credential: string;
  /** What VIP knows an e-mail factor by. The address never goes there. */
  serviceId?: string;
}

export interface StoredFactor extends CredentialRef {
  id: string;
  label?: string;
  addedAt: number;
  /** This package activated the token at VIP, and so may deactivate it. */
  activated?: true;
  suspended?: { at: number; by: 'help_desk' | 'carrier' };
  /** The help desk's temporary code. Once spent it is refused here, whatever VIP says. */
  temporary?: { expiresAt: number; spent?: true };
}

export interface LoginFactor extends StoredFactor {
  type: EnrollableType;
}

export interface StoredDevice {
  id: string;
  tokenHash: string;
  label: string;
  createdAt: number;
  expiresAt: number;
}

/** All that is durable about one user. */
export interface Account {
  /** Rises on each revocation, which voids the proofs, challenges and approvals made before. */
  generation: number;
  endedSessions?: EndedSessions;
  factors: StoredFactor[];
  preferredId?: string;
  recoveryHashes: string[];
  devices: StoredDevice[];
  /** The round rises each time that the ledger's known browsers are forgotten, all but `keptId`. */
  knownBrowsers?: { round: number; keptId?: string };
}

/** Kept only while the user has a factor, so that an erased account names nobody. */
type StoredAccount = Account & { userId?: string };

const PREFIX = 'user:';
const FORMAT = 1;

/** Stands for a user in both stores, so that no id can be mistaken for part of a key. */
export const userKey = (userId: string): string => PREFIX + digest(userId);

function decodeAccount(text: string | null): StoredAccount {
  if (text === null) return { generation: 0, factors: [], recoveryHashes: [], devices: [] };
  const account = decode('enrollments', text, FORMAT) as Partial<StoredAccount>;
  const lists = [account.factors, account.recoveryHashes, account.devices];
  if (typeof account.generation !== 'number' || !lists.every(Array.isArray)) {
    throw new StoreError('enrollments', 'a record is damaged.');
  }
  return account as StoredAccount;
}

export async function readAccountAt({ storage }: Services, key: string): Promise<StoredAccount> {
  return decodeAccount(await storage.get(key));
}

export const readAccount = (context: UserContext): Promise<Account> =>
  readAccountAt(context, userKey(context.userId));

/** Changes an account in one atomic step. `edit` may run more than once, so it must have no other effect. */
export async function changeAccount<Result>(
  context: UserContext,
  edit: (draft: Account) => Result,
): Promise<Result> {
  const readAt = Date.now();
  const changed = await context.storage.update(userKey(context.userId), (text) => {
    const draft = decodeAccount(text);
    const endings = endingCount(draft);
    const before = JSON.stringify(draft);
    const result = edit(draft);
    const outcome = { result, draft, endsSessions: endingCount(draft) > endings };
    if (JSON.stringify(draft) === before) return Promise.resolve([text, outcome]);
    const userId = draft.factors.length > 0 ? context.userId : undefined;
    return Promise.resolve([encode({ ...draft, userId }, FORMAT), outcome]);
  });
  // In this process the sessions end at once.
  if (changed.endsSessions) context.revocations.learn(context.userId, changed.draft, readAt);
  return changed.result;
}

/** Every user who has a factor, once each. */
export async function* allAccounts({ storage }: Services): AsyncIterable<Account & { userId: string }> {
  const seen = new Set<string>();
  for await (const text of storage.scan(PREFIX)) {
    const { userId, ...account } = decodeAccount(text);
    if (userId === undefined || seen.has(userId)) continue;
    seen.add(userId);
    yield { ...account, userId };
  }
}

export const isLoginFactor = (factor: StoredFactor): factor is LoginFactor => factor.type !== 'signer';

export const isPhone = ({ type }: CredentialRef): boolean => type === 'sms' || type === 'voice';

/** A token or a signer: something with a credential ID, which VIP can lock. */
export const hasCredentialId = ({ type }: CredentialRef): boolean => type === 'token' || type === 'signer';

/** Usable or not: a user who has one is never again let in, or let enroll, on the password alone. */
export const hasLoginFactor = (account: Account): boolean => account.factors.some(isLoginFactor);

/** The factors that can sign a user in, the preferred one first. */
export function loginFactors({ factors, preferredId }: Account): LoginFactor[] {
  const rank = (factor: StoredFactor): number => (factor.id === preferredId ? 0 : 1);
  return factors.filter(isLoginFactor).sort((a, b) => rank(a) - rank(b));
}

export const activeTokens = (account: Account): LoginFactor[] =>
  account.factors.filter(isLoginFactor).filter(({ type, suspended }) => type === 'token' && !suspended);

export const hasTemporaryCode = ({ temporary }: StoredFactor): boolean =>
  temporary !== undefined && !temporary.spent && temporary.expiresAt > Date.now();

/** Equal for two references to one credential. A token and a signer with one ID are one device. */
export const credentialKey = (ref: CredentialRef): string =>
  digest(hasCredentialId(ref) ? 'token' : ref.type, ref.credential.toLowerCase());

/** The credential as `VipClient` takes it. */
export function vipCredential({ type, credential, serviceId = '' }: CredentialRef): VipCredential {
  if (type === 'email') return { id: serviceId, type: 'service' };
  return type === 'sms' || type === 'voice' ? { id: credential, type } : credential;
}

export const withoutExtension = (number: string): string => number.replace(/x.*/, '');

export function maskCredential(ref: CredentialRef): string {
  if (ref.type === 'email') return ref.credential.replace(/^(.).*@/u, '$1•••@');
  const whole = isPhone(ref) ? withoutExtension(ref.credential) : ref.credential;
  return `•••• ${whole.slice(Math.max(whole.length - 4, Math.ceil(whole.length / 2)))}`;
}

export function factorView(factor: StoredFactor, account?: Account): Factor {
  const hint = maskCredential(factor);
  return {
    id: factor.id,
    type: factor.type,
    label: factor.label ?? hint,
    hint,
    ...(factor.id === account?.preferredId && { preferred: true }),
    ...(factor.suspended && { suspended: true }),
  };
}

/** What an event says of a factor. */
export const factorEventFields = (factor: StoredFactor): { factorId: string; factor: Factor } => ({
  factorId: factor.id,
  factor: factorView(factor),
});
