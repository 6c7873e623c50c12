import { refuse } from '../../flow/core/refusal';
import type { Storage } from '../../flow/core/storage';
import { MINUTE, withDeadline } from '../../support/time';
import type { HttpContext } from './context';
import { recordReply } from './recording';
import { answerRefusal } from './reply';
import { RequestLock, type StoredReply } from './request-lock';

/*
 * On a double click the browser drops the first reply, and with it the new session's cookie. So a request that
 * arrives before an identical one is answered gets a copy of that reply, whatever `onLogin` made of it.
 * A phone can lose a reply that was sent, so a carrier may extend that time by a few seconds.
 *
 * Requests are identical if they have the same `key`: a digest of the client's secret and of what it asks for.
 */

/** Each costs a read of the store, if the session is gone. */
const MAX_SIGNED_COOKIES = 10;

/** These belong to one connection, or are set again on the way out. */
const NOT_COPIED = /^(connection|content-encoding|content-length|date|keep-alive|transfer-encoding)$/;

function ownAnswer({ instance, req, res }: HttpContext<unknown>): Promise<StoredReply> {
  const sent = new Promise<StoredReply>((resolve) =>
    recordReply(res, (reply) =>
      resolve({ at: Date.now() + instance.carrier.repeatWindow(req, reply.status), reply }),
    ),
  );
  return withDeadline(MINUTE, sent).catch(() => ({ at: Date.now() }));
}

async function sendCopy(http: HttpContext<unknown>, { reply }: StoredReply): Promise<true> {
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

/** Reads at once, but writes only with the claim. An attempt is written before VIP is asked, so that waits too. */
function writingOnlyIf(isClaimed: Promise<boolean>, storage: Storage): Storage {
  const swap: Storage['swap'] = async (...args) => {
    if (!(await isClaimed)) throw new Error('An identical request holds the claim.');
    return storage.swap(...args);
  };
  return Object.assign(Object.create(storage) as Storage, { swap });
}

export class DuplicateRequests {
  private readonly unanswered = new Map<string, Promise<StoredReply | undefined>>();

  /** Looks only in this process. Resolves to `true` if the request has been answered with a copy. */
  copyIfRepeat(http: HttpContext<unknown>, key: string): Promise<boolean> {
    return this.join(http, key, () => Promise.resolve(undefined), ownAnswer(http));
  }

  /** The same for a request with no session, which the first request may have renewed or ended. */
  async copyWithoutSession(http: HttpContext<unknown>, keys: string[], storage?: Storage): Promise<boolean> {
    for (const key of keys.slice(0, MAX_SIGNED_COOKIES)) {
      const look = async (arrivedAt: number): Promise<StoredReply | undefined> =>
        storage && new RequestLock(storage, key).awaitAnswer(arrivedAt, { orTake: false });
      if (await this.join(http, key, look)) return true;
    }
    return false;
  }

  /** Lets `handle` take effect for one of the identical requests in all processes. The others get `undefined`. */
  async handleOnce<Result>(
    http: HttpContext<unknown>,
    key: string,
    handle: (storage: Storage) => Promise<Result>,
  ): Promise<Result | undefined> {
    const { storage } = http.instance.services;
    const own = ownAnswer(http);
    let handled: Promise<Result> | undefined;
    const look = async (arrivedAt: number): Promise<StoredReply | undefined> => {
      const claim = new RequestLock(storage, key);
      void claim.holdUntil(own, http.instance.routerUrl);
      // Side by side, so that the claim adds no round trip.
      const isClaimed = claim.take();
      const started = handle(writingOnlyIf(isClaimed, storage));
      started.catch(() => undefined);
      if (!(await isClaimed)) return claim.awaitAnswer(arrivedAt, { orTake: true });
      handled = started;
      return undefined;
    };
    if (await this.join(http, key, look, own)) return undefined;
    // A request that had to wait for the claim starts again, since what it read may be out of date.
    return handled ?? handle(storage);
  }

  /** One request for each key gets to `look` in the store. The rest wait for what it finds, or for its `own` answer. */
  private async join(
    http: HttpContext<unknown>,
    key: string,
    look: (arrivedAt: number) => Promise<StoredReply | undefined>,
    own?: Promise<StoredReply>,
  ): Promise<boolean> {
    const arrivedAt = Date.now();
    while (this.unanswered.has(key)) {
      const answer = await this.unanswered.get(key);
      if (answer && arrivedAt <= answer.at) return sendCopy(http, answer);
    }
    const found = look(arrivedAt);
    const shared = found.catch(() => undefined).then((answer) => answer ?? own);
    this.unanswered.set(
      key,
      shared.finally(() => this.unanswered.delete(key)),
    );
    const answer = await found;
    return answer !== undefined && sendCopy(http, answer);
  }
}
