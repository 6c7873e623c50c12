import { digest, randomId, seal, unseal } from '../../support/secrets';
import { SECOND } from '../../support/time';
import { endingCount, hasEndedInAccount, pastTrimmedLogouts } from '../access/ended-sessions';
import { proofIdAfter, type Proof } from '../access/proof';
import type { Services, UserContext } from '../core/context';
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
  { userId, hash }: ChallengeToken,
): RecordGroup<{ stored: StoredChallengeToken | undefined }> =>
  new RecordGroup(storage, userKey(userId), {
    stored: expiringRecord<StoredChallengeToken>(`token:${hash}`),
  });

const SECRET_BYTES = 24;
const SECRET_LENGTH = (SECRET_BYTES * 4) / 3;

const hashOf = (instanceName: string, value: string): string => digest('token', instanceName, value);

/**
 * A token is 192 random bits, followed by its user and its purpose. Anybody can write that part, so it
 * proves nothing: only the stored hash of the whole does.
 */
function newToken(instanceName: string, userId: string, purpose: Purpose): ChallengeToken {
  const secret = randomId(SECRET_BYTES);
  const value = secret + seal(secret, [userId, purpose]);
  return { value, hash: hashOf(instanceName, value), userId, purpose };
}

/** Gives `undefined` for a text that is not shaped like a token. */
export function parseChallengeToken(instanceName: string, value: unknown): ChallengeToken | undefined {
  if (typeof value !== 'string') return undefined;
  const named = unseal(value.slice(0, SECRET_LENGTH), value.slice(SECRET_LENGTH));
  const [userId, purpose] = Array.isArray(named) ? (named as unknown[]) : [];
  if (typeof userId !== 'string' || (purpose !== 'login' && purpose !== 'step_up')) return undefined;
  return { value, hash: hashOf(instanceName, value), userId, purpose };
}

/** The proof of a client that has passed no check yet. It ends as a parked login does. */
export const uncheckedProof = (id: string, userId: string, account: Account): Proof => ({
  id,
  userId,
  generation: account.generation,
  endingsSeen: endingCount(account),
});

/** Makes the token for a challenge that has just been opened. */
export async function issueChallengeToken(
  context: UserContext,
  { instanceName, apiName }: { instanceName: string; apiName: string },
  opened: { purpose: Purpose; challengeId: string; account: Account; route?: string },
): Promise<string> {
  const { purpose, challengeId, account, route } = opened;
  const token = newToken(instanceName, context.userId, purpose);
  const proof = uncheckedProof(proofIdAfter(challengeId), context.userId, account);
  const expiresAt = Date.now() + context.settings.limits.challengeSeconds * SECOND;

  await groupFor(context, token).change((draft) => {
    draft.stored = { expiresAt, api: apiName, challengeId, proof, route };
  });
  return token.value;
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
