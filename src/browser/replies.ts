import { unlessAborted, withDeadline } from './deadline.js';
import { fail, type Failure } from './failures.js';
import { isGone } from './polling.js';
import type { HttpResponse } from './types.js';

/* Turns whatever comes back, or fails to, into a value. */

/** A refusal, with the fields that the client itself reads. */
export interface Refused extends Failure {
  challengeToken?: string;
  confirmationId?: string;
  confirmationToken?: string;
  state?: string;
}

export type Reply = { ok: true; status: number; body: unknown; error?: undefined } | Refused;

export const isObject = (value: unknown): value is Record<string, unknown> =>
  Object.prototype.toString.call(value) === '[object Object]';

/** The app's own middleware may answer on our routes, and its errors may have an `error` and a `message` too. */
const isOurRefusal = (body: unknown): body is Refused =>
  isObject(body) && [body.error, body.reason, body.message].every((field) => typeof field === 'string');

function parse(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return text || undefined;
  }
}

async function read(response: HttpResponse): Promise<Reply> {
  const { status } = response;
  const isFetch = 'text' in response;
  const body = isFetch ? parse(await response.text()) : response.data;
  if (status >= 200 && status < 300) return { ok: true, status, body };
  if (isOurRefusal(body)) return { ...body, ok: false, status };
  const retryAfter = (isFetch && Number(response.headers?.get('Retry-After'))) || undefined;
  const isRefusal = isGone(response) || status === 429;
  const recoveryCodes = isObject(body) ? (body.recoveryCodes as string[] | undefined) : undefined;
  return fail(isRefusal ? 'app_refused' : 'unexpected_reply', { status, body, retryAfter, recoveryCodes });
}

/** axios throws for a status of 400 or more, and its error holds the response. */
function responseIn(error: unknown): HttpResponse {
  const response = (error as { response?: HttpResponse } | undefined)?.response;
  if (!response) throw error;
  return response;
}

/** Sends one request, and reads its reply within `ms`. It never rejects. */
export async function exchange(
  send: (signal: AbortSignal) => Promise<HttpResponse>,
  ms: number,
): Promise<Reply> {
  let deadline: AbortSignal | undefined;
  try {
    return await withDeadline(ms, (signal) =>
      send((deadline = signal))
        .catch(responseIn)
        .then(read),
    );
  } catch (cause) {
    return deadline?.aborted ? fail('timeout') : fail('network_error', { cause });
  }
}

/** Gives what `work` gives, or `aborted` as soon as any of `signals` aborts. The signal that `work` gets then aborts too. */
export async function orAborted<T>(
  signals: (AbortSignal | undefined)[],
  work: (signal: AbortSignal) => Promise<T>,
): Promise<T | Failure> {
  if (signals.some((signal) => signal?.aborted)) return fail('aborted');
  const controller = new AbortController();
  const abort = (): void => controller.abort();
  for (const signal of signals) signal?.addEventListener('abort', abort);
  try {
    return await unlessAborted(work(controller.signal), controller.signal);
  } catch (error) {
    if (controller.signal.aborted) return fail('aborted');
    throw error;
  } finally {
    for (const signal of signals) signal?.removeEventListener('abort', abort);
  }
}
