/** Stores as an app wrote them against the release's interfaces: with the required methods, and no other. */
export function ownStores() {
  const groups = new Map<string, Map<string, { value: string; expiresAt: number }>>();
  const records = new Map<string, string>();

  function liveValue(group: string, key: string) {
    const entry = groups.get(group)?.get(key);
    return entry && entry.expiresAt > Date.now() ? entry.value : null;
  }

  const challenges = {
    read: async (group: string, keys: string[]) => keys.map((key) => liveValue(group, key)),
    async swap(group: string, changes: any[]) {
      for (const { key, value } of changes) holdToLimits([group, key], value);
      if (changes.some(({ key, expected }) => liveValue(group, key) !== expected)) return false;
      const entries = groups.get(group) ?? new Map();
      for (const { key, value, ttlMs } of changes) {
        if (value === null) entries.delete(key);
        else entries.set(key, { value, expiresAt: Date.now() + ttlMs });
      }
      groups.set(group, entries);
      return true;
    },
    clear: async (group: string) => void groups.delete(group),
  };

  const enrollments = {
    get: async (key: string) => records.get(key) ?? null,
    async replace(key: string, expected: string | null, value: string | null) {
      holdToLimits([key], value);
      if ((records.get(key) ?? null) !== expected) return false;
      if (value === null) records.delete(key);
      else records.set(key, value);
      return true;
    },
    async *scan(prefix: string) {
      for (const [key, value] of records) if (key.startsWith(prefix)) yield value;
    },
  };

  return { challenges, enrollments };
}

/** The release told the authors of stores what keys and values to expect. */
function holdToLimits(names: string[], value: string | null) {
  const odd = names.find((name) => !/^[\w:-]{1,100}$/.test(name));
  if (odd !== undefined) throw new Error(`A store need not take the key ${odd}.`);
  if (value === null) return;
  if (Buffer.byteLength(value) > 512 * 1024) throw new Error('A store need not take over 512 kB.');
  JSON.parse(value);
}
