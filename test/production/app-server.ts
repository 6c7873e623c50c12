// An ordinary Passport app with the package in it, as a program. `startProcess` runs it.
import type { AddressInfo } from 'node:net';
import { RedisStore } from 'connect-redis';
import express from 'express';
import session from 'express-session';
import { Redis, type RedisOptions } from 'ioredis';
import { MongoClient } from 'mongodb';
import { createPool } from 'mysql2';
import passport from 'passport';
import { Strategy as LocalStrategy } from 'passport-local';
import { Pool } from 'pg';
import { createVip, VipClient, type Limits, type VipClientOptions, type VipEvent } from '../../src';
import { MongoChallengeStore, MongoEnrollmentStore } from '../../src/mongo';
import { MysqlChallengeStore, MysqlEnrollmentStore } from '../../src/mysql';
import { PostgresChallengeStore, PostgresEnrollmentStore } from '../../src/postgres';
import { RedisChallengeStore, RedisEnrollmentStore } from '../../src/redis';
import { sqliteStore } from '../../src/sqlite';
import { openSqlite, type SqliteDriver } from '../support/sqlite';
import { haltable, haltWhereAsked } from './halt';

export type Backend =
  | { redis: RedisOptions }
  | { postgres: string }
  | { mysql: string }
  | { mongo: string }
  | { sqlite: string; driver: SqliteDriver };

export interface AppConfig {
  client: VipClientOptions;
  sessions: RedisOptions;
  challenges: Backend;
  enrollments: Backend;
  limits?: Partial<Limits>;
}

const config: AppConfig = JSON.parse(process.argv[2]);
const ignore = () => {};
const redisAt = (options: RedisOptions) => new Redis({ host: '127.0.0.1', ...options }).on('error', ignore);
const poolAt = (connectionString: string) => new Pool({ connectionString, connectionTimeoutMillis: 2000 });

let sqlite: ReturnType<typeof sqliteStore> | undefined;
const sqliteAt = (file: string, driver: SqliteDriver) =>
  (sqlite ??= sqliteStore(openSqlite[driver](file).db));

function challengesOn(backend: Backend) {
  const options = { sweepSeconds: 3600 };
  if ('redis' in backend) return new RedisChallengeStore(redisAt(backend.redis));
  if ('sqlite' in backend) return sqliteAt(backend.sqlite, backend.driver).challenges;
  if ('mysql' in backend) return new MysqlChallengeStore(createPool(backend.mysql), options);
  if ('mongo' in backend) return new MongoChallengeStore(new MongoClient(backend.mongo), options);
  return new PostgresChallengeStore(poolAt(backend.postgres), options);
}

function enrollmentsOn(backend: Backend) {
  if ('redis' in backend) return new RedisEnrollmentStore(redisAt(backend.redis));
  if ('sqlite' in backend) return sqliteAt(backend.sqlite, backend.driver).enrollments;
  if ('mysql' in backend) return new MysqlEnrollmentStore(createPool(backend.mysql));
  if ('mongo' in backend) return new MongoEnrollmentStore(new MongoClient(backend.mongo));
  return new PostgresEnrollmentStore(poolAt(backend.postgres));
}

const challenges = challengesOn(config.challenges);
const enrollments = enrollmentsOn(config.enrollments);

const mails = new Map<string, string>();
const events: VipEvent[] = [];
const transfers: string[] = [];

const vip = createVip<any>({
  client: new VipClient(config.client),
  challenges: haltable(challenges, 'swap'),
  enrollments: haltable(enrollments, 'replace'),
  email: { send: ({ to, code }) => mails.set(to, code) },
  limits: config.limits,
});
vip.on('event', (event) => events.push(event));

passport.use(new LocalStrategy((id, password, done) => done(null, password === 'right' && { id })));
passport.serializeUser((user: any, done) => done(null, user.id));
passport.deserializeUser((id: string, done) => done(null, { id }));
vip.protect(passport);

const store = haltable(new RedisStore({ client: redisAt(config.sessions) }), 'set', 'destroy');
const app = express();
app.use(haltWhereAsked);
app.use(session({ secret: 'test', resave: false, saveUninitialized: false, store }));
app.use(passport.session());
app.use('/vip', vip.router);
app.use(express.json());
app.post('/login', passport.authenticate('local', { successRedirect: '/' }));
app.get('/me', (req, res) => void res.status(req.user ? 200 : 401).json(req.user ?? {}));
app.post(
  '/transfer',
  vip.confirm((req) => ({ Amount: req.body.amount })),
  (req: any, res) => void res.json({ transfers: transfers.push(req.user.id) }),
);
app.use((error: Error, _req: any, res: any, _next: any) => res.status(500).json({ crashed: error.message }));

let isAwaitingReply = false;
const read = challenges.read.bind(challenges);
challenges.read = async (group, keys) => {
  const values = await read(group, keys);
  if (group.startsWith('repeat:')) isAwaitingReply = String(values).includes('"claim"');
  return values;
};

/** What a test can ask of this process. */
const commands = {
  addFactor: vip.admin.addFactor,
  factors: vip.admin.factors,
  revokeSessions: vip.admin.revokeSessions,
  health: vip.health,
  events: async (userId: string) => events.filter((event) => event.userId === userId),
  transfers: async (userId: string) => transfers.filter((id) => id === userId).length,
  /** Whether a repeated request is waiting for the first one's answer. */
  isAwaitingReply: async () => isAwaitingReply,
  mailTo: async (address: string) => mails.get(address),
};
export type Commands = typeof commands;

process.on('message', ({ id, name, args }: { id: number; name: keyof Commands; args: never[] }) => {
  (commands[name] as (...args: never[]) => Promise<unknown>)(...args).then(
    (result) => process.send!({ id, result }),
    (error) => process.send!({ id, error: error.message }),
  );
});
process.on('disconnect', () => process.exit());

const server = app.listen(0, '127.0.0.1', 2048, () => {
  process.send!({ port: (server.address() as AddressInfo).port });
});
// The tests reuse their connections, and would get ECONNRESET from one that was closed at that moment.
server.keepAliveTimeout = 0;
