import { afterAll, beforeAll, describe, expect, it, vi } from 'vitest';
import { hasRedis } from '../support/redis';
import { inThisRun } from '../support/repetitions';
import { hasSqlite, openSqlite, startSqlite } from '../support/sqlite';
import type { Backend } from './app-server';
import {
  answerOf,
  bothOn,
  callsFor,
  expectLogin,
  park,
  PATIENTLY,
  SERVERS,
  startSite,
  type AppProcess,
  type Site,
} from './processes';

/** `start` gives where each of the two processes keeps its stores. */
const SHARED = [
  ...SERVERS.map(({ name, isInstalled, start, at }) => ({
    name,
    isInstalled,
    async start(site: Site): Promise<Backend[]> {
      const { port } = await site.add(start());
      return [at(port), at(port)];
    },
  })),
  ...inThisRun(
    [
      {
        name: 'one SQLite file',
        isInstalled: hasRedis && hasSqlite,
        async start(site: Site): Promise<Backend[]> {
          const { url } = await site.add(startSqlite());
          const { exec, close } = openSqlite.sqlite3(url);
          await exec('PRAGMA journal_mode = WAL').finally(close);
          return [
            { sqlite: url, driver: 'better-sqlite3' },
            { sqlite: url, driver: 'sqlite3' },
          ];
        },
      },
    ],
    [],
  ),
];

describe.each(SHARED)('two processes that share $name', ({ name: server, isInstalled, start }) => {
  if (!isInstalled) return void it.skip('need the server');
  let site: Site;
  let one: AppProcess;
  let two: AppProcess;
  const inTurn = (index: number) => (index % 2 === 0 ? one : two);

  beforeAll(async () => {
    site = await startSite();
    const limits = { revocationSeconds: 1 };
    const backends = await start(site);
    [one, two] = await Promise.all(backends.map((backend) => site.startApp({ ...bothOn(backend), limits })));
  });
  afterAll(() => site.stop());

  it('complete in one the login that the other began', async () => {
    const { name, token } = await site.newUser(one);
    const browser = await park(one, name);
    const parked = browser.copy();
    browser.url = two.url;
    expect(await browser.whoAmI()).toBeUndefined();

    expect(answerOf(await browser.verify(token.code()))).toBe('200');
    expect([await browser.whoAmI(), await browser.copy(one.url).whoAmI()]).toEqual([name, name]);
    expect(answerOf(await parked.verify(token.code()))).toBe('401 no_challenge');
  });

  it('make one call to VIP for a double click that they split, and sign the second click in', async () => {
    const { name, token } = await site.newUser(one);
    const first = await park(one, name);
    const second = first.copy(two.url);
    const code = token.code();

    const hold = site.sim.hold({ operation: 'Validate', times: 1 });
    const dropped = first.verify(code);
    await hold.arrived;
    const kept = second.verify(code);
    await vi.waitFor(async () => expect(await two.ask('isAwaitingReply')).toBe(true), PATIENTLY);
    hold.release();

    expect((await Promise.all([dropped, kept])).map(answerOf)).toEqual(['200', '200']);
    expect(await second.whoAmI()).toBe(name);
    expect(callsFor(site.sim, token)).toEqual(['Validate']);
    const events = [...(await one.ask('events', name)), ...(await two.ask('events', name))];
    expect(events.filter(({ type }) => type === 'login')).toHaveLength(1);
    expect((await (await park(two, name)).verify('000000')).body.attemptsLeft).toBe(4);
  });

  it('run the handler once for twenty identical approved requests', async () => {
    const user = await site.newUser(one);
    const browser = await expectLogin(one, user);
    const transfer = { amount: '500 EUR' };
    const { location } = (await browser.post('/transfer', transfer)).body;
    const approval = await browser.copy(two.url).post(`${location}/verify`, { code: user.token.code() });
    expect(answerOf(approval)).toBe('200');

    const replies = await Promise.all(
      Array.from({ length: 20 }, (_, index) => browser.copy(inTurn(index).url).post('/transfer', transfer)),
    );
    expect(replies.map(answerOf).sort()).toEqual(['200', ...Array(19).fill('403 confirmation_required')]);
    expect((await one.ask('transfers', user.name)) + (await two.ask('transfers', user.name))).toBe(1);
  });

  it("end a user's sessions and challenges in both when one revokes them", async () => {
    const [user, bystander] = [await site.newUser(one), await site.newUser(one)];
    const [signedIn, other] = [await expectLogin(two, user), await expectLogin(two, bystander)];
    const parked = await park(two, user.name);

    await one.ask('revokeSessions', user.name);
    expect(answerOf(await parked.verify(user.token.code()))).toBe('401 no_challenge');
    await vi.waitFor(async () => expect((await signedIn.get('/me')).status).toBe(401), PATIENTLY);
    expect(await other.whoAmI()).toBe(bystander.name);
    await expectLogin(two, user);
  });

  // The other stores take several round trips for a write, which would add minutes to the run.
  const crowd = ['Redis', 'PostgreSQL'].includes(server) ? 1000 : 100;

  it(`sign ${crowd} users in at once, each as nobody else`, { timeout: 180_000 }, async () => {
    const users = [];
    while (users.length < crowd) {
      users.push(
        ...(await Promise.all(Array.from({ length: 20 }, (_, index) => site.newUser(inTurn(index))))),
      );
    }
    const logins = users.map((user, index) => ({ ...user, index, browser: inTurn(index).browser() }));

    // A machine that is busy enough misses the stores' deadline. Those users try again, fewer at a time.
    async function forAll(step: (login: (typeof logins)[number], isRetry: boolean) => Promise<boolean>) {
      const wentThrough = await Promise.all(logins.map((login) => step(login, false)));
      for (const login of logins.filter(({ index }) => !wentThrough[index])) {
        await vi.waitUntil(() => step(login, true), PATIENTLY);
      }
    }
    const isAnswered = (reply: Parameters<typeof answerOf>[0], expected: string) => {
      expect([expected, '503 unavailable']).toContain(answerOf(reply));
      return reply.status !== 503;
    };
    const password = async ({ browser, name }: (typeof logins)[number]) =>
      isAnswered(await browser.password(name), '401 second_factor_required');

    await forAll(password);
    await forAll(async (login, isRetry) => {
      if (isRetry) login.browser.cookies.clear();
      if (isRetry && !(await password(login))) return false;
      login.browser.url = inTurn(login.index + 1).url;
      return isAnswered(await login.browser.verify(login.token.code()), '200');
    });
    const seen: string[] = [];
    await forAll(async ({ browser, index }) => {
      const reply = await browser.copy(inTurn(index).url).get('/me');
      seen[index] = reply.body.id;
      return isAnswered(reply, '200');
    });
    expect(seen).toEqual(users.map(({ name }) => name));
  });
});
