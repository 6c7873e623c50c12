import { setTimeout as sleep } from 'node:timers/promises';
import { Redis } from 'ioredis';
import type { Trips } from './round-trips';
import { limitRow, median, type Row } from './row';
import { REDIS, Stage, type User } from './stage';

const USERS = 7;

/**
 * What a token's right code takes, in a user's first login of the day, which also notes the token's last use.
 * The session store's calls are not counted.
 */
async function countTrips(stage: Stage): Promise<Row[]> {
  const app = await stage.startApp({ countsTrips: true });
  const counts: (Trips & { vipCalls: number })[] = [];
  for (const user of await stage.addUsers(app, USERS)) {
    const browser = app.browser();
    await browser.password(user.name);
    await Promise.all([app.ask('takeTrips'), stage.service.ask('takeCalls')]);
    await browser.verify(user);
    const trips = (await app.ask('takeTrips')) as Trips;
    counts.push({ ...trips, vipCalls: await stage.service.ask('takeCalls') });
  }
  const typical = (name: keyof Trips | 'vipCalls'): number => median(counts.map((each) => each[name]));
  return [
    limitRow('successful verify, calls to VIP', typical('vipCalls'), 'calls', 1),
    limitRow('successful verify, round trips to our stores', typical('awaited'), 'trips', 4),
    limitRow('successful verify, round trips that nobody waits for', typical('unawaited'), 'trips', 1),
    { name: 'successful verify, all calls to our stores', ours: typical('calls'), unit: 'calls' },
  ];
}

/** Long enough for the writes that no reply waits for. */
const SETTLE_MS = 300;

/** What Redis is sent in a user's first login of the day, for our stores and the sessions together. */
async function countRedisCommands(stage: Stage): Promise<Row[]> {
  if (!REDIS) return [];
  const { url } = await stage.startServer(REDIS);
  const app = await stage.startApp({ sessions: url, stores: url });
  const [first, user] = (await stage.addUsers(app, 2)) as [User, User];
  // The first login loads our scripts into Redis.
  await app.browser().signIn(first);
  await sleep(SETTLE_MS);

  const redis = new Redis(url);
  const monitor = await redis.monitor();
  const commands: string[] = [];
  monitor.on(
    'monitor',
    (_time, args: string[], source: string) => source !== 'lua' && commands.push(args.join(' ')),
  );
  await app.browser().signIn(user);
  await sleep(SETTLE_MS);
  for (const connection of [monitor, redis]) connection.disconnect();
  const saves = commands.filter((command) => /^set sess:/i.test(command));
  return [
    limitRow('whole login, Redis commands', commands.length, 'calls', 14),
    limitRow('whole login, session saves among them', saves.length, 'saves', 2),
  ];
}

/** The first login mirrors the user's token into the store, and a later one finds it there. Push is on. */
async function countDirectoryCalls(stage: Stage): Promise<Row> {
  const app = await stage.startApp({ hasDirectory: true });
  const user = { name: 'employee', codes: await stage.service.ask('addDirectoryUser', 'employee') };
  const counts: number[] = [];
  while (user.codes.length > 0) {
    // The directory's answer may be reused for two seconds.
    await sleep(2500);
    await stage.service.ask('takeCalls');
    await app.browser().signIn(user);
    await sleep(SETTLE_MS);
    counts.push(await stage.service.ask('takeCalls'));
  }
  return limitRow("a directory user's login, calls to VIP", Math.max(...counts), 'calls', 2);
}

/** These are counted and not timed, so they are the same on any machine. */
export const benchCounts = (): Promise<Row[]> =>
  Stage.run(async (stage) => [
    ...(await countTrips(stage)),
    ...(await countRedisCommands(stage)),
    await countDirectoryCalls(stage),
  ]);
