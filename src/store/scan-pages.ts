const PAGE_SIZE = 500;
/** Sorts after every character that a key may hold. */
const AFTER_ALL = '~';

/** Asks for the first `limit` entries whose key is at least `from`, below `below` and above `after`. */
export interface PageRequest {
  from: string;
  below: string;
  after: string;
  limit: number;
}

/** Pages by key and not by cursor, so a slow reader holds no connection. */
export async function* scanPages(
  prefix: string,
  readPage: (request: PageRequest) => Promise<Map<string, string>>,
): AsyncIterable<string> {
  let after = '';
  for (;;) {
    const page = await readPage({ from: prefix, below: prefix + AFTER_ALL, after, limit: PAGE_SIZE });
    for (const [key, value] of page) {
      if (key > after) after = key;
      yield value;
    }
    if (page.size < PAGE_SIZE) return;
  }
}
