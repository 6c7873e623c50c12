import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, vi } from 'vitest';
import type { UserMatch } from '../../src/flow/admin/import-users';
import { HEADER, setUp, tokenRows, withoutPauses } from './import-support';

const LOGINS: Record<string, string> = {
  1: 'joanna',
  2: 'bob',
  3: 'bobby',
  4: 'josé',
  5: "o'brien",
  6: 'mary ann',
  7: 'CORP\\eve',
  8: '00123',
  9: 'zoë'.normalize('NFD'),
};

const idsWhere = (test: (login: string) => boolean) => Object.keys(LOGINS).filter((id) => test(LOGINS[id]));

/** An app whose search takes a whole login name or address, unless `search` replaces it. */
async function appWith(search?: (text: string) => string[]) {
  const users = {
    profile: vi.fn((id: string) =>
      id in LOGINS ? { name: `Member ${id}`, email: `${LOGINS[id]}@example.com` } : undefined,
    ),
    search: vi.fn(
      search ?? ((text: string) => idsWhere((login) => [login, `${login}@example.com`].includes(text))),
    ),
  };
  const app = await setUp({ users });
  const find = async (file: string) =>
    (await app.load(file, { findUsers: true })).problems.map(({ line, message }) => `${line}: ${message}`);
  return { ...app, users, find };
}

const fileOf = (...users: string[]) =>
  HEADER + users.map((user, at) => `${user},token,VSST1000000${at},\n`).join('');

describe('an import with the option users', () => {
  it.each([false, true])("refuses an id that is nobody's, with dryRun %s", async (dryRun) => {
    const { load, rows, users } = await appWith();
    expect(await load(fileOf('1', 'bob', '1', 'bob'), { dryRun })).toMatchObject({
      isApplied: false,
      problems: [3, 5].map((line) => ({ line, message: 'No user has the id "bob".' })),
    });
    expect(await rows()).toEqual([]);
    expect(users.profile.mock.calls).toEqual([['1'], ['bob']]);
    expect(users.search).not.toHaveBeenCalled();
  });

  it('asks about a few users at a time, and shows its progress', async () => {
    let [open, most] = [0, 0];
    async function profile(name: string) {
      most = Math.max(most, ++open);
      await new Promise(setImmediate);
      open -= 1;
      return { name };
    }
    const { load } = await setUp({ users: { profile } });
    const onProgress = vi.fn();
    expect(await load(tokenRows(50), { onProgress })).toMatchObject({ added: 50, isApplied: true });
    expect(most).toBe(4);
    expect(onProgress).toHaveBeenCalledWith('finding', 50, 50);
  });

  it.each(['profile', 'search'] as const)('stops, and stores nothing, if %s throws', async (name) => {
    const { load, rows, users } = await appWith();
    users[name].mockImplementationOnce(() => {
      throw new Error('The database is down.');
    });
    await expect(load(fileOf('bob', 'joanna'), { findUsers: true })).rejects.toMatchObject({
      code: 'unavailable',
    });
    expect(await rows()).toEqual([]);
  });

  it('stops if profile hangs, and asks no further', async () => {
    const profile = vi.fn(() => new Promise<undefined>(() => {}));
    const { load } = await setUp({ users: { profile } });
    await expect(withoutPauses(load(tokenRows(50)))).rejects.toThrow(/did not answer/);
    expect(profile).toHaveBeenCalledTimes(4);
  });
});

describe('an import that finds users', () => {
  it('needs users.search', async () => {
    const { load } = await setUp({ users: { profile: (name) => ({ name }) } });
    await expect(load(fileOf('bob'), { findUsers: true })).rejects.toThrow(/users\.search/);
  });

  it.each([
    ['bob@example.com', '2'],
    ['\u00a0bob ', '2'],
    ['josé'.normalize('NFD'), '4'],
    ['zoë', '9'],
    ["o'brien", '5'],
    ['o’brien', '5'],
    ['mary\u00a0 ann', '6'],
    ['CORP\\eve', '7'],
    ["'00123", '8'],
    ['="00123"', '8'],
  ])('takes %j for the user %s', async (name, user) => {
    const { find, rows } = await appWith();
    expect(await find(fileOf(name))).toEqual([]);
    expect(await rows()).toMatchObject([{ user }]);
  });

  it.each([
    ['BOB', /finds nobody for "BOB"/],
    ['OTHER\\bob', /finds nobody for "OTHER\\bob".*domain/],
    ['bob@example.org', /finds nobody/],
    ['jose', /finds nobody/],
    ['123', /finds nobody/],
    ['2', /finds nobody/],
    ['1.2E+10', /turned the name into/],
    ['#NAME?', /turned the name into/],
    ['', /user is missing/],
  ])('does not guess who %j is', async (name, message) => {
    const { find } = await appWith();
    expect(await find(fileOf(name))).toEqual([expect.stringMatching(message)]);
  });

  it("takes VIP Manager's report with all its columns", async () => {
    const { find, rows } = await appWith();
    expect(await find(readFileSync(join(__dirname, 'samples/manager-report-full.csv'), 'utf8'))).toEqual([]);
    expect((await rows()).map(({ user, type, suspended }) => `${user} ${type} ${suspended}`)).toEqual([
      '4 token ',
      '5 token ',
      '6 voice help_desk',
      '7 sms help_desk',
    ]);
  });

  it('needs exactly one match, which has a profile', async () => {
    const { find, rows } = await appWith((text) =>
      text === 'gone' ? ['77'] : idsWhere((login) => login.includes(text)),
    );
    expect(await find(fileOf('bob', 'gone', 'joanna'))).toEqual([
      expect.stringMatching(/^2: .*finds 2 users for "bob".*"2", "3"/),
      expect.stringMatching(/^3: .*"77".*no profile/),
    ]);
    expect(await rows()).toEqual([]);
  });

  it('treats two names of one user as it treats their id', async () => {
    const { load, find, problems, users } = await appWith();
    const same = `${HEADER}bob,token,VSST1,\nbob@example.com,token,VSST1,\nbob,token,VSST2,\n`;
    expect(await load(same, { findUsers: true, dryRun: true })).toMatchObject({ added: 2, present: 1 });
    expect([users.search.mock.calls.length, users.profile.mock.calls.length]).toEqual([2, 1]);

    const more = [3, 4, 5, 6].map((at) => `bob@example.com,token,VSST${at},\n`).join('');
    const file = `${same}bob@example.com,token,VSST2,Other\njoanna,token,VSST1,\n${more}`;
    const found = await find(file);
    expect(found).toHaveLength(3);
    expect(found).toEqual(await problems(file.replace(/^bob[^,]*/gm, '2').replace('joanna', '1')));
  });

  it('tells which matches the profile does not confirm', async () => {
    const { load } = await appWith((text) =>
      idsWhere((login) => login.startsWith('jo') && login.includes(text)),
    );
    const matches: UserMatch[] = [];
    await load(fileOf('ann', 'josé', 'ann'), { findUsers: true, onMatch: (match) => matches.push(match) });
    expect(matches).toMatchObject([
      { line: 2, name: 'ann', userId: '1', profileName: 'Member 1', isConfirmed: false },
      { line: 3, name: 'josé', userId: '4', isConfirmed: true },
    ]);
  });
});

it('keeps phone numbers out of the messages of an import', async () => {
  const { find, problems } = await appWith(() => ['+12025550100', '12025550101']);
  const file = `${fileOf('+1 (202) 555-0100', '612 555 678', '２０２５５５０１００')}1,sms,1.2025550100E+10`;
  const messages = [...(await problems(file)), ...(await find(file))];
  expect(messages).toHaveLength(8);
  expect(messages.join()).not.toContain('555');
});
