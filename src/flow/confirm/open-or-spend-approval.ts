import { digest, randomId, seal } from '../../support/secrets';
import { SECOND } from '../../support/time';
import { allows, approvalAllowance, type Allowance } from '../access/allowed-methods';
import { listSameMethods } from '../access/policy';
import { warnIfListIsUnprotected } from '../access/policy-warnings';
import type { SignedInContext } from '../core/context';
import { emit } from '../core/events';
import type { ConfirmMethod } from '../core/methods';
import type { Factor } from '../core/public-types';
import { refuse, type Outcome } from '../core/refusal';
import { syncDirectory } from '../directory/sync';
import { codeMethodOf, factorView, methodsOf } from '../kinds';
import type { Offer, Transaction } from '../kinds/kind';
import { withPushLookups } from '../push/lookups';
import { canPush, mayTakePush } from '../push/state';
import { offerPush } from '../push/vip-calls';
import type { Account, StoredFactor } from '../records/account';
import type { UserRecords } from '../records/rate-limit-state';
import { offerCall } from './call';
import {
  confirmationKey,
  findUndecided,
  liveOptions,
  readRecords,
  reportApproval,
  type Confirmation,
  type ConfirmationRecords,
  type Option,
  type Subject,
} from './confirmation';
import { extendConfirmation, MAX_SUBJECT_BYTES, storeConfirmation } from './store-confirmation';

/** How the request that reached the handler was approved. */
export interface VipConfirmation {
  id: string;
  method: ConfirmMethod;
  factor: Factor;
  /** When the user approved. */
  time: Date;
  /** VIP's id for the SMS or the call. Tokens and signers have none. */
  transactionId?: string;
}

/** A request that needs approval. */
export interface PresentedRequest extends Omit<Transaction, 'id'>, Pick<Subject, 'replay'> {
  /** Equal only for the identical request: its method, URL and body. */
  request: string;
  methods: readonly ConfirmMethod[];
  /** The confirmation whose page sent the request again, if one did. */
  resentBy?: string | undefined;
  /** If no confirmation of this request is approved or waiting, the request is refused, and none is opened. */
  opensNone?: true;
}

/** Lets a request through if it is approved, and otherwise gives the confirmation that it waits for. */
export async function presentTransaction(
  context: SignedInContext,
  transaction: PresentedRequest,
): Promise<Outcome<{ approved: VipConfirmation } | { confirmationId: string }>> {
  const binding = digest(context.proof.id, transaction.request, transaction.details);
  const policy = await context.policy('confirmation');
  const demand = { policy, guardMethods: transaction.methods };
  await warnIfListIsUnprotected(context, demand);
  const stored = await readRecords(context, binding);
  if (!stored.ok) return stored;
  const approved = await useApproval(context, stored, approvalAllowance(context, stored.account, demand));
  if (approved) return { ok: true, approved };

  await syncDirectory(context);
  const read = context.settings.directory ? await readRecords(context, binding) : stored;
  if (!read.ok) return read;
  const { account, group } = read;
  const allowance = approvalAllowance(context, account, demand);
  const { confirmation: current } = group.current();
  // A reload or a second click must not ask the user to approve the same payment again.
  if (!current && transaction.resentBy?.startsWith(binding)) return refuse('confirmation_closed');
  const waiting = current && findUndecided(group.current(), current.id);
  if (
    waiting &&
    listSameMethods(waiting.policy, policy) &&
    liveOptions({ ...read, ...allowance, confirmation: waiting }).length > 0
  ) {
    await extendConfirmation(context, group, waiting.id);
    return { ok: true, confirmationId: waiting.id };
  }
  if (transaction.opensNone) return refuse('confirmation_closed');

  const lookedUp = await withPushLookups(context, account);
  const offered = approvalAllowance(context, lookedUp, demand);
  const methods = transaction.methods.filter((method) => allows(offered, method));
  const made = await makeConfirmation(context, lookedUp, binding + randomId(9), { ...transaction, methods });
  if (policy.methods) made.policy = policy;
  if (made.options.length === 0 && !made.phoneOptions) {
    const isPushUnknown = (factor: StoredFactor): boolean =>
      !factor.suspended && mayTakePush(context, factor) && !canPush(context, factor);
    // The user may well have a method, but VIP has not said so yet.
    const awaitsVip = methods.includes('push') && lookedUp.factors.some(isPushUnknown);
    if (awaitsVip) return refuse('unavailable');
    return refuse(account.directory?.state === 'locked' ? 'user_locked' : 'no_method');
  }
  if (made.sealedSubject.length > MAX_SUBJECT_BYTES) return refuse('too_large');
  const confirmationId = await storeConfirmation(context, group, confirmationKey(context, binding), made);
  if (confirmationId === made.id) emit(context, 'confirmation_opened', { confirmationId });
  return { ok: true, confirmationId };
}

/** Of any number of identical requests, one takes the approval. */
async function useApproval(
  context: SignedInContext,
  { account, group }: UserRecords<ConfirmationRecords>,
  allowance: Allowance,
): Promise<VipConfirmation | undefined> {
  const used = await group.change((draft) => {
    const { confirmation } = draft;
    if (confirmation?.state !== 'approved') return undefined;
    draft.confirmation = undefined;
    return confirmation;
  });
  const factor = account.factors.find(({ id, suspended }) => id === used?.approval?.factorId && !suspended);
  if (!used?.approval || !factor || !allows(allowance, used.approval.method)) return undefined;

  const { method, at, transactionId } = used.approval;
  reportApproval(context, 'confirmation_used', used.id, used.approval);
  return { id: used.id, method, factor: factorView(factor), time: new Date(at), transactionId };
}

/** What a confirmation must store to offer this method on this factor. Gives `undefined` if the factor lacks the method. */
async function offerOf(
  context: SignedInContext,
  method: ConfirmMethod,
  factor: StoredFactor,
  transaction: Transaction,
): Promise<Offer | undefined> {
  if (!methodsOf(factor).includes(method)) return undefined;
  switch (method) {
    case 'push':
      return canPush(context, factor) ? offerPush(transaction) : undefined;
    case 'call':
      return offerCall(transaction);
    case 'passkey':
      return {};
    case 'token':
    case 'totp':
    case 'signer':
    case 'sms':
    case 'voice':
      return (await codeMethodOf(factor)?.offer?.(context, factor, transaction)) ?? {};
    default:
      return method satisfies never;
  }
}

async function makeConfirmation(
  context: SignedInContext,
  account: Account,
  id: string,
  transaction: PresentedRequest,
): Promise<Confirmation> {
  const { details, call, replay, methods } = transaction;
  const smsTexts: Subject['smsTexts'] = {};
  const options: Option[] = [];
  const pushOptions: Confirmation['phoneOptions'] = [];

  for (const method of methods) {
    for (const factor of account.factors.filter(({ suspended }) => !suspended)) {
      const offer = await offerOf(context, method, factor, { ...transaction, id });
      if (offer?.whyNot !== undefined) {
        const message = `vip.confirm does not offer the method '${method}' for this request: ${offer.whyNot}.`;
        emit(context, 'confirmation_method_omitted', { method, message });
      } else if (offer && method === 'push') {
        pushOptions.push({ method, factorId: factor.id, position: options.length + pushOptions.length });
      } else if (offer) {
        if (offer.text !== undefined) smsTexts[factor.id] = offer.text;
        options.push({ method, factorId: factor.id, challenge: offer.challenge });
      }
    }
  }
  return {
    id,
    expiresAt: Date.now() + context.settings.limits.challengeSeconds * SECOND,
    state: 'open',
    sealedSubject: seal(context.proof.id, { details, smsTexts, call, replay } satisfies Subject),
    options,
    ...(pushOptions.length > 0 && { phoneOptions: pushOptions }),
  };
}
