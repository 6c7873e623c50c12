import { digest, unseal } from '../../support/secrets';
import { allows, approvalAllowance, type Allowance } from '../access/allowed-methods';
import { refuseIfEnded } from '../access/liveness';
import { passCheck } from '../access/passed-check';
import type { LoginPolicy } from '../access/policy';
import type { SignedInContext } from '../core/context';
import { emit } from '../core/events';
import type { ConfirmMethod, MethodName } from '../core/methods';
import type { CallOutcome, ConfirmationState } from '../core/public-types';
import { refuse, type Outcome, type Refusal } from '../core/refusal';
import { methodsOf } from '../kinds';
import type { Transaction } from '../kinds/kind';
import { loadUserWithPushes, type PollOptions } from '../push/follow';
import { refuseSuspended, type StoredFactor } from '../records/account';
import { expiringRecord } from '../records/expiring-records';
import { rateLimitRecord, type UserRecords, type WithRateLimits } from '../records/rate-limit-state';

/** One way to approve. */
export interface Option {
  method: ConfirmMethod;
  factorId: string;
  /** For a signer. */
  challenge?: string;
}

export interface LiveOption extends Option {
  factor: StoredFactor;
}

export interface Approval {
  method: ConfirmMethod;
  factorId: string;
  at: number;
  transactionId?: string;
}

/** What is being approved. It may hold anything that a form does, so it is stored encrypted. */
export interface Subject {
  details: Record<string, string>;
  /** The SMS for each factor whose number can take one. */
  smsTexts: Record<string, string>;
  call?: Transaction['call'];
  /** What the page needs to send the request again. */
  replay: unknown;
}

export interface Confirmation {
  id: string;
  expiresAt: number;
  state: ConfirmationState;
  sealedSubject: string;
  options: Option[];
  /** The options by push, under the name that the stored format gives them. `position` is their place among all options. */
  phoneOptions?: (Option & { position: number })[];
  /** What the option `policy` said of the request, if it listed methods. */
  policy?: LoginPolicy;
  /** The code that went out last. */
  sent?: { factorId: string; transactionId: string; sendId: string; at: number };
  call?: { factorId: string; transactionId: string; sendId: string; code: string; pollAt: number };
  callOutcome?: CallOutcome;
  approval?: Approval;
}

export interface ConfirmationRecords extends WithRateLimits {
  confirmation: Confirmation | undefined;
}

export interface OpenConfirmation extends UserRecords<ConfirmationRecords>, Allowance {
  confirmation: Confirmation;
}

/** An id is the digest of the request, then a nonce. So the same request, sent again, finds its confirmation. */
export const bindingOf = (id: string): string => id.slice(0, 32);

/** The key depends on the proof, so no other session can even find the record. */
export const confirmationKey = ({ proof }: Pick<SignedInContext, 'proof'>, binding: string): string =>
  `confirmation:${digest(proof.id, binding)}`;

export async function readRecords(
  context: SignedInContext,
  binding: string,
  options?: PollOptions,
): Promise<Outcome<UserRecords<ConfirmationRecords>>> {
  const types = {
    rateLimits: rateLimitRecord,
    confirmation: expiringRecord<Confirmation>(confirmationKey(context, binding)),
  };
  const { account, group } = await loadUserWithPushes(context, types, options);
  return refuseIfEnded(context, account) ?? { ok: true, account, group };
}

export async function loadConfirmation(
  context: SignedInContext,
  id: string,
  options?: PollOptions,
): Promise<Outcome<OpenConfirmation>> {
  const read = await readRecords(context, bindingOf(id), options);
  if (!read.ok) return read;
  const { confirmation } = read.group.current();
  if (confirmation?.id !== id) return refuse('confirmation_closed');
  const { policy = {} } = confirmation;
  return { ...read, confirmation, ...approvalAllowance(context, read.account, { policy }) };
}

/** The draft's confirmation, if it is still this one and still undecided. */
export function findUndecided({ confirmation }: ConfirmationRecords, id: string): Confirmation | undefined {
  const isUndecided = confirmation?.state === 'open' || confirmation?.state === 'calling';
  return isUndecided && confirmation.id === id ? confirmation : undefined;
}

/** Like `loadConfirmation`, but refuses one that has been approved or denied. */
export async function loadUndecided(
  context: SignedInContext,
  id: string,
): Promise<Outcome<OpenConfirmation>> {
  const open = await loadConfirmation(context, id);
  return !open.ok || findUndecided(open.group.current(), id) ? open : refuse('confirmation_closed');
}

export const subjectOf = ({ proof }: SignedInContext, { sealedSubject }: Confirmation): Subject =>
  unseal(proof.id, sealedSubject) as Subject;

function allOptions({ options, phoneOptions = [] }: Confirmation): Option[] {
  const all = [...options];
  for (const { position, ...option } of phoneOptions) all.splice(position, 0, option);
  return all;
}

/** The options whose factor the user still has, and may still use. */
export const liveOptions = ({ confirmation, account, allowed }: OpenConfirmation): LiveOption[] =>
  allOptions(confirmation).flatMap((option) => {
    const factor = account.factors.find(({ id, suspended }) => id === option.factorId && !suspended);
    const isUsable =
      factor && methodsOf(factor).includes(option.method) && allows({ allowed }, option.method);
    return isUsable ? [{ ...option, factor }] : [];
  });

/** Why the user may not approve with this factor by this method, if there is a reason. */
export function refuseOption(
  open: OpenConfirmation,
  factor: StoredFactor,
  method: MethodName | undefined,
): Refusal | undefined {
  if (factor.suspended) return refuseSuspended(factor);
  if (liveOptions(open).some((each) => each.factorId === factor.id && each.method === method))
    return undefined;
  const isBarred = methodsOf(factor).some((each) => each === method && !allows(open, each));
  return refuse(isBarred ? 'method_forbidden' : 'method_not_offered', { factorId: factor.id });
}

export function approve(confirmation: Confirmation, how: Omit<Approval, 'at'>): Approval {
  confirmation.state = 'approved';
  delete confirmation.call;
  delete confirmation.callOutcome;
  return (confirmation.approval = { ...how, at: Date.now() });
}

export function reportApproval(
  context: SignedInContext,
  type: 'confirmation_approved' | 'confirmation_used',
  confirmationId: string,
  { method, factorId, transactionId }: Approval,
): void {
  emit(context, type, { confirmationId, method, factorId, transactionId });
}

/**
 * Stores an approval by a push, a call or a passkey. `spend` uses up the push or the call in the same atomic step, and
 * gives `false` if another request has done so. A typed code goes through `tryCode` instead.
 */
export async function approveConfirmation(
  context: SignedInContext,
  open: OpenConfirmation,
  how: Omit<Approval, 'at'>,
  spend: (draft: ConfirmationRecords) => boolean = () => true,
): Promise<Outcome> {
  const { id } = open.confirmation;
  const use = (draft: ConfirmationRecords): Outcome<{ approval: Approval }> => {
    const confirmation = spend(draft) && findUndecided(draft, id);
    return confirmation ? { ok: true, approval: approve(confirmation, how) } : refuse('confirmation_closed');
  };
  const pushedTokenId = how.method === 'push' ? how.factorId : undefined;
  const passed = await passCheck(context, open, use, { pushedTokenId });
  if (passed.ok) reportApproval(context, 'confirmation_approved', id, passed.approval);
  return passed;
}

/** Also takes back an approval that is not used yet. */
export async function cancelConfirmation(
  context: SignedInContext,
  id: string,
): Promise<Outcome<{ subject: Subject }>> {
  const open = await loadConfirmation(context, id);
  if (!open.ok) return open;
  const before = await open.group.change(({ confirmation }) => {
    if (confirmation?.id !== id) return undefined;
    const { state } = confirmation;
    confirmation.state = 'denied';
    delete confirmation.call;
    delete confirmation.approval;
    return state;
  });
  if (before === undefined) return refuse('confirmation_closed');
  if (before !== 'denied') emit(context, 'confirmation_denied', { confirmationId: id, cause: 'cancelled' });
  return { ok: true, subject: subjectOf(context, open.confirmation) };
}
