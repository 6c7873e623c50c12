import { setMaxListeners } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { checkKeys, oneOf, wholeNumber } from './arguments';
import type { Assumptions, Fault, FaultKind, FaultScope, Hold, LoggedCall, OperationName } from './types';
import { OPERATION_NAMES, pathOf } from './wire/requests';

type Moment = NonNullable<FaultScope['when']>;

const NAMED_FAULTS = ['hang', 'reset', 'garbage', 'truncated', 'soap_fault', 'secondary'];
const MAX_TIMER = 2 ** 31 - 1;

export interface Failure {
  /** A named fault, or a reason code in lower case. */
  kind: string;
  detail: string | undefined;
}

interface Pause {
  wait(call: LoggedCall): Promise<void>;
  release(): void;
}

interface Rule<T> {
  effect: T;
  operations: readonly OperationName[];
  when: Moment;
  left: number;
}

/** What is to go wrong with one call. Decided when the call arrives, so that `times` counts exactly. */
export interface Plan {
  pauses: Rule<Pause>[];
  failure: Rule<Failure> | undefined;
}

function isServedBySecondarySite(operation: OperationName, assume: Assumptions): boolean {
  if (operation === 'SendOTP' || pathOf(operation) === '/txn/soap') return assume.secondarySiteSends;
  return pathOf(operation) === '/val/soap';
}

function toRule<T>(effect: T, scope: FaultScope, defaultMoment: Moment): Rule<T> {
  checkKeys("A fault's scope", scope, ['operation', 'times', 'when', 'detail']);
  return {
    effect,
    operations: [scope.operation ?? OPERATION_NAMES]
      .flat()
      .map((name) => oneOf('operation', name, OPERATION_NAMES)),
    when: oneOf('when', scope.when ?? defaultMoment, ['before', 'after']),
    left:
      scope.times === undefined ? Infinity : wholeNumber('times', scope.times, 1, Number.MAX_SAFE_INTEGER),
  };
}

export class Faults {
  private readonly failures = new Set<Rule<Failure>>();
  private readonly pauses = new Set<Rule<Pause>>();

  fail(kind: FaultKind, scope: FaultScope & { detail?: string }): Fault {
    if (typeof kind !== 'string' || !(NAMED_FAULTS.includes(kind) || /^[\da-f]{4}$/i.test(kind))) {
      throw new TypeError(
        `fail() takes a reason code such as '4e01', or one of: ${NAMED_FAULTS.join(', ')}.`,
      );
    }
    const rule = toRule({ kind: kind.toLowerCase(), detail: scope.detail }, scope, 'before');
    this.failures.add(rule);
    return { clear: () => void this.failures.delete(rule) };
  }

  delay(milliseconds: number, scope: FaultScope): Fault {
    wholeNumber('A delay', milliseconds, 0, MAX_TIMER);
    const cleared = new AbortController();
    // One listener for each call that is waiting.
    setMaxListeners(0, cleared.signal);
    const wait = (): Promise<void> =>
      sleep(milliseconds, undefined, { signal: cleared.signal }).catch(() => undefined);
    return { clear: this.addPause({ wait, release: () => cleared.abort() }, scope) };
  }

  hold(scope: FaultScope): Hold {
    let announce: (call: LoggedCall) => void;
    let open: () => void;
    const arrived = new Promise<LoggedCall>((resolve) => (announce = resolve));
    const released = new Promise<void>((resolve) => (open = resolve));
    const wait = (call: LoggedCall): Promise<void> => {
      announce(call);
      return released;
    };
    return { arrived, release: this.addPause({ wait, release: () => open() }, scope) };
  }

  /** Every pause that matches applies, and the oldest failure that matches. */
  planFor(operation: OperationName, assume: Assumptions): Plan {
    const matches = (rule: Rule<unknown>): boolean => rule.left > 0 && rule.operations.includes(operation);
    const pauses = [...this.pauses].filter(matches);
    const failure = [...this.failures].find(
      (rule) =>
        matches(rule) && !(rule.effect.kind === 'secondary' && isServedBySecondarySite(operation, assume)),
    );
    for (const pause of pauses) pause.left -= 1;
    if (failure && --failure.left === 0) this.failures.delete(failure);
    return { pauses, failure };
  }

  clear(): void {
    for (const { effect } of this.pauses) effect.release();
    this.pauses.clear();
    this.failures.clear();
  }

  private addPause(pause: Pause, scope: FaultScope): () => void {
    const rule = toRule(pause, scope, 'after');
    this.pauses.add(rule);
    return () => {
      this.pauses.delete(rule);
      pause.release();
    };
  }
}
