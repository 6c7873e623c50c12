import { SECOND } from '../../support/time';
import type { UserContext } from '../core/context';
import { userKey } from '../records/account';
import { expiringRecord, RecordGroup } from '../records/expiring-records';
import type { ListedConfirmation } from '../records/rate-limit-state';
import { findUndecided, type Confirmation, type ConfirmationRecords } from './confirmation';

/* What one user's confirmations may take up in the store, across all sessions. */

const MAX_CONFIRMATIONS = 10;

/**
 * The size of the encrypted `Subject`. It must hold the largest form, and details that repeat all of it. The option
 * `encryption` adds a third, and the whole record must still fit the stores' 512 kB.
 */
export const MAX_SUBJECT_BYTES = 192 * 1024;

type States = Map<string, Confirmation['state'] | 'gone'>;

export const openConfirmationRecord = (
  { storage, userId }: UserContext,
  key: string,
): Promise<RecordGroup<{ confirmation: Confirmation | undefined }>> =>
  new RecordGroup(storage, userKey(userId), { confirmation: expiringRecord<Confirmation>(key) }).load();

async function readStates(context: UserContext, listed: ListedConfirmation[]): Promise<States> {
  const states: States = new Map();
  await Promise.all(
    listed.map(async ({ key, id }) => {
      const { confirmation } = (await openConfirmationRecord(context, key)).current();
      states.set(id, confirmation?.id === id ? confirmation.state : 'gone');
    }),
  );
  return states;
}

/** Leaves room for one more confirmation. Finished ones are dropped first, then the oldest, and an approved one last. */
function makeRoom(listed: ListedConfirmation[], states: States): ListedConfirmation[] {
  const unfinished = listed.filter(({ id }) => states.get(id) !== 'gone' && states.get(id) !== 'denied');
  if (unfinished.length < MAX_CONFIRMATIONS) return unfinished;
  const oldest = unfinished.find(({ id }) => states.get(id) !== 'approved') ?? unfinished[0];
  return unfinished.filter((each) => each !== oldest);
}

async function discard(context: UserContext, { key, id }: ListedConfirmation): Promise<void> {
  const group = await openConfirmationRecord(context, key);
  await group.change((draft) => {
    if (draft.confirmation?.id === id) draft.confirmation = undefined;
  });
}

/** Stores `made` in place of the group's confirmation, under `key`. Gives the id of the one that is then there. */
export async function storeConfirmation(
  context: UserContext,
  group: RecordGroup<ConfirmationRecords>,
  key: string,
  made: Confirmation,
): Promise<string> {
  const { confirmation: replaced, rateLimits } = group.current();
  const { confirmations: listed = [] } = rateLimits;
  const states = await readStates(context, listed.length < MAX_CONFIRMATIONS ? [] : listed);

  const { id, dropped } = await group.change((draft) => {
    // Another request opened one meanwhile, which the user may even have approved.
    if (draft.confirmation && draft.confirmation.id !== replaced?.id) {
      return { id: draft.confirmation.id, dropped: [] };
    }
    const others = draft.rateLimits.confirmations?.filter((each) => each.key !== key) ?? [];
    const kept = makeRoom(others, states);
    draft.confirmation = made;
    draft.rateLimits.confirmations = [...kept, { key, id: made.id, expiresAt: made.expiresAt }];
    return { id: made.id, dropped: others.filter((each) => !kept.includes(each)) };
  });
  await Promise.all(dropped.map((each) => discard(context, each)));
  return id;
}

/** A user who makes the request again gets the whole time to approve it. */
export function extendConfirmation(
  { settings }: UserContext,
  group: RecordGroup<ConfirmationRecords>,
  id: string,
): Promise<void> {
  const expiresAt = Date.now() + settings.limits.challengeSeconds * SECOND;
  return group.change((draft) => {
    const confirmation = findUndecided(draft, id);
    const listed = draft.rateLimits.confirmations?.find((each) => each.id === id);
    if (confirmation) for (const each of [confirmation, listed]) if (each) each.expiresAt = expiresAt;
  });
}
