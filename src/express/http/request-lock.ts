import { setTimeout as sleep } from 'node:timers/promises';
import { decode, encode, type Storage } from '../../flow/core/storage';
import { digest, randomId, seal, unseal } from '../../support/secrets';
import { MINUTE, SECOND } from '../../support/time';
import type { Recording } from './recording';

const ENTRY = 'reply';
/** The holder renews the lock, so this is how long a lock outlives a process that died. */
const LOCK_LIFE = 3 * SECOND;
const REPLY_LIFE = 15 * SECOND;
const MAX_REPLY_LENGTH = 128 * 1024;
const [FIRST_POLL, SLOWEST_POLL] = [25, 400];

/** How a request was answered. `reply` is unset if the request took too long. */
export interface StoredReply {
  /** A duplicate that arrives up to this time gets a replay. */
  at: number;
  reply?: Recording;
}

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
export class RequestLock {
  private readonly lockValue = encode({ claim: randomId(9) });
  private mayHold = false;

  constructor(
    private readonly storage: Storage,
    private readonly key: string,
  ) {}

  async acquire(expected: string | null = null): Promise<boolean> {
    // A write that fails may have been made.
    this.mayHold = true;
    return (this.mayHold = await this.swap(expected, this.lockValue, LOCK_LIFE));
  }

  /**
   * Renews the lock until the reply is sent, and then stores that. If the store fails, the lock expires, and a
   * duplicate runs by itself.
   */
  async holdUntil(answered: Promise<StoredReply>, fallbackUrl: string): Promise<void> {
    const replace = (value: string, ttlMs: number): void => {
      if (this.mayHold) this.swap(this.lockValue, value, ttlMs).catch(() => undefined);
    };
    const renewal = setInterval(() => replace(this.lockValue, LOCK_LIFE), LOCK_LIFE / 3).unref();
    const answer = await answered;
    clearInterval(renewal);
    replace(encode({ sealed: seal(this.key, capped(answer, fallbackUrl)) }), REPLY_LIFE);
  }

  /** Waits for the reply of a request that was running at `arrivedAt`. If there is none, `orTake` acquires the lock. */
  async awaitReply(arrivedAt: number, { orTake }: { orTake: boolean }): Promise<StoredReply | undefined> {
    let pause = FIRST_POLL;
    for (let waited = 0; waited < MINUTE; waited += pause) {
      const [text = null] = await this.storage.read(this.group, [ENTRY]);
      const { claim, sealed = '' } = (text === null ? {} : decode('challenges', text)) as Partial<
        Record<'claim' | 'sealed', string>
      >;
      if (claim === undefined) {
        const answer = unseal(this.key, sealed) as StoredReply | undefined;
        // If both times are the same millisecond, the requests overlapped only if we saw the lock.
        if (answer && (waited > 0 ? arrivedAt <= answer.at : arrivedAt < answer.at)) return answer;
        if (!orTake || (await this.acquire(text))) return undefined;
      }
      await sleep(pause);
      pause = Math.min(2 * pause, SLOWEST_POLL);
    }
    return { at: Date.now() };
  }

  /** `key` also decrypts the reply, so the store sees only its digest. */
  private get group(): string {
    return `repeat:${digest(this.key)}`;
  }

  private swap(expected: string | null, value: string, ttlMs: number): Promise<boolean> {
    return this.storage.swap(this.group, [{ key: ENTRY, expected, value, ttlMs }]);
  }
}
