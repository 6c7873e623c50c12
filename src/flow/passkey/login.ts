import { refuseMethod } from '../access/allowed-methods';
import { decisionFor, passCheck } from '../access/passed-check';
import type { Fields, RequestContext } from '../core/context';
import { refuse, type Outcome } from '../core/refusal';
import { isPasskey, loginFactors } from '../kinds';
import { loadChallenge, spendChallenge, type OpenChallenge, type Passed } from '../login/challenge';
import type { StoredFactor } from '../records/account';
import { authenticationOptions, verifyAuthentication } from './authentication';
import { Ceremonies } from './ceremonies';

/*
 * A login or a step-up by passkey. `POST /passkey/options` calls `passkeyLoginOptions`, the browser has the passkey
 * sign them, and `POST /passkey` calls `verifyPasskeyLogin`. VIP plays no part. Nobody can guess a signature, so a
 * failure does not count as a wrong code, and a lockout does not stop a passkey.
 */

async function openPasskeyLogin(
  context: RequestContext,
): Promise<Outcome<OpenChallenge & { passkeys: StoredFactor[]; ceremonies: Ceremonies }>> {
  const open = await loadChallenge(context);
  if (!open.ok) return open;
  const barred = refuseMethod(open, 'passkey');
  if (barred) return barred;
  const passkeys = loginFactors(open.account).filter((factor) => isPasskey(factor) && !factor.suspended);
  return { ...open, passkeys, ceremonies: new Ceremonies(context, open.id, 'login') };
}

export async function passkeyLoginOptions(context: RequestContext): Promise<Outcome<{ options: object }>> {
  const open = await openPasskeyLogin(context);
  if (!open.ok) return open;
  const options = authenticationOptions(context, open.passkeys, await open.ceremonies.open());
  return options ? { ok: true, options } : refuse('no_method');
}

export async function verifyPasskeyLogin(
  context: RequestContext,
  { response }: Fields,
): Promise<Outcome<Passed>> {
  const open = await openPasskeyLogin(context);
  if (!open.ok) return open;
  const checked = await verifyAuthentication(context, open.passkeys, open.ceremonies, response);
  if (!checked.ok) return checked;

  const decision = decisionFor(open.account, 'passkey', checked.factor.id);
  return passCheck(context, open, (draft) => spendChallenge(context, draft, decision, open));
}
