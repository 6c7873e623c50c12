import { digest } from '../../support/secrets';
import { endingCount } from '../access/ended-sessions';
import type { Proof } from '../access/proof';
import type { RequestContext, Services } from '../core/context';
import type { Outcome } from '../core/refusal';
import { packToken, unpackToken } from '../core/token-text';
import { readAccount } from '../records/account';
import { bindingOf, confirmationKey } from './confirmation';
import { presentTransaction, type PresentedRequest, type VipConfirmation } from './open-or-spend-approval';
import { openConfirmationRecord } from './store-confirmation';

/*
 * A confirmation token takes the place of a session, for one confirmation of `api.confirm`. It brings a proof that holds
 * no check, so every rule of confirmations runs as it does for a session.
 *
 * The token has no record of its own. The proof's id is a hash of the whole token, and a confirmation is stored under
 * that id. So a token that was forged or altered, or that another API gave, finds no confirmation.
 */

export interface ConfirmationToken {
  /** What the client sends. A secret. */
  value: string;
  proof: Proof;
}

function parseToken(
  { instanceName }: Services,
  apiName: string,
  value: unknown,
): ConfirmationToken | undefined {
  const [userId, purpose, generation, endingsSeen] = unpackToken(value);
  if (typeof value !== 'string' || typeof userId !== 'string' || purpose !== 'confirmation') return undefined;
  if (typeof generation !== 'number' || typeof endingsSeen !== 'number') return undefined;
  const id = digest('confirmation token', instanceName, apiName, value);
  return { value, proof: { id, userId, generation, endingsSeen } };
}

/** Whatever ends the user's sessions from now on ends the token too. */
async function newToken(context: RequestContext, apiName: string): Promise<ConfirmationToken> {
  const account = await readAccount(context);
  const value = packToken([context.userId, 'confirmation', account.generation, endingCount(account)]);
  return parseToken(context, apiName, value) as ConfirmationToken;
}

/** Gives the token that a client has sent, if it belongs to the confirmation `id` and that confirmation still exists. */
export async function findConfirmationToken(
  services: Services,
  apiName: string,
  { sent, id }: { sent: unknown; id: string },
): Promise<ConfirmationToken | undefined> {
  const token = parseToken(services, apiName, sent);
  if (!token) return undefined;
  const key = confirmationKey(token, bindingOf(id));
  const record = await openConfirmationRecord({ ...services, userId: token.proof.userId }, key);
  return record.current().confirmation?.id === id ? token : undefined;
}

type Presented = Outcome<
  { approved: VipConfirmation } | { confirmationId: string; confirmationToken: string }
>;

/**
 * Like `presentTransaction`, for a user whom the app's own token has named. `sent` is the confirmation token that came
 * with the request, if one did. Each new confirmation gets a new token.
 */
export async function presentTransactionWithToken(
  context: RequestContext,
  apiName: string,
  { sent, transaction }: { sent: unknown; transaction: PresentedRequest },
): Promise<Presented> {
  async function present({ proof, value }: ConfirmationToken, opensNone?: true): Promise<Presented> {
    const outcome = await presentTransaction({ ...context, proof }, { ...transaction, opensNone });
    return 'confirmationId' in outcome ? { ...outcome, confirmationToken: value } : outcome;
  }

  const held = parseToken(context, apiName, sent);
  const resumed = held?.proof.userId === context.userId ? await present(held, true) : undefined;
  if (resumed?.ok) return resumed;

  const opened = await present(await newToken(context, apiName));
  // Opening a confirmation asks VIP's directory about the user. If a factor was removed there, that ends all of the
  // user's tokens, including the one just made. So we try once more with another.
  return !opened.ok && opened.reason === 'forbidden' ? present(await newToken(context, apiName)) : opened;
}
