import { setTimeout as sleep } from 'node:timers/promises';
import { refuse } from '../../flow/core/refusal';
import type { Entry } from '../../flow/core/sealer';
import { decode, encode, type Storage } from '../../flow/core/storage';
import { beforeReply, waitingReplySent } from '../../passport/before-reply';
import { digest, randomId, seal, unseal } from '../../support/secrets';
import { MINUTE, SECOND, withDeadline } from '../../support/time';
import type { HttpContext } from './context';
import { recordReply, type Recording } from './recording';
import { answerRefusal } from './reply';

/*
 * Makes a request idempotent. On a double click the browser drops the first reply, and with it the new session's
 * cookie. So a duplicate that arrives while the first request is running gets a replay of that reply. An API client can
 * also lose a reply after it was sent, so the carrier may replay it for a few seconds more.
 *
 * Requests are duplicates if they have the same `key`: a digest of the client's secret and of what it asks for.
 */

/** How a request was answered. `reply` is unset if the request took too long. */
interface StoredReply {
  /** A duplicate that arrives up to this time gets a replay. */
  at: number;
  reply?: Recording;
}

/** Each cookie costs a read of the store, if the session is gone. */
const MAX_SIGNED_COOKIES = 10;

/** These belong to one connection, or are set again on the way out. */
const NOT_COPIED = /^(connection|content-encoding|content-length|date|keep-alive|transfer-encoding)$/;

function recordOwnReply({ instance, req, res, session }: HttpContext<unknown>): Promise<StoredReply> {
  const sent = new Promise<Recording>((resolve) => recordReply(res, resolve)).then(async (reply) => {
    // A browser's reply may be held back while `notify` runs, and a second click during that time is a duplicate too.
    // For an API client we must not wait: its reply is held back until this result is stored, so both would stall.
    if (session) await waitingReplySent(req);
    return { at: Date.now() + instance.carrier.replayWindow(req, reply.status), reply };
  });
  return withDeadline(MINUTE, sent).catch(() => ({ at: Date.now() }));
}

async function replay(http: HttpContext<unknown>, { reply }: StoredReply): Promise<true> {
  const { res } = http;
  // This request's session is the old one, and must not be written back.
  http.session?.abandon();
  for (const [name, value] of Object.entries(reply?.headers ?? {})) {
    if (value !== undefined && !NOT_COPIED.test(name)) res.setHeader(name, value);
  }
  if (reply) res.status(reply.status).end(Buffer.from(reply.body, 'base64'));
  else await answerRefusal(http, refuse('unavailable'));
  return true;
}

/**
 * A storage that reads at once, but writes only with the lock. The attempt is written before VIP is asked, so VIP waits
 * too.
 */
function writingOnlyWithLock(hasLock: Promise<boolean>, storage: Storage): Storage {
  const swap: Storage['swap'] = async (...args) => {
    if (!(await hasLock)) throw new Error('An identical request holds the lock.');
    return storage.swap(...args);
  };
  return Object.assign(Object.create(storage) as Storage, { swap });
}

export class DuplicateRequests {
  private readonly inFlight = new Map<string, Promise<StoredReply | undefined>>();

  /** Finds duplicates in this process only. Resolves to `true` if the request has been answered with a replay. */
  replayIfDuplicate(http: HttpContext<unknown>, key: string): Promise<boolean> {
    return this.singleFlight(http, key, () => Promise.resolve(undefined), recordOwnReply(http));
  }

  /**
   * For a request whose session is gone, since the first request may have renewed it. With `storage`, it looks in all
   * processes.
   */
  async replayWithoutSession(
    http: HttpContext<unknown>,
    keys: string[],
    storage?: Storage,
  ): Promise<boolean> {
    for (const key of keys.slice(0, MAX_SIGNED_COOKIES)) {
      const findReply = async (arrivedAt: number): Promise<StoredReply | undefined> =>
        storage && new RequestLock(storage, key).awaitReply(arrivedAt, { orTake: false });
      if (await this.singleFlight(http, key, findReply)) return true;
    }
    return false;
  }

  /** Lets `handle` take effect once for all duplicates, in all processes. A duplicate gets a replay, and `undefined`. */
  async handleOnce<Result>(
    http: HttpContext<unknown>,
    key: string,
    handle: (storage: Storage) => Promise<Result>,
  ): Promise<Result | undefined> {
    const { storage } = http.instance.services;
    let stored: Promise<void> | undefined;
    // An API client is promised a replay if it loses the reply. A browser is not, and is spared the round trip. This
    // comes first, so that the reply is recorded before it waits.
    if (!http.session) beforeReply(http.req, () => stored);
    const own = recordOwnReply(http);
    let handled: Promise<Result> | undefined;
    const findReply = async (arrivedAt: number): Promise<StoredReply | undefined> => {
      const lock = new RequestLock(storage, key);
      stored = lock.holdUntil(own, http.instance.routerUrl);
      // The handler starts while the lock is being acquired, so that the lock adds no round trip.
      const hasLock = lock.acquire();
      const started = handle(writingOnlyWithLock(hasLock, storage));
      started.catch(() => undefined);
      if (!(await hasLock)) return lock.awaitReply(arrivedAt, { orTake: true });
      handled = started;
      return undefined;
    };
    if (await this.singleFlight(http, key, findReply, own)) return undefined;
    // A request that had to wait for the lock starts again, since what it read may be out of date.
    return handled ?? handle(storage);
  }

  /**
   * Single-flight per key, within this process. Only the first request calls `findReply` on the store. Duplicates reuse
   * what it finds, or else its `own` reply. Resolves to `true` if the request has been answered with a replay.
   */
  private async singleFlight(
    http: HttpContext<unknown>,
    key: string,
    findReply: (arrivedAt: number) => Promise<StoredReply | undefined>,
    own?: Promise<StoredReply>,
  ): Promise<boolean> {
    const arrivedAt = Date.now();
    while (this.inFlight.has(key)) {
      const answer = await this.inFlight.get(key);
      if (answer && arrivedAt <= answer.at) return replay(http, answer);
    }
    const found = findReply(arrivedAt);
    const shared = found.catch(() => undefined).then((answer) => answer ?? own);
    this.inFlight.set(
      key,
      shared.finally(() => this.inFlight.delete(key)),
    );
    const answer = await found;
    return answer !== undefined && replay(http, answer);
  }
}

const ENTRY = 'reply';
/** The holder renews the lock, so this is how long a lock outlives a process that died. */
const LOCK_LIFE = 3 * SECOND;
const REPLY_LIFE = 15 * SECOND;
const MAX_REPLY_LENGTH = 128 * 1024;
const [FIRST_POLL, SLOWEST_POLL] = [25, 400];

/** If a reply is too large to store, a redirect to `location` with the same cookies takes its place. */
function capped(answer: StoredReply, location: string): StoredReply {
  if (JSON.stringify(answer).length <= MAX_REPLY_LENGTH) return answer;
  const headers = {
    location,
    'cache-control': 'no-store',
    'set-cookie': answer.reply?.headers['set-cookie'],
  };
  return { at: answer.at, reply: { status: 303, headers, body: '' } };
}

/** A lock on one request's `key`, in the store. When the holder has answered, its encrypted reply replaces the lock. */
class RequestLock {
  /** `key` also decrypts the reply, so the store sees only its digest. */
  private readonly group: string;
  private readonly lockValue: Entry;
  private mayHold = false;

  constructor(
    private readonly storage: Storage,
    private readonly key: string,
  ) {
    this.group = `repeat:${digest(key)}`;
    this.lockValue = this.toEntry({ claim: randomId(9) });
  }

  async acquire(expected: Entry | null = null): Promise<boolean> {
    // A write that fails may have been made.
    this.mayHold = true;
    return (this.mayHold = await this.swap(expected, this.lockValue, LOCK_LIFE));
  }

  /**
   * Renews the lock until the reply is sent, and then stores that. If the store fails, the lock expires, and a
   * duplicate runs by itself.
   */
  async holdUntil(answered: Promise<StoredReply>, fallbackUrl: string): Promise<void> {
    const replace = async (value: Entry, ttlMs: number): Promise<void> => {
      if (this.mayHold) await this.swap(this.lockValue, value, ttlMs).catch(() => undefined);
    };
    const renewal = setInterval(() => void replace(this.lockValue, LOCK_LIFE), LOCK_LIFE / 3).unref();
    const answer = await answered;
    clearInterval(renewal);
    await replace(this.toEntry({ sealed: seal(this.key, capped(answer, fallbackUrl)) }), REPLY_LIFE);
  }

  /** Waits for the reply of a request that was running at `arrivedAt`. If there is none, `orTake` acquires the lock. */
  async awaitReply(arrivedAt: number, { orTake }: { orTake: boolean }): Promise<StoredReply | undefined> {
    let pause = FIRST_POLL;
    for (let waited = 0; waited < MINUTE; waited += pause) {
      const [entry = null] = await this.storage.read(this.group, [ENTRY]);
      const { claim, sealed = '' } = (entry ? decode('challenges', entry.text) : {}) as Partial<
        Record<'claim' | 'sealed', string>
      >;
      if (claim === undefined) {
        const answer = unseal(this.key, sealed) as StoredReply | undefined;
        // If both times are the same millisecond, the requests overlapped only if we saw the lock.
        if (answer && (waited > 0 ? arrivedAt <= answer.at : arrivedAt < answer.at)) return answer;
        if (!orTake || (await this.acquire(entry))) return undefined;
      }
      await sleep(pause);
      pause = Math.min(2 * pause, SLOWEST_POLL);
    }
    return { at: Date.now() };
  }

  private toEntry(record: object): Entry {
    return this.storage.toEntry(this.group, ENTRY, encode(record));
  }

  private swap(expected: Entry | null, value: Entry, ttlMs: number): Promise<boolean> {
    return this.storage.swap(this.group, [{ key: ENTRY, expected, value, ttlMs }]);
  }
}
