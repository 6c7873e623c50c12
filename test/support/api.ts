import { randomUUID } from 'node:crypto';
import express from 'express';
import type request from 'supertest';
import { beforeEach, describe, it } from 'vitest';
import type { ApiOptions, VipApi } from '../../src';
import { Browser, startApp, type AppOptions, type TestApp } from './app';

/** A mobile app. It has a `Browser`'s methods and paths, but keeps tokens where that keeps cookies. */
class ApiClient extends Browser {
  challengeToken?: string;
  /** The app's own token, from `onLogin`. */
  bearer?: string;
  /** Each confirmation's token, by its id and by the request that opened it. */
  private confirmationTokens = new Map<string, string>();
  /** The token of the confirmation that the user has last looked at. It goes with any request that has none of its own. */
  confirmationToken?: string;

  override copy(url = this.url) {
    const { challengeToken, bearer } = this;
    return Object.assign(new ApiClient(url), { challengeToken, bearer, headers: { ...this.headers } });
  }

  override async send(
    method: 'get' | 'post' | 'put',
    path: string,
    prepare = (test: request.Test) => test,
  ): Promise<request.Response> {
    if (path === '/login' || path === '/logout') this.forgetTokens();
    let subject = /\/confirm\/([\w-]+)/.exec(path)?.[1] ?? '';
    if (subject) this.confirmationToken = this.confirmationTokens.get(subject) ?? this.confirmationToken;
    const response = await super.send(method, `/api${path}`, (test) => {
      if (this.challengeToken) test.set('X-VIP-Challenge', this.challengeToken);
      if (this.bearer) test.set('Authorization', `Bearer ${this.bearer}`);
      prepare(test);
      subject ||= JSON.stringify([method, path, Reflect.get(test, '_data')]);
      const confirmationToken = this.confirmationTokens.get(subject) ?? this.confirmationToken;
      return confirmationToken ? test.set('X-VIP-Confirmation', confirmationToken) : test;
    });
    const { body, headers } = response;
    this.challengeToken =
      body.challengeToken ?? body.stepUpToken ?? headers['x-step-up'] ?? this.challengeToken;
    this.bearer = body.bearer ?? headers['x-bearer'] ?? this.bearer;
    if (body.confirmationToken)
      this.confirmationTokens
        .set(subject, body.confirmationToken)
        .set(body.confirmationId, body.confirmationToken);
    return response;
  }

  private forgetTokens() {
    this.challengeToken = this.bearer = this.confirmationToken = undefined;
    this.confirmationTokens.clear();
  }

  /** Calls the route behind `api.stepUp()`, and passes its challenge. */
  async stepUp(token: { code(): string }, path = '/secret') {
    await this.post(path);
    const response = await this.verify(token.code());
    if (response.status !== 200) throw new Error(`The step-up failed: ${response.status} ${response.text}`);
    return this;
  }
}

/** Shared by all apps, as the key of a signed token would be. */
const bearers = new Map<string, string>();

function bearerFor({ user }: any) {
  const bearer = randomUUID();
  bearers.set(bearer, user.id);
  return bearer;
}

export const grant: ApiOptions['onLogin'] = (req, res) => res.json({ bearer: bearerFor(req) });

/** Leaves the reply to the package, as an app with sessions and no `onLogin` does. */
export const grantInHeader: ApiOptions['onLogin'] = (req, res, next) => {
  res.set('X-Bearer', bearerFor(req));
  next();
};

/** Also hands out the step-up's token, so that the client may do what a session that has just logged in may. */
export const grantWithStepUp: ApiOptions['onLogin'] = (req, res, next) => {
  if (req.vip?.stepUpToken) res.set('X-Step-Up', req.vip.stepUpToken);
  grantInHeader(req, res, next);
};

export function requireBearer(req: any, res: any, next: () => void) {
  const id = bearers.get(req.get('authorization')?.replace('Bearer ', ''));
  if (id === undefined) return void res.status(401).json({ error: 'not_signed_in' });
  req.user = { id };
  next();
}

export interface ApiAppOptions extends AppOptions {
  api?: Partial<ApiOptions<any>>;
  /** Mounts the API behind the session middleware, not ahead of it. */
  behindSessions?: boolean;
  /** Adds routes under `/api`. */
  addApiRoutes?: (routes: express.Router, api: VipApi) => void;
}

/** The usual app, with an API under `/api`. `mobile()` gives a client of that. */
export async function startApiApp({
  api: apiOptions,
  behindSessions,
  addApiRoutes,
  ...options
}: ApiAppOptions = {}) {
  const routes = express.Router();
  const hook = behindSessions ? 'routes' : 'first';
  const app: TestApp = await startApp({
    ...options,
    [hook](context: any) {
      options[hook]?.(context);
      context.app.use('/api', routes);
    },
  });

  const loadUser = (id: string) => !app.deleted.has(id) && { id };
  const api: VipApi = app.vip.api({ loadUser, onLogin: grant, ...apiOptions });
  const ok = (_req: unknown, res: any) => void res.json({ ok: true });
  routes.use('/vip', api.router);
  routes.post('/login', express.json(), app.passport.authenticate('local', { session: false }), api.login);
  routes.post('/logout', ok);
  routes.get('/me', requireBearer, (req: any, res) => void res.json({ id: req.user.id }));
  routes.post('/secret', requireBearer, api.stepUp(), ok);
  addApiRoutes?.(routes, api);
  return { ...app, api, apiRoutes: routes, requireBearer, mobile: () => new ApiClient(app.url) };
}

export type ApiApp = Awaited<ReturnType<typeof startApiApp>>;

/** Whether the test is in its second run of `itOverBoth`. */
export let isOverApi = false;

/** Inside `itOverBoth`, an app's `browser()` is a mobile app every second time. */
export async function startForCarrier(options: ApiAppOptions): Promise<TestApp> {
  if (!isOverApi) return startApp(options);
  const app = await startApiApp({ ...options, api: { onLogin: grantInHeader, ...options.api } });
  return { ...app, browser: app.mobile };
}

/** The reply that completes a login. */
export const loggedIn = () => (isOverApi ? { ok: true } : { ok: true, location: '/' });

function overBoth(define: () => void) {
  describe.each(['a session', 'a token'])('carried by %s', (carrier) => {
    beforeEach(() => {
      isOverApi = carrier !== 'a session';
      return () => void (isOverApi = false);
    });
    define();
  });
}

/** `it`, for a test that must hold in a browser's session and over the API alike. */
export const itOverBoth = Object.assign(
  (name: string, test: () => unknown) => overBoth(() => it(name, test)),
  {
    each: (cases: any[]) => (name: string, test: () => unknown) => overBoth(() => it.each(cases)(name, test)),
  },
) as unknown as typeof it;
