import type { Request } from 'express';
import { Strategy } from 'passport-strategy';
import { StoreError } from '../../errors/store-error';
import { OutageError } from '../../flow/core/admin-error';
import { reportOutage } from '../../flow/core/outages';
import {
  refuse,
  type ErrorCode,
  type Outcome,
  type Refusal,
  type RefusalReason,
} from '../../flow/core/refusal';
import { verifyStrategyCode } from '../../flow/login/verify';
import { asError } from '../../support/as-error';
import { requestContext, userIdOf } from '../context';
import type { VipInstance } from '../instance';
import { getUser, setUser } from '../passport-internals';

const STATUSES: Partial<Record<ErrorCode, number>> = {
  forbidden: 403,
  too_many_attempts: 429,
  unavailable: 503,
};

/** The usual texts of these refusals ask for what the strategy cannot do, such as sending a code. */
const OWN_TEXTS: Partial<Record<RefusalReason, string>> = {
  no_factor_yet: 'strategy.enroll_elsewhere',
  next_code_required: 'strategy.resync_elsewhere',
};

/** For these refusals too the usual text would mislead. The user is told which codes the strategy takes. */
const NO_CODE_TO_CHECK: RefusalReason[] = ['code_not_sent', 'code_expired', 'no_method'];

/** After these the user needs, or may have tried, another way in. */
const needsOtherWay = ({ error, reason }: Refusal): boolean =>
  reason !== 'user_disabled' &&
  (['malformed_code', 'factor_unusable', 'forbidden'].includes(error) || reason === 'locked_out');

function explain(instance: VipInstance, req: Request, refusal: Refusal): string {
  const { t, explain: usual } = instance.languageOf(req);
  const whatWorks = t(
    instance.services.settings.totp ? 'strategy.tokens_and_apps_only' : 'strategy.tokens_only',
  );
  if (NO_CODE_TO_CHECK.includes(refusal.reason)) return whatWorks;
  const ownText = OWN_TEXTS[refusal.reason];
  if (ownText !== undefined) return t(ownText);
  return needsOtherWay(refusal) ? `${usual(refusal)} ${whatWorks}` : usual(refusal);
}

/**
 * The `'vip'` strategy, for routes with no session: it checks a VIP token's or an authenticator app's code for the
 * user whom an earlier strategy has found. A login into a session does not use it.
 */
export class VipStrategy extends Strategy {
  readonly name = 'vip';

  constructor(private readonly instance: VipInstance) {
    super();
  }

  override authenticate(req: Request): void {
    const user = getUser(req);
    // A custom callback or an error handler must not find the first factor's user.
    setUser(req, undefined);
    this.check(req, user).then(
      (outcome) => (outcome.ok ? this.success(user) : this.turnAway(req, outcome)),
      (error: unknown) => this.error(asError(error)),
    );
  }

  private async check(req: Request, user: unknown): Promise<Outcome> {
    if (!user) return refuse('no_challenge');
    const context = requestContext(this.instance, req, userIdOf(this.instance, user), user);
    try {
      return await verifyStrategyCode(
        context,
        req.headers['x-vip-code'] ?? (req.body as { code?: unknown } | undefined)?.code,
      );
    } catch (error) {
      if (error instanceof StoreError || error instanceof OutageError) return reportOutage(context, error);
      throw error;
    }
  }

  private turnAway(req: Request, refusal: Refusal): void {
    const { error, attemptsLeft, retryAfter } = refusal;
    if (retryAfter !== undefined) req.res?.setHeader('Retry-After', retryAfter);
    if (refusal.reason in OWN_TEXTS) {
      this.instance.services.events.warnOnce(
        "The 'vip' strategy turned away a user who needs more than a token's code. It cannot send a code, enroll or resync: vip.api can.",
      );
    }
    const message = explain(this.instance, req, refusal);
    this.fail({ error, message, attemptsLeft, retryAfter }, STATUSES[error] ?? 401);
  }
}
