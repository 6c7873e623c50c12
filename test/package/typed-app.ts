// An app as its author would write it. Each @ts-expect-error shows that a type has not decayed to `any`.
import express from 'express';
import session from 'express-session';
import passport from 'passport';
import { Strategy as LocalStrategy } from 'passport-local';
import { createVip, VipClient, VipError, type Vip, type VipEvent } from 'passport-symantec-vip';
import { MongoChallengeStore, type MongoDatabase } from 'passport-symantec-vip/mongo';
import { MysqlEnrollmentStore, type MysqlPool } from 'passport-symantec-vip/mysql';
import { PostgresEnrollmentStore, type PostgresPool } from 'passport-symantec-vip/postgres';
import { RedisChallengeStore, type RedisClient } from 'passport-symantec-vip/redis';
import { startSimulator } from 'passport-symantec-vip/simulator';
import { type SqliteDatabase, sqliteStore } from 'passport-symantec-vip/sqlite';
import { createTestVip } from 'passport-symantec-vip/testing';

declare global {
  // eslint-disable-next-line @typescript-eslint/no-namespace -- how Express's types are extended
  namespace Express {
    interface User {
      id: string;
      isAdmin?: boolean;
    }
  }
}

export async function start() {
  const simulator = await startSimulator();
  const client = new VipClient(simulator.clientOptions);
  const vip = createVip({
    client,
    userId: (user) => user.id,
    enrollment: async (user) => (user.isAdmin ? 'required' : 'optional'),
    canEnroll: ({ user, type, req }) => type === 'token' || (!user.isAdmin && req.secure),
    onLogin(req, res, next) {
      res.set('X-Login', `${req.user?.id} ${req.vip?.method}`);
      next();
    },
  });

  passport.use(new LocalStrategy((id, password, done) => done(null, password === 'right' && { id })));
  passport.serializeUser((user, done) => done(null, user.id));
  passport.deserializeUser((id: string, done) => done(null, { id }));
  vip.protect(passport);

  const app = express();
  app.use(session({ secret: 'test', resave: false, saveUninitialized: false }));
  app.use(passport.session());
  app.use('/vip', vip.router);
  app.use(express.urlencoded({ extended: false }));
  app.post('/login', passport.authenticate('local', { successRedirect: '/me' }));
  app.get('/me', (req, res) => void res.json({ id: req.user?.id }));

  async function close() {
    client.close();
    await simulator.close();
  }
  return { app, vip, simulator, close };
}

/** Compiled, and never run. */
export function routes(app: express.Express, vip: Vip) {
  app.post('/sso', passport.authenticate('saml', { secondFactor: 'skip', successRedirect: '/' }));
  app.post('/api', passport.authenticate('vip', { session: false }));
  app.post('/impersonate/:id', vip.stepUp({ maxAgeSeconds: 60 }), (req, res, next) => {
    req.logIn({ id: 'bob' }, { secondFactor: 'skip' }, (error) => (error ? next(error) : res.redirect('/')));
    req.login({ id: 'bob' }, { secondFactor: 'skip', keepSessionInfo: true }, next);
    // @ts-expect-error -- the only value is 'skip'
    req.logIn({ id: 'bob' }, { secondFactor: false }, next);
  });
  app.post('/awaited', async (req, res) => {
    const { status, location } = await vip.logIn(req, { id: 'ann' }, { returnTo: '/', state: { cart: 1 } });
    res.json({ isParked: status === 'parked', location });
  });
  app.post(
    '/transfer',
    vip.confirm((req) => ({ Amount: `${req.body.amount} EUR` })),
    (req, res) => void res.json(req.vipConfirmation),
  );
  passport.use(vip.strategy);
}

export function events(vip: Vip, log: (event: VipEvent) => void) {
  vip.on('event', log);
  vip.on('event', (event) => event.type === 'login' && event.method);
  vip.on('login', ({ userId, method, at }) => console.log(userId, method, at.toISOString()));
  // @ts-expect-error -- no such event
  vip.on('log_in', log);
  // @ts-expect-error -- no such field
  vip.on('login', (event) => event.password);
}

export function otherStores(client: VipClient, db: MongoDatabase, pool: MysqlPool, file: SqliteDatabase) {
  createVip({ client, ...sqliteStore(file, { prefix: 'shop_' }) });
  createVip({ client, challenges: new MongoChallengeStore(db), enrollments: new MysqlEnrollmentStore(pool) });
}

export async function options(client: VipClient, redis: RedisClient, pool: PostgresPool) {
  createVip({
    client,
    challenges: new RedisChallengeStore(redis),
    enrollments: new PostgresEnrollmentStore(pool),
  });
  createVip<{ login: string }>({ client, userId: (user) => user.login });
  // @ts-expect-error -- the app's users have no such field
  createVip({ client, userId: (user) => user.login });
  // @ts-expect-error -- a misspelt option
  createVip({ client, rememberDay: 30 });

  const vip: Vip = await createTestVip({ userId: (user) => user.id });
  await vip.health();
  await client.validate({ credential: 'VSST12345678', code: '123456' }).catch((error: unknown) => {
    if (!(error instanceof VipError) || error.code !== 'invalid_code') throw error;
  });
}
