import type { Element } from '../../soap/element';
import type { Content } from '../../soap/request';
import { mustBe, type Check, enforce } from '../../support/check-options';
import type { CallOptions } from '../arguments';
import type { CallResult } from '../results';
import { ARGUMENT_WORDING, fields, optional, text, type Rules } from '../rules';

/** All that differs from one of VIP's operations to the next. */
interface Definition<Args, Result> {
  /** As the schema spells it. */
  name: string;
  /** An idempotent operation may be retried after an unknown outcome. */
  isIdempotent?: true;
  argumentRules: Rules<Omit<Args, keyof CallOptions>>;
  request: (args: Args) => Content;
  /** Reads a reply whose reason code is success. */
  result: (reply: Element, args: Args) => Omit<Result, keyof CallResult>;
}

export interface Operation<Args, Result> extends Definition<Args, Result> {
  check: (args: unknown) => void;
}

const signal: Check = (value, name) => {
  if (!(value instanceof AbortSignal)) mustBe(name, 'an AbortSignal');
};

const CALL_OPTIONS: Rules<CallOptions> = {
  signal: optional(signal),
  authorizerAccountId: optional(text(/^[a-z\d]{1,32}$/i, '1 to 32 letters or digits')),
};

export function operation<Args extends CallOptions, Result extends CallResult = CallResult>(
  definition: Definition<Args, Result>,
): Operation<Args, Result> {
  const rule = fields({ ...definition.argumentRules, ...CALL_OPTIONS });
  return { ...definition, check: (args) => enforce(rule, args, ARGUMENT_WORDING) };
}

/** For an operation that returns nothing but success. */
export const emptyResult = (): object => ({});
