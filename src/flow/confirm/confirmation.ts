import { digest, unseal } from '../../support/secrets';
import { allows, approvalAllowance, type Allowance } from '../access/allowed-methods';
import { refuseIfEnded } from '../access/liveness';
import type { LoginPolicy } from '../access/policy';
import type { SignedInContext } from '../core/context';
import { emit } from '../core/events';
import type { CallOutcome, ConfirmationState, ConfirmMethod } from '../core/public-types';
import { refuse, type Outcome } from '../core/refusal';
import { kindOf } from '../kinds';
import type { Method, Transaction } from '../kinds/kind';
import { refuseSuspended, type StoredFactor } from '../records/account';
import { expiringRecord } from '../records/expiring-records';
import { loadUser, rateLimitRecord, type UserRecords, type WithRateLimits } from '../records/rate-limit-state';

/** One way to approve. */
export interface Option {
  method: ConfirmMethod;
  factorId: string;
  /** For a signer. */
  challenge?: string;
}

export interface LiveOption extends Option {
  factor: StoredFactor;
  /** The method that `method` names. */
  via: Method;
}

export interface Approval {
  method: ConfirmMethod;
  factorId: string;
  at: number;
  transactionId?: string;
}

/** What is being approved. It may hold anything that a form does, so it is stored sealed. */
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
  /** Kept apart, since an earlier release would take a typed code for them. `position` is their place among all. */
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

/** An id is the digest of the request that it is bound to, then a nonce. So the request, sent again, finds it. */
const BINDING_LENGTH = 32;

/** The key depends on the proof, so no other session can even find the record. */
export const confirmationKey = ({ proof }: SignedInContext, binding: string): string =>
  `confirmation:${digest(proof.id, binding)}`;

export async function readRecords(
  context: SignedInContext,
  binding: string,
): Promise<Outcome<UserRecords<ConfirmationRecords>>> {
  const { account, group } = await loadUser(context, {
    rateLimits: rateLimitRecord,
    confirmation: expiringRecord<Confirmation>(confirmationKey(context, binding)),
  });
  return refuseIfEnded(context, account) ?? { ok: true, account, group };
}

export async function loadConfirmation(
  context: SignedInContext,
  id: string,
): Promise<Outcome<OpenConfirmation>> {
  const read = await readRecords(context, id.slice(0, BINDING_LENGTH));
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
    const via = factor && kindOf(factor).methods.find(({ name }) => name === option.method);
    return via && allows({ allowed }, option.method) ? [{ ...option, factor, via }] : [];
  });

/** The option by which this factor can be used, among those whose method `suits`. */
export function optionFor(
  open: OpenConfirmation,
  factor: StoredFactor,
  suits: (method: Method) => unknown,
): Outcome<{ option: LiveOption }> {
  if (factor.suspended) return refuseSuspended(factor);
  const option = liveOptions(open).find(({ factorId, via }) => factorId === factor.id && suits(via));
  if (option) return { ok: true, option };
  const isBarred = kindOf(factor).methods.some((method) => suits(method) && !allows(open, method.name));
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
