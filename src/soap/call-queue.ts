/** What the queue needs of a call. */
export interface QueuedCall {
  /** When the call times out, on the clock of `performance.now()`. */
  deadline: number;
  /** The call validates a code or reads the directory, so a login is waiting for the answer. */
  isValidation: boolean;
  start(): void;
  /** Fails the call unsent: the queue is full, or VIP would answer too late. */
  refuse(): void;
}

/** Calls other than validations may hold this share of the connections, so that slow ones cannot starve a login. */
const OTHERS_SHARE = 0.75;

/** The weight of the latest call in `expectedMs`, an exponential moving average. */
const LATEST_WEIGHT = 0.2;

class Lane {
  readonly startedAt = new Map<QueuedCall, number>();
  /** The oldest comes first. */
  readonly waiting: QueuedCall[] = [];
  expectedMs: number | undefined;

  constructor(readonly maxActive: number) {}
}

/** Decides which calls go to VIP now, which wait for a connection, and which are refused. */
export class CallQueue {
  private readonly validations: Lane;
  private readonly others: Lane;

  constructor(private readonly limits: { maxSockets: number; maxQueued: number }) {
    this.validations = new Lane(limits.maxSockets);
    this.others = new Lane(Math.max(1, Math.floor(limits.maxSockets * OTHERS_SHARE)));
  }

  /** Starts the call, queues it, or refuses it if the queue is full. */
  add(call: QueuedCall): void {
    const lane = this.laneOf(call);
    this.shedLateCalls(lane);
    if (this.hasRoom(lane)) this.start(lane, call);
    else if (lane.waiting.length < this.limits.maxQueued) lane.waiting.push(call);
    else call.refuse();
  }

  /** Frees the place of a call that has ended. `isLatencySample` is true if VIP answered or the call timed out. */
  remove(call: QueuedCall, isLatencySample: boolean): void {
    const lane = this.laneOf(call);
    const startedAt = lane.startedAt.get(call);
    if (startedAt === undefined) {
      if (lane.waiting.includes(call)) lane.waiting.splice(lane.waiting.indexOf(call), 1);
      return;
    }
    lane.startedAt.delete(call);
    const ms = performance.now() - startedAt;
    if (isLatencySample) lane.expectedMs = LATEST_WEIGHT * ms + (1 - LATEST_WEIGHT) * (lane.expectedMs ?? ms);

    // The lane with fewer calls under way goes first, so that neither starves the other.
    for (const each of [this.validations, this.others].sort((a, b) => a.startedAt.size - b.startedAt.size)) {
      this.shedLateCalls(each);
      // Last in, first out: under overload, the oldest call is the most likely to time out anyway.
      const next = this.hasRoom(each) ? each.waiting.pop() : undefined;
      if (next) this.start(each, next);
    }
  }

  private laneOf({ isValidation }: QueuedCall): Lane {
    return isValidation ? this.validations : this.others;
  }

  private hasRoom(lane: Lane): boolean {
    const active = this.validations.startedAt.size + this.others.startedAt.size;
    return active < this.limits.maxSockets && lane.startedAt.size < lane.maxActive;
  }

  private start(lane: Lane, call: QueuedCall): void {
    lane.startedAt.set(call, performance.now());
    call.start();
  }

  private shedLateCalls({ waiting, expectedMs = 0 }: Lane): void {
    while (waiting[0] && waiting[0].deadline < performance.now() + expectedMs) waiting.shift()?.refuse();
  }
}
