import type { StoreError } from '../../errors/store-error';
import { randomId } from '../../support/secrets';
import { addFactor, findCredential, refuseAddition, refuseIfHeld } from '../account/add-remove-factors';
import { AdminError } from '../core/admin-error';
import { withoutNotices, type UserContext } from '../core/context';
import { emit } from '../core/events';
import type { Refusal } from '../core/refusal';
import { countsAsEnrolled, factorEventFields } from '../kinds';
import { allAccounts, readAccount, type Account } from '../records/account';
import { toRow, type FactorRow } from './factor-rows';
import { ImportPlan, type NumberedRow, type PlannedRow } from './import-plan';
import type { Problem } from './import-problem';
import { retrying, type Retry } from './import-retry';
import { lookUpUsers, type LookUpOptions } from './import-users';
import { inParallel } from './in-parallel';

export type ImportStep = 'finding' | 'checking' | 'adding';

export interface ImportOptions extends LookUpOptions {
  dryRun?: boolean;
  /** Rows that the caller could not parse, which also stop the import. The array may grow until the last row is read. */
  unreadable?: readonly Problem[];
  onProgress?: (step: ImportStep, done: number, total: number) => void;
  /** A store has failed, and the step will be tried again. */
  onRetry?: (error: StoreError) => void;
}

export interface ImportReport {
  /** False after a dry run, and after a check that found a problem: then nothing has changed. */
  isApplied: boolean;
  /** How many factors were added, or would be. */
  added: number;
  /** How many rows the store, or an earlier row, had already. */
  present: number;
  /** One for each wrong row, sorted by line. An applied import has problems only if the store changed while it ran. */
  problems: Problem[];
}

/** Moves every user's factors into and out of the store. It never calls VIP. */
export interface Transfer {
  importRows(rows: AsyncIterable<NumberedRow>, options?: ImportOptions): Promise<ImportReport>;
  exportRows(): AsyncIterable<FactorRow>;
  /** Whether an export has the column `passkey`. */
  hasPasskeys: boolean;
  /** Whether the option `users` is set, so that an import checks each id. */
  hasUsers: boolean;
  /** Whether `users.search` is set, which `findUsers` needs. */
  canFindUsers: boolean;
  /** Whether the store is in memory, so that the factors are lost when this process ends. */
  isInMemory: boolean;
}

type AgentContext = Omit<UserContext, 'userId'>;

/** All of a row goes into the account in one atomic step, so a crash leaves no row half done. */
function storeRow(
  context: UserContext,
  { factor, isPreferred }: PlannedRow,
  retry: Retry,
): Promise<'added' | 'present' | Refusal> {
  // Each try has its own id. A refused try releases its claim to the credential, and must not release an earlier one's.
  const triedIds: string[] = [];
  return retry(async () => {
    const withId = { ...factor, id: randomId(9) };
    triedIds.push(withId.id);
    const guard = (account: Account): Refusal | undefined => {
      const refusal = refuseIfHeld(account, factor) ?? refuseAddition(account, factor);
      if (!refusal && isPreferred) account.preferredId ??= withId.id;
      return refusal;
    };
    const added = await addFactor(context, withId, { guard });
    if (added.ok) return 'added';

    const account = await readAccount(context);
    const held = findCredential(account, factor);
    if (held?.type !== factor.type) return added;
    // Another run of the same file came first.
    if (!triedIds.includes(held.id)) return 'present';
    // An earlier try stored the row, and only its reply was lost.
    const first = account.factors.find(countsAsEnrolled) === held;
    emit(context, 'factor_added', { ...factorEventFields(held), first });
    return 'added';
  });
}

async function apply(
  desk: AgentContext,
  plan: ImportPlan,
  retry: Retry,
  onStored: () => void,
): Promise<void> {
  await inParallel(plan.users(), async (entries) => {
    for (const entry of entries.filter(({ isNew }) => isNew)) {
      const result = await storeRow({ ...desk, userId: entry.userId }, entry, retry);
      if (result !== 'added') plan.leaveOut(entry, result === 'present' ? undefined : result.reason);
      // Backpressure, so that activity entries do not queue up faster than they are written.
      await desk.activity?.written(entry.userId);
      onStored();
    }
  });
}

/** Puts the rows into the plan, each under the id of its user. */
async function fillPlan(
  desk: AgentContext,
  plan: ImportPlan,
  rows: AsyncIterable<NumberedRow>,
  options: ImportOptions,
): Promise<void> {
  const waiting: PlannedRow[] = [];
  for await (const row of rows) {
    const entry = plan.read(row);
    if (entry && desk.settings.users) waiting.push(entry);
    else if (entry) plan.add(entry);
  }
  if (waiting.length === 0) return;

  const answers = await lookUpUsers(desk, waiting, options, (done, total) =>
    options.onProgress?.('finding', done, total),
  );
  for (const entry of waiting) {
    const answer = answers.get(entry.userId);
    if (typeof answer === 'string') plan.add(Object.assign(entry, { userId: answer }));
    else if (answer) plan.problems.push({ line: entry.line, ...answer });
  }
}

async function importRows(
  desk: AgentContext,
  rows: AsyncIterable<NumberedRow>,
  options: ImportOptions = {},
): Promise<ImportReport> {
  const {
    dryRun = false,
    unreadable = [],
    onProgress = () => undefined,
    onRetry = () => undefined,
  } = options;
  if (options.findUsers && !desk.settings.users?.search)
    throw new AdminError('malformed_request', 'Finding users by name needs users.search.');
  const retry = retrying(onRetry);
  const plan = new ImportPlan(desk, retry);
  const counter = (step: ImportStep): (() => void) => {
    const total = plan.toAdd;
    let done = 0;
    return () => onProgress(step, ++done, total);
  };

  await fillPlan(desk, plan, rows, options);
  await plan.checkStore(counter('checking'));
  const isApplied = !dryRun && plan.problems.length + unreadable.length === 0;
  if (isApplied) await apply(desk, plan, retry, counter('adding'));
  const problems = [...unreadable, ...plan.problems]
    .sort((a, b) => a.line - b.line)
    // The caller may find fault with a row after it has handed the row over.
    .filter(({ line }, at, all) => line !== all[at - 1]?.line);
  // An audit entry with no event would leave open what came of the call.
  if (!isApplied && problems.length > 0)
    emit(desk, 'action_refused', { action: 'importRows', error: 'malformed_request' });
  else if (!isApplied || plan.toAdd === 0) emit(desk, 'nothing_changed', { action: 'importRows' });
  return { isApplied, added: plan.toAdd, present: plan.present, problems };
}

async function* exportRows(desk: AgentContext): AsyncIterable<FactorRow> {
  for await (const account of allAccounts(desk))
    yield* account.factors.map((factor) => toRow(factor, account, desk.settings));
}

export const createTransfer = (desk: AgentContext): Transfer => ({
  importRows: (rows, options) =>
    importRows({ ...withoutNotices(desk), storage: desk.storage.expectingNewEntries() }, rows, options),
  exportRows: () => exportRows(desk),
  hasPasskeys: desk.settings.passkeys !== undefined,
  hasUsers: desk.settings.users !== undefined,
  canFindUsers: desk.settings.users?.search !== undefined,
  isInMemory: desk.storage.isInMemory,
});
