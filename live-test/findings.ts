import { VipError, type VipErrorCode } from '../src/errors/vip-error';

/*
 * A finding goes into the report, which people pass on. So its text is made only of our own sentences, counts and
 * VIP's reason codes. It never quotes what the person typed, or the words of a reply.
 */

export const VERDICTS = ['right', 'WRONG', 'unsettled', 'skipped', 'cannot try'] as const;

export interface Finding {
  /** Whether the package is right about what VIP did. It is `unsettled` if the step failed before that showed. */
  verdict: (typeof VERDICTS)[number];
  seen: string;
}

export const right = (seen: string): Finding => ({ verdict: 'right', seen });
export const wrong = (seen: string): Finding => ({ verdict: 'WRONG', seen });
export const unsettled = (seen: string): Finding => ({ verdict: 'unsettled', seen });
export const skipped = (seen: string): Finding => ({ verdict: 'skipped', seen });
export const cannotTry = (seen: string): Finding => ({ verdict: 'cannot try', seen });

/** Ends a step early, from inside a helper. */
export class StepEnded extends Error {
  constructor(readonly finding: Finding) {
    super(finding.seen);
  }
}

/** Resolves to VIP's answer, be it a yes or a no. It still rejects if VIP gave no answer. */
export const answerTo = <Result>(call: Promise<Result>): Promise<Result | VipError> =>
  call.catch((error: unknown) => {
    if (error instanceof VipError && error.outcome === 'refused') return error;
    throw error;
  });

export const isRefusal = (answer: unknown, ...codes: VipErrorCode[]): answer is VipError =>
  answer instanceof VipError && (codes.length === 0 || codes.includes(answer.code));

/** The answers that a step expects. `aboutCredential` stands for every refusal of the kind `credential`. */
type Cases<Result> = Partial<Record<VipErrorCode | 'aboutCredential', Finding>> & {
  accepted: Finding | ((result: Result) => Finding);
};

/** Picks the finding for an answer. A refusal that has no case is thrown, and ends up in `findingFor`. */
export function judge<Result>(answer: Result | VipError, cases: Cases<Result>): Finding {
  if (!(answer instanceof VipError)) {
    return typeof cases.accepted === 'function' ? cases.accepted(answer) : cases.accepted;
  }
  const finding = cases[answer.code] ?? (answer.kind === 'credential' ? cases.aboutCredential : undefined);
  if (!finding) throw answer;
  return { ...finding, seen: `${finding.seen} (${answer.reasonCode ?? answer.code})` };
}

/** Names an error without its message or detail, which may quote an ID. */
export function nameOf(error: unknown): string {
  if (!(error instanceof VipError)) return 'a fault in the trial itself';
  return `${[error.code, error.reasonCode].filter(Boolean).join(', ')} from ${error.operation ?? 'VIP'}`;
}

/** These have the kind `unavailable`, but mean that VIP answered and the package could not make sense of it. */
const NOT_UNDERSTOOD: VipErrorCode[] = ['unknown_reason', 'invalid_reply', 'soap_fault', 'reply_too_large'];

/** What an error means that no step expected. An outage, a slip of the person or a gap in the contract settles nothing. */
export function findingFor(error: unknown): Finding {
  if (error instanceof StepEnded) return error.finding;
  const isUnexpectedAnswer =
    error instanceof VipError &&
    (NOT_UNDERSTOOD.includes(error.code) ||
      (error.outcome === 'refused' && (error.kind === 'credential' || error.kind === 'request')));
  return isUnexpectedAnswer
    ? wrong(`The package does not expect this answer: ${nameOf(error)}.`)
    : unsettled(`The step failed with ${nameOf(error)}.`);
}
