import { createHash } from 'node:crypto';
import { digest, randomId, seal } from '../../support/secrets';
import { SECOND } from '../../support/time';
import { emit } from '../core/events';
import { factorView, isPhone, type Account, type StoredFactor } from '../records/account';
import { refuse, type Outcome } from '../core/refusal';
import type { SignedInContext } from '../core/context';
import { bestEffort } from '../core/outages';
import type { ConfirmMethod, Factor } from '../core/public-types';
import {
  confirmationKey,
  liveOptions,
  readRecords,
  reportApproval,
  undecided,
  type Confirmation,
  type OpenConfirmation,
  type Option,
  type Subject,
} from './confirmation';
import { MAX_SUBJECT_BYTES, storeConfirmation } from './cap-confirmations';
import { CODE_MARK, faultOf, spellOut } from '../kinds/sms-text';

const MAX_CALL_PARAMS = 16;
const CALL_PARAM = /^\P{Cc}{0,1000}$/u;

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
export interface Transaction extends Omit<Subject, 'smsTexts'> {
  /** Equal only for the identical request: its method, URL and body. */
  request: string;
  methods: readonly ConfirmMethod[];
  /** The confirmation whose page sent the request again, if one did. */
  resentBy: string | undefined;
  /** The SMS in the user's language. */
  wordSms: (values: { details: string; code: string }) => string;
}

/** Lets a request through if it is approved, and otherwise gives the confirmation that it waits for. */
export async function presentTransaction(
  context: SignedInContext,
  transaction: Transaction,
): Promise<Outcome<{ approved: VipConfirmation } | { confirmationId: string }>> {
  const binding = digest(context.proof.id, transaction.request, transaction.details);
  const read = await readRecords(context, binding);
  if (!read.ok) return read;
  const { account, group } = read;

  const approved = await useApproval(context, read);
  if (approved) return { ok: true, approved };
  const { confirmation: current } = group.current();
  // A reload or a second click must not ask the user to approve the same payment again.
  if (!current && transaction.resentBy?.startsWith(binding)) return refuse('confirmation_closed');
  const waiting = current && undecided(group.current(), current.id);
  if (waiting && liveOptions({ ...read, confirmation: waiting }).length > 0) {
    return { ok: true, confirmationId: waiting.id };
  }

  const made = await makeConfirmation(context, account, binding + randomId(9), transaction);
  if (made.options.length === 0) return refuse('no_method');
  if (made.sealedSubject.length > MAX_SUBJECT_BYTES) return refuse('too_large');
  const confirmationId = await storeConfirmation(context, group, confirmationKey(context, binding), made);
  if (confirmationId === made.id) emit(context, 'confirmation_opened', { confirmationId });
  return { ok: true, confirmationId };
}

/** Of any number of identical requests, one takes the approval. */
async function useApproval(
  context: SignedInContext,
  { account, group }: Omit<OpenConfirmation, 'confirmation'>,
): Promise<VipConfirmation | undefined> {
  const used = await group.change((draft) => {
    const { confirmation } = draft;
    if (confirmation?.state !== 'approved') return undefined;
    draft.confirmation = undefined;
    return confirmation;
  });
  const factor = account.factors.find(({ id, suspended }) => id === used?.approval?.factorId && !suspended);
  if (!used?.approval || !factor) return undefined;

  const { method, at, transactionId } = used.approval;
  reportApproval(context, 'confirmation_used', used.id, used.approval);
  return { id: used.id, method, factor: factorView(factor), time: new Date(at), transactionId };
}

async function makeConfirmation(
  context: SignedInContext,
  account: Account,
  id: string,
  transaction: Transaction,
): Promise<Confirmation> {
  const { details, call, replay, methods } = transaction;
  const smsTexts: Subject['smsTexts'] = {};
  const options: Option[] = [];
  const factors = account.factors.filter(({ suspended }) => !suspended);

  for (const method of methods.filter((each) => each !== 'call' || fitsCall(context, call))) {
    for (const factor of factors.filter((each) =>
      method === 'call' ? isPhone(each) : each.type === method,
    )) {
      if (method === 'sms') {
        const text = smsFor(context, factor, transaction);
        if (text === undefined) continue;
        smsTexts[factor.id] = text;
      }
      const challenge =
        method === 'signer' ? await challengeFor(context, factor, digest(id, details)) : undefined;
      options.push({ method, factorId: factor.id, challenge });
    }
  }
  return {
    id,
    expiresAt: Date.now() + context.settings.limits.challengeSeconds * SECOND,
    state: 'open',
    sealedSubject: seal(context.proof.id, { details, smsTexts, call, replay } satisfies Subject),
    options,
  };
}

/** The fullest wording that arrives whole. The details are never cut: if they do not fit, there is no SMS. */
function smsFor(
  context: SignedInContext,
  { credential }: StoredFactor,
  transaction: Transaction,
): string | undefined {
  const { appName } = context.settings;
  const details = spellOut(transaction.details);
  const worded = transaction.wordSms({ details, code: CODE_MARK });
  const barest = `${details}. Code: ${CODE_MARK}`;
  const wordings = [...(appName ? [`${appName}: ${worded}`] : []), worded, barest];

  const text = wordings.find((each) => each.split(CODE_MARK).length === 2 && !faultOf(each, credential));
  if (text !== undefined) return text;
  omit(context, 'sms', faultOf(barest, credential) ?? '');
  return undefined;
}

function fitsCall(context: SignedInContext, call: Subject['call']): boolean {
  const values = Object.values(call?.params ?? {});
  const fits = values.length <= MAX_CALL_PARAMS && values.every((value) => CALL_PARAM.test(value));
  if (!fits)
    omit(
      context,
      'call',
      `voice.params may give ${MAX_CALL_PARAMS} values, each a line of up to 1,000 characters`,
    );
  return fits;
}

function omit(context: SignedInContext, method: ConfirmMethod, why: string): void {
  const message = `vip.confirm does not offer the method '${method}' for this request: ${why}.`;
  emit(context, 'confirmation_method_omitted', { method, message });
}

/** Derived from the details and the confirmation's nonce, in the format that VIP says the signer takes. */
async function challengeFor(
  context: SignedInContext,
  { credential }: StoredFactor,
  seed: string,
): Promise<string> {
  const token = await bestEffort(context, context.client.getTokenInformation({ credential }));
  const { challengeFormat = 'NUMERIC', challengeLength = 8 } = token?.challengeResponseFormat ?? {};
  const hex = createHash('sha256').update(seed).digest('hex');
  if (challengeFormat === 'HEX') return hex.slice(0, 40).toUpperCase();
  return BigInt(`0x${hex}`).toString().slice(-challengeLength);
}
