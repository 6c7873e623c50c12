import type { Request } from 'express';
import type { Fields, RequestContext, SignedInContext } from '../flow/core/context';
import type { LoginDecision } from '../flow/core/proof';
import type { Outcome, Refusal } from '../flow/core/refusal';
import type { CompletedChallenge } from '../flow/login/challenge';
import type { PageState, ReturnTarget } from './session-state';

/** What takes a challenge, and then the proof of passing it, from one request to the next. Routes know only this. */
export interface Carrier {
  /** Who is asking: a signed-in user, a parked one, or nobody that we know. */
  find(req: Request): RequestContext | undefined;
  /** Opens a challenge for a signed-in user, unless one is open, and gives the refusal to answer with. */
  openStepUp(req: Request, context: SignedInContext, target: ReturnTarget | undefined): Promise<Refusal>;
  /** Signs the parked user in, or notes a step-up, and gives the place to go on to. */
  complete(
    request: { req: Request; context: RequestContext; fields: Fields },
    completed: CompletedChallenge,
    urlOf: (target: ReturnTarget | undefined) => string,
  ): Promise<Outcome<{ location: string }>>;
  /** Ends the open challenge. A signed-in user stays signed in. */
  cancel(req: Request, context: RequestContext): Promise<void>;
  /** Notes a check that a signed-in user passed outside a challenge. */
  refreshProof(req: Request, decision: LoginDecision): void;
  signOut(req: Request): void;
  /** Stores the request's changes. With `isFinal`, no further write holds up the reply. */
  save(req: Request, options: { isFinal: boolean }): Promise<void>;
  /** Gives `undefined` if there is nowhere to keep any. */
  pageState(req: Request): PageState | undefined;
  updatePageState(req: Request, changes: PageState): void;
}
