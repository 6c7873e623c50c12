import { race, type Pair } from './race';
import { ratioRow, type Row } from './row';
import { REDIS, repeat, Stage, type App, type ServerKind, type User } from './stage';

const AT_ONCE = 8;
const WARM_UP_LOGINS = 3000;
const LOGINS_PER_ROUND = 200;
const ROUNDS = 9;
const PAIRS = 2;

/** The app's CPU time per login, in µs. */
async function cpuPerLogin(app: App, logins: number, logIn: (index: number) => unknown): Promise<number> {
  const before = await app.ask('cpuTime');
  await repeat(logins, AT_ONCE, logIn);
  return ((await app.ask('cpuTime')) - before) / logins;
}

/** Warms the app up, and gives a function that runs one of that many rounds of logins on it. */
export async function loginRounds(stage: Stage, app: App, rounds: number): Promise<() => Promise<number>> {
  const users = await stage.addUsers(app, WARM_UP_LOGINS + rounds * LOGINS_PER_ROUND);
  const round = (logins = LOGINS_PER_ROUND): Promise<number> =>
    cpuPerLogin(app, logins, () => app.browser().signIn(users.pop() as User));
  await round(WARM_UP_LOGINS);
  return round;
}

async function pairOf(stage: Stage, kind: ServerKind): Promise<Pair> {
  const { url } = await stage.startServer(kind);
  const [app, plainApp] = await Promise.all([
    stage.startApp({ sessions: url, stores: url }),
    stage.startApp({ sessions: url, client: undefined }),
  ]);
  const baseline = (logins = LOGINS_PER_ROUND): Promise<number> =>
    cpuPerLogin(plainApp, logins, (index) => plainApp.browser().password(`user${index}`, 200));
  const [ours] = await Promise.all([loginRounds(stage, app, ROUNDS), baseline(WARM_UP_LOGINS)]);
  return { ours, baseline };
}

/**
 * Two requests, password and code, against Passport's one. Sessions and our stores are on Redis, and no password is
 * hashed. Every login is another user's first of the day, which costs the most, since it notes the token's last use.
 */
export async function benchLogin(): Promise<Row[]> {
  const kind = REDIS;
  if (!kind) return [];
  const { ours, baseline } = await race(PAIRS, ROUNDS, (stage) => pairOf(stage, kind));
  return [ratioRow("app's CPU for a whole login on Redis, against Passport alone", ours, baseline, 'µs', 3)];
}
