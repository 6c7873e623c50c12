import { KIND_OF_CODE, type VipErrorCode } from '../../errors/codes';
import { VipError } from '../../errors/vip-error';
import type { VipFollowUp } from '../../flow/account/mirror-to-vip';
import { AuditError } from '../../flow/admin/audit';
import { AdminError } from '../../flow/core/admin-error';
import type { UserContext } from '../../flow/core/context';
import { reportOutage } from '../../flow/core/outages';
import { UsersError } from '../../flow/core/profiles';
import type { ErrorCode } from '../../flow/core/refusal';
import type { HttpContext } from '../http/context';
import type { HelpDeskResult } from '../pages/help-desk-locals';
import { redirectWithValues, takeOwnFlash } from './flashes';

/** A form's result, kept in the session as a flash message for the next page. */
export interface Result {
  tone: HelpDeskResult['tone'];
  /** Each is the message `desk.NAME`. */
  texts: string[];
  /** The value of `{detail}` in them. */
  detail?: string;
  /** A VIP error, whose explanation becomes `{detail}`. */
  cause?: VipErrorCode;
  /** The value of `{tokens}`: credential IDs of VIP tokens. */
  tokens?: string;
  /** The value of `{count}`. */
  count?: number;
  field?: string;
}

/** Under `callerCheck: 'required'`, the action needs a check that the caller has not passed. */
export class CallerNotCheckedError extends AdminError {
  constructor() {
    super('forbidden', 'The caller has not passed a check by this agent in the last ten minutes.');
  }
}

/** The pages refuse what `vip.admin` would do, since it would be of no use. `result` tells the agent why. */
export class UselessActionError extends AdminError {
  constructor(readonly result: Result) {
    super('credential_refused', 'The credential would not work.');
  }
}

/** A form's field, which a forged form may have filled with anything. */
export const textIn = (value: unknown): string => (typeof value === 'string' ? value : '');

const CAUSES_WITH_OWN_TEXT = new Set<VipErrorCode>([
  'credential_disabled',
  'credential_locked',
  'credential_new',
  'credential_inactive',
  'credential_revoked',
  'credential_unusable',
  'credential_not_authorized',
  'unknown_credential',
  'not_registered',
  'number_deactivated',
  'secondary_site',
  'send_failed',
]);

/** The key of the message that explains a VIP error to an agent. */
export const causeKey = (code: VipErrorCode): string =>
  `desk.cause.${CAUSES_WITH_OWN_TEXT.has(code) ? code : KIND_OF_CODE[code]}`;

/** The refusals that have a text of their own, each with the field at fault. */
const FIELD_AT_FAULT = {
  malformed_code: 'code',
  invalid_code: 'code',
  next_code_required: 'nextCode',
  invalid_phone: 'phone',
  credential_refused: 'credential',
  invalid_expiration: undefined,
  credential_locked: undefined,
  credential_inactive: undefined,
  too_many_factors: undefined,
  unknown_factor: undefined,
  unknown_user: undefined,
} satisfies Partial<Record<ErrorCode | VipErrorCode, string | undefined>>;

const hasText = (code: string): code is keyof typeof FIELD_AT_FAULT => Object.hasOwn(FIELD_AT_FAULT, code);

export const done = (text: string, detail?: string): Result => ({
  tone: 'success',
  texts: [`done.${text}`],
  detail,
});

/** The result of a change that also says whether VIP made the same change. */
export function doneWithVipStatus(text: string, followUps: VipFollowUp[]): Result {
  const failure = followUps.find(({ vip }) => vip === 'failed');
  const followUp = failure ?? followUps.find(({ vip }) => vip === 'followed') ?? followUps[0];
  return {
    tone: failure ? 'warning' : 'success',
    texts: [
      `done.${text}`,
      ...(followUp ? [`vip.${followUp.vip}`] : []),
      ...(failure?.error === 'credential_inactive' && text === 'resume' ? ['inactive'] : []),
    ],
    cause: failure?.error,
  };
}

/** What to tell the agent of a refusal by the rules or by VIP. Any other error is rethrown. */
export function refused(agent: UserContext, error: unknown): Result {
  if (error instanceof AuditError || error instanceof UsersError) throw error;
  if (!(error instanceof AdminError || error instanceof VipError)) throw error;
  if (error instanceof UselessActionError) return error.result;
  if (error instanceof CallerNotCheckedError) return { tone: 'error', texts: ['refused.nothing_changed'] };
  if (error instanceof AdminError && error.retryAfter !== undefined) {
    const isShort = error.retryAfter < 120;
    const count = isShort ? error.retryAfter : Math.ceil(error.retryAfter / 60);
    return {
      tone: 'error',
      texts: ['refused.other', isShort ? 'wait_seconds' : 'wait_minutes'],
      detail: error.message,
      count,
    };
  }
  // These two operations answer `invalid_parameter` to a code of the wrong length.
  const checksCode =
    error instanceof VipError && ['CheckOTP', 'ActivateToken'].includes(error.operation ?? '');
  const code = checksCode && error.code === 'invalid_parameter' ? 'invalid_code' : error.code;
  if (error instanceof AdminError || hasText(code)) {
    return hasText(code)
      ? { tone: 'error', texts: [`refused.${code}`], field: FIELD_AT_FAULT[code] }
      : { tone: 'error', texts: ['refused.other'], detail: error.message };
  }
  const isOutage = error.kind === 'unavailable' || error.kind === 'configuration';
  if (isOutage) reportOutage(agent, error);
  return { tone: 'error', texts: [isOutage ? 'refused.outage' : 'refused.by_vip'], cause: error.code };
}

/** Redirects with a form's result. `typed` refills the form, if `location` is the form's page. */
export function redirectWithResult(
  http: HttpContext<unknown>,
  location: string,
  result: Result,
  typed: Record<string, string> = {},
): Promise<void> {
  return redirectWithValues(http, location, { ...typed, result: JSON.stringify(result) });
}

export function translate({ instance, req }: HttpContext<unknown>, result: Result): HelpDeskResult {
  const { t } = instance.languageOf(req);
  const { tone, texts, detail = '', cause, tokens = '', count = 0, field } = result;
  const placeholders = { detail: cause ? t(causeKey(cause)) : detail, tokens, count };
  return { tone, message: texts.map((text) => t(`desk.${text}`, placeholders)).join(' '), field };
}

/** Takes the last form's result and typed values out of the session, so that they are shown once. */
export function takeResult(http: HttpContext<unknown>): {
  result: HelpDeskResult | undefined;
  typed: Record<string, string>;
} {
  const { t } = http.instance.languageOf(http.req);
  const { notice, values = {} } = takeOwnFlash(http);
  const { result: left, ...typed } = values;
  if (notice === 'form_returned')
    return { result: { tone: 'warning', message: t(`notice.${notice}`), field: undefined }, typed };
  if (left === undefined) return { result: undefined, typed: {} };
  return { result: translate(http, JSON.parse(left) as Result), typed };
}
