import type { Request } from 'express';
import type { Demand } from '../../flow/access/policy';
import type { RequestContext, SignedInContext } from '../../flow/core/context';
import type { Refusal } from '../../flow/core/refusal';
import type { CompletedChallenge } from '../../flow/login/challenge';
import type { SpentCode } from '../../flow/recovery/issue-and-spend';
import type { ReturnTarget } from '../session/state';

/** A refusal that may have opened a challenge or a confirmation. Only an API client gets a token. */
export interface Challenged extends Refusal {
  challengeToken?: string;
  confirmationId?: string;
  confirmationToken?: string;
  /** If several tabs of a browser wait for one step-up, this tab's number. */
  tab?: number;
}

/**
 * What carries a challenge, and then the proof of passing it, from one request to the next: the session for a browser,
 * or a challenge token for a client of `vip.api`.
 */
export interface Carrier {
  /** Reads from the stores what `find` needs, since `find` cannot wait. */
  load(req: Request): Promise<void>;
  /** Who is asking: a signed-in user, a parked one, or nobody that we know. */
  find(req: Request): RequestContext | undefined;
  /** Opens a challenge for a signed-in user, or keeps the open one, and gives the refusal to answer with. */
  openStepUp(
    req: Request,
    context: SignedInContext,
    demand: Demand,
    target: ReturnTarget | undefined,
    options?: { isPage: boolean; from?: ReturnTarget },
  ): Promise<Challenged>;
  /**
   * Begins to complete a passed challenge, and changes nothing yet. For a login it loads the user again, and throws a
   * `UserGoneError` if the user was deleted.
   */
  prepare(
    req: Request,
    context: RequestContext,
    completed: CompletedChallenge,
    urlOf: UrlOf,
  ): Promise<Completion>;
  /** Ends the open challenge. A signed-in user stays signed in. */
  cancel(req: Request, context: RequestContext): Promise<void>;
  /** The session's cookie or the challenge token. Duplicate requests are recognised by it. */
  secret(req: Request): string | undefined;
  /** What may have been the `secret` of a client that `find` does not know any more. */
  formerSecrets(req: Request): string[];
  /** For how many milliseconds after a reply with this status an identical request still gets a copy of that reply. */
  replayWindow(req: Request, status: number): number;
}

/** Turns a stored target into the URL that the browser needs. */
export type UrlOf = (target: ReturnTarget | undefined) => string;

/**
 * Records a passed login or step-up in two phases, `store` and `commit`. `finishChallenge` spends a recovery code
 * between them. Spent earlier, the code would be lost if `store` failed. Spent later, it could give two logins.
 */
export interface Completion {
  /** Where a browser goes next. */
  location: string;
  /** For an API's login that has passed a check. `store` sets it. */
  stepUpToken?: string;
  /**
   * Does the writes that the client gains nothing from yet. A session is signed in here, but its new cookie is not
   * sent.
   */
  store(): Promise<void>;
  /** Takes `store` back, if it has failed or the recovery code could not be spent. It runs only for a recovery code. */
  rollBack?(): Promise<void> | void;
  /** Runs once any recovery code is spent. A step-up's challenge token is marked as passed only here. */
  commit(spentCode: SpentCode | undefined): Promise<void> | void;
}
