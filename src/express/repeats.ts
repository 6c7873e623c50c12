import { refuse } from '../flow/refusal';
import type { Fields } from '../flow/services';
import { abandonSession } from '../passport/session';
import { digest } from '../support/secrets';
import { MINUTE, withDeadline } from '../support/time';
import { recordReply, type Recording } from './recording';
import { answerRefusal } from './reply';
import { wantsJson, type Exchange } from './site';

/** These belong to one connection, or are set again on the way out. */
const NOT_COPIED = new Set([
  'connection',
  'content-encoding',
  'content-length',
  'date',
  'keep-alive',
  'transfer-encoding',
]);

/**
 * On a double click the browser drops the first reply, and with it the new session's cookie. So the second
 * request gets a copy of that reply, whatever `onLogin` made of it.
 *
 * This covers one process. A repeat that lands in another shares the first one's check, in flow/attempt.ts.
 */
export class Repeats {
  private readonly unanswered = new Map<string, Promise<Recording | undefined>>();

  /** Resolves to `true` if the request was a repeat, and is answered. */
  async answer(exchange: Exchange, fields: Fields): Promise<boolean> {
    const { req, res } = exchange;
    if (req.headers.cookie === undefined) return false;
    const texts = Object.entries(fields).filter(([, value]) => typeof value !== 'object');
    const key = digest(req.headers.cookie, req.originalUrl, texts, wantsJson(req));

    const first = this.unanswered.get(key);
    if (!first) {
      this.follow(key, exchange);
      return false;
    }
    const reply = await first;
    // This request's session is the old one.
    abandonSession(req);
    if (!reply) {
      await answerRefusal(exchange, refuse('unavailable'));
      return true;
    }
    for (const [name, value] of Object.entries(reply.headers)) {
      if (value !== undefined && !NOT_COPIED.has(name)) res.setHeader(name, value);
    }
    res.status(reply.status).end(reply.body);
    return true;
  }

  private follow(key: string, { res }: Exchange): void {
    const recorded = new Promise<Recording>((resolve) => recordReply(res, resolve));
    const reply = withDeadline(MINUTE, recorded).catch(() => undefined);
    this.unanswered.set(key, reply);
    void reply.then(() => this.unanswered.delete(key));
  }
}
