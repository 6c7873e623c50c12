import { quoted, type Problem } from '../flow/admin/import-problem';
import type { UserMatch } from '../flow/admin/import-users';
import { counted } from './output';

/* The lists that an import prints. */

/** Up to this many rows with one fault, or names to check, are all written out. */
const SHORT_LIST = 20;
const EXAMPLES = 5;
const RANGES_PER_LINE = 10;

function groupBy<Item>(items: readonly Item[], keyOf: (item: Item) => string): Map<string, Item[]> {
  const groups = new Map<string, Item[]>();
  for (const item of items) {
    const key = keyOf(item);
    const group = groups.get(key);
    if (group) group.push(item);
    else groups.set(key, [item]);
  }
  return groups;
}

/** Such as "  7-30, 32", in as many lines as it takes. */
function rangeLines(problems: Problem[]): string[] {
  const ranges: { from: number; to: number }[] = [];
  for (const { line } of problems) {
    const last = ranges.at(-1);
    if (last && line <= last.to + 1) last.to = line;
    else ranges.push({ from: line, to: line });
  }
  const texts = ranges.map(({ from, to }) => (from === to ? `${from}` : `${from}-${to}`));
  return Array.from(
    { length: Math.ceil(texts.length / RANGES_PER_LINE) },
    (_, at) => `  ${texts.slice(at * RANGES_PER_LINE, (at + 1) * RANGES_PER_LINE).join(', ')}`,
  );
}

/** Every wrong row, by line. Of many with one fault, the first few and the last are written out, and the rest numbered. */
export function problemLines(problems: readonly Problem[]): string[] {
  const written = ({ line, message }: Problem): { line: number; texts: string[] } => ({
    line,
    texts: [`Line ${line}: ${message}`],
  });
  const faults = groupBy(problems, ({ cause, message }) => cause ?? message.replace(/\d+/g, ''));
  const blocks = [...faults.values()].flatMap((rows) => {
    const [first, last] = [rows[0], rows.at(-1)];
    if (!first || !last || rows.length <= SHORT_LIST) return rows.map(written);
    const folded = rows.slice(EXAMPLES, -1);
    const heading = `${counted(folded.length, 'more row')} have the same fault as line ${first.line}, in these lines:`;
    const fold = { line: last.line, texts: [heading, ...rangeLines(folded)] };
    return [...rows.slice(0, EXAMPLES).map(written), fold, written(last)];
  });
  return blocks.sort((a, b) => a.line - b.line).flatMap(({ texts }) => texts);
}

/** Who was found for each name. A dry run lists them all, and ends with those that somebody should check. */
export function matchLines(matches: readonly UserMatch[], isDryRun: boolean): string[] {
  const sorted = [...matches].sort((a, b) => a.line - b.line);
  const byUser = groupBy(sorted, ({ userId }) => userId);
  function written({ line, name, userId, profileName }: UserMatch): string {
    const other = byUser.get(userId)?.find((match) => match.line !== line);
    const note = other ? ` (line ${other.line} finds this user too)` : '';
    return `  Line ${line}: ${quoted(name)} -> ${quoted(profileName)}, id ${quoted(userId)}${note}`;
  }
  const section = (heading: string, listed: UserMatch[]): string[] =>
    listed.length > 0 ? [heading, ...listed.map(written)] : [];

  const confirmed = sorted.filter(({ isConfirmed }) => isConfirmed);
  const doubtful = sorted.filter(({ isConfirmed }) => !isConfirmed);
  const warning = `Check ${counted(doubtful.length, 'name')} that the user's profile does not hold. A search that matches part of a name can find the wrong person.`;
  if (isDryRun) {
    const heading = `Found ${counted(confirmed.length, 'name')} that the user's profile holds too:`;
    return [...section(heading, confirmed), ...section(warning, doubtful)];
  }
  const rest = doubtful.length > SHORT_LIST ? ['  … Add --dry-run to list them all.'] : [];
  return [...section(warning, doubtful.slice(0, SHORT_LIST)), ...rest];
}
