import type { UserContext } from '../core/context';
import { readProfile, searchUsers } from '../core/profiles';
import type { UserProfile } from '../core/settings';
import { quoted, type Problem, type UserFault } from './import-problem';
import { inParallel } from './in-parallel';

/* Asks the app whose each row of an import is. */

/** Under half of a database pool's usual ten connections, so that no call spends its deadline in the pool's queue. */
const LOOK_UPS_AT_ONCE = 4;

const LISTED_IDS = 3;

/** A name in the file, and the one user whom `users.search` found for it. */
export interface UserMatch {
  /** The first line that has the name. */
  line: number;
  name: string;
  userId: string;
  profileName: string;
  /** Whether the profile holds the very name. If not, the search may have matched a part of somebody else's. */
  isConfirmed: boolean;
}

export interface LookUpOptions {
  /** The column `user` holds names for `users.search`, and not ids. */
  findUsers?: boolean;
  /** Called once for each name that was found, in no set order. */
  onMatch?: (match: UserMatch) => void;
}

/** A user's id, or why there is none. */
type Answer = string | Omit<Problem, 'line'>;

type Desk = Omit<UserContext, 'userId'>;

const fault = (cause: UserFault, message: string): Answer => ({ cause, message });

/** Undoes what typing, pasting and spreadsheets do to a name without changing how it reads. */
const plainName = (name: string): string =>
  name
    .normalize('NFC')
    .replace(/[\u00ad\u200b\u2060\ufeff\p{Bidi_Control}]/gu, '')
    .replace(/\p{Zs}+/gu, ' ')
    .replace(/[‘’ʼ]/g, "'")
    .replace(/^'(?=\d+$)/, '');

/**
 * The ways in which an app may have stored a name. Case, accents and a domain are kept, since only the app knows
 * whether they tell two people apart.
 */
function spellingsOf(name: string): Set<string> {
  const plain = plainName(name);
  const spellings = [name, plain, plain.normalize('NFD'), plain.replaceAll("'", '’')];
  // A search for nothing may well find everybody.
  return new Set(spellings.filter((spelling) => spelling.trim() !== ''));
}

function isInProfile(name: string, userId: string, profile: UserProfile): boolean {
  const fold = (text: string): string => plainName(text).toLowerCase();
  const known = [userId, profile.name, profile.email, profile.email?.split('@')[0], profile.vipUserId];
  return known.some((text) => text && fold(text) === fold(name));
}

function noMatch(name: string): Answer {
  const advice = name.includes('\\') ? ' The name was searched for with its domain.' : '';
  return fault('no_match', `users.search finds nobody for ${quoted(name)}.${advice}`);
}

function severalMatches(name: string, ids: string[]): Answer {
  const listed = ids.slice(0, LISTED_IDS).map(quoted).join(', ') + (ids.length > LISTED_IDS ? ', …' : '');
  return fault(
    'several_matches',
    `users.search finds ${ids.length} users for ${quoted(name)}, with the ids ${listed}. Write something that only one of them has.`,
  );
}

async function idsFor(desk: Desk, name: string): Promise<string[]> {
  for (const spelling of spellingsOf(name)) {
    const ids = await searchUsers(desk, spelling);
    if (ids.length > 0) return ids;
  }
  return [];
}

function nameFinder(desk: Desk, { onMatch }: LookUpOptions): (name: string, line: number) => Promise<Answer> {
  // Several names may lead to one user.
  const profiles = new Map<string, Promise<UserProfile | undefined>>();
  return async (name, line) => {
    const ids = await idsFor(desk, name);
    const [userId] = ids;
    if (userId === undefined) return noMatch(name);
    if (ids.length > 1) return severalMatches(name, ids);

    if (!profiles.has(userId)) profiles.set(userId, readProfile({ ...desk, userId }));
    const profile = await profiles.get(userId);
    if (!profile) {
      const message = `users.search finds the id ${quoted(userId)} for ${quoted(name)}, but that id has no profile.`;
      return fault('no_profile', message);
    }
    const isConfirmed = isInProfile(name, userId, profile);
    onMatch?.({ line, name, userId, profileName: profile.name, isConfirmed });
    return userId;
  };
}

async function checkId(desk: Desk, userId: string): Promise<Answer> {
  const profile = await readProfile({ ...desk, userId });
  return profile ? userId : fault('unknown_id', `No user has the id ${quoted(userId)}.`);
}

/**
 * Looks each distinct user of `rows` up once, and gives the answers by the text of the column `user`.
 * Rejects with a `UsersError` if the app cannot answer.
 */
export async function lookUpUsers(
  desk: Desk,
  rows: readonly { userId: string; line: number }[],
  options: LookUpOptions,
  onProgress: (done: number, total: number) => void,
): Promise<Map<string, Answer | undefined>> {
  const lookUp = options.findUsers ? nameFinder(desk, options) : (id: string) => checkId(desk, id);
  const answers = new Map<string, Answer | undefined>();
  let done = 0;
  onProgress(done, rows.length);
  await inParallel(
    rows,
    async ({ userId: written, line }) => {
      if (!answers.has(written)) {
        // Marks the user as being asked about.
        answers.set(written, undefined);
        answers.set(written, await lookUp(written, line));
      }
      onProgress(++done, rows.length);
    },
    LOOK_UPS_AT_ONCE,
  );
  return answers;
}
