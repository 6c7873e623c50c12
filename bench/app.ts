// An ordinary Passport app, with or without the package, in a process of its own.
import type { AddressInfo } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { RedisStore } from 'connect-redis';
import express from 'express';
import session from 'express-session';
import { Redis } from 'ioredis';
import { MongoClient } from 'mongodb';
import passport from 'passport';
import { Strategy as LocalStrategy } from 'passport-local';
import { Pool } from 'pg';
import type { ChallengeStore, EnrollmentStore, Limits, Vip, VipClientOptions, VipOptions } from '../src';
import { loadBuild } from './built';
import { serve } from './child';
import type { Connection } from './fixed-string';
import { addFloor } from './floor';
import { RoundTrips, type Trips } from './round-trips';

export interface AppConfig {
  /** Without it, the app does not have the package. */
  client?: VipClientOptions;
  /** The folder of the package's build. Default: the current one. */
  build?: string;
  /** In place of the package, the app has the hand-written login of floor.ts, which reaches VIP by this. */
  floor?: Connection;
  /** The URL of Redis, PostgreSQL or MongoDB. Default: memory. */
  stores?: string;
  /** The URL of Redis, or `nowhere` to drop every session. Default: memory. */
  sessions?: string;
  limits?: Partial<Limits>;
  encryption?: VipOptions['encryption'];
  /** Every user is in VIP's directory, under their own id, and push is on. */
  hasDirectory?: boolean;
  /** Counts the calls to our stores. The counting costs time, so no app whose time is measured has it. */
  countsCalls?: boolean;
  /** Slows our stores down, so that their round trips can be told apart. */
  countsTrips?: boolean;
}

interface User {
  id: string;
}

const config = JSON.parse(process.argv[2] ?? '{}') as AppConfig;
const built = loadBuild(config.build);
const redisAt = (url: string): Redis => new Redis(url).on('error', () => undefined);
const trips = config.countsTrips ? new RoundTrips() : undefined;
let storeCalls = 0;

function storesAt(url: string | undefined): [ChallengeStore, EnrollmentStore] {
  if (url === undefined) return [new built.MemoryChallengeStore(), new built.MemoryEnrollmentStore()];
  if (url.startsWith('redis:')) {
    const redis = redisAt(url);
    return [new built.RedisChallengeStore(redis), new built.RedisEnrollmentStore(redis)];
  }
  if (url.startsWith('mongodb:')) {
    const mongo = new MongoClient(url);
    return [new built.MongoChallengeStore(mongo), new built.MongoEnrollmentStore(mongo)];
  }
  const pool = new Pool({ connectionString: url, connectionTimeoutMillis: 2000 });
  return [new built.PostgresChallengeStore(pool), new built.PostgresEnrollmentStore(pool)];
}

function counted<Store extends object>(store: Store, ...methods: (keyof Store)[]): Store {
  if (!config.countsCalls && !trips) return store;
  for (const name of methods) {
    const method = (store[name] as (...args: unknown[]) => Promise<unknown>).bind(store);
    store[name] = ((...args: unknown[]) => {
      storeCalls++;
      return trips ? trips.make(() => method(...args)) : method(...args);
    }) as never;
  }
  return store;
}

function makeVip(client: VipClientOptions): Vip<User> {
  const [challenges, enrollments] = storesAt(config.stores);
  return built.createVip<User>({
    client: new built.VipClient(client),
    challenges: counted(challenges, 'read', 'swap', 'clear'),
    enrollments: counted(enrollments, 'get', 'replace'),
    limits: config.limits,
    ...(config.encryption && { encryption: config.encryption }),
    ...(config.hasDirectory && {
      push: true,
      directory: {},
      users: { profile: (name) => ({ name, vipUserId: name }) },
    }),
  });
}

function sessionStoreAt(url: string | undefined): session.Store {
  if (url?.startsWith('redis:')) return new RedisStore({ client: redisAt(url) });
  const store = new session.MemoryStore();
  if (url === 'nowhere') store.set = (_id, _session, done) => void setImmediate(() => done?.());
  return store;
}

passport.use(new LocalStrategy((id, _password, done) => done(null, { id })));
passport.serializeUser((user, done) => done(null, (user as User).id));
passport.deserializeUser((id: string, done) => done(null, { id }));
const vip = config.client && makeVip(config.client);
vip?.protect(passport);

const app = express();
if (trips) app.use(trips.watchReply);
app.use(
  session({
    secret: 'bench',
    resave: false,
    saveUninitialized: false,
    store: sessionStoreAt(config.sessions),
  }),
);
app.use(passport.session());
if (vip) app.use('/vip', vip.router);
const floor = config.floor && addFloor(app, redisAt(config.stores ?? ''), config.floor);
app.post('/login', express.json(), passport.authenticate('local') as express.RequestHandler, (_req, res) => {
  res.json({ ok: true });
});
app.get('/me', (req, res) => void res.status(req.isAuthenticated() ? 200 : 401).json(req.user));

const commands = {
  port: (): number => (server.address() as AddressInfo).port,
  storeCalls: (): number => storeCalls,
  takeTrips: (): Promise<Trips> | undefined => trips?.take(),

  /** In µs, user and system. */
  cpuTime(): number {
    const { user, system } = process.cpuUsage();
    return user + system;
  },

  async heapUsed(): Promise<number> {
    for (let pass = 0; pass < 3; pass++) await sleep(100).then(() => gc?.());
    return process.memoryUsage().heapUsed;
  },

  moveClock(ms: number): void {
    const now = Date.now.bind(Date);
    Date.now = () => now() + ms;
  },

  async addTokens(owned: [userId: string, credential: string][]): Promise<void> {
    for (const [userId, credential] of owned) {
      await vip?.admin.addFactor(userId, { type: 'token', credential });
      await floor?.addToken(userId, credential);
    }
  },

  isHealthy: async (): Promise<boolean> => (await vip?.health())?.ok ?? true,
};

export type AppCommands = typeof commands;

const server = app.listen(0, '127.0.0.1', () => serve(commands));
server.keepAliveTimeout = 0;
