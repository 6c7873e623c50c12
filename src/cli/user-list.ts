import { toUserId } from '../flow/core/user-id';
import { asError } from '../support/as-error';
import { uncertainUser, userIn } from './csv/cells';
import { DELIMITERS, findHeader, firstLines, toName, type Header, type Layout } from './csv/header';
import { BAD_QUOTE, isCodeFence, isEmpty, readText, recordsIn, tooManyCells } from './csv/records';

const USER_HEADINGS = ['user', 'userid', 'username'];

/** In the order in which they are tried. */
const LAYOUTS = [USER_HEADINGS, ['id', 'uid']].map((names): Layout<'user'> => ({
  columns: ['user'],
  required: ['user'],
  aliases: { user: names },
}));

/** More words that count as a heading, in a file with a single column. */
const LONE_HEADINGS = [
  ...USER_HEADINGS,
  'users',
  'userids',
  'usernames',
  'id',
  'ids',
  'uid',
  'login',
  'email',
  'name',
];

const MAX_TITLE_LINES = 10;
const LISTED_PROBLEMS = 20;

/** `hasHeading` is false for a bare list of ids. */
type Start = Header<'user'> & { hasHeading: boolean };

const hasDelimiter = (text: string): boolean => DELIMITERS.some((delimiter) => text.includes(delimiter));

const oneColumn = (line: number, offset: number, hasHeading: boolean): Start => ({
  line,
  offset,
  delimiter: ',',
  indexes: { user: 0 },
  hasHeading,
});

function findLoneHeading(lines: string[]): Start | undefined {
  const isHeading = (text: string): boolean => !hasDelimiter(text) && LONE_HEADINGS.includes(toName(text));
  const index = lines.slice(0, MAX_TITLE_LINES).findIndex(isHeading);
  if (index < 0) return undefined;
  const above = lines.slice(0, index);
  // A title has spaces or signs in it. Skipping an id would hide a user who has not enrolled.
  const stray = above.findIndex((text) => /^[\p{L}\p{N}@._+-]+$/u.test(text.trim()));
  if (stray < 0) return oneColumn(index + 1, Buffer.byteLength(above.join('')), true);
  throw new Error(
    `Line ${stray + 1} could be a title or a user id. Put the heading "user" in the first line.`,
  );
}

function findStart(utf8: Buffer): Start {
  for (const layout of LAYOUTS) {
    const header = findHeader(utf8, layout);
    if (!('fault' in header)) return { ...header, hasHeading: true };
  }
  const lines = firstLines(utf8);
  const start = findLoneHeading(lines);
  if (start) return start;
  // With no heading, nothing tells a title from an id that has spaces in it.
  const isList = !lines.some(hasDelimiter) && !/\S\s+\S/.test(lines.find((text) => !isEmpty(text)) ?? '');
  if (isList) return oneColumn(1, 0, false);
  throw new Error('The file has no header. Name the column that holds the ids "user".');
}

/** The file of `--users`: a table with the column `user`, or just one id in each line. */
export class UserList {
  private readonly start: Start;

  constructor(private readonly utf8: Buffer) {
    this.start = findStart(utf8);
  }

  get hasHeading(): boolean {
    return this.start.hasHeading;
  }

  /** Throws if a row is wrong, or there is none, so that no report rests on a part of the file. */
  async check(): Promise<void> {
    const problems: string[] = [];
    let isBlank = true;
    for await (const row of this.rows()) {
      isBlank = false;
      if ('fault' in row && problems.push(`Line ${row.line}: ${row.fault}`) >= LISTED_PROBLEMS) break;
    }
    if (isBlank) throw new Error('The file names no user.');
    if (problems.length > 0) throw new Error(problems.join('\n'));
  }

  /** An id may come twice. */
  async *ids(): AsyncIterable<string> {
    for await (const row of this.rows()) if ('userId' in row) yield row.userId;
  }

  private async *rows(): AsyncIterable<{ userId: string } | { line: number; fault: string }> {
    const { delimiter, indexes, hasHeading } = this.start;
    let header: string[] | undefined;
    for await (const record of recordsIn(this.utf8, this.start)) {
      if ('fault' in record) {
        yield record;
        return;
      }
      const { line, cells, laterLines } = record;
      if (isCodeFence(cells)) continue;
      if (hasHeading) header ??= cells;
      // Concatenated files have the header more than once.
      if (header?.every((heading, index) => heading === cells[index])) continue;

      const width = header?.length ?? 1;
      const cell = cells[indexes.user] ?? '';
      const userId = userIn(cell);
      // A stray quote swallows the rows down to the next one.
      const hasSwallowed =
        /[\r\n]/.test(userId ?? '') ||
        (width > 1 && laterLines.some((text) => text.split(delimiter).length >= width));
      if (hasSwallowed) yield { line, fault: BAD_QUOTE };
      else if (!cells.slice(width).every(isEmpty)) yield { line, fault: tooManyCells(delimiter) };
      else if (userId === undefined) yield { line, fault: uncertainUser(cell) };
      else if (toUserId(userId) === undefined)
        yield { line, fault: userId ? 'The user id is too long.' : 'The user is missing.' };
      else yield { userId };
    }
  }
}

/** Reads and checks the file that `--users` names. */
export async function openUsers(file: string): Promise<UserList> {
  try {
    const users = new UserList(await readText(file));
    await users.check();
    if (!users.hasHeading) console.error(`${file} has no heading "user", so every line is read as an id.`);
    return users;
  } catch (cause) {
    throw new Error(`--users: ${asError(cause).message}`, { cause });
  }
}
