import express, { type Request, type RequestHandler, type Response, type Router } from 'express';
import { StoreError } from '../../errors/store-error';
import { refuseStaleApiClient, type AccountUse } from '../../flow/access/changes';
import { OutageError } from '../../flow/core/admin-error';
import type { Fields, RequestContext, SignedInContext } from '../../flow/core/context';
import { reportOutage } from '../../flow/core/outages';
import { refuse } from '../../flow/core/refusal';
import type { Challenged } from '../../passport/carriers/carrier';
import { isRequestUser, UserGoneError } from '../../passport/context';
import type { VipInstance } from '../../passport/instance';
import { TAB_FIELD, tabNumber, withTab } from '../../passport/session/step-up-tabs';
import { asError } from '../../support/as-error';
import { digest } from '../../support/secrets';
import { readFields } from './body';
import { browserUrlOf, httpContext, wantsJson, type HttpContext } from './context';
import { isCrossSite, lacksCsrfToken } from './csrf';
import { DuplicateRequests } from './duplicate-requests';
import { cancelTarget, ownTarget } from './own-urls';
import { answerPageLoad, askAgainForStrictCookie } from './page-loads';
import { answerRefusal, refuseNotSignedIn, sendRedirect, type RefusalOptions } from './reply';
import { keepForm } from './returned-forms';

/** Answers the request and gives `undefined`, or gives a refusal for `Routes` to answer with. */
export type Handler<Who extends RequestContext = RequestContext> = (
  http: HttpContext<Who>,
) => Promise<Refused | undefined>;

/** Like a `Handler`. When the poll finds an approval, it gives a second handler, which completes the challenge. */
export type PollHandler = (http: HttpContext) => Promise<Handler | Refused | undefined>;

export type Refused = Challenged & Pick<RefusalOptions, 'location' | 'back'>;

/** Finds out who is asking, so that the carrier's `find` knows. Gives `false` if it has answered the request instead. */
export type Identify = (
  http: HttpContext<unknown>,
  route: { path: string; onlyReads?: true },
) => Promise<boolean>;

const identifyByCarrier: Identify = ({ instance, req }) => instance.carrier.load(req).then(() => true);

export interface PostOptions {
  /** The page that has the route's form. A refusal is shown there. */
  back: (http: HttpContext) => string;
  /** Makes the route idempotent in all processes: requests that overlap, and are equal in these fields, run once. */
  idempotentBy?: readonly string[];
  /** The largest body, if 16 kB is too little. */
  maxBytes?: number;
}

interface GetOptions {
  /** Clients repeat this request while they wait. */
  isPoll?: boolean;
  onlyReads?: true;
  /** Runs if there is no live session or challenge token, and gives `true` if it has answered. */
  answerUnknownClient?: (http: HttpContext<unknown>) => Promise<boolean>;
}

const REFILLED_FIELDS = ['credentialId', 'phone', 'email', 'label', 'remember', 'factor'];

const isSignedIn = (context: RequestContext | undefined): context is SignedInContext =>
  context?.proof !== undefined;

export const CHANGES_FACTORS = { changesFactors: true } as const;

/**
 * For a confirmation's route. Unlike `signedIn`, it asks an API client for no recent second factor: a session or a token
 * can reach only its own confirmations.
 */
export const approving =
  (handler: Handler<SignedInContext>): Handler =>
  async ({ context, ...http }) =>
    isSignedIn(context) ? handler({ ...http, context }) : refuseNotSignedIn(true);

/** For a route that a parked login may not use. With `changesFactors`, a step-up asks for the rank that a change needs. */
export const signedIn =
  (handler: Handler<SignedInContext>, use: AccountUse = {}): Handler =>
  async ({ context, ...http }) => {
    if (!isSignedIn(context)) return refuseNotSignedIn(true);
    const stale = http.session ? undefined : await refuseStaleApiClient(context, use);
    return stale ?? handler({ ...http, context });
  };

/** A nested value can be too deep to hash. No route accepts such a value, so all of them may count as equal. */
function plainValue(value: unknown): unknown {
  try {
    return typeof value === 'object' && value ? [JSON.stringify(value)] : value;
  } catch {
    return {};
  }
}

/** What was typed into these fields, to fill a refused form with again. */
export function typedValues(fields: Fields, names: string[], maxLength = 300): Record<string, string> {
  const typed = names.flatMap((name) =>
    typeof fields[name] === 'string' ? [[name, fields[name].slice(0, maxLength)]] : [],
  );
  return Object.fromEntries(typed) as Record<string, string>;
}

/** Makes middleware of `work`. A deleted user and an outage are answered here; other errors go to the app. */
export function middleware(
  instance: VipInstance,
  work: (http: HttpContext<unknown>, next: () => void) => Promise<void>,
): RequestHandler {
  async function run(req: Request, res: Response, next: () => void): Promise<void> {
    const http = httpContext(instance, req);
    try {
      await work(http, next);
    } catch (error) {
      if (error instanceof UserGoneError) {
        http.session?.signOut();
        return answerRefusal(http, refuse('no_challenge'));
      }
      if (error instanceof OutageError) return answerRefusal(http, refuse('unavailable'));
      if (!(error instanceof StoreError) || res.headersSent) throw error;
      const from = { ...instance.services, userId: instance.carrier.find(req)?.userId, ip: req.ip };
      await answerRefusal(http, reportOutage(from, error));
    }
  }
  return (req, res, next) => void run(req, res, next).catch((error: unknown) => next(asError(error)));
}

/** `true` lets the request go on. */
type Verdict = true | Refused | 'answered';

/** Middleware that lets a signed-in user on to the app's handler, if `check` does. */
export function guard(
  instance: VipInstance,
  check: (http: HttpContext<unknown>, context: SignedInContext) => Promise<Verdict>,
): RequestHandler {
  return middleware(instance, async (http, next) => {
    const context = instance.carrier.find(http.req);
    // A `session: false` strategy may have put somebody else into `req.user`, for whom this proof says nothing.
    if (isSignedIn(context) && !isRequestUser(instance, http.req, context.userId)) {
      return answerRefusal(http, refuse('forbidden'));
    }
    const verdict: Verdict = isSignedIn(context)
      ? await check(http, context)
      : refuseNotSignedIn(context !== undefined);
    if (verdict === true) next();
    else if (verdict !== 'answered') await answerRefusal(http, verdict, { location: verdict.location });
  });
}

/** Links between a step-up's pages do not carry the tab's number, so a redirect adds it again. See step-up-tabs.ts. */
const hasLostTab = (http: HttpContext<unknown>, { challengeId }: RequestContext): boolean =>
  challengeId !== undefined &&
  !wantsJson(http) &&
  !(TAB_FIELD in http.req.query) &&
  tabNumber(http.req) !== undefined &&
  http.instance.isRouterUrl(http.req);

/** Any request that is sent while a challenge is open can overlap the one that passes it. */
function mayOverlapLogin({ session }: HttpContext<unknown>): boolean {
  const state = session?.read();
  return state?.waiting !== undefined || !state?.proof;
}

/** Builds a router. Each route finds the user, checks for CSRF, handles duplicates and answers refusals in one way. */
export class Routes {
  readonly router: Router = express.Router();
  private readonly duplicates = new DuplicateRequests();

  constructor(
    private readonly instance: VipInstance,
    private readonly identify: Identify = identifyByCarrier,
  ) {}

  get(path: string, handler: Handler, options?: Pick<GetOptions, 'isPoll'>): void {
    this.serveGet(path, handler, options);
  }

  /** A GET that only shows signed-in users their own account. With `authenticate`, the app's own token is enough for it. */
  read(path: string, handler: Handler<SignedInContext>): void {
    const use = { onlyReads: true } as const;
    this.serveGet(path, signedIn(handler, use), use);
  }

  /** A GET that is repeated until it completes a challenge. For API clients, that last poll is idempotent for 10 s. */
  poll(path: string, poll: PollHandler): void {
    const { carrier, name, services } = this.instance;
    const keyFor = (secret?: string): string => digest(secret, name, 'GET', path);
    // Not for browsers: the page polls for HTML and its script for JSON, so neither could use the other's reply.
    const isReplayed = this.instance.isApi === true;
    const copyLostReply = async (http: HttpContext<unknown>): Promise<boolean> =>
      isReplayed &&
      this.duplicates.replayWithoutSession(
        http,
        carrier.formerSecrets(http.req).map(keyFor),
        services.storage,
      );

    const handler: Handler = async (http) => {
      const found = await poll(http);
      if (typeof found !== 'function') return found && (await copyLostReply(http)) ? undefined : found;
      if (!isReplayed) return found(http);
      return this.duplicates.handleOnce(http, keyFor(carrier.secret(http.req)), (storage) =>
        found({ ...http, context: { ...http.context, storage } }),
      );
    };
    this.serveGet(path, handler, { isPoll: true, answerUnknownClient: copyLostReply });
  }

  private serveGet(
    path: string,
    handler: Handler,
    { isPoll = false, onlyReads, answerUnknownClient }: GetOptions = {},
  ): void {
    const serve = async (http: HttpContext<unknown>): Promise<void> => {
      if (isPoll || mayOverlapLogin(http)) http.session?.keepCookie();
      if (await answerPageLoad(http)) return;
      if (!(await this.identify(http, { path, onlyReads }))) return;
      const context = this.instance.carrier.find(http.req);
      if (!context && (await answerUnknownClient?.(http))) return;
      if (!context && askAgainForStrictCookie(http)) return;
      if (!context) return answerRefusal(http, refuseNotSignedIn(false));
      if (hasLostTab(http, context)) {
        sendRedirect(http, withTab(browserUrlOf(http, ownTarget(http.req)), tabNumber(http.req)));
        return;
      }
      const guarded = { ...http, context, fields: http.req.query };
      const refused = await handler(guarded);
      if (refused) await answerRefused(guarded, refused, refused.back);
    };
    this.router.get(path, middleware(this.instance, serve));
  }

  post(path: string, { back, idempotentBy, maxBytes }: PostOptions, handler: Handler): void {
    const serve = async (http: HttpContext<unknown>): Promise<void> => {
      const { instance, req, res, session } = http;
      const { carrier } = instance;
      if (mayOverlapLogin(http)) session?.keepCookie();
      if (!(await this.identify(http, { path }))) return;
      const context = carrier.find(req);
      if (session && isCrossSite(instance, req)) return answerRefusal(http, refuse('csrf'));
      const body = await readFields(req, res, maxBytes);
      if (!body.ok) return answerRefusal(http, body);
      const { fields } = body;

      const { duplicates } = this;
      const { storage } = instance.services;
      const asked = (idempotentBy ?? Object.keys(fields)).map((name) => [name, plainValue(fields[name])]);
      // The help desk's forms name their user and factor in the query string, so a duplicate must have the same URL.
      const subject = idempotentBy ? http.id : [http.id, req.originalUrl];
      const keyFor = (secret?: string): string => digest(secret, instance.name, path, subject, asked);

      // This comes before the CSRF check, so that a form whose session has ended leads to the login page, not to a 403.
      if (!context) {
        const keys = carrier.formerSecrets(req).map(keyFor);
        if (await duplicates.replayWithoutSession(http, keys, idempotentBy && storage)) return;
        return answerRefusal(http, refuseNotSignedIn(false));
      }
      if (session && lacksCsrfToken(http, fields._csrf)) return answerRefusal(http, refuse('csrf'));

      const key = keyFor(carrier.secret(req));
      if (!idempotentBy && !wantsJson(http) && (await duplicates.replayIfDuplicate(http, key))) return;
      const guarded = { ...http, context, fields };
      const refused = idempotentBy
        ? await duplicates.handleOnce(http, key, (held) =>
            handler({ ...guarded, context: { ...context, storage: held } }),
          )
        : await handler(guarded);
      if (refused) await answerRefused(guarded, refused, refused.back ?? back(guarded));
    };
    this.router.post(path, middleware(this.instance, serve));
  }
}

async function answerRefused(http: HttpContext, refused: Refused, back?: string): Promise<void> {
  const { req, context, fields } = http;
  const values = typedValues({ factor: http.id || undefined, ...fields }, REFILLED_FIELDS);
  const { demand } = refused;
  const needsStepUp = demand !== undefined && isSignedIn(context);
  if (needsStepUp && back !== undefined) keepForm(http, back, values);
  const target = back === undefined ? ownTarget(req) : { url: back };
  const refusal = needsStepUp
    ? await http.instance.carrier.openStepUp(req, context, demand, target, {
        isPage: !wantsJson(http),
        from: cancelTarget(http.instance, req, target),
      })
    : refused;
  await answerRefusal(http, refusal, {
    back,
    values,
    location: refused.location,
  });
}
