import { stateAtVip } from '../account/inactive-factors';
import type { UserContext } from '../core/context';
import { bestEffort } from '../core/outages';
import { isAboutCredential, isVipError } from '../core/vip-errors';
import { credentialKey, kindOf } from '../kinds';
import type { Proved } from '../kinds/kind';
import { userKey, type CredentialRef } from '../records/account';
import { ENROLLMENT_NOTE_LIFE, expiringRecord, RecordGroup } from '../records/expiring-records';

/** What one user's tries at enrolling one credential have left behind at VIP, for the next try to build on. */
interface EnrollmentNote {
  /** The credential that was bought for an e-mail address. */
  serviceId?: string;
  /** ActivateToken was called, and did not refuse. */
  activated?: true;
  expiresAt: number;
}

interface NoteKeeper {
  note: EnrollmentNote | undefined;
  write(facts: Omit<EnrollmentNote, 'expiresAt'>): Promise<void>;
  drop(): Promise<void>;
}

async function loadEnrollmentNote(context: UserContext, credentialKey: string): Promise<NoteKeeper> {
  const types = { note: expiringRecord<EnrollmentNote>(`enrolling:${credentialKey}`) };
  const group = new RecordGroup<Pick<NoteKeeper, 'note'>>(context.storage, userKey(context.userId), types);
  await group.load();
  return {
    note: group.current().note,
    write: (facts) =>
      group.change((draft) => {
        draft.note = { ...draft.note, ...facts, expiresAt: Date.now() + ENROLLMENT_NOTE_LIFE };
      }),
    drop: () =>
      group.change((draft) => {
        draft.note = undefined;
      }),
  };
}

/* Each service ID that is registered costs the account a credential, so a user's tries at one address share one. */

/** The candidate with the service ID of an earlier try, if that can still be used. */
export async function reuseServiceId<Ref extends CredentialRef>(
  context: UserContext,
  ref: Ref,
): Promise<Ref> {
  if (ref.serviceId === undefined) return ref;
  const { serviceId } = (await loadEnrollmentNote(context, credentialKey(ref))).note ?? {};
  if (serviceId === undefined || serviceId === ref.serviceId) return ref;
  const earlier = { ...ref, serviceId };
  const state = (await stateAtVip(context, earlier)) ?? 'new';
  return state === 'new' || state === 'enabled' ? earlier : ref;
}

/** Runs `send`, and keeps the service ID for the next try unless VIP refuses it. */
export async function keepingServiceId<Sent>(
  context: UserContext,
  ref: CredentialRef,
  send: () => Promise<Sent>,
): Promise<Sent> {
  const { serviceId } = ref;
  if (serviceId === undefined) return send();
  const keeper = await bestEffort(context, loadEnrollmentNote(context, credentialKey(ref)));
  if (!keeper) return send();
  await bestEffort(context, keeper.write({ serviceId }));
  return send().catch(async (error: unknown) => {
    if (isAboutCredential(error)) await bestEffort(context, keeper.drop());
    throw error;
  });
}

/*
 * If a store fails or a reply is lost after ActivateToken, the next try finds the token enabled, as if by somebody
 * else, and its removal would leave it active. So the activation is noted first.
 */

export interface ActivationNote {
  /** Runs a kind's proof, which calls `beforeActivating` if it comes to that. */
  during(prove: (beforeActivating: () => Promise<void>) => Promise<Proved>): Promise<Proved>;
  /** For when the account holds the factor, and so says itself who activated it. */
  close(): Promise<void>;
}

export async function openActivationNote(context: UserContext, ref: CredentialRef): Promise<ActivationNote> {
  if (!kindOf(ref).hasCredentialId) {
    const nothing = (): Promise<void> => Promise.resolve();
    return { during: (prove) => prove(nothing), close: nothing };
  }
  const keeper = await loadEnrollmentNote(context, credentialKey(ref));
  const earlier = keeper.note?.activated;
  const close = (): Promise<void> => bestEffort(context, keeper.drop());
  return {
    close,
    async during(prove) {
      const proved = await prove(() => keeper.write({ activated: true })).catch(async (error: unknown) => {
        if (!earlier && !(isVipError(error) && error.outcome === 'unknown')) await close();
        throw error;
      });
      if (!earlier && !(proved.ok && proved.activated)) await close();
      return proved.ok ? { ...proved, activated: proved.activated ?? earlier } : proved;
    },
  };
}
