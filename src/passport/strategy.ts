import type { Request } from 'express';
import { Strategy } from 'passport-strategy';
import { StoreError } from '../errors/store-error';
import { verifyRequest } from '../flow/login/verify';
import { refuse, type ErrorCode, type Outcome, type Refusal } from '../flow/core/refusal';
import { reportOutage } from '../flow/core/outages';
import { asError } from '../support/as-error';
import { getUser, setUser } from './request-user';
import type { VipInstance } from './instance';
import { userIdOf, requestContext } from './context';

const STATUSES: Partial<Record<ErrorCode, number>> = {
  forbidden: 403,
  too_many_attempts: 429,
  unavailable: 503,
};

/** The `'vip'` strategy, for APIs: it checks a token's code for the user whom an earlier strategy has found. */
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
    const context = requestContext(this.instance, req, userIdOf(this.instance, user), () => user);
    try {
      return await verifyRequest(
        context,
        req.headers['x-vip-code'] ?? (req.body as { code?: unknown } | undefined)?.code,
      );
    } catch (error) {
      if (error instanceof StoreError) return reportOutage(context, error);
      throw error;
    }
  }

  private turnAway(req: Request, refusal: Refusal): void {
    const { error, attemptsLeft, retryAfter } = refusal;
    if (retryAfter !== undefined) req.res?.setHeader('Retry-After', retryAfter);
    const message = this.instance.languageOf(req).explain(refusal);
    this.fail({ error, message, attemptsLeft, retryAfter }, STATUSES[error] ?? 401);
  }
}
