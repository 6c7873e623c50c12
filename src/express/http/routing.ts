import express, { type Request, type RequestHandler, type Response, type Router } from 'express';
import { StoreError } from '../../errors/store-error';
import { refuse, type Refusal } from '../../flow/core/refusal';
import type { Fields, SignedInContext, RequestContext } from '../../flow/core/context';
import { reportOutage } from '../../flow/core/outages';
import { signOut } from '../../passport/sign-in';
import { openStepUp } from '../../passport/step-up';
import { currentContext, isRequestUser, UserGoneError } from '../../passport/context';
import { readState } from '../../passport/session';
import { asError } from '../../support/as-error';
import { readFields } from './body';
import { isFromElsewhere, lacksToken } from './csrf';
import { ownTarget } from './own-urls';
import { Repeats, type Click } from './repeats';
import { answerRefusal, refuseOutsider, type RefusalOptions } from './reply';
import { wantsJson, type Exchange, type Site } from './site';

/** A request that has passed the guards. */
export interface Call<Who extends RequestContext = RequestContext> extends Exchange {
  context: Who;
  /** A POST's body, or a GET's query. */
  fields: Fields;
  /** The route's `:id`. */
  id: string;
  /** Set on a POST that a double click could repeat. */
  click?: Click;
}

/** Answers the request, or gives a refusal for the guards to answer with. */
export type Handler<Who extends RequestContext = RequestContext> = (
  call: Call<Who>,
) => Promise<Refused | undefined>;

export type Refused = Refusal & Pick<RefusalOptions, 'location'>;

export interface PostOptions {
  /** The page that the route's form stands on. */
  back: (call: Call) => string;
  /** A repeat shares the first request's reply even as JSON, since a code works only once. */
  takesCode?: true;
}

const REFILLED_FIELDS = ['credentialId', 'phone', 'email', 'label'];

const isSignedIn = (context: RequestContext | undefined): context is SignedInContext =>
  context?.proof !== undefined;

/** For a route that a parked login may not use. */
export const signedIn =
  (handler: Handler<SignedInContext>): Handler =>
  ({ context, ...call }) =>
    isSignedIn(context) ? handler({ ...call, context }) : Promise.resolve(refuseOutsider(true));

function typedValues(fields: Fields): Record<string, string> {
  const typed = REFILLED_FIELDS.flatMap((name) =>
    typeof fields[name] === 'string' ? [[name, fields[name].slice(0, 300)]] : [],
  );
  return Object.fromEntries(typed) as Record<string, string>;
}

/** Makes middleware of `work`, which answers our own failures and leaves the app's to the app. */
function middleware(
  site: Site,
  work: (exchange: Exchange, next: () => void) => Promise<void>,
): RequestHandler {
  async function run(req: Request, res: Response, next: () => void): Promise<void> {
    const exchange = { site, req, res };
    try {
      await work(exchange, next);
    } catch (error) {
      if (error instanceof UserGoneError) {
        signOut(req);
        return answerRefusal(exchange, refuse('no_challenge'));
      }
      if (!(error instanceof StoreError) || res.headersSent) throw error;
      const { proof, waiting } = readState(req) ?? {};
      const from = { ...site.gate.services, userId: (proof ?? waiting)?.userId, ip: req.ip };
      await answerRefusal(exchange, reportOutage(from, error));
    }
  }
  return (req, res, next) => void run(req, res, next).catch((error: unknown) => next(asError(error)));
}

/** `true` lets the request go on. */
type Verdict = true | Refused | 'answered';

/** Middleware that lets a signed-in user on to the app's handler, if `check` does. */
export function guard(
  site: Site,
  check: (exchange: Exchange, context: SignedInContext) => Promise<Verdict>,
): RequestHandler {
  return middleware(site, async (exchange, next) => {
    const context = currentContext(site.gate, exchange.req);
    // A `session: false` strategy may have put somebody else into `req.user`, for whom this proof says nothing.
    if (isSignedIn(context) && !isRequestUser(site.gate, exchange.req, context.userId)) {
      return answerRefusal(exchange, refuse('forbidden'));
    }
    const verdict: Verdict = isSignedIn(context)
      ? await check(exchange, context)
      : refuseOutsider(context !== undefined);
    if (verdict === true) next();
    else if (verdict !== 'answered') await answerRefusal(exchange, verdict, { location: verdict.location });
  });
}

/** A router whose every route has the guards. Other paths pass it untouched. */
export class Routes {
  readonly router: Router = express.Router();
  private readonly repeats = new Repeats();

  constructor(private readonly site: Site) {}

  get(path: string, handler: Handler): void {
    const serve = async (exchange: Exchange): Promise<void> => {
      const context = currentContext(this.site.gate, exchange.req);
      if (!context) return answerRefusal(exchange, refuseOutsider(false));
      const call = toCall(exchange, context, exchange.req.query);
      const refused = await handler(call);
      if (refused) await answerCall(call, refused);
    };
    this.router.get(path, middleware(this.site, serve));
  }

  post(path: string, { back, takesCode }: PostOptions, handler: Handler): void {
    const serve = async (exchange: Exchange): Promise<void> => {
      const { site, req, res } = exchange;
      const context = currentContext(site.gate, req);
      if (isFromElsewhere(site, req)) return answerRefusal(exchange, refuse('csrf'));
      const body = await readFields(req, res);
      if (!body.ok) return answerRefusal(exchange, body);
      const { fields } = body;

      // Before the session is looked at: the first request may have ended it already.
      const click = takesCode || !wantsJson(req) ? await this.repeats.register(exchange, fields) : undefined;
      if (click === 'answered') return;
      const copyTwin = async (): Promise<boolean> =>
        Boolean(takesCode && (await click?.copyTwin({ isKnown: false })));

      // Before the token: a form whose session has ended leads to the login page, not to a 403.
      if (!context) return (await copyTwin()) ? undefined : answerRefusal(exchange, refuseOutsider(false));
      if (lacksToken(req, fields._csrf)) return answerRefusal(exchange, refuse('csrf'));

      const call = { ...toCall(exchange, context, fields), click };
      const refused = await handler(call);
      const isOver = refused?.reason === 'no_challenge' || refused?.reason === 'nothing_to_verify';
      if (refused && !(isOver && (await copyTwin()))) await answerCall(call, refused, back(call));
    };
    this.router.post(path, middleware(this.site, serve));
  }
}

function toCall(exchange: Exchange, context: RequestContext, fields: Fields): Call {
  const { id } = exchange.req.params;
  return { ...exchange, context, fields, id: typeof id === 'string' ? id : '' };
}

async function answerCall(call: Call, refused: Refused, back?: string): Promise<void> {
  const { req, context, fields } = call;
  const needsStepUp = refused.reason === 'step_up_required' && isSignedIn(context);
  const refusal = needsStepUp
    ? await openStepUp(req, context, back === undefined ? ownTarget(req) : { url: back })
    : refused;
  await answerRefusal(call, refusal, { back, values: typedValues(fields), location: refused.location });
}
