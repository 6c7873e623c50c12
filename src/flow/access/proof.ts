import { digest } from '../../support/secrets';
import { SECOND } from '../../support/time';
import type { LoginMethod } from '../core/methods';
import type { LoginPolicy } from './policy';

/** The decision to let a user in. */
export interface LoginDecision {
  method: LoginMethod;
  factorId?: string;
  /** When a factor was really checked, if one was. */
  checkedAt?: number;
  /** The account's generation at that time. A later one voids the decision. */
  generation: number;
  /** The count in the account's log of ended sessions, read before the check. Only a later entry can end the session. */
  endingsSeen: number;
  /** What the option `policy` said of the login. Unset for a step-up. */
  policy?: LoginPolicy;
}

/**
 * What a signed-in session holds as evidence that its login passed the second factor. Without it, `req.user` stays
 * unset.
 */
export interface Proof {
  /** A secret that stands for this login, across new session ids. */
  id: string;
  userId: string;
  checkedAt?: number;
  /** The last check's method. It counts only if `at` equals `checkedAt`, since an older release updated only the latter. */
  checkedBy?: { method: LoginMethod; at: number };
  generation: number;
  /** As in the decision of the last check. Release ba75808 did not store it. */
  endingsSeen?: number;
  /** The factor that opened the session, and those of its step-ups. Unset if no factor is known to have opened it. */
  factorIds?: string[];
  /** How many checks the session has passed since the login. */
  stepUps?: number;
  /** What the option `policy` demanded of the login, if anything. */
  loginPolicy?: { methods?: LoginPolicy['methods']; required?: true };
  /** The session is older than the package, and trusted only until `trustOldSessionsUntil`. */
  isOld?: true;
}

/** A session that has used more factors than this keeps no list, and so ends when any factor is removed. */
const MAX_FACTOR_IDS = 10;

/** The id of the proof that a parked login leads to. It is known beforehand, so that a logout can name it. */
export const proofIdAfter = (challengeId: string): string => digest('proof', challengeId);

const checkIn = ({ method, checkedAt }: LoginDecision, before?: Proof['checkedBy']): Proof['checkedBy'] =>
  checkedAt === undefined ? undefined : { ...before, method, at: checkedAt };

/** Unset if the session has passed no check, or one whose method was not recorded. */
export const lastCheckMethod = ({ checkedAt, checkedBy }: Proof): LoginMethod | undefined =>
  checkedBy?.at === checkedAt ? checkedBy?.method : undefined;

/** Only what is needed later, since every request reads its session. */
const loginPolicyIn = ({ policy: { methods, required } = {} }: LoginDecision): Proof['loginPolicy'] =>
  methods || required ? { methods, required: required || undefined } : undefined;

export function newProof(id: string, userId: string, decision: LoginDecision): Proof {
  const { checkedAt, generation, endingsSeen, factorId } = decision;
  const factorIds = factorId === undefined ? undefined : [factorId];
  const [checkedBy, loginPolicy] = [checkIn(decision), loginPolicyIn(decision)];
  return { id, userId, checkedAt, checkedBy, generation, endingsSeen, factorIds, loginPolicy };
}

/** The proof of a signed-in user who has passed another check. */
export function withCheck(proof: Proof, decision: LoginDecision): Proof {
  const { checkedAt, endingsSeen, factorId } = decision;
  const used = proof.factorIds && [...new Set([...proof.factorIds, ...(factorId ? [factorId] : [])])];
  const factorIds = used && used.length <= MAX_FACTOR_IDS ? used : undefined;
  return {
    ...proof,
    checkedAt,
    checkedBy: checkIn(decision, proof.checkedBy),
    endingsSeen,
    factorIds,
    stepUps: (proof.stepUps ?? 0) + 1,
    isOld: undefined,
  };
}

export const wasCheckedWithin = (proof: Proof | undefined, seconds: number): boolean =>
  proof?.checkedAt !== undefined && Date.now() - proof.checkedAt < seconds * SECOND;
