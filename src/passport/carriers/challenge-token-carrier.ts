import type { Request } from 'express';
import type { Demand } from '../../flow/access/policy';
import { newProof } from '../../flow/access/proof';
import type { RequestContext, SignedInContext } from '../../flow/core/context';
import { bestEffort } from '../../flow/core/outages';
import { refuse } from '../../flow/core/refusal';
import { cancelChallenge, startOrKeepStepUp, type CompletedChallenge } from '../../flow/login/challenge';
import {
  changeChallengeToken,
  endChallengeToken,
  findChallengeToken,
  issueChallengeToken,
  parseChallengeToken,
  storeNewToken,
  type ChallengeToken,
} from '../../flow/login/challenge-tokens';
import { SECOND } from '../../support/time';
import { requestContext, UserGoneError, userIdOf } from '../context';
import type { VipInstance } from '../instance';
import { setUser } from '../passport-internals';
import { requestState, type HeldToken } from '../request-state';
import type { Carrier, Challenged, Completion } from './carrier';

/** How long a client that lost the reply to its code may send it again. */
const REPLAY_WINDOW = 10 * SECOND;

/** A login's challenge token is kept for a moment after it has passed, but only so that a lost reply can be replayed. */
const isSpent = ({ token, stored }: HeldToken): boolean =>
  token.purpose === 'login' && stored.challengeId === undefined;

/** Carries challenges by a challenge token in the header `X-VIP-Challenge`. It touches neither a session nor a cookie. */
export class ChallengeTokenCarrier implements Carrier {
  private longestMaxAge = 0;

  constructor(
    private readonly instance: () => VipInstance,
    readonly apiName: string,
    private readonly loadUser: (id: string) => unknown,
  ) {}

  async load(req: Request): Promise<void> {
    const token = this.tokenIn(req);
    const stored = token && (await findChallengeToken(this.instance().services, this.apiName, token));
    const user = stored && (await this.findUser(token.userId));
    if (stored && user) this.hold(req, { token, stored, user });
  }

  /** Like `load`, for `api.stepUp`, where the app has found the user. It takes only that user's step-up token. */
  async loadFor(req: Request, user: unknown): Promise<HeldToken | undefined> {
    const token = this.tokenIn(req);
    if (token?.purpose !== 'step_up' || token.userId !== userIdOf(this.instance(), user)) return undefined;
    const stored = await findChallengeToken(this.instance().services, this.apiName, token);
    return stored && this.hold(req, { token, stored, user });
  }

  /** Has `find` give a user whom something other than a challenge token has named. */
  admit(req: Request, context: SignedInContext): void {
    requestState(req).admitted = context;
  }

  /** Whether the request has a login's token, live or not. */
  hasLoginToken(req: Request): boolean {
    return this.tokenIn(req)?.purpose === 'login';
  }

  find(req: Request): RequestContext | undefined {
    const { admitted } = requestState(req);
    if (admitted) return admitted;
    const held = this.heldIn(req);
    if (!held || isSpent(held)) return undefined;
    const { token, stored, user } = held;
    return {
      ...requestContext(this.instance(), req, token.userId, user),
      challengeId: stored.challengeId,
      proof: token.purpose === 'step_up' ? stored.proof : undefined,
    };
  }

  /** Makes this API's token for a challenge that has just been opened. */
  issue(context: RequestContext, opened: Parameters<typeof issueChallengeToken>[2]): Promise<string> {
    return issueChallengeToken(context, this.apiName, opened);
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

    const held = this.heldIn(req);
    if (held?.stored.challengeId === challengeId) {
      if (route !== undefined)
        await changeChallengeToken(context, held.token, (now) => (now.challengeId ? { route } : undefined));
      return { ...refuse('step_up_required'), challengeToken: held.token.value };
    }
    const challengeToken = await this.issue(context, { purpose: 'step_up', challengeId, account, route });
    return { ...refuse('step_up_required'), challengeToken };
  }

  /** Makes passed step-ups last long enough for a route with this `maxAgeSeconds`. */
  keepStepUpsFor(seconds: number): void {
    this.longestMaxAge = Math.max(this.longestMaxAge, seconds);
  }

  async prepare(
    req: Request,
    context: RequestContext,
    { decision }: CompletedChallenge,
  ): Promise<Completion> {
    const held = this.heldIn(req);
    const user = held && (await this.findUser(held.token.userId));
    if (!held || !user) throw new UserGoneError();
    const { token, stored } = held;
    const proof = { ...stored.proof, ...newProof(stored.proof.id, token.userId, decision) };
    const markPassed = async (lifetime: number): Promise<void> => {
      const changes = { proof, expiresAt: Date.now() + lifetime, challengeId: undefined };
      if (!(await changeChallengeToken(context, token, () => changes))) throw new UserGoneError();
    };

    // A login's challenge token gives no access once it is passed, so `store` can mark it. A step-up's gives access as
    // soon as it is marked, so that waits for `commit`.
    const isLogin = token.purpose === 'login';
    const stepUpLife = Math.max(this.longestMaxAge, context.settings.limits.freshSeconds) * SECOND;
    const completion: Completion = {
      location: '',
      store: async () => {
        if (!isLogin) return;
        await markPassed(2 * REPLAY_WINDOW);
        if (decision.checkedAt === undefined) return;
        // The client learns this token only from `onLogin`. Without it, the login stands, and a step-up asks again.
        const passed = { expiresAt: Date.now() + stepUpLife, api: this.apiName, proof };
        completion.stepUpToken = await bestEffort(context, storeNewToken(context, 'step_up', passed));
      },
      commit: async (spentCode) => {
        held.passed = { spentCode };
        try {
          if (isLogin) setUser(req, user);
          else await markPassed(stepUpLife);
        } catch (error) {
          void this.refundRecoveryCode(req);
          throw error;
        }
      },
    };
    return completion;
  }

  /** Gives the user the recovery code back, if this request spent one and then failed. */
  async refundRecoveryCode(req: Request): Promise<void> {
    await this.heldIn(req)?.passed?.spentCode?.refund();
  }

  async cancel(req: Request, context: RequestContext): Promise<void> {
    const held = this.heldIn(req);
    if (!held || context.challengeId === undefined) return;
    await cancelChallenge(context, context.challengeId);
    await endChallengeToken(context, held.token);
  }

  secret = (req: Request): string | undefined =>
    requestState(req).admitted?.proof.id ?? this.heldIn(req)?.token.value;

  /** A challenge token that was revoked, or whose user is gone, is not held, and so gets no stored reply. */
  formerSecrets = (req: Request): string[] => [this.secret(req) ?? []].flat();

  /** An accepted or a refused code gets the same reply again. After an outage or the like, the code is worth another try. */
  replayWindow = (req: Request, status: number): number =>
    status === 200 || status === 422 || this.heldIn(req)?.passed ? REPLAY_WINDOW : 0;

  /** Calls the option `loadUser`. */
  async findUser(userId: string): Promise<unknown> {
    const user: unknown = await this.loadUser(userId);
    return user && userIdOf(this.instance(), user) === userId ? user : undefined;
  }

  private heldIn(req: Request): HeldToken | undefined {
    return requestState(req).heldTokens?.get(this);
  }

  private hold(req: Request, held: HeldToken): HeldToken {
    (requestState(req).heldTokens ??= new Map()).set(this, held);
    return held;
  }

  private tokenIn(req: Request): ChallengeToken | undefined {
    return parseChallengeToken(this.instance().name, req.headers['x-vip-challenge']);
  }
}
