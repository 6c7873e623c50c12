import { asError } from '../../support/as-error';
import { withDeadline } from '../../support/time';
import { CALL_MS } from '../database-calls';
import type { Call, Database } from './database';

/** Keeps a batch's write far below the 16 MB that a document holds. */
const MAX_CHARACTERS = 1_000_000;

/** A store call that waits for its batch. */
export interface Waiting<Request, Result> {
  readonly request: Request;
  readonly characters: number;
  hasTimedOut(): boolean;
  resolve(result: Result): void;
  reject(error: unknown): void;
}

/** A call that this leaves unanswered goes into the next batch. */
type Serve<Request, Result> = (call: Call, group: string, batch: Waiting<Request, Result>[]) => Promise<void>;

/**
 * Serves each group's calls one batch at a time: those that arrive meanwhile make up the next batch.
 *
 * A group is one document, so of its concurrent writes only one can succeed. In batches, a flood of calls for one
 * user takes few writes, and only one place under the concurrency limit that all users share.
 */
export class Batches<Request, Result> {
  private readonly queues = new Map<string, Set<Waiting<Request, Result>>>();

  constructor(
    private readonly database: Database,
    private readonly serve: Serve<Request, Result>,
  ) {}

  add(group: string, request: Request, characters: number): Promise<Result> {
    return this.database.inTime(async (deadline) => {
      const queue = this.queues.get(group) ?? new Set();
      return new Promise((resolve, reject) => {
        const waiting: Waiting<Request, Result> = {
          request,
          characters,
          hasTimedOut: () => deadline.hasPassed,
          resolve(result) {
            queue.delete(waiting);
            resolve(result);
          },
          reject(error) {
            queue.delete(waiting);
            reject(asError(error));
          },
        };
        if (deadline.hasPassed) return;
        deadline.onPassed = () => queue.delete(waiting);
        queue.add(waiting);
        if (!this.queues.has(group)) void this.serveUntilEmpty(group, queue);
      });
    });
  }

  private async serveUntilEmpty(group: string, queue: Set<Waiting<Request, Result>>): Promise<void> {
    this.queues.set(group, queue);
    while (queue.size > 0) {
      const batch = nextBatch(queue);
      try {
        // A deadline of its own, or a call that has little time left would make the others fail with it.
        await withDeadline(CALL_MS, (deadline) =>
          this.database.inTurn(deadline, (call) => this.serve(call, group, batch)),
        );
      } catch (error) {
        for (const waiting of batch) waiting.reject(error);
      }
    }
    this.queues.delete(group);
  }
}

function nextBatch<Item extends { characters: number }>(queue: Iterable<Item>): Item[] {
  const batch: Item[] = [];
  let characters = 0;
  for (const item of queue) {
    batch.push(item);
    characters += item.characters;
    if (characters >= MAX_CHARACTERS) break;
  }
  return batch;
}
