import { findCredential, hasRoomFor, refuseUnlisted } from '../account/add-remove-factors';
import { ownersOf } from '../account/credential-owners';
import { AdminError, explain } from '../core/admin-error';
import type { Services } from '../core/context';
import type { RefusalReason } from '../core/refusal';
import { credentialKey, kindOf, maxOwnersOf } from '../kinds';
import { allAccounts, readAccount, type CredentialRef, type StoredFactor } from '../records/account';
import { readRow, type FactorRow, type ParsedRow } from './factor-rows';
import type { Problem } from './import-problem';
import type { Retry } from './import-retry';
import { inParallel } from './in-parallel';

export interface NumberedRow extends FactorRow {
  line: number;
}

/** A row that parsed. Rows form linked lists, since an array for each user would take a third more memory. */
export interface PlannedRow extends ParsedRow {
  line: number;
  /** False once the row has turned out to be wrong, or in the store already. */
  isNew: boolean;
  /** False if the store surely has neither the user nor the credential. */
  needsLookUp: boolean;
  previousOfUser: PlannedRow | undefined;
  previousOfName: PlannedRow | undefined;
}

/** Below this many rows, looking each one up is quick however large the store is. */
const MANY_ROWS = 1000;

/** The rows of a linked list, in the order of the file. */
function chain(last: PlannedRow | undefined, link: 'previousOfUser' | 'previousOfName'): PlannedRow[] {
  const entries = [];
  for (let entry = last; entry; entry = entry[link]) entries.push(entry);
  return entries.reverse();
}

/**
 * A cheap stand-in for `credentialKey`. The same credential always has the same name, but different ones may share a
 * name.
 */
const credentialName = (ref: CredentialRef): string => kindOf(ref).identity(ref)[1];

const isSameCredential = (a: PlannedRow, b: PlannedRow): boolean =>
  credentialName(a.factor) === credentialName(b.factor) &&
  credentialKey(a.factor) === credentialKey(b.factor);

const earlierSharers = (entry: PlannedRow): PlannedRow[] =>
  chain(entry.previousOfName, 'previousOfName').filter((other) => isSameCredential(other, entry));

/** A row's factor as the rules for accounts see it, before it has an id. */
const asStored = ({ factor }: PlannedRow): StoredFactor => ({ id: '', addedAt: 0, ...factor });

const valuesOf = ({ factor, isPreferred }: PlannedRow): string =>
  JSON.stringify({ ...factor, suspended: factor.suspended?.by, isPreferred });

/** `limits.usersPerCredential` does not hold for a kind that has a limit of its own. */
const canBeShared = (factor: { type: string }): boolean => kindOf(factor).maxOwners === undefined;

/** The rows that an import would add, and the problems that prevent it. Planning writes nothing. */
export class ImportPlan {
  readonly problems: Problem[] = [];
  /** How many rows are to be added. */
  toAdd = 0;
  /** How many rows the store, or an earlier row, has already. */
  present = 0;

  private readonly lastOfUser = new Map<string, PlannedRow>();
  private readonly lastOfName = new Map<string, PlannedRow>();
  private readonly lineOfService = new Map<string, number>();

  constructor(
    private readonly services: Services,
    private readonly retry: Retry,
  ) {}

  /** Each user's rows. */
  *users(): Iterable<PlannedRow[]> {
    for (const last of this.lastOfUser.values()) yield chain(last, 'previousOfUser');
  }

  /** Checks a row by itself. A wrong row is noted, and gives `undefined`. */
  read(row: NumberedRow): PlannedRow | undefined {
    try {
      const { userId, factor, isPreferred } = readRow(row, this.services.settings);
      return {
        userId,
        factor,
        isPreferred,
        line: row.line,
        isNew: true,
        needsLookUp: false,
        previousOfUser: undefined,
        previousOfName: undefined,
      };
    } catch (error) {
      if (!(error instanceof AdminError)) throw error;
      this.problems.push({ line: row.line, message: error.message });
      return undefined;
    }
  }

  /** Checks a row against those before it. Its `userId` must be final. */
  add(entry: PlannedRow): void {
    entry.previousOfUser = this.lastOfUser.get(entry.userId);
    entry.previousOfName = this.lastOfName.get(credentialName(entry.factor));
    this.admit(entry);
  }

  async checkStore(onChecked: () => void): Promise<void> {
    const isScanned = this.toAdd >= MANY_ROWS && (await this.retry(() => this.scanAccounts()));
    this.lastOfName.clear();
    await inParallel(this.users(), async (entries) => {
      if (!isScanned || entries.some(({ needsLookUp }) => needsLookUp)) await this.checkUser(entries);
      entries.forEach(onChecked);
    });
  }

  /** Drops a row from the plan. Without a `reason`, the row counts as already in the store. */
  leaveOut(entry: PlannedRow, reason?: RefusalReason): void {
    entry.isNew = false;
    this.toAdd -= 1;
    if (!reason) this.present += 1;
    else if (reason === 'credential_refused' && !canBeShared(entry.factor))
      this.problems.push({
        line: entry.line,
        message: 'The credential belongs to another user. Remove it there.',
      });
    else this.problems.push({ line: entry.line, message: explain(reason) });
  }

  private admit(entry: PlannedRow): void {
    const { userId, factor, line } = entry;
    const own = chain(entry.previousOfUser, 'previousOfUser');
    const duplicate = own.find((other) => isSameCredential(other, entry));
    if (duplicate && valuesOf(duplicate) === valuesOf(entry)) {
      this.present += 1;
      return;
    }
    const message = duplicate
      ? `Line ${duplicate.line} gives the user this credential too, with other values. Keep one of the two.`
      : this.conflictInFile(entry, own);
    if (message !== undefined) {
      this.problems.push({ line, message });
      return;
    }
    this.toAdd += 1;
    this.lastOfUser.set(userId, entry);
    this.lastOfName.set(credentialName(factor), entry);
    if (factor.serviceId !== undefined) this.lineOfService.set(factor.serviceId, line);
  }

  private conflictInFile(entry: PlannedRow, own: PlannedRow[]): string | undefined {
    const { factor, isPreferred } = entry;
    const sharers = earlierSharers(entry);
    if (sharers[0] && sharers.length >= maxOwnersOf(factor, this.services.settings.limits)) {
      return `Line ${sharers[0].line} gives this credential to another user. Correct one of them${canBeShared(factor) ? ', or raise limits.usersPerCredential' : ''}.`;
    }
    const serviceLine = factor.serviceId && this.lineOfService.get(factor.serviceId);
    if (serviceLine) return `Line ${serviceLine} has the same service_id. Each e-mail factor has its own.`;
    const preferred = isPreferred && own.find((other) => other.isPreferred);
    if (preferred) return `Line ${preferred.line} is this user's preferred factor already.`;
    return hasRoomFor({ factors: own.map(asStored) }, factor.type) ? undefined : explain('too_many_factors');
  }

  /**
   * Scans every account, and marks the rows whose user or credential is stored. The other rows need no look-up.
   * Gives up, and resolves to `false`, if the store is so large that look-ups are cheaper.
   */
  private async scanAccounts(): Promise<boolean> {
    let budget = this.toAdd / 4;
    for await (const { userId, factors } of allAccounts(this.services)) {
      if (--budget < 0) return false;
      const touched = [
        ...chain(this.lastOfUser.get(userId), 'previousOfUser'),
        ...factors.flatMap((factor) => chain(this.lastOfName.get(credentialName(factor)), 'previousOfName')),
      ];
      for (const entry of touched) entry.needsLookUp = true;
    }
    return true;
  }

  private async checkUser(entries: PlannedRow[]): Promise<void> {
    const account = await this.retry(() =>
      readAccount({ ...this.services, userId: entries[0]?.userId ?? '' }),
    );
    for (const entry of entries) {
      const { factor } = entry;
      const held = findCredential(account, factor);
      if (held) this.leaveOut(entry, held.type === factor.type ? undefined : 'already_enrolled');
      else if (refuseUnlisted(this.services, account, factor)) this.leaveOut(entry, 'managed_factor');
      else if (!hasRoomFor(account, factor.type)) this.leaveOut(entry, 'too_many_factors');
      else if (await this.isTaken(entry)) this.leaveOut(entry, 'credential_refused');
      else account.factors.push(asStored(entry));
    }
  }

  /** Counts the owners that the store has, and those that earlier rows will add. */
  private async isTaken(entry: PlannedRow): Promise<boolean> {
    const stored = await this.retry(() => ownersOf(this.services, entry.factor));
    const owners = new Set([...stored, ...earlierSharers(entry).map(({ userId }) => userId)]);
    // Another run of the same file may have stored the row just now.
    owners.delete(entry.userId);
    return owners.size >= maxOwnersOf(entry.factor, this.services.settings.limits);
  }
}
