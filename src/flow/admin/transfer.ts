import { MemoryEnrollmentStore } from '../../store/memory';
import { randomId } from '../../support/secrets';
import { addFactor, findCredential, refuseAddition } from '../holdings';
import { allAccounts, readAccount, type Account } from '../records/account';
import { refuse, type Refusal } from '../refusal';
import type { Scope } from '../services';
import { ImportPlan, type Entry, type NumberedRow, type Problem } from './import-plan';
import { inParallel } from './in-parallel';
import { explain } from './input';
import { toRow, type FactorRow } from './rows';

export interface ImportOptions {
  dryRun?: boolean;
  /** Rows that the reader could not make out, which stop the import too. It may grow until the last row. */
  unreadable?: readonly Problem[];
  onProgress?: (step: 'checking' | 'adding', done: number, total: number) => void;
}

export interface ImportReport {
  /** False after a dry run, and after a check that found a problem: then nothing has changed. */
  isApplied: boolean;
  /** How many factors were added, or would be. */
  added: number;
  /** How many rows the store, or an earlier row, had already. */
  present: number;
  /** In the order of their lines. An import that was applied has some only if the store changed under it. */
  problems: Problem[];
}

/** Moves every user's factors into and out of the store. It never calls VIP. */
export interface Transfer {
  importRows(rows: AsyncIterable<NumberedRow>, options?: ImportOptions): Promise<ImportReport>;
  exportRows(): AsyncIterable<FactorRow>;
  /** Whether the factors end with this process. */
  isInMemory: boolean;
}

type Desk = Omit<Scope, 'userId'>;

/** All of a row goes into the account in one atomic step, so a crash leaves no row half done. */
async function store(scope: Scope, { factor, isPreferred }: Entry): Promise<'added' | 'present' | Refusal> {
  const id = randomId(9);
  const guard = (account: Account): Refusal | undefined => {
    // Asked first, since `addFactor` would replace a number that the carrier has given up.
    const refusal = findCredential(account, factor)
      ? refuse('already_enrolled')
      : refuseAddition(account, factor);
    if (!refusal && isPreferred) account.preferredId ??= id;
    return refusal;
  };
  const named = { ...factor, id };
  const added = await addFactor(scope, named, { guard });
  if (added.ok) return 'added';
  // Another run of the same file may have come first.
  return findCredential(await readAccount(scope), factor)?.type === factor.type ? 'present' : added;
}

async function apply(desk: Desk, plan: ImportPlan, onStored: (rows: number) => void): Promise<number> {
  let added = 0;
  await inParallel(plan.byUser, async ([userId, entries]) => {
    const scope = { ...desk, userId };
    for (const entry of entries) {
      const result = await store(scope, entry);
      if (result === 'added') added += 1;
      else if (result === 'present') plan.present += 1;
      else plan.problems.push({ line: entry.line, message: explain(result.reason) });
    }
    plan.byUser.delete(userId);
    onStored(entries.length);
  });
  return added;
}

async function importRows(
  desk: Desk,
  rows: AsyncIterable<NumberedRow>,
  { dryRun = false, unreadable = [], onProgress }: ImportOptions = {},
): Promise<ImportReport> {
  const plan = new ImportPlan(desk);
  const counter = (step: 'checking' | 'adding'): ((rows: number) => void) => {
    const total = plan.size;
    let done = 0;
    return (more) => {
      done += more;
      onProgress?.(step, done, total);
    };
  };

  for await (const row of rows) plan.add(row);
  for (const problem of unreadable) plan.problems.push(problem);
  await plan.checkStore(counter('checking'));
  const isApplied = !dryRun && plan.problems.length === 0;
  const added = isApplied ? await apply(desk, plan, counter('adding')) : plan.size;
  return { isApplied, added, present: plan.present, problems: plan.problems.sort((a, b) => a.line - b.line) };
}

async function* exportRows(desk: Desk): AsyncIterable<FactorRow> {
  for await (const account of allAccounts(desk))
    yield* account.factors.map((factor) => toRow(factor, account));
}

export const createTransfer = (desk: Desk): Transfer => ({
  importRows: (rows, options) => importRows(desk, rows, options),
  exportRows: () => exportRows(desk),
  isInMemory: desk.storage['enrollments'] instanceof MemoryEnrollmentStore,
});
