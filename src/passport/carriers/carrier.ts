import type { Request } from 'express';
import type { Demand } from '../../flow/access/policy';
import type { LoginDecision } from '../../flow/access/proof';
import type { BrowserCookies, Fields, RequestContext, SignedInContext } from '../../flow/core/context';
import type { Outcome, Refusal } from '../../flow/core/refusal';
import type { CompletedChallenge } from '../../flow/login/challenge';
import type { Account } from '../../flow/records/account';
import type { PageState, ReturnTarget } from '../session/state';

/** A refusal that has opened a challenge. A client without cookies is told the token that leads to it. */
export type Challenged = Refusal & { challengeToken?: string; tab?: number };

/** What takes a challenge, and then the proof of passing it, from one request to the next. Routes know only this. */
export interface Carrier {
  /** Without cookies there are no pages, no remembered devices, and no requests that another site could forge. */
  usesCookies: boolean;
  /** Reads what `find` needs, unless the app's middleware has. */
  load?(req: Request): Promise<void>;
  /** Who is asking: a signed-in user, a parked one, or nobody that we know. */
  find(req: Request): RequestContext | undefined;
  browser(req: Request, userId: string): BrowserCookies;

  /** Opens a challenge for a signed-in user, unless one that suits is open, and gives the refusal to answer with. */
  openStepUp(
    req: Request,
    context: SignedInContext,
    demand: Demand,
    target: ReturnTarget | undefined,
    options?: { isPage: boolean },
  ): Promise<Challenged>;
  /** Signs the parked user in, or notes a step-up, and gives the place to go on to, with the account as it was then. */
  complete(
    request: { req: Request; context: RequestContext; fields: Fields },
    completed: CompletedChallenge,
    urlOf: (target: ReturnTarget | undefined) => string,
  ): Promise<Outcome<{ location: string; account: Account }>>;
  /** Ends the open challenge. A signed-in user stays signed in. */
  cancel(req: Request, context: RequestContext): Promise<void>;
  /** Notes a check that a signed-in user passed outside a challenge. */
  refreshProof(req: Request, decision: LoginDecision): void;
  signOut(req: Request): void;
  /** What only this client knows. Replies that it may need again are sealed with it. */
  secret(req: Request): string | undefined;
  /** What may have been the `secret` of a client that `find` does not know any more. */
  formerSecrets(req: Request): string[];
  /** For how many milliseconds after a reply with this status an identical request still gets a copy of it. */
  repeatWindow(req: Request, status: number): number;
  /** Drops the request's changes. */
  abandon(req: Request): void;
  /** Stores the request's changes. With `isFinal`, no further write holds up the reply. */
  save(req: Request, options: { isFinal: boolean }): Promise<void>;
  /** Gives `undefined` if there is nowhere to keep any. */
  pageState(req: Request): PageState | undefined;
  updatePageState(req: Request, changes: PageState): void;
}
