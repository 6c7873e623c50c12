import { refuseMethod } from '../access/allowed-methods';
import { decisionFor, passCheck } from '../access/passed-check';
import type { LoginMethod } from '../access/proof';
import type { Fields, RequestContext } from '../core/context';
import type { MethodName } from '../core/public-types';
import { refuse, type Outcome } from '../core/refusal';
import { loginFactors, signatureNamed, signatureOf } from '../kinds';
import type { Signature } from '../kinds/kind';
import { completeChallenge, loadChallenge, type OpenChallenge, type Passed } from '../login/challenge';
import type { StoredFactor } from '../records/account';
import { Ceremonies } from './ceremonies';

/* Passing a login or a step-up by a signature. Nobody can guess one, so it costs no attempt and no wait holds it up. */

interface Signing extends OpenChallenge {
  signature: Signature;
  /** Those that may sign. */
  factors: StoredFactor[];
  ceremonies: Ceremonies;
}

async function loadSigning(context: RequestContext, method: MethodName): Promise<Outcome<Signing>> {
  const open = await loadChallenge(context);
  if (!open.ok) return open;
  const barred = refuseMethod(open, method);
  if (barred) return barred;
  const signature = signatureNamed(method);
  const factors = loginFactors(open.account).filter(
    (each) => !each.suspended && signatureOf(each) === signature,
  );
  return { ...open, signature, factors, ceremonies: new Ceremonies(context, open.id, 'login') };
}

export async function askForSignature(
  context: RequestContext,
  method: MethodName,
): Promise<Outcome<{ options: object }>> {
  const open = await loadSigning(context, method);
  if (!open.ok) return open;
  const options = open.signature.options(context, open.factors, await open.ceremonies.open());
  return options ? { ok: true, options } : refuse('no_method');
}

export async function verifySignature(
  context: RequestContext,
  method: MethodName,
  { response }: Fields,
): Promise<Outcome<Passed>> {
  const open = await loadSigning(context, method);
  if (!open.ok) return open;
  const { account, factors, ceremonies } = open;
  const checked = await open.signature.check(context, factors, { response, takeCeremony: ceremonies.take });
  if (!checked.ok) return checked;

  const decision = decisionFor(account, method as LoginMethod, checked.factor.id);
  return passCheck(context, open, (draft) => completeChallenge(context, draft, decision, open));
}
