import session from 'express-session';
import type { AppOptions } from '../support/app';
import { memoryStores } from '../support/set-up';

const FIELD = 'fromALaterRelease';
const SESSION_KEY = 'passport-symantec-vip';
const A_YEAR_MS = 365 * 86_400_000;

/** Their keys are data, such as factor ids, and so no release adds a field to them. */
const MAPS = ['tokenMisses', 'raisedTokenLimits', 'user', 'values', 'headers'];

const isObject = (value: unknown): value is Record<string, any> =>
  typeof value === 'object' && value !== null;

/** Gives the JSON with an unknown field in each of its objects. */
const plant = (text: string) =>
  JSON.stringify(
    JSON.parse(text, (key, value) =>
      isObject(value) && !Array.isArray(value) && !MAPS.includes(key) ? { ...value, [FIELD]: true } : value,
    ),
  );

const identityOf = (entry: any) => entry?.id ?? entry?.challengeId ?? entry?.mark ?? entry?.factorId;

/** The paths of the objects that are still there, but without the field. An entry may be removed whole. */
function lossesIn(before: unknown, after: unknown, path: string): string[] {
  if (!isObject(before) || !isObject(after) || identityOf(before) !== identityOf(after)) return [];
  if (Array.isArray(before)) {
    const isSame = (a: any, b: any) => (identityOf(a) ?? a.at) === (identityOf(b) ?? b.at);
    return before.flatMap((entry) =>
      lossesIn(
        entry,
        after.find((other: any) => isSame(entry, other)),
        `${path}[]`,
      ),
    );
  }
  const nested = Object.keys(before).flatMap((key) => lossesIn(before[key], after[key], `${path}.${key}`));
  return before[FIELD] && !after[FIELD] ? [path, ...nested] : nested;
}

/** Stores in which a later release adds its field to all that this one is about to read. */
export function plantingStores() {
  const { challenges, enrollments } = memoryStores();
  const losses = new Set<string>();
  const rewritten = new Set<string>();

  function compare(key: string, before: string | null | undefined, after: string | null) {
    if (!before?.includes(FIELD) || after === null) return;
    const [kind] = key.split(':');
    rewritten.add(kind);
    for (const path of lossesIn(JSON.parse(before), JSON.parse(after), kind)) losses.add(path);
  }

  // A step-up moves the state to a new session id. A login starts a new state.
  const lastRead = new Map<string, string>();
  const loginOf = (id: string, state: string) => JSON.parse(state).proof?.id ?? id;
  const store = new session.MemoryStore();
  const [get, set] = [store.get.bind(store), store.set.bind(store)];
  store.get = (id, done) =>
    get(id, (error, data: any) => {
      if (data?.[SESSION_KEY]) {
        data[SESSION_KEY] = plant(data[SESSION_KEY]);
        lastRead.set(loginOf(id, data[SESSION_KEY]), data[SESSION_KEY]);
      }
      done(error, data);
    });
  store.set = (id, data: any, done) => {
    const state = data[SESSION_KEY];
    if (state) compare('session', lastRead.get(loginOf(id, state)), state);
    set(id, data, done);
  };

  const options: AppOptions = {
    session: { store },
    challenges: {
      async read(group, keys) {
        for (const key of keys) {
          const [expected] = await challenges.read(group, [key]);
          if (expected)
            await challenges.swap(group, [{ key, expected, value: plant(expected), ttlMs: A_YEAR_MS }]);
        }
        return challenges.read(group, keys);
      },
      async swap(group, changes) {
        const isMade = await challenges.swap(group, changes);
        if (isMade) for (const { key, expected, value } of changes) compare(key, expected, value);
        return isMade;
      },
      clear: (group) => challenges.clear(group),
    },
    enrollments: {
      async get(key) {
        const text = await enrollments.get(key);
        if (text) await enrollments.replace(key, text, plant(text));
        return enrollments.get(key);
      },
      async replace(key, expected, value) {
        const isMade = await enrollments.replace(key, expected, value);
        // A durable record is not even deleted while it holds what we cannot judge.
        if (isMade) compare(key, expected, value ?? '{}');
        return isMade;
      },
      scan: (prefix) => enrollments.scan(prefix),
    },
  };
  return { options, losses, rewritten };
}
