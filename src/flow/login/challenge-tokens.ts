import { digest, randomId } from '../../support/secrets';
import { SECOND } from '../../support/time';
import { endingCount, hasEndedInAccount, pastTrimmedLogouts } from '../access/ended-sessions';
import { proofIdAfter, type Proof } from '../access/proof';
import type { Services, UserContext } from '../core/context';
import { packToken, unpackToken } from '../core/token-text';
import { readAccount, userKey, type Account } from '../records/account';
import { expiringRecord, RecordGroup } from '../records/expiring-records';
import type { Challenge } from './challenge';

/* A challenge token takes the place of a session, for a client without cookies. */

type Purpose = Challenge['purpose'];

/** A token as its client sends it. `value` is a secret. */
export interface ChallengeToken {
  value: string;
  hash: string;
  userId: string;
  purpose: Purpose;
}

export interface StoredChallengeToken {
  expiresAt: number;
  /** The name of the `vip.api` that gave the token. Unset if an earlier release did: such a token works at any. */
  api?: string;
  /** Unset once the challenge is passed. */
  challengeId?: string;
  /** What ends a session with this proof ends the token. Until the challenge is passed, it holds no check. */
  proof: Proof;
  /** The method and path that asked for a step-up, until a request with `maxAgeSeconds: 0` has used it. */
  route?: string;
}

/** Each challenge token has its own record. In a bounded list, whoever has the password could evict the owner's token. */
const groupFor = (
  { storage }: Services,
  { userId, hash }: Pick<ChallengeToken, 'userId' | 'hash'>,
): RecordGroup<{ stored: StoredChallengeToken | undefined }> =>
  new RecordGroup(storage, userKey(userId), {
    stored: expiringRecord<StoredChallengeToken>(`token:${hash}`),
  });

const hashOf = (instanceName: string, value: string): string => digest('token', instanceName, value);

/** Gives `undefined` for a text that is not shaped like a challenge token. */
export function parseChallengeToken(instanceName: string, value: unknown): ChallengeToken | undefined {
  const [userId, purpose] = unpackToken(value);
  if (typeof value !== 'string' || typeof userId !== 'string') return undefined;
  if (purpose !== 'login' && purpose !== 'step_up') return undefined;
  return { value, hash: hashOf(instanceName, value), userId, purpose };
}

/**
 * The proof of a client that the app's own token has signed in, for one request. It holds no check. Only the app can end
 * its token, so nothing in the account's log of ended sessions applies.
 */
export const proofOfAppToken = async (context: UserContext): Promise<Proof> => ({
  id: randomId(),
  userId: context.userId,
  generation: (await readAccount(context)).generation,
  endingsSeen: Infinity,
});

/** Stores a new token, and gives its text. */
export async function storeNewToken(
  context: UserContext,
  purpose: Purpose,
  stored: StoredChallengeToken & { api: string },
): Promise<string> {
  const { instanceName, userId } = context;
  const value = packToken([userId, purpose]);
  await groupFor(context, { userId, hash: hashOf(instanceName, value) }).change((draft) => {
    draft.stored = stored;
  });
  return value;
}

/** Makes the token for a challenge that has just been opened. Its proof holds no check, and ends as a parked login does. */
export function issueChallengeToken(
  context: UserContext,
  apiName: string,
  opened: { purpose: Purpose; challengeId: string; account: Account; route?: string },
): Promise<string> {
  const { purpose, challengeId, account, route } = opened;
  const { userId, settings } = context;
  const { generation } = account;
  const proof = { id: proofIdAfter(challengeId), userId, generation, endingsSeen: endingCount(account) };
  const expiresAt = Date.now() + settings.limits.challengeSeconds * SECOND;
  return storeNewToken(context, purpose, { expiresAt, api: apiName, challengeId, proof, route });
}

/** What is stored for a token, unless it is another API's, or has expired or ended. It always asks the store. */
export async function findChallengeToken(
  services: Services,
  apiName: string,
  token: ChallengeToken,
): Promise<StoredChallengeToken | undefined> {
  const [group, account] = await Promise.all([
    groupFor(services, token).load(),
    readAccount({ ...services, userId: token.userId }),
  ]);
  const { stored } = group.current();
  const isOwn = stored && (stored.api ?? apiName) === apiName;
  if (!isOwn) return undefined;
  const { proof, challengeId } = stored;
  const isParked = token.purpose === 'login' && challengeId !== undefined;
  const endingsSeen = isParked ? pastTrimmedLogouts(proof.endingsSeen, account) : proof.endingsSeen;
  return hasEndedInAccount({ ...proof, endingsSeen }, account) ? undefined : stored;
}

/** Changes a token in one atomic step. Gives `false` if the token is gone, or `edit` gives no changes. */
export async function changeChallengeToken(
  services: Services,
  token: ChallengeToken,
  edit: (stored: StoredChallengeToken) => Partial<StoredChallengeToken> | undefined,
): Promise<boolean> {
  const group = await groupFor(services, token).load();
  return group.change(({ stored }) => {
    const changes = stored && edit(stored);
    if (changes) Object.assign(stored, changes);
    return changes !== undefined;
  });
}

export async function endChallengeToken(services: Services, token: ChallengeToken): Promise<void> {
  await changeChallengeToken(services, token, () => ({ expiresAt: 0 }));
}
