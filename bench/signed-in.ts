import type { AppConfig } from './app';
import { RELEASE } from './built';
import { compare, race, type Lanes } from './race';
import { limitRow, raceRow, type Row } from './row';
import { REDIS, repeat, Stage, type App, type Browser } from './stage';

const USERS = 50;
const AT_ONCE = 8;
const REQUESTS_PER_ROUND = 500;
const PLAN = { heats: 5, warmUpRounds: 20, rounds: 20 };

interface Lane {
  app: App;
  browsers: Browser[];
}

async function withPackage(stage: Stage, config: AppConfig): Promise<Lane> {
  const app = await stage.startApp(config);
  const users = await stage.addUsers(app, USERS);
  return { app, browsers: await Promise.all(users.map((user) => app.browser().signIn(user))) };
}

async function withoutPackage(stage: Stage, sessions?: string): Promise<Lane> {
  const app = await stage.startApp({ sessions, client: undefined });
  const browsers = Array.from({ length: USERS }, () => app.browser());
  await Promise.all(browsers.map((browser, index) => browser.password(`user${index}`, 200)));
  return { app, browsers };
}

/** The app's CPU time per request, in µs. */
async function cpuPerRequest({ app, browsers }: Lane, requests: number): Promise<number> {
  const before = await app.ask('cpuTime');
  await repeat(requests, AT_ONCE, (index) => browsers[index % USERS]?.send('/me', 200));
  return ((await app.ask('cpuTime')) - before) / requests;
}

const roundOn = (lane: Lane) => (): Promise<number> => cpuPerRequest(lane, REQUESTS_PER_ROUND);

const startApps = async (stage: Stage, sessions?: string): Promise<Lanes<'ours' | 'release' | 'none'>> => ({
  ours: roundOn(await withPackage(stage, { sessions })),
  release: roundOn(await withPackage(stage, { sessions, build: RELEASE })),
  none: roundOn(await withoutPackage(stage, sessions)),
});

/** The one call allowed is the revocation check, made once per user and `limits.revocationSeconds`. */
async function countStoreCalls(stage: Stage): Promise<Row> {
  const lane = await withPackage(stage, { countsCalls: true });
  const before = await lane.app.ask('storeCalls');
  await cpuPerRequest(lane, 100 * USERS);
  const calls = (await lane.app.ask('storeCalls')) - before;
  return limitRow('store calls for 100 signed-in requests of one user', calls / USERS, 'calls', 1);
}

/**
 * What the package costs every request of a user who is signed in. The route only answers `req.user`, with no
 * database and no template, so a real app's ratio is nearer to 1.
 */
export function benchSignedIn(): Promise<Row[]> {
  return Stage.run(async (stage) => {
    const sessions = REDIS && (await stage.startServer(REDIS)).url;
    const heats = await race(PLAN, (own) => startApps(own, sessions));
    const name = `signed-in request, CPU, sessions ${sessions ? 'on Redis' : 'in memory'}, against no package`;
    return [
      raceRow(name, compare(heats, 'ours', 'none'), 1.1),
      raceRow('the same for the last release', compare(heats, 'release', 'none')),
      await countStoreCalls(stage),
    ];
  });
}
