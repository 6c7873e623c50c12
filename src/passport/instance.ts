import type { Request, RequestHandler, Response } from 'express';
import type { PolicyPurpose } from '../flow/access/policy';
import type { RequestContext, Services, Translate } from '../flow/core/context';
import type { Refusal } from '../flow/core/refusal';
import type { FirstFactor } from '../flow/core/settings';
import type { Carrier } from './carriers/carrier';

/** What one call of `createVip` has set up: its services, and its options with the defaults filled in. */
export interface VipInstance {
  services: Services;
  carrier: Carrier;
  /** Set on the copy that `vip.api` makes. Its clients have no session, no cookies and no pages. */
  isApi?: true;
  name: string;
  routerUrl: string;
  /** `routerUrl` with no slash at the end, for routes to be added to. */
  base: string;
  loginUrl: string;
  successRedirect: string;
  origins: readonly string[];
  userId: (user: never) => unknown;
  enrollment: (user: never) => unknown;
  firstFactor: FirstFactor | ((user: never) => unknown);
  canEnroll: (asked: Parameters<RequestContext['canEnroll']>[0] & { user: never; req: Request }) => unknown;
  policy: ((asked: { user: never; req: Request; purpose: PolicyPurpose }) => unknown) | undefined;
  onLogin: RequestHandler | undefined;
  /** Whether the app has the option `locale`, which is given the user. */
  choosesLocale: boolean;
  languageOf: (req: Request) => {
    locale: string;
    dir: 'ltr' | 'rtl';
    t: Translate;
    explain: (refusal: Refusal) => string;
  };
  /** Whether the request is for one of the router's own routes. */
  isRouterUrl: (req: Pick<Request, 'method' | 'originalUrl'>) => boolean;
  /** Answers a request in the app's place. */
  answerRefusal: (req: Request, refusal: Refusal) => Promise<void>;
  render(req: Request, res: Response, page: string, locals: object): Promise<void>;
}
