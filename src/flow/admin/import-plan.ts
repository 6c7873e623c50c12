import { findCredential, hasRoomFor } from '../holdings';
import { credentialKey, readAccount, type CredentialRef, type StoredFactor } from '../records/account';
import { ownersOf } from '../records/owners';
import type { Services } from '../services';
import { AdminError } from './admin-error';
import { inParallel } from './in-parallel';
import { explain } from './input';
import { readRow, type FactorRow, type Wanted } from './rows';

export interface NumberedRow extends FactorRow {
  line: number;
}

export interface Problem {
  line: number;
  /** It holds no phone number or address. */
  message: string;
}

export interface Entry extends Wanted {
  line: number;
}

/** A row's factor as the rules for accounts see it, before it has an id. */
const asStored = ({ factor }: Entry): StoredFactor => ({ id: '', addedAt: 0, ...factor });

const valuesOf = ({ factor, isPreferred }: Entry): string =>
  JSON.stringify({ ...factor, suspended: factor.suspended?.by, isPreferred });

const isSameCredential = (a: CredentialRef, b: CredentialRef): boolean =>
  a.credential.toLowerCase() === b.credential.toLowerCase() && credentialKey(a) === credentialKey(b);

/** What an import would add, and what stands in its way. Making one changes nothing. */
export class ImportPlan {
  /** Each user's rows, in the order of the file. `checkStore` leaves only those that are new. */
  readonly byUser = new Map<string, Entry[]>();
  readonly problems: Problem[] = [];
  /** Rows that the store or an earlier row has already. */
  present = 0;

  /** By credential. Two spellings or types that are not one credential may share a list. */
  private readonly byCredential = new Map<string, Entry[]>();
  private readonly lineOfService = new Map<string, number>();

  constructor(private readonly services: Services) {}

  get size(): number {
    let size = 0;
    for (const entries of this.byUser.values()) size += entries.length;
    return size;
  }

  /** Checks a row by itself, and against those before it. */
  add(row: NumberedRow): void {
    try {
      const { userId, factor, isPreferred } = readRow(row, this.services.settings.phone);
      this.admit({ userId, factor, isPreferred, line: row.line });
    } catch (error) {
      if (!(error instanceof AdminError)) throw error;
      this.problems.push({ line: row.line, message: error.message });
    }
  }

  async checkStore(onChecked: (rows: number) => void): Promise<void> {
    await inParallel(this.byUser, async ([userId, entries]) => {
      const fresh = await this.checkUser(userId, entries);
      if (fresh.length === 0) this.byUser.delete(userId);
      else if (fresh.length < entries.length) this.byUser.set(userId, fresh);
      onChecked(entries.length);
    });
    this.byCredential.clear();
  }

  private admit(entry: Entry): void {
    const { userId, factor, line } = entry;
    const own = this.byUser.get(userId) ?? [];
    const twin = own.find((other) => isSameCredential(other.factor, factor));
    if (twin && valuesOf(twin) === valuesOf(entry)) {
      this.present += 1;
      return;
    }
    const message = twin
      ? `Line ${twin.line} gives the user this credential too, with other values. Keep one of the two.`
      : this.conflictInFile(entry, own);
    if (message !== undefined) {
      this.problems.push({ line, message });
      return;
    }
    // `concat` leaves no spare room in the array, which counts with one for each user.
    const name = factor.credential.toLowerCase();
    this.byUser.set(userId, own.concat(entry));
    this.byCredential.set(name, (this.byCredential.get(name) ?? []).concat(entry));
    if (factor.serviceId !== undefined) this.lineOfService.set(factor.serviceId, line);
  }

  private conflictInFile(entry: Entry, own: Entry[]): string | undefined {
    const { factor, isPreferred } = entry;
    const sharers = this.earlierSharers(entry);
    if (sharers[0] && sharers.length >= this.services.settings.limits.usersPerCredential) {
      return `Line ${sharers[0].line} gives this credential to another user. Correct one of them, or raise limits.usersPerCredential.`;
    }
    const serviceLine = factor.serviceId && this.lineOfService.get(factor.serviceId);
    if (serviceLine) return `Line ${serviceLine} has the same service_id. Each e-mail factor has its own.`;
    const preferred = isPreferred && own.find((other) => other.isPreferred);
    if (preferred) return `Line ${preferred.line} is this user's preferred factor already.`;
    return hasRoomFor({ factors: own.map(asStored) }, factor.type) ? undefined : explain('too_many_factors');
  }

  private earlierSharers({ factor, line }: Entry): Entry[] {
    const named = this.byCredential.get(factor.credential.toLowerCase()) ?? [];
    return named.filter((other) => other.line < line && isSameCredential(other.factor, factor));
  }

  private async checkUser(userId: string, entries: Entry[]): Promise<Entry[]> {
    const account = await readAccount({ ...this.services, userId });
    const fresh: Entry[] = [];
    for (const entry of entries) {
      const held = findCredential(account, entry.factor);
      if (held?.type === entry.factor.type) {
        this.present += 1;
        continue;
      }
      const reason = held
        ? 'already_enrolled'
        : !hasRoomFor(account, entry.factor.type)
          ? 'too_many_factors'
          : (await this.isTaken(entry)) && 'credential_refused';
      if (reason) {
        this.problems.push({ line: entry.line, message: explain(reason) });
        continue;
      }
      account.factors.push(asStored(entry));
      fresh.push(entry);
    }
    return fresh;
  }

  /** Counts the owners that the store has, and those that earlier rows will add. */
  private async isTaken(entry: Entry): Promise<boolean> {
    const stored = await ownersOf(this.services, entry.factor);
    const owners = new Set([...stored, ...this.earlierSharers(entry).map(({ userId }) => userId)]);
    return owners.size >= this.services.settings.limits.usersPerCredential;
  }
}
