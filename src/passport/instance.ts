import type { IncomingMessage } from 'node:http';
import type { Request, RequestHandler, Response } from 'express';
import type { PolicyPurpose } from '../flow/access/policy';
import type { RequestContext, Services, Translate } from '../flow/core/context';
import type { Refusal } from '../flow/core/refusal';
import type { Carrier } from './carriers/carrier';
import type { Passport } from './passport-internals';

/** What one call of `createVip` has set up: its services, and its options with the defaults filled in. */
export interface VipInstance {
  services: Services;
  carrier: Carrier;
  name: string;
  routerUrl: string;
  /** `routerUrl` with no slash at the end, for routes to be added to. */
  base: string;
  loginUrl: string;
  successRedirect: string;
  origins: readonly string[];
  userId: (user: never) => unknown;
  enrollment: (user: never) => unknown;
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
  isRouterUrl: (req: Request) => boolean;
  /** Answers a request in the app's place. */
  answerRefusal: (req: Request, refusal: Refusal) => Promise<void>;
  render(req: Request, res: Response, page: string, locals: object): Promise<void>;
}

// Not a property of the request: adding one to an object whose prototype Express has changed is slow.
const protectors = new WeakMap<IncomingMessage, [VipInstance, Passport]>();

/** Notes whose protected `passport.session()` a request has passed. */
export function markProtected(req: IncomingMessage, instance: VipInstance, passport: Passport): void {
  protectors.set(req, [instance, passport]);
}

function protectorOf(req: IncomingMessage): [VipInstance, Passport] {
  const protector = protectors.get(req);
  if (protector) return protector;
  throw new Error(
    'No protected passport.session() has run for this request. Call vip.protect(passport), and mount the session middleware, then passport.session(), then vip.router and your routes.',
  );
}

export const findInstance = (req: IncomingMessage): VipInstance | undefined => protectors.get(req)?.[0];

export const instanceOf = (req: IncomingMessage): VipInstance => protectorOf(req)[0];

export const passportOf = (req: IncomingMessage): Passport => protectorOf(req)[1];
