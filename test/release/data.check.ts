// A release and the current build use one store. Each case in data/ begins on one of them, and continues on the other.
import { afterAll, afterEach, beforeAll, beforeEach, describe, vi } from 'vitest';
import { hasPostgres } from '../support/postgres';
import { hasRedis } from '../support/redis';
import type { TestServer } from '../support/server-process';
import { LATER_FEATURES, startApp } from './app';
import { RELEASES, startSimulator, type Build, type Release } from './builds';
import { activityCases } from './data/activity';
import { challengeTokenCases, releasedTokenCases } from './data/challenge-tokens';
import { loginCases } from './data/logins';
import { passkeyCases, policy } from './data/passkeys';
import { pushCases } from './data/pushes';
import { sessionCases } from './data/sessions';
import type { Pair } from './data/support';
import { DATABASES, REDIS, storesOn, type Database } from './databases';
import { ownStores } from './own-stores';

let simulator: any;
const servers = new Map<Database, TestServer>();

beforeAll(async () => {
  if (!hasRedis || !hasPostgres) throw new Error('This check needs both Redis and PostgreSQL.');
  const installed = DATABASES.filter(({ isInstalled }) => isInstalled);
  await Promise.all(installed.map(async (database) => servers.set(database, await database.start())));
  simulator = await startSimulator();
});

afterAll(() => Promise.all([simulator?.close(), ...[...servers.values()].map((server) => server.stop())]));

afterEach(() => void vi.useRealTimers());

/** Connects by the release's driver, until the suite ends. */
function useClient(database: Database, release: Build) {
  let client: any;
  beforeAll(() => void (client = database.connect(release, servers.get(database)!.url)));
  afterAll(() => client && database.disconnect(client));
  return () => client;
}

type Stores = (build: Build, prefix: string) => object;

/** Both builds keep their sessions in Redis. */
const sessionsOn = (redis: unknown, release: Build) =>
  new (release('connect-redis').RedisStore)({ client: redis });

/**
 * The first release is stopped before the current build starts, and is never rolled back to. So each case has stores
 * of its own, and the release's server closes at the first request to the current build.
 */
function checkUpgrade({ commit, release, current }: Release, storesOf: Stores) {
  const redis = useClient(REDIS, release);
  let cases = 0;

  describe('from the release to this build', () => {
    beforeEach(async (context) => {
      const [sessions, prefix] = [sessionsOn(redis(), release), `upgrade_${commit}_${++cases}_`];
      const start = (build: Build) => startApp(build, simulator, { sessions, ...storesOf(build, prefix) });
      const [writer, reader] = [await start(release), await start(current)];
      reader.server.once('request', writer.close);
      Object.assign(context, { simulator, sessions, writer, reader, peer: reader } satisfies Pair);
      return () => [writer, reader].forEach((app) => app.close());
    });

    loginCases();
  });
}

/** A later release runs beside the current build, so the cases run from the release to this build, and back. */
function checkBothWays({ commit, release, current }: Release, storesOf: Stores) {
  const redis = useClient(REDIS, release);

  describe.each([
    { title: 'from the release to this build', builds: [release, current], direction: 'upgrade' },
    { title: 'from this build to the release', builds: [current, release], direction: 'rollback' },
  ])('$title', ({ builds, direction }) => {
    const pair = {} as Pair;

    beforeAll(async () => {
      const sessions = sessionsOn(redis(), release);
      const options = { sessions, ...LATER_FEATURES, policy };
      const start = (build: Build) =>
        startApp(build, simulator, { ...options, ...storesOf(build, `${direction}_${commit}_`) });
      Object.assign(pair, { simulator, sessions, writer: await start(builds[0]) });
      // The first use makes the tables, which must be the writer's.
      await pair.writer.signUp('first');
      pair.reader = await start(builds[1]);
      pair.peer = pair.writer;
    });
    beforeEach((context) => void Object.assign(context, pair));
    afterAll(() => [pair.writer, pair.reader].forEach((app) => app?.close()));

    loginCases();
    describe('sessions', sessionCases);
    describe('passkeys', passkeyCases);
    describe('pushes', pushCases);
    describe('activity', activityCases);
    describe('challenge tokens', challengeTokenCases);
    if (direction === 'upgrade') describe("the release's challenge tokens", releasedTokenCases);
  });
}

describe.each(RELEASES)('$commit', (released) => {
  const check = released.isFirst ? checkUpgrade : checkBothWays;

  for (const database of DATABASES) {
    if (released.isFirst && !database.isInFirstRelease) continue;
    describe.runIf(database.isInstalled)(`in ${database.name}`, () => {
      const client = useClient(database, released.release);
      check(released, (build, prefix) => storesOn(database, build, client(), prefix));
    });
  }

  describe("in an app's own stores", () => {
    const byPrefix: Record<string, object> = {};
    check(released, (_build, prefix) => (byPrefix[prefix] ??= ownStores()));
  });
});
