import { attempt, type Shared } from '../attempt';
import { emit } from '../events';
import { addFactor } from '../holdings';
import { complete, isLive, type Pass } from '../login/challenge';
import type { Meter } from '../meter';
import type { Grant } from '../proof';
import { factorView, vipCredential, type StoredFactor } from '../records/account';
import type { Ledger, Send } from '../records/ledger';
import { makeRecoveryCodes } from '../records/recovery-codes';
import { endingCount } from '../records/ended-sessions';
import { refuse, type Outcome, type Refusal } from '../refusal';
import { setSendState } from '../send-limits';
import type { Visit } from '../services';
import { isTemporary } from '../tokens';
import { isVipError, refusalFor } from '../trouble';
import { claimForEveryone, marksOf, wasUsed } from '../used-codes';
import type { Factor } from '../views';
import { refuseEnroller, type Candidate, type Enrollment } from './enrollment';

export interface Enrolled extends Shared {
  factor: Factor;
  /** Made with the first factor. */
  recoveryCodes?: string[];
  /** Set if this completed a challenge. */
  pass?: Pass;
  /** Set if the user is signed in, had no challenge open, and has now proved a first factor. */
  grant?: Grant;
}

export interface Claim {
  candidate: Candidate;
  code: string;
  nextCode?: string;
  /** Finds the send that the code must come from, for a phone or an address. */
  plan?(ledger: Ledger): Outcome<{ send: Send }>;
  /** The last checks before VIP sees the code. */
  prepare(meter: Meter, send: Send | undefined): Promise<Outcome<{ isEnabled: boolean }>>;
}

const wrongCode = (): Refusal => refuse('invalid_code', { field: 'code' });

/** An unknown, locked or barred credential gets the answer that somebody else's does. */
function refuseCredential(visit: Visit, error: unknown): Refusal {
  const refusal = refusalFor(visit, error);
  return refusal.error === 'factor_unusable' ? refuse('credential_refused') : refusal;
}

/**
 * Has VIP check the code. On a credential that is enabled already, ActivateToken may say yes without looking
 * at it, so only a change of state counts, and otherwise the code is validated.
 */
async function provePossession(
  { client }: Visit,
  meter: Meter,
  { candidate, code, nextCode }: Claim,
  isEnabled: boolean,
): Promise<Outcome<{ activated: boolean; networkAlert?: boolean }>> {
  const credential = vipCredential(candidate);
  if (!isEnabled) {
    try {
      const { sameInitialState } = await meter.ask(client.activateToken({ credential, code, nextCode }));
      if (sameInitialState === false) return { ok: true, activated: true };
    } catch (error) {
      if (!isVipError(error, 'credential_enabled')) throw error;
    }
  }
  if (nextCode !== undefined) {
    await meter.ask(client.synchronize({ credential, code, nextCode }));
    return { ok: true, activated: false };
  }
  const { category, networkAlert } = await meter.ask(client.validate({ credential, code }));
  return isTemporary(category) ? wrongCode() : { ok: true, activated: false, networkAlert };
}

interface Stored {
  factor: StoredFactor;
  recoveryCodes: string[] | undefined;
  sendId: string | undefined;
  marks: string[];
}

/** The last step of every enrollment: the code is checked, and the credential becomes a factor. */
export function proveAndStore(
  visit: Visit,
  enrollment: Enrollment,
  claim: Claim,
): Promise<Outcome<Enrolled>> {
  const { candidate, code, nextCode } = claim;
  const { secret, generation, account, sheet } = enrollment;
  const marks = marksOf(candidate, code, nextCode);

  async function check({ send }: { send?: Send }, meter: Meter): Promise<Outcome<Stored>> {
    let proved;
    try {
      const prepared = await claim.prepare(meter, send);
      proved = prepared.ok ? await provePossession(visit, meter, claim, prepared.isEnabled) : prepared;
    } catch (error) {
      return refuseCredential(visit, error);
    }
    if (!proved.ok) return proved;
    if (!(await claimForEveryone(visit, marks))) return wrongCode();

    const codes = makeRecoveryCodes();
    const activated = proved.activated && candidate.type === 'token' ? true : undefined;
    const added = await addFactor(
      visit,
      { ...candidate, activated },
      { guard: (current) => refuseEnroller(visit, generation, current), recoveryCodes: codes },
    );
    if (!added.ok) return added;
    if (proved.networkAlert) emit(visit, 'network_alert', { factorId: added.factor.id });
    if (added.isFirst) emit(visit, 'recovery_codes_made', {});
    return {
      ok: true,
      factor: added.factor,
      recoveryCodes: added.isFirst ? codes : undefined,
      sendId: send?.id,
      marks,
    };
  }

  return attempt(visit, sheet, {
    purpose: 'enrollment',
    account,
    secret,
    request: ['enroll', marks],
    plan: ({ ledger }): Outcome<{ send?: Send }> =>
      wasUsed(ledger, marks) ? wrongCode() : (claim.plan?.(ledger) ?? { ok: true }),
    check,
    finish(draft, { factor, recoveryCodes, sendId }): Outcome<Enrolled> {
      setSendState(draft.ledger, sendId, 'used');
      if (sendId !== undefined) draft.pending = undefined;

      const enrolled = { ok: true, factor: factorView(factor), recoveryCodes } as const;
      // A further factor is no check of the user: whoever adds it has just chosen it.
      if (!recoveryCodes) return enrolled;
      const how = {
        method: candidate.type,
        factorId: factor.id,
        checkedAt: Date.now(),
        endingsSeen: endingCount(account),
      };
      if (visit.proof && !isLive(draft.challenge, account))
        return { ...enrolled, grant: { ...how, generation } };
      const completed = complete(visit, draft, how);
      return completed.ok ? { ...enrolled, pass: completed.pass } : completed;
    },
  });
}
