import type { Request } from 'express';
import { SECOND, waitAtMost } from '../support/time';
import { requestState } from './request-state';
import { hasUnsavedChanges } from './session/express-session';

/*
 * The last steps of a request, whoever sends its reply. A serverless function may be frozen as soon as it has replied,
 * so the reply waits for any write that a step gives it.
 */

/** A store that takes longer is failing, and the user's own request has succeeded. */
const MAX_WAIT = SECOND;

/** It gives the work that the reply must wait for, if there is any. It must neither throw nor reject. */
type Step = () => Promise<unknown> | undefined;

type Writing = Record<'write' | 'end', (...args: unknown[]) => unknown>;

/** Sends the whole reply, but does not end it. Gives what is left of the arguments of `res.end`. */
function sendWithoutEnding(write: Writing['write'], args: unknown[]): unknown[] {
  const [body = '', encoding] = args.filter((arg) => typeof arg !== 'function');
  write(body ?? '', encoding);
  return args.filter((arg) => typeof arg === 'function');
}

export function beforeReply(req: Request, work: Step, { maxWait = MAX_WAIT } = {}): void {
  const step: Step = () => {
    const started = work();
    return started && waitAtMost(maxWait, started);
  };
  const { res } = req;
  const state = requestState(req);
  if (state.beforeReply) state.beforeReply.steps.push(step);
  if (state.beforeReply || !res) return;

  const pending = (state.beforeReply = { steps: [step] }) as NonNullable<typeof state.beforeReply>;
  const writing = res as unknown as Writing;
  const [write, end] = [writing.write.bind(res), writing.end.bind(res)];
  let isWaiting = false;
  writing.end = (...args) => {
    if (isWaiting) return res;
    const waits = pending.steps.splice(0).flatMap((each) => each() ?? []);
    if (waits.length === 0) return end(...args);

    isWaiting = true;
    // From here on, the app and our own code must see that the request has been answered.
    if (!res.headersSent) res.writeHead(res.statusCode);
    // A client that has the whole reply goes on at once, and must find what `onLogin` wrote into the session.
    const rest = pending.isUrgent && !hasUnsavedChanges(req) ? sendWithoutEnding(write, args) : args;
    pending.sent = Promise.all(waits)
      .then(() => end(...rest))
      .catch((error: unknown) => res.destroy(error as Error));
    return res;
  };
}

/**
 * For a reply that the user cannot do without, because a recovery code was spent on it or new ones are in it. It goes
 * out at once, in case the process dies, and only its end waits.
 */
export function markReplyUrgent(req: Request): void {
  const pending = requestState(req).beforeReply;
  if (pending) pending.isUrgent = true;
}

/** Resolves once a reply that is waiting has gone out. Express would drop its connection on an error before then. */
export async function waitingReplySent(req: Request): Promise<void> {
  await requestState(req).beforeReply?.sent;
}
