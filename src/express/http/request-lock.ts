import { setTimeout as sleep } from 'node:timers/promises';
import { decode, encode, type Storage } from '../../flow/core/storage';
import { digest, randomId, seal, unseal } from '../../support/secrets';
import { MINUTE, SECOND } from '../../support/time';
import type { Recording } from './recording';

const ENTRY = 'reply';
/** Its holder renews a claim, so this is how long one outlives a process that died. */
const CLAIM_LIFE = 3 * SECOND;
const REPLY_LIFE = 15 * SECOND;
const MAX_REPLY_LENGTH = 128 * 1024;
const [FIRST_POLL, SLOWEST_POLL] = [25, 400];

/** How a request was answered. It has no `reply` if it took too long. */
export interface StoredReply {
  /** An identical request that arrives until this time is a repeat. */
  at: number;
  reply?: Recording;
}

/** Of a reply that is too large to store, the cookies are kept. They lead on from the page at `location`. */
function capped(answer: StoredReply, location: string): StoredReply {
  if (JSON.stringify(answer).length <= MAX_REPLY_LENGTH) return answer;
  const headers = {
    location,
    'cache-control': 'no-store',
    'set-cookie': answer.reply?.headers['set-cookie'],
  };
  return { at: answer.at, reply: { status: 303, headers, body: '' } };
}

/** The store's entry for identical requests: first the claim of the one that is handled, then its sealed answer. */
export class RequestLock {
  private readonly claim = encode({ claim: randomId(9) });
  private mayHold = false;

  constructor(
    private readonly storage: Storage,
    private readonly key: string,
  ) {}

  async take(expected: string | null = null): Promise<boolean> {
    // A write that fails may have been made.
    this.mayHold = true;
    return (this.mayHold = await this.swap(expected, this.claim, CLAIM_LIFE));
  }

  /** If these writes fail, the claim runs out, and a repeat goes on as a request of its own. */
  async holdUntil(answered: Promise<StoredReply>, fallbackUrl: string): Promise<void> {
    const replace = (value: string, ttlMs: number): void => {
      if (this.mayHold) this.swap(this.claim, value, ttlMs).catch(() => undefined);
    };
    const renewal = setInterval(() => replace(this.claim, CLAIM_LIFE), CLAIM_LIFE / 3).unref();
    const answer = await answered;
    clearInterval(renewal);
    replace(encode({ sealed: seal(this.key, capped(answer, fallbackUrl)) }), REPLY_LIFE);
  }

  /** Gives the answer of a request that was still open at `arrivedAt`, or `undefined` if there is none. */
  async awaitAnswer(arrivedAt: number, { orTake }: { orTake: boolean }): Promise<StoredReply | undefined> {
    let pause = FIRST_POLL;
    for (let waited = 0; waited < MINUTE; waited += pause) {
      const [text = null] = await this.storage.read(this.group, [ENTRY]);
      const { claim, sealed = '' } = (text === null ? {} : decode('challenges', text)) as Partial<
        Record<'claim' | 'sealed', string>
      >;
      if (claim === undefined) {
        const answer = unseal(this.key, sealed) as StoredReply | undefined;
        // Within one millisecond, having seen the claim tells which came first.
        if (answer && (waited > 0 ? arrivedAt <= answer.at : arrivedAt < answer.at)) return answer;
        if (!orTake || (await this.take(text))) return undefined;
      }
      await sleep(pause);
      pause = Math.min(2 * pause, SLOWEST_POLL);
    }
    return { at: Date.now() };
  }

  /** The key opens the answer, so the store sees only its digest. */
  private get group(): string {
    return `repeat:${digest(this.key)}`;
  }

  private swap(expected: string | null, value: string, ttlMs: number): Promise<boolean> {
    return this.storage.swap(this.group, [{ key: ENTRY, expected, value, ttlMs }]);
  }
}
