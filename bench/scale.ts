import { addCrowd } from './crowd';
import { median, ratioRow, type Row } from './row';
import { repeat, SERVERS, Stage, timed, type App, type ServerKind, type User } from './stage';

const CROWD = 1_000_000;
const ACTIVE_USERS = 1000;
/** The first round warms up. */
const ROUNDS = 2;

interface Lane {
  app: App;
  users: User[];
  times: number[];
}

/** Through the routes, so that the record has recovery codes as most do. */
async function enrollSample(stage: Stage, app: App): Promise<void> {
  const [token] = await stage.service.ask('addTokens', 1, 1);
  const browser = app.browser();
  await browser.password('00000000-0000-4000-8000-000000000000');
  await browser.send('/vip/enroll/token', 200, { credentialId: token?.credential, code: token?.codes[0] });
}

async function measure(stage: Stage, kind: ServerKind): Promise<Row[]> {
  const [small, large] = [await stage.startServer(kind), await stage.startServer(kind)];
  const [smallApp, largeApp] = [
    await stage.startApp({ stores: small.url }),
    await stage.startApp({ stores: large.url }),
  ];
  await enrollSample(stage, largeApp);
  const bytes = await addCrowd(large.url, CROWD - ACTIVE_USERS - 1);

  const laneOf = async (app: App): Promise<Lane> => ({
    app,
    users: await stage.addUsers(app, ACTIVE_USERS, ROUNDS),
    times: [],
  });
  const [few, many] = [await laneOf(smallApp), await laneOf(largeApp)];
  // Wall time, since the server's share is the point. The two sides take turns at every login.
  await repeat(ROUNDS * ACTIVE_USERS, 1, async (turn) => {
    for (const { app, users, times } of turn % 2 ? [few, many] : [many, few]) {
      times.push(await timed(() => app.browser().signIn(users[turn % ACTIVE_USERS] as User)));
    }
  });
  const typical = ({ times }: Lane): number => median(times.slice(ACTIVE_USERS));

  return [
    ratioRow(`login on ${kind.name}, 1,000,000 users against 1,000`, typical(many), typical(few), 'ms', 1.2),
    { name: `size of a user with one token on ${kind.name}`, ours: bytes / CROWD, unit: 'bytes' },
    { name: `app's CPU per login on ${kind.name}`, ours: await cpuPerLogin(stage, largeApp), unit: 'ms' },
  ];
}

async function cpuPerLogin(stage: Stage, app: App): Promise<number> {
  const users = await stage.addUsers(app, ACTIVE_USERS);
  const before = await app.ask('cpuTime');
  await repeat(ACTIVE_USERS, 8, (index) => app.browser().signIn(users[index] as User));
  return ((await app.ask('cpuTime')) - before) / ACTIVE_USERS / 1000;
}

/**
 * A whole login, password and code, with few users stored and with many. The active users' records fit in the
 * server's cache, so no login waits for a disk. Sessions are in memory, and no password is hashed.
 */
export async function benchScale(): Promise<Row[]> {
  const rows: Row[] = [];
  for (const kind of SERVERS) rows.push(...(await Stage.run((stage) => measure(stage, kind))));
  return rows;
}
