import { setTimeout as sleep } from 'node:timers/promises';
import type { RequestHandler } from 'express';

/** Far longer than the app's own work between two calls. */
const LATENCY_MS = 40;

export interface Trips {
  calls: number;
  /** The longest chain of calls, each begun after the one before had ended, that was over before the reply. */
  awaited: number;
  /** The longest such chain among the other calls. */
  unawaited: number;
}

interface Call {
  startedAt: number;
  endedAt: number;
}

function longestChain(calls: Call[]): number {
  let [length, freeAt] = [0, 0];
  for (const { startedAt, endedAt } of calls.toSorted((a, b) => a.endedAt - b.endedAt)) {
    if (startedAt >= freeAt) [length, freeAt] = [length + 1, endedAt];
  }
  return length;
}

/** Counts one request's round trips to the stores. Calls that are under way side by side make one. */
export class RoundTrips {
  private readonly calls: Call[] = [];
  private repliedAt = 0;

  readonly watchReply: RequestHandler = (_req, res, next) => {
    res.once('finish', () => (this.repliedAt = performance.now()));
    next();
  };

  async make<Result>(send: () => Promise<Result>): Promise<Result> {
    const call = { startedAt: performance.now(), endedAt: Infinity };
    this.calls.push(call);
    await sleep(LATENCY_MS);
    return send().finally(() => (call.endedAt = performance.now()));
  }

  /** Waits until the stores are quiet, and gives the trips since it was last asked. */
  async take(): Promise<Trips> {
    while (this.calls.some(({ endedAt }) => endedAt === Infinity)) await sleep(LATENCY_MS);
    const calls = this.calls.splice(0);
    return {
      calls: calls.length,
      awaited: longestChain(calls.filter(({ endedAt }) => endedAt <= this.repliedAt)),
      unawaited: longestChain(calls.filter(({ endedAt }) => endedAt > this.repliedAt)),
    };
  }
}
