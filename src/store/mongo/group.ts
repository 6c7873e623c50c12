/*
 * Without a replica set, MongoDB changes only one document atomically. So each group is one document, and a swap
 * is one update of it, on condition that its version has not changed since it was read (optimistic locking).
 *
 * A document holds at most 16 MB, and a group has no limit. When the document is full, the next swap first copies
 * its entries to the overflow collection, a document each, and then leaves them out of its update. The copies
 * change nothing that a reader sees, so a crash in between is harmless. An entry in the group hides its copy.
 */
import { randomUUID } from 'node:crypto';
import type { StoreChange } from '../stores';
import type { Call } from './database';

const FULL_ENTRIES = 64;
const FULL_CHARACTERS = 64_000;
const EXPIRED = new Date(0);

/** A deleted entry has neither value nor expiry. It stays as a tombstone, to hide its overflow copy. */
interface Entry {
  key: string;
  value: string | null;
  expiresAt: Date | null;
}

interface Group {
  /** Random. It tells this document, and its copies, from those of the same group before a `clear`. */
  generation: string;
  version: number;
  entries: Entry[];
  isFull: boolean;
  hasOverflow: boolean;
  /** The latest expiry that any entry has had. MongoDB deletes the document then. */
  deleteAt: Date;
}

interface Copy {
  /** `version` is the group's, when the copy was made. */
  entry: Entry & { version: number };
}

/** A group at one moment. */
export interface Snapshot {
  name: string;
  group: Group | undefined;
  /** The server's clock. */
  now: Date;
  /** By key. It is complete only for the keys that were asked for. */
  values: ReadonlyMap<string, string | null>;
}

export async function readSnapshot(call: Call, name: string, keys: readonly string[]): Promise<Snapshot> {
  for (;;) {
    const { group, now } = await readGroup(call, name);
    const copies = group?.hasOverflow ? await readCopies(call, name, group, keys) : [];
    if (!copies) continue;
    const entries = [...copies, ...(group?.entries ?? [])];
    const values = new Map(entries.map((entry) => [entry.key, isLive(entry, now) ? entry.value : null]));
    return { name, group, now, values };
  }
}

/** Gives `false`, having changed nothing, if the group has changed since the snapshot. */
export async function writeChanges(
  call: Call,
  { name, group, now }: Snapshot,
  changes: readonly StoreChange[],
): Promise<boolean> {
  const groups = call.collection('challenges');
  const next = withChanges(group, changes, now);
  if (!group) return call.insert(groups, { _id: name, ...next });
  if (group.isFull) await copyToOverflow(call, name, group);
  const unchanged = { _id: name, generation: group.generation, version: group.version };
  return (await groups.updateOne(unchanged, { $set: next }, call.timeLimit())).matchedCount === 1;
}

export async function deleteGroup(call: Call, name: string): Promise<void> {
  const { group } = await readGroup(call, name);
  if (!group) return;
  await call
    .collection('challenges')
    .deleteOne({ _id: name, generation: group.generation }, call.timeLimit());
  // Nothing leads to the copies any more, so any that survive this delete are never read, and expire.
  const start = copyId(name, group, '');
  await call
    .collection('challenge_overflow')
    .deleteMany({ _id: { $gte: start, $lt: `${start}~` } }, call.timeLimit());
}

async function readGroup(call: Call, name: string): Promise<Pick<Snapshot, 'group' | 'now'>> {
  // $facet gives one result even if the group is absent, which carries the clock.
  const pipeline = [
    { $match: { _id: name } },
    { $facet: { found: [{ $limit: 1 }] } },
    { $set: { now: '$$NOW' } },
  ];
  const [result] = await call
    .collection('challenges')
    .aggregate<{ found: Group[]; now: Date }>(pipeline, call.timeLimit())
    .toArray();
  if (!result) throw new Error('the database is missing; restart the app to have it made again');
  return { group: result.found[0], now: result.now };
}

/** Gives `undefined` if a later swap or a `clear` has touched the copies since `group` was read. */
async function readCopies(
  call: Call,
  name: string,
  group: Group,
  keys: readonly string[],
): Promise<Entry[] | undefined> {
  const ids = [...new Set(keys)].map((key) => copyId(name, group, key));
  const copies = await call
    .collection('challenge_overflow')
    .find<Copy>({ _id: { $in: ids } }, call.timeLimit())
    .toArray();
  if (copies.some(({ entry }) => entry.version > group.version)) return undefined;
  const { group: latest } = await readGroup(call, name);
  return latest?.generation === group.generation ? copies.map(({ entry }) => entry) : undefined;
}

async function copyToOverflow(call: Call, name: string, group: Group): Promise<void> {
  const { version, entries } = group;
  // $max compares the first field first, so a slow writer's older copy never replaces a newer one.
  // $max on `deleteAt` keeps the copy until every older copy that could still arrive has expired.
  const operations = entries.map(({ key, value, expiresAt }) => ({
    updateOne: {
      filter: { _id: copyId(name, group, key) },
      update: { $max: { entry: { version, key, value, expiresAt }, deleteAt: expiresAt ?? EXPIRED } },
      upsert: true,
    },
  }));
  await call.collection('challenge_overflow').bulkWrite(operations, call.timeLimit());
}

function withChanges(group: Group | undefined, changes: readonly StoreChange[], now: Date): Group {
  const hasOverflow = group !== undefined && (group.hasOverflow || group.isFull);
  const kept = group && !group.isFull ? group.entries : [];
  const written = changes.map(({ key, value, ttlMs }) => ({
    key,
    value,
    expiresAt: value === null ? null : new Date(now.getTime() + ttlMs),
  }));
  const byKey = new Map([...kept, ...written].map((entry) => [entry.key, entry]));
  const entries = [...byKey.values()].filter((entry) => hasOverflow || isLive(entry, now));
  const characters = entries.reduce((sum, { value }) => sum + (value?.length ?? 0), 0);
  const expiries = [group?.deleteAt, ...written.map(({ expiresAt }) => expiresAt)];
  return {
    generation: group?.generation ?? randomUUID(),
    version: (group?.version ?? 0) + 1,
    entries,
    isFull: entries.length > FULL_ENTRIES || characters > FULL_CHARACTERS,
    hasOverflow,
    deleteAt: new Date(Math.max(...expiries.map((date) => (date ?? now).getTime()))),
  };
}

function isLive({ expiresAt }: Entry, now: Date): boolean {
  return expiresAt !== null && expiresAt > now;
}

function copyId(name: string, { generation }: Group, key: string): string {
  return `${name}/${generation}/${key}`;
}
