import { setTimeout as sleep } from 'node:timers/promises';
import { refuse } from '../../flow/core/refusal';
import { Relay } from '../../flow/relay';
import type { Fields } from '../../flow/core/context';
import { abandonSession } from '../../passport/session';
import { digest } from '../../support/secrets';
import { MINUTE, withDeadline } from '../../support/time';
import { recordReply, type Recording } from './recording';
import { answerRefusal } from './reply';
import { wantsJson, type HttpContext } from './context';

/*
 * On a double click the browser drops the first reply, and with it the new session's cookie. So the second
 * request gets a copy of that reply, whatever `onLogin` made of it.
 */

/** A login that takes longer than this after its code was accepted relays its reply to other processes. */
const SLOW_LOGIN_MS = 60;

/** These belong to one connection, or are set again on the way out. */
const NOT_COPIED = new Set([
  'connection',
  'content-encoding',
  'content-length',
  'date',
  'keep-alive',
  'transfer-encoding',
]);

function sendCopy({ req, res }: HttpContext<unknown>, { status, headers, body }: Recording): void {
  // This request's session is the old one.
  abandonSession(req);
  for (const [name, value] of Object.entries(headers)) {
    if (value !== undefined && !NOT_COPIED.has(name)) res.setHeader(name, value);
  }
  res.status(status).end(Buffer.from(body, 'base64'));
}

/** The first of any identical requests in this process. It may still have a twin in another. */
export class Click {
  readonly reply: Promise<{ at: number; value: Recording } | undefined>;
  private readonly arrivedAt = Date.now();
  private readonly relay: Relay;

  constructor(
    private readonly http: HttpContext<unknown>,
    key: string,
  ) {
    const recorded = new Promise<{ at: number; value: Recording }>((resolve) =>
      recordReply(http.res, (value) => resolve({ at: Date.now(), value })),
    );
    this.reply = withDeadline(MINUTE, recorded).catch(() => undefined);
    this.relay = new Relay(http.instance.services, key);
  }

  /** Relaying costs two writes, so a quick login that no repeat is known to wait for does without. */
  offerReply({ isAwaited }: { isAwaited: boolean }): void {
    // If the store fails, the repeat starts again at the login page.
    const relay = (): void => void this.relay.send(this.reply).catch(() => undefined);
    if (isAwaited) return relay();
    const timer = setTimeout(relay, SLOW_LOGIN_MS);
    void this.reply.then(() => clearTimeout(timer));
  }

  /** Resolves to `true` if a twin in another process passed the challenge, and its reply has been copied. */
  async copyTwin({ isKnown }: { isKnown: boolean }): Promise<boolean> {
    if (!isKnown) await sleep(2 * SLOW_LOGIN_MS);
    const reply = (await this.relay.receive(isKnown ? undefined : this.arrivedAt)) as Recording | undefined;
    if (reply) sendCopy(this.http, reply);
    return reply !== undefined;
  }
}

/** The requests that this process has not answered yet. */
export class Repeats {
  private readonly unanswered = new Map<string, Click>();

  /** Gives `'answered'` if the request was a repeat, and `undefined` if it has no cookie to be known by. */
  async register(http: HttpContext<unknown>, fields: Fields): Promise<Click | 'answered' | undefined> {
    const { req } = http;
    if (req.headers.cookie === undefined) return undefined;
    const texts = Object.entries(fields).filter(([, value]) => typeof value !== 'object');
    const key = digest(req.headers.cookie, req.originalUrl, texts, wantsJson(req));

    const first = this.unanswered.get(key);
    if (!first) {
      const click = new Click(http, key);
      this.unanswered.set(key, click);
      void click.reply.then(() => this.unanswered.delete(key));
      return click;
    }
    const reply = await first.reply;
    if (reply) sendCopy(http, reply.value);
    else await answerRefusal(http, refuse('unavailable'));
    return 'answered';
  }
}
