import { createServer, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import express from 'express';
import session from 'express-session';
import { Passport } from 'passport';
import { Strategy as LocalStrategy } from 'passport-local';
import request from 'supertest';
import { onTestFinished } from 'vitest';
import { createVip, VipClient, type Vip, type VipEvent, type VipOptions } from '../../src';
import { startSimulator, type Simulator } from '../../src/simulator';
import { agentFor } from './connections';

export interface Context {
  app: express.Express;
  vip: Vip<any>;
  passport: any;
}

export interface AppOptions extends Partial<VipOptions<any>> {
  /** A simulator to share with another app. It is then left open. */
  sim?: Simulator;
  session?: Partial<session.SessionOptions>;
  /** Where the router is mounted, if not at `routerUrl`. */
  mount?: string;
  /** Runs ahead of the session middleware, such as for helmet. */
  first?: (context: Context) => void;
  /** Runs between the session middleware and `passport.session()`. */
  early?: (context: Context) => void;
  /** Runs after the router is mounted, ahead of the usual routes. */
  routes?: (context: Context) => void;
}

export const PASSWORD = 'right';

/** Passport 0.5 takes no callback for a logout, has no `keepSessionInfo`, and never empties the session. */
export const isPassport05 = process.env.PASSPORT_VERSION === '0.5';

const LOGIN_PAGE = `<!doctype html><html lang="en"><title>Log in</title><form method="post" action="login">
<label>Name <input name="username"></label><label>Password <input name="password" type="password"></label>
<button>Log in</button></form>`;

const requireUser: express.RequestHandler = (req, res, next) =>
  req.isAuthenticated() ? next() : void res.status(401).json({ error: 'not_signed_in' });

/**
 * An ordinary Passport app with the package in it, listening on loopback until the test ends.
 * Any name logs in with PASSWORD, unless it is in `deleted`.
 */
export async function startApp({
  sim: shared,
  session: sessionOptions,
  mount,
  first,
  early,
  routes,
  ...options
}: AppOptions = {}) {
  const sim = shared ?? (await startSimulator());
  const client = new VipClient({ ...sim.clientOptions, timeout: 5000 });
  // If the server closed idle connections, a client that reused one at that moment would get ECONNRESET.
  const server: Server = createServer({ keepAliveTimeout: 0 });
  onTestFinished(async () => {
    server.closeAllConnections();
    server.close();
    client.close();
    if (!shared) await sim.close();
  });

  const vip = createVip<any>({ client, ...options });
  const events: VipEvent[] = [];
  const stopListening = vip.on('event', (event) => events.push(event));

  const deleted = new Set<string>();
  const find = (id: string) => (deleted.has(id) ? false : { id });
  const passport = new Passport();
  passport.use(new LocalStrategy((name, password, done) => done(null, password === PASSWORD && find(name))));
  passport.serializeUser((user: any, done: any) => done(null, user.id));
  passport.deserializeUser((id: string, done: any) => done(null, find(id)));
  vip.protect(passport);

  const app = express();
  const context = { app, vip, passport };
  const sessions = sessionOptions?.store ?? new session.MemoryStore();
  const parsers = [express.urlencoded({ extended: false }), express.json()];
  first?.(context);
  app.use(
    session({ secret: 'test', resave: false, saveUninitialized: false, ...sessionOptions, store: sessions }),
  );
  early?.(context);
  app.use(passport.session());
  app.use(mount ?? options.routerUrl ?? '/vip', vip.router);
  app.use(parsers);
  routes?.(context);

  app.get(
    '/',
    (req: any, res) =>
      void res
        .type('html')
        .send(
          `<!doctype html><html lang="en"><title>Home</title><h1>${req.user ? 'Signed in' : 'Signed out'}</h1>`,
        ),
  );
  app.get('/login', (_req, res) => void res.type('html').send(LOGIN_PAGE));
  app.post('/login', passport.authenticate('local', { successRedirect: '/' }));
  app.post('/logout', (req, res, next) => {
    const done = (error?: unknown) => (error ? next(error) : res.json({ ok: true }));
    req.logout(done);
    if (isPassport05) done();
  });
  app.get('/me', requireUser, (req: any, res) => void res.json({ id: req.user.id }));

  const errors: Error[] = [];
  app.use((error: Error, _req: any, res: any, next: any) => {
    errors.push(error);
    if (res.headersSent) return next(error);
    res.status(500).json({ crashed: error.message });
  });

  await new Promise<void>((resolve) => server.on('request', app).listen(0, '127.0.0.1', resolve));
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;

  return {
    ...context,
    url,
    sim,
    client,
    events,
    stopListening,
    errors,
    deleted,
    sessions,
    /** A new browser, with cookies of its own. */
    browser: () => new Browser(url, mount ?? options.routerUrl ?? '/vip'),

    /** Gives a user a token that is enabled at VIP. */
    async giveToken(userId: string, tokenOptions: Parameters<Simulator['addToken']>[0] = {}) {
      const token = sim.addToken({ state: 'enabled', ...tokenOptions });
      const type = tokenOptions.kind === 'signer' ? 'signer' : 'token';
      const { id } = await vip.admin.addFactor(userId, { type, credential: token.id });
      return Object.assign(token, { factor: id });
    },

    /** Gives a user a phone that is registered at VIP, and gives the factor's id. */
    async givePhone(userId: string, number = '12025550100', type: 'sms' | 'voice' = 'sms') {
      sim.addPhone({ number, type });
      return (await vip.admin.addFactor(userId, { type, credential: number })).id;
    },

    lastCode: () => sim.inbox.at(-1)!.code,
    operations: () => sim.calls.map(({ operation }) => operation),
  };
}

export type TestApp = Awaited<ReturnType<typeof startApp>>;

/** Talks to an app with a cookie jar that a test can copy, and carry to another process. */
export class Browser {
  cookies = new Map<string, string>();
  headers: Record<string, string> = {};

  constructor(
    public url: string,
    readonly base = '/vip',
  ) {}

  /** The same browser as it is now, perhaps talking to another process. Later cookies are not shared. */
  copy(url = this.url) {
    return Object.assign(new Browser(url, this.base), {
      cookies: new Map(this.cookies),
      headers: { ...this.headers },
    });
  }

  async send(
    method: 'get' | 'post' | 'put',
    path: string,
    prepare: (test: request.Test) => request.Test = (test) => test,
  ) {
    const test = request(this.url)[method](path).set(this.headers);
    const agent = agentFor(this.url);
    if (agent) test.agent(agent);
    if (this.cookies.size > 0) test.set('Cookie', [...this.cookies].map((pair) => pair.join('=')).join('; '));
    const response = await prepare(test);
    for (const line of response.get('Set-Cookie') ?? []) {
      const [, name, value] = /^([^=]+)=([^;]*)/.exec(line)!;
      if (line.includes('Expires=Thu, 01 Jan 1970')) this.cookies.delete(name);
      else this.cookies.set(name, value);
    }
    return response;
  }

  /** GET, as a front end's script. */
  get = (path: string) => this.send('get', path, (test) => test.accept('json'));

  /** POST with a JSON body. */
  post = (path: string, body: object = {}) => this.send('post', path, (test) => test.send(body));

  /** GET, as a page. */
  page = (path: string) => this.send('get', path, (test) => test.accept('html'));

  /** POST with a form's body, just as given. */
  form = (path: string, fields: object = {}) =>
    this.send('post', path, (test) => test.type('form').accept('html').send(fields));

  /** The hidden token on one of the router's pages. */
  async token(page = this.base) {
    return /name="_csrf" value="([^"]+)"/.exec((await this.page(page)).text)![1];
  }

  /** Follows redirects, and gives the page at their end. */
  async follow(response: request.Response): Promise<request.Response> {
    return response.headers.location ? this.follow(await this.page(response.headers.location)) : response;
  }

  /** The first factor alone. */
  password = (username: string) => this.post('/login', { username, password: PASSWORD });

  verify = (code: unknown, more: object = {}) => this.post(`${this.base}/verify`, { code, ...more });

  /** Both factors. */
  async signIn(username: string, token: { code(): string }, more: object = {}) {
    await this.password(username);
    const response = await this.verify(token.code(), more);
    if (response.status !== 200) throw new Error(`The login failed: ${response.status} ${response.text}`);
    return this;
  }

  /** The id of the signed-in user, if there is one. */
  whoAmI = async (): Promise<string | undefined> => (await this.get('/me')).body.id;
}
