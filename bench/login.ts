import { randomBytes } from 'node:crypto';
import type { AppConfig } from './app';
import { RELEASE } from './built';
import { compare, race, type Lanes } from './race';
import { raceRow, type Row } from './row';
import { REDIS, repeat, Stage, type App, type ServerKind, type User } from './stage';

const AT_ONCE = 8;
const LOGINS_PER_ROUND = 200;
const PLAN = { heats: 3, warmUpRounds: 30, rounds: 15 };

/** The app's CPU time per login, in µs. */
async function cpuPerLogin(app: App, logIn: (index: number) => unknown): Promise<number> {
  const before = await app.ask('cpuTime');
  await repeat(LOGINS_PER_ROUND, AT_ONCE, logIn);
  return ((await app.ask('cpuTime')) - before) / LOGINS_PER_ROUND;
}

type Contender = 'ours' | 'encrypted' | 'release' | 'floor' | 'passport';

async function startApps(stage: Stage, kind: ServerKind): Promise<Lanes<Contender>> {
  const { url } = await stage.startServer(kind);
  // `health` reads the first accounts, so each app has a database of its own.
  async function lane(database: number, config: AppConfig = {}): Promise<() => Promise<number>> {
    const app = await stage.startApp({ sessions: url, stores: `${url}/${database}`, ...config });
    const users = await stage.addUsers(app, (PLAN.warmUpRounds + PLAN.rounds) * LOGINS_PER_ROUND);
    return () => cpuPerLogin(app, () => app.browser().signIn(users.pop() as User));
  }
  const plain = await stage.startApp({ sessions: url, client: undefined });
  return {
    ours: await lane(1),
    encrypted: await lane(2, { encryption: { keys: [randomBytes(32).toString('base64')] } }),
    release: await lane(3, { build: RELEASE }),
    floor: await lane(4, { client: undefined, floor: stage.client }),
    passport: () => cpuPerLogin(plain, (index) => plain.browser().password(`user${index}`, 200)),
  };
}

/**
 * A login is two requests, the password and the code. Sessions and our stores are on Redis, and no password is hashed.
 * Every login is another user's first of the day, which costs the most, since it notes the token's last use.
 */
export async function benchLogin(): Promise<Row[]> {
  const kind = REDIS;
  if (!kind) return [];
  const heats = await race(PLAN, (stage) => startApps(stage, kind));
  return [
    raceRow("app's CPU for a whole login on Redis, against the floor", compare(heats, 'ours', 'floor'), 2),
    raceRow('the same for the last release', compare(heats, 'release', 'floor')),
    raceRow('the floor, against Passport alone', compare(heats, 'floor', 'passport')),
    raceRow('our login, against Passport alone', compare(heats, 'ours', 'passport')),
    raceRow('our login with encryption, against without', compare(heats, 'encrypted', 'ours'), 1.15),
  ];
}
