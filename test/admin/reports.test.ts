import { describe, expect, it, vi } from 'vitest';
import { MemoryChallengeStore, MemoryEnrollmentStore, VipError } from '../../src';
import { csvLines, summaryLines } from '../../src/cli/report-output';
import { UserList } from '../../src/cli/user-list';
import { IdSet } from '../../src/support/id-set';
import { startDesk } from '../help-desk/agent';
import { passkeys, usePasskey, withPasskey } from '../passkey/support';
import { startApp, type TestApp } from '../support/app';
import { DAY, HOUR, inSeconds, passSeconds } from '../support/clock';
import { collect } from '../support/collect';
import { parked } from '../support/steps';

/** From here on VIP says of every token that it expires in so many days. */
function expireIn({ client }: TestApp, days: number) {
  const ask = client.getTokenInformation.bind(client);
  const expiresAt = inSeconds(days * DAY);
  vi.spyOn(client, 'getTokenInformation').mockImplementation(async (asked) => ({
    ...(await ask(asked)),
    expiresAt,
  }));
  return expiresAt;
}

const listOf = (text: string) => new UserList(Buffer.from(text));

describe('admin.list', () => {
  it('gives each user once, though the scan repeats itself, and does not call VIP', async () => {
    const enrollments = new MemoryEnrollmentStore();
    const scan = enrollments.scan.bind(enrollments);
    enrollments.scan = async function* (prefix) {
      yield* scan(prefix);
      yield* scan(prefix);
    };
    const app = await startApp({ enrollments });
    await app.giveToken('ann');
    await app.givePhone('bob');
    expect(await collect(app.vip.admin.list())).toMatchObject([
      { userId: 'ann', factors: [{ type: 'token', addedAt: expect.any(Date) }] },
      { userId: 'bob', factors: [{ type: 'sms' }] },
    ]);
    expect(app.operations()).toEqual([]);
  });

  it('tells many ids apart', () => {
    const set = new IdSet();
    const ids = Array.from({ length: 5000 }, (_, at) => `user${at}`);
    expect(ids.filter((id) => set.add(id))).toHaveLength(5000);
    expect(ids.filter((id) => set.add(id) || !set.has(id) || set.has(`${id}x`))).toEqual([]);
  });

  it('has the day of last use, which is written once a day, by whichever process', async () => {
    passSeconds(DAY - ((Date.now() / 1000) % DAY) + HOUR);
    const stores = { enrollments: new MemoryEnrollmentStore(), challenges: new MemoryChallengeStore() };
    const app = await startApp(stores);
    const other = await startApp({ ...stores, sim: app.sim });
    const token = await app.giveToken('ann');
    const writes = vi.spyOn(stores.enrollments, 'replace');
    for (const each of [app, app, other]) await each.browser().signIn('ann', token);
    expect(writes).toHaveBeenCalledTimes(1);

    passSeconds(DAY);
    await app.browser().signIn('ann', token);
    const [{ factors }] = await collect(app.vip.admin.list());
    expect(factors[0].lastUsedAt).toEqual(new Date(new Date().toISOString().slice(0, 10)));
  });

  it("notes the day's first use by one write, and later ones by no call, in any process", async () => {
    passSeconds(DAY - ((Date.now() / 1000) % DAY) + HOUR);
    const stores = { enrollments: new MemoryEnrollmentStore(), challenges: new MemoryChallengeStore() };
    const app = await startApp(stores);
    const other = await startApp({ ...stores, sim: app.sim });
    const token = await app.giveToken('ann');
    const spies = [vi.spyOn(stores.enrollments, 'get'), vi.spyOn(stores.enrollments, 'replace')];
    const calls: number[][] = [];
    for (const each of [app, other, app]) {
      const browser = await parked(each, 'ann');
      for (const spy of spies) spy.mockClear();
      await browser.verify(token.code());
      calls.push(spies.map((spy) => spy.mock.calls.length));
    }
    // Every login reads the account before the check, and once more before it signs the user in.
    expect(calls).toEqual([
      [2, 1],
      [2, 0],
      [2, 0],
    ]);
  });

  it("ends the store's scan when its reader leaves early", async () => {
    const enrollments = new MemoryEnrollmentStore();
    const app = await startApp({ enrollments });
    await app.giveToken('ann');
    const [record] = await collect(enrollments.scan('user:'));
    const closed = vi.fn();
    enrollments.scan = async function* () {
      try {
        for (;;) yield await Promise.resolve(record);
      } finally {
        closed();
      }
    };
    for await (const { userId } of app.vip.admin.list()) if (userId === 'ann') break;
    await vi.waitFor(() => expect(closed).toHaveBeenCalled());
  });

  it('lets a login through while its last use cannot be written', async () => {
    const enrollments = new MemoryEnrollmentStore();
    const app = await startApp({ enrollments });
    const token = await app.giveToken('ann');
    const writes = vi.spyOn(enrollments, 'replace').mockRejectedValue(new Error('read-only'));
    expect(await (await app.browser().signIn('ann', token)).whoAmI()).toBe('ann');
    expect(writes).toHaveBeenCalled();
  });
});

describe("a token's expiry", () => {
  it('is kept at enrollment, and its user is told once under 30 days are left', async () => {
    const app = await startApp();
    const expiresAt = expireIn(app, 31);
    const token = app.sim.addToken();
    const browser = app.browser();
    await browser.password('ann');
    await browser.post('/vip/enroll/token', { credentialId: token.id, code: token.code() });
    expect(await app.vip.admin.factors('ann')).toMatchObject([{ expiresAt }]);
    expect((await browser.page('/vip/factors')).text).not.toContain('expires on');

    passSeconds(2 * DAY);
    expect((await browser.page('/vip/factors')).text).toContain('expires on');
    const next = app.browser();
    await next.password('ann');
    expect((await next.page('/vip')).text).toContain('expires on');
  });

  it('is kept when an agent looks', async () => {
    const app = await startApp();
    await app.giveToken('ann');
    const expiresAt = expireIn(app, 400);
    await app.vip.admin.inspect('ann');
    expect(await app.vip.admin.factors('ann')).toMatchObject([{ expiresAt }]);
  });

  it('is refreshed a few at a time, going on where a crash stopped it', async () => {
    const app = await startApp();
    for (let at = 0; at < 12; at++) await app.giveToken(`user${at}`);
    passSeconds(1);
    let [asked, open, mostOpen] = [0, 0, 0];
    vi.spyOn(app.client, 'getTokenInformation').mockImplementation(async () => {
      if (++asked === 9) throw new Error('crash');
      mostOpen = Math.max(mostOpen, ++open);
      await new Promise(setImmediate);
      open -= 1;
      return { state: 'enabled' } as never;
    });
    const { reports } = app.vip.admin;
    await expect(reports.refresh()).rejects.toThrow('crash');
    const done = asked - 1;
    passSeconds(1);
    expect(await reports.refresh()).toEqual({ refreshed: 12 - done, skipped: done, failed: 0 });
    passSeconds(1);
    expect(await reports.refresh()).toEqual({ refreshed: 12, skipped: 0, failed: 0 });
    expect(mostOpen).toBe(4);
  });

  it('is not asked of every token while VIP is down', async () => {
    const app = await startApp();
    for (let at = 0; at < 40; at++) await app.giveToken(`user${at}`);
    const ask = vi.spyOn(app.client, 'getTokenInformation');
    await app.sim.close();
    await expect(app.vip.admin.reports.refresh()).rejects.toThrow(VipError);
    expect(ask.mock.calls.length).toBeLessThan(30);
  });
});

describe('the report', () => {
  async function setUp() {
    const app = await startApp();
    const token = await app.giveToken('ann');
    await app.givePhone('=bob');
    await app.giveToken('cy', { kind: 'signer' });
    const day = expireIn(app, 45).toISOString().slice(0, 10);
    await app.vip.admin.reports.refresh();
    const print = async (lines: typeof csvLines) =>
      (
        await collect(lines(app.vip.admin.reports.report(), listOf('user\nann\ncy\n0012\n0012\n').ids()))
      ).join('');
    return { token, day, print };
  }

  it('names who has not enrolled and what expires', async () => {
    const { day, print } = await setUp();
    const text = await print(summaryLines);
    expect(text).toContain('Enrolled users: 2\n');
    expect(text).toContain('Enrolled, but not in the file: 1\nNot enrolled: 2\n  cy\n  0012\n');
    expect(text).toMatch(new RegExp(`within 90 days: 2\n  ${day} .* ann\n`));
  });

  it('has a row for each factor and each user without one, whose cells stay text', async () => {
    const { token, day, print } = await setUp();
    expect((await print(csvLines)).trim().split('\n').slice(1)).toEqual([
      expect.stringMatching(new RegExp(`^ann,yes,token,${token.id},.*,${day},enabled,`)),
      expect.stringMatching(/^'=bob,yes,sms,•••• 0100,/),
      expect.stringMatching(/^cy,no,signer,/),
      "'0012,no,,,,,,,,,,",
    ]);
  });

  it('counts a passkey, gives its last use, and asks VIP nothing about it', async () => {
    const app = await startApp({ passkeys });
    const { device } = await withPasskey(app, 'ann');
    await usePasskey(await parked(app, 'ann'), device);
    const { reports } = app.vip.admin;
    await reports.refresh();

    expect(app.operations()).toEqual([]);
    const [summary] = await collect(summaryLines(reports.report(), undefined));
    expect(summary).toContain('Enrolled users: 1\n  with passkey: 1\n');
    const [, row] = await collect(csvLines(reports.report(), undefined));
    expect(row).toMatch(/^ann,yes,passkey,•••• .{4},.*,[\d-]{10},[\d-]{10},,,,10\n$/);
  });

  it.each([
    'ann\r\nbob',
    '```csv\nuser\nann\nbob\n```',
    'All our staff\n\nUser ID\nann\n\nbob\n',
    'Name;User\n"Lee; Ann";ann\nBob; bob \n',
    'id,name\nann,A\nbob,B',
  ])('reads the users in %j', async (text) => {
    await listOf(text).check();
    expect(await collect(listOf(text).ids())).toEqual(['ann', 'bob']);
  });

  it.each([
    ['user\nann\n#NV\n', /Line 3: .*#NV/],
    ['user,name\n,Ann\n', /Line 2: The user is missing/],
    ['ann,Ann\nbob,Bob\n', /no header/],
    ['ann\nuser\nbob\n', /Line 1 could be a title or a user id/],
    ['user\n', /names no user/],
  ])('refuses the users in %j', async (text, message) => {
    await expect(async () => listOf(text).check()).rejects.toThrow(message);
  });
});

describe("the help desk's overview", () => {
  it('shows kinds of factor, expiring tokens and users with no fallback, but nobody who was erased', async () => {
    const { app, agent, admin } = await startDesk();
    await app.giveToken('ann');
    await app.givePhone('ann');
    await app.givePhone('bob', '12025550101');
    expireIn(app, 45);
    await admin.inspect('ann');

    const { text } = await (await agent.open('/help-desk')).click('Overview');
    expect(text).toMatch(/3 users are enrolled.*App or token 2 Text message 2/);
    expect(text).toMatch(/within 90 days: 1 ann .* no recovery codes: 2 agent bob/);
    expect((await agent.click('bob')).text).toContain('User bob');
    await admin.erase('bob');
    expect((await agent.open('/help-desk/overview')).text).not.toContain('bob');
  });

  it('scans once in a quarter of an hour, however many processes are asked', async () => {
    const stores = { enrollments: new MemoryEnrollmentStore(), challenges: new MemoryChallengeStore() };
    const app = await startApp(stores);
    const apps = [app, await startApp({ ...stores, sim: app.sim })];
    const scans = vi.spyOn(stores.enrollments, 'scan');
    const viewAll = () => Promise.all(apps.map(({ vip }) => vip.admin.reports.overview()));
    await viewAll();
    await app.giveToken('ann');
    expect(await viewAll()).toMatchObject([{ enrolled: 0 }, { enrolled: 0 }]);
    expect(scans).toHaveBeenCalledTimes(1);
    passSeconds(HOUR / 4);
    await viewAll();
    expect(await viewAll()).toMatchObject([{ enrolled: 1 }, { enrolled: 1 }]);
    expect(scans).toHaveBeenCalledTimes(2);
  });
});
