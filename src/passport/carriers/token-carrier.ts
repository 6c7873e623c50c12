import type { Request } from 'express';
import { readAccountIfStillPassed } from '../../flow/access/liveness';
import type { Demand } from '../../flow/access/policy';
import { newProof } from '../../flow/access/proof';
import type { RequestContext, SignedInContext } from '../../flow/core/context';
import { emit } from '../../flow/core/events';
import { refuse, type Outcome } from '../../flow/core/refusal';
import { cancelChallenge, startOrKeepStepUp, type CompletedChallenge } from '../../flow/login/challenge';
import {
  changeChallengeToken,
  endChallengeToken,
  findChallengeToken,
  issueChallengeToken,
  parseChallengeToken,
  type ChallengeToken,
  type StoredChallengeToken,
} from '../../flow/login/challenge-tokens';
import type { Account } from '../../flow/records/account';
import { spendRecoveryCode, type SpentCode } from '../../flow/recovery/issue-and-spend';
import { SECOND } from '../../support/time';
import { ignoreSessionUser, requestContext, UserGoneError, userIdOf } from '../context';
import type { VipInstance } from '../instance';
import { setUser } from '../request-user';
import type { Carrier, Challenged } from './carrier';

/** How long a client that lost the reply to its code may send it again. */
const REPEAT_WINDOW = 10 * SECOND;

/** A request's live token, and its user. */
export interface HeldToken {
  token: ChallengeToken;
  stored: StoredChallengeToken;
  user: unknown;
  /** Set once this request has passed the token's challenge. */
  passed?: { spentCode?: SpentCode };
}

/** A login's token is kept for a moment after that login, but only so that a lost reply can be sent again. */
const isSpent = ({ token, stored }: HeldToken): boolean =>
  token.purpose === 'login' && stored.challengeId === undefined;

const nothing = (): undefined => undefined;

/** Carries challenges by a token in the header `X-VIP-Challenge`. It touches neither a session nor a cookie. */
export class TokenCarrier implements Carrier {
  readonly usesCookies = false;

  private readonly held = new WeakMap<Request, HeldToken>();
  private longestMaxAge = 0;

  constructor(
    private readonly instance: () => VipInstance,
    private readonly apiName: string,
    private readonly loadUser: (id: string) => unknown,
  ) {}

  async load(req: Request): Promise<void> {
    ignoreSessionUser(req);
    const token = this.tokenIn(req);
    const stored = token && (await findChallengeToken(this.instance().services, this.apiName, token));
    const user = stored && (await this.findUser(token.userId));
    if (stored && user) this.held.set(req, { token, stored, user });
  }

  /** Like `load`, where the app has found the user. It takes only a step-up's token, and only that user's. */
  async loadFor(req: Request, user: unknown): Promise<HeldToken | undefined> {
    const token = this.tokenIn(req);
    if (token?.purpose !== 'step_up' || token.userId !== userIdOf(this.instance(), user)) return undefined;
    const stored = await findChallengeToken(this.instance().services, this.apiName, token);
    if (stored) this.held.set(req, { token, stored, user });
    return stored && { token, stored, user };
  }

  find(req: Request): RequestContext | undefined {
    const held = this.held.get(req);
    if (!held || isSpent(held)) return undefined;
    const { token, stored, user } = held;
    return {
      ...requestContext(this.instance(), req, token.userId, user),
      challengeId: stored.challengeId,
      proof: token.purpose === 'step_up' ? stored.proof : undefined,
    };
  }

  browser = (): RequestContext['browser'] => ({});

  /** Makes this API's token for a challenge that has just been opened. */
  issue(context: RequestContext, opened: Parameters<typeof issueChallengeToken>[2]): Promise<string> {
    return issueChallengeToken(context, { instanceName: this.instance().name, apiName: this.apiName }, opened);
  }

  openStepUp = (req: Request, context: SignedInContext, demand: Demand): Promise<Challenged> =>
    this.openStepUpFor(req, context, demand, undefined);

  /** `route` is the app's route that asks. The request's own token goes on serving while its challenge is open. */
  async openStepUpFor(
    req: Request,
    context: SignedInContext,
    demand: Demand,
    route: string | undefined,
  ): Promise<Challenged> {
    const started = await startOrKeepStepUp(context, demand);
    if (!started.ok) return started;
    const { challengeId, account } = started;

    const held = this.held.get(req);
    if (held?.stored.challengeId === challengeId) {
      if (route !== undefined)
        await changeChallengeToken(context, held.token, (now) => (now.challengeId ? { route } : undefined));
      return { ...refuse('step_up_required'), challengeToken: held.token.value };
    }
    const challengeToken = await this.issue(context, { purpose: 'step_up', challengeId, account, route });
    return { ...refuse('step_up_required'), challengeToken };
  }

  /** Has passed step-ups last long enough for a route with this `maxAgeSeconds`. */
  keepStepUpsFor(seconds: number): void {
    this.longestMaxAge = Math.max(this.longestMaxAge, seconds);
  }

  async complete(
    { req, context }: { req: Request; context: RequestContext },
    completed: CompletedChallenge,
  ): Promise<Outcome<{ location: string; account: Account }>> {
    const { decision, recoveryHash } = completed;
    const held = this.held.get(req);
    if (!held) throw new UserGoneError();
    const { token, stored } = held;
    const proof = { ...stored.proof, ...newProof(stored.proof.id, token.userId, decision) };

    const user = await this.findUser(token.userId);
    if (!user) throw new UserGoneError();
    const live = await readAccountIfStillPassed(context, completed);
    if (!live.ok) return live;

    const isLogin = token.purpose === 'login';
    const stepUpSeconds = Math.max(this.longestMaxAge, context.settings.limits.freshSeconds);
    const expiresAt = Date.now() + (isLogin ? 2 * REPEAT_WINDOW : stepUpSeconds * SECOND);
    const markPassed = async (): Promise<void> => {
      const changes = { proof, expiresAt, challengeId: undefined };
      if (!(await changeChallengeToken(context, token, () => changes))) throw new UserGoneError();
    };

    // A recovery code is spent as late as can be, so that no failure on the way costs it. A passed step-up
    // works at once for whoever holds its token, so there the code is spent first.
    if (isLogin) await markPassed();
    const spentCode = recoveryHash === undefined ? undefined : await spendRecoveryCode(context, recoveryHash);
    if (recoveryHash !== undefined && !spentCode) return refuse('invalid_recovery_code', { field: 'code' });
    held.passed = { spentCode };
    try {
      if (isLogin) setUser(req, user);
      else await markPassed();
    } catch (error) {
      void this.takeBack(req);
      throw error;
    }
    emit(context, token.purpose, { method: decision.method, factorId: decision.factorId });
    return { ...live, location: '' };
  }

  /** For a request that passed its challenge in vain: the user gets the recovery code back, if it took one. */
  async takeBack(req: Request): Promise<void> {
    await this.held.get(req)?.passed?.spentCode?.refund();
  }

  async cancel(req: Request, context: RequestContext): Promise<void> {
    const held = this.held.get(req);
    if (!held || context.challengeId === undefined) return;
    await cancelChallenge(context, context.challengeId);
    await endChallengeToken(context, held.token);
  }

  secret = (req: Request): string | undefined => this.held.get(req)?.token.value;

  /** A token that was revoked, or whose user is gone, is not held. So it opens no stored reply. */
  formerSecrets = (req: Request): string[] => [this.secret(req) ?? []].flat();

  /** A verdict on the code stands. After any other reply, such as an outage, the same code is worth another try. */
  repeatWindow = (req: Request, status: number): number =>
    status === 200 || status === 422 || this.held.get(req)?.passed ? REPEAT_WINDOW : 0;

  // A token changes only as its challenge is passed, and has no pages.
  save = (): Promise<void> => Promise.resolve();
  refreshProof = nothing;
  signOut = nothing;
  abandon = nothing;
  pageState = nothing;
  updatePageState = nothing;

  private tokenIn(req: Request): ChallengeToken | undefined {
    return parseChallengeToken(this.instance().name, req.headers['x-vip-challenge']);
  }

  private async findUser(userId: string): Promise<unknown> {
    const user: unknown = await this.loadUser(userId);
    return user && userIdOf(this.instance(), user) === userId ? user : undefined;
  }
}
