import { limitRow, median, ratioRow, type Row } from './row';
import { REDIS, repeat, Stage, type App, type Browser } from './stage';

const USERS = 50;
const AT_ONCE = 8;
const WARM_UP_REQUESTS = 8000;
const REQUESTS_PER_ROUND = 500;
const ROUNDS = 15;
/** Two processes with the same code differ by a few percent, by the luck of compilation. */
const PAIRS = 5;

interface Lane {
  app: App;
  browsers: Browser[];
}

async function withPackage(stage: Stage, sessions?: string): Promise<Lane> {
  const app = await stage.startApp({ sessions });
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

async function race(name: string, sessions?: string): Promise<Row> {
  const rounds: { ours: number; baseline: number }[] = [];
  for (let pair = 0; pair < PAIRS; pair++) {
    await Stage.run(async (stage) => {
      const lanes = {
        ours: await withPackage(stage, sessions),
        baseline: await withoutPackage(stage, sessions),
      };
      for (const lane of Object.values(lanes)) await cpuPerRequest(lane, WARM_UP_REQUESTS);
      for (let round = 0; round < ROUNDS; round++) {
        const cpu = { ours: 0, baseline: 0 };
        for (const side of round % 2 ? (['ours', 'baseline'] as const) : (['baseline', 'ours'] as const)) {
          cpu[side] = await cpuPerRequest(lanes[side], REQUESTS_PER_ROUND);
        }
        rounds.push(cpu);
      }
    });
  }
  // Neighbouring rounds share the machine's mood, so their ratio is steadier than either figure.
  const baseline = median(rounds.map((cpu) => cpu.baseline));
  const ours = baseline * median(rounds.map((cpu) => cpu.ours / cpu.baseline));
  return ratioRow(`signed-in request, CPU, ${name}, against no package`, ours, baseline, 'µs', 1.05);
}

async function countStoreCalls(stage: Stage): Promise<Row> {
  const lane = await withPackage(stage);
  const before = await lane.app.ask('storeCalls');
  await cpuPerRequest(lane, 100 * USERS);
  const calls = (await lane.app.ask('storeCalls')) - before;
  return limitRow('store calls for 100 signed-in requests of one user', calls / USERS, 'calls', 1);
}

/** What the package costs every request of a user who is signed in. */
export function benchSignedIn(): Promise<Row[]> {
  return Stage.run(async (stage) => {
    const rows = [await race('sessions in memory')];
    if (REDIS) rows.push(await race('sessions on Redis', (await stage.startServer(REDIS)).url));
    return [...rows, await countStoreCalls(stage)];
  });
}
