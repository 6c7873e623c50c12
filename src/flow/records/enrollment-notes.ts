import { DAY } from '../../support/time';
import type { UserContext } from '../core/context';
import { userKey } from './account';
import { expiringRecord, RecordGroup } from './expiring-records';

/** What one user's tries at enrolling one credential have left behind at VIP, for the next try to build on. */
interface EnrollmentNote {
  /** The credential that was bought for an e-mail address. */
  serviceId?: string;
  /** ActivateToken was called, and did not refuse. */
  activated?: true;
  expiresAt: number;
}

const LIFETIME = 30 * DAY;

export interface NoteKeeper {
  note: EnrollmentNote | undefined;
  write(facts: Omit<EnrollmentNote, 'expiresAt'>): Promise<void>;
  drop(): Promise<void>;
}

export async function loadEnrollmentNote(context: UserContext, credentialKey: string): Promise<NoteKeeper> {
  const types = { note: expiringRecord<EnrollmentNote>(`enrolling:${credentialKey}`) };
  const group = new RecordGroup<Pick<NoteKeeper, 'note'>>(context.storage, userKey(context.userId), types);
  await group.load();
  return {
    note: group.current().note,
    write: (facts) =>
      group.change((draft) => {
        draft.note = { ...draft.note, ...facts, expiresAt: Date.now() + LIFETIME };
      }),
    drop: () =>
      group.change((draft) => {
        draft.note = undefined;
      }),
  };
}
