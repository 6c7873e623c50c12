import { StoreError } from '../../../errors/store-error';
import { ownersKey, OWNERS_PREFIX } from '../../account/credential-owners';
import type { Services } from '../../core/context';
import { readProfile } from '../../core/profiles';
import { labelOf, placeIn, UnopenedError, type Entry } from '../../core/sealer';
import { decode, MAX_SWAPS, type EntryChange } from '../../core/storage';
import { decodeVipOwners, vipOwnersKey, VIP_OWNERS_PREFIX } from '../../directory/vip-user-owners';
import { ACCOUNT_PREFIX, decodeScannedAccount, userKey } from '../../records/account';
import { activityType } from '../../records/activity';
import { logRecord } from '../../records/destination-log';
import type { RecordType } from '../../records/expiring-records';
import { rateLimitRecord, type RateLimitState } from '../../records/rate-limit-state';
import { inParallel } from '../in-parallel';
import { dropUnopenedRecords } from '../unopened-records';

/*
 * One pass over the stores, which rewrites each record that is not stored as `storage.sealer` would store it now.
 * A record's text never changes, and each write is a compare-and-swap, so logins can go on meanwhile.
 */

/** Stands in `outdated` for the records that had no key. */
export const IN_THE_CLEAR = 'clear';

export interface Findings {
  /** How many accounts the store has. */
  accounts: number;
  /** How many records were outdated, by the id of their key. */
  outdated: Map<string, number>;
  rewritten: number;
  deleted: number;
  /** How often it met a record that cannot be opened or read. Those are left as they are. */
  unreadable: number;
  /** What was wrong with the first of them. */
  problem?: string;
  /** The records in the clear that do not say where they are stored. */
  unnamed: { accounts: number; owners: number };
}

export class Pass {
  private readonly found: Findings = {
    accounts: 0,
    outdated: new Map(),
    rewritten: 0,
    deleted: 0,
    unreadable: 0,
    unnamed: { accounts: 0, owners: 0 },
  };

  /** A user's records in the challenge store that can last for months. */
  private readonly lasting: RecordType<object>[];

  constructor(
    private readonly services: Services,
    private readonly onRecord: () => void,
    /** Values under this key are not opened, which spares a second pass most of its work. */
    private readonly checkedKeyId?: string,
  ) {
    const { activity } = services;
    this.lasting = [rateLimitRecord, ...(activity ? [activityType(activity.days)] : [])];
  }

  async run(moreUsers: AsyncIterable<string> | undefined, deletesUnreadable: boolean): Promise<Findings> {
    if (moreUsers) await inParallel(moreUsers, (userId) => this.visitUser(userId, deletesUnreadable));
    // These come before the accounts, which need to look for their owners' records only if some are in the clear.
    await this.scan(OWNERS_PREFIX, (entry) => this.visitOwners(entry));
    await this.scan(VIP_OWNERS_PREFIX, (entry) => this.visitVipOwners(entry));
    await this.scan(ACCOUNT_PREFIX, (entry) => this.visitAccount(entry));
    return this.found;
  }

  private scan(prefix: string, visit: (entry: Entry) => Promise<void>): Promise<void> {
    const { raw, sealer } = this.services.storage;
    return inParallel(raw.scan(prefix), async (stored) => {
      this.onRecord();
      if (prefix === ACCOUNT_PREFIX) this.found.accounts += 1;
      const place = this.placeIfChecked(stored);
      if (place === undefined) {
        const entry = this.tryToRead(() => readable(sealer.openScanned(prefix, stored)));
        if (entry) await visit(entry);
      } else if (prefix === ACCOUNT_PREFIX) await this.rewriteLasting(place);
    });
  }

  private placeIfChecked(stored: string): string | undefined {
    const label = this.checkedKeyId === undefined ? undefined : labelOf(stored);
    return label?.keyId === this.checkedKeyId ? label?.place : undefined;
  }

  /** One bad record must not keep the rest under an old key. `read` makes no call, so a store's failure still stops all. */
  private tryToRead<Value>(read: () => Value, userId?: string): Value | undefined {
    try {
      return read();
    } catch (error) {
      if (!(error instanceof StoreError)) throw error;
      this.found.unreadable += 1;
      this.found.problem ??=
        error.message +
        (userId === undefined ? '' : ` It is a record of the user ${JSON.stringify(userId)}.`);
      return undefined;
    }
  }

  private async visitUser(userId: string, deletesUnreadable: boolean): Promise<void> {
    this.onRecord();
    if (deletesUnreadable) {
      const deleted = await dropUnopenedRecords({ ...this.services, userId }).catch((error: unknown) => {
        // The account does not open either, which the next step reports.
        if (error instanceof UnopenedError) return 0;
        throw error;
      });
      this.found.deleted += deleted;
    }
    await Promise.all([this.rewriteAt(userKey(userId)), this.rewriteLasting(userKey(userId), userId)]);
  }

  private async visitOwners(entry: Entry): Promise<void> {
    if (entry.seal) await this.rewrite(entry.seal.place, entry);
    else if (!this.services.storage.sealer.isCurrent('', entry)) this.found.unnamed.owners += 1;
  }

  /** An owner may have no account, for example if VIP never answered for them. Their profile still gives the key. */
  private async visitVipOwners(entry: Entry): Promise<void> {
    await this.visitOwners(entry);
    if (entry.seal || this.services.storage.sealer.isCurrent('', entry)) return;
    for (const userId of decodeVipOwners(entry.text).userIds) {
      // A `profile` that throws, perhaps for a deleted user, leaves this record in the clear, where it is counted.
      const profile = await readProfile({ ...this.services, userId }).catch(() => undefined);
      if (profile?.vipUserId) await this.rewriteAt(vipOwnersKey(profile.vipUserId));
    }
  }

  private async visitAccount(entry: Entry): Promise<void> {
    const account = this.tryToRead(() => decodeScannedAccount(this.services, entry));
    if (!account) return;
    const { userId, factors, directory } = account;
    const key = userId === undefined ? entry.seal?.place : userKey(userId);
    if (key === undefined) {
      if (!this.services.storage.sealer.isCurrent('', entry)) this.found.unnamed.accounts += 1;
      return;
    }
    if (this.found.unnamed.owners > 0) {
      // A factor whose type is turned off is marked so, and would then give another key.
      for (const { type, credential } of factors) await this.rewriteAt(ownersKey({ type, credential }));
      if (directory) await this.rewriteAt(vipOwnersKey(directory.vipUserId));
    }
    await this.rewriteLasting(key, userId);
    await this.rewrite(key, entry);
  }

  private noteOutdated({ seal }: Entry): void {
    const keyId = seal?.keyId ?? IN_THE_CLEAR;
    this.found.outdated.set(keyId, (this.found.outdated.get(keyId) ?? 0) + 1);
  }

  private async readAt(key: string): Promise<Entry | undefined> {
    const { raw, sealer } = this.services.storage;
    const stored = await raw.get(key);
    if (stored === null) return undefined;
    return this.tryToRead(() => readable(sealer.open('enrollments', key, stored)));
  }

  private async rewriteAt(key: string): Promise<void> {
    await this.rewrite(key, await this.readAt(key));
  }

  private async rewrite(key: string, seen: Entry | undefined): Promise<void> {
    const { raw, sealer } = this.services.storage;
    let entry = seen;
    for (let tries = 0; entry && !sealer.isCurrent(key, entry); tries++) {
      if (tries === MAX_SWAPS) throw new StoreError('enrollments', 'it refuses every write.');
      if (tries === 0) this.noteOutdated(entry);
      if (await raw.replace(key, entry.stored, sealer.toEntry('enrollments', key, entry.text).stored)) {
        this.found.rewritten += 1;
        return;
      }
      entry = await this.readAt(key);
    }
  }

  /** The rate-limit state also names the logs of the last day's sends, which every further send to them reads. */
  private async rewriteLasting(group: string, userId?: string): Promise<void> {
    const [rateLimits] = await this.rewriteGroup(group, this.lasting, userId);
    const sends = (rateLimits as RateLimitState | undefined)?.sends ?? [];
    for (const destination of new Set(sends.map((send) => send.destination)))
      await this.rewriteGroup(destination, [logRecord]);
  }

  /**
   * Gives the records that it has opened. Each gets the life that any other write would give it, which is never less
   * than it had left.
   */
  private async rewriteGroup(
    group: string,
    types: RecordType<object>[],
    userId?: string,
  ): Promise<(object | undefined)[]> {
    const { storage } = this.services;
    const keys = types.map(({ key }) => key);
    for (let tries = 0; tries < MAX_SWAPS; tries++) {
      const values = await storage.raw.read(group, keys);
      const changes: EntryChange[] = [];
      const records = types.map((type, index) => {
        const [key, place, stored] = [type.key, placeIn(group, type.key), values[index]];
        if (stored == null || this.placeIfChecked(stored) === place) return undefined;
        return this.tryToRead(() => {
          const expected = storage.sealer.open('challenges', place, stored);
          const record = decode('challenges', expected.text, type.format);
          if (storage.sealer.isCurrent(place, expected)) return record;
          if (tries === 0) this.noteOutdated(expected);
          const ttlMs = Math.max(1, Math.ceil(type.expiresAt(record) - Date.now()));
          changes.push({ key, expected, value: storage.toEntry(group, key, expected.text), ttlMs });
          return record;
        }, userId);
      });
      if (changes.length > 0 && !(await storage.swap(group, changes))) continue;
      this.found.rewritten += changes.length;
      return records;
    }
    throw new StoreError('challenges', 'it refuses every write.');
  }
}

/** A sealed value whose start is damaged passes for one in the clear, and must not be sealed a second time. */
function readable(entry: Entry): Entry {
  if (!entry.seal) decode('enrollments', entry.text);
  return entry;
}
