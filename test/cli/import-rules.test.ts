import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { MemoryEnrollmentStore } from '../../src';
import { Progress } from '../../src/cli/output';
import { HEADER, instances, setUp, tokenRows, withoutPauses } from './import-support';

const tokens = (user: string, count: number) =>
  Array.from({ length: count }, (_, at) => `${user},token,${user}0000${at}\n`).join('');

describe('an import', () => {
  it('checks the rows against each other', async () => {
    const { problems } = await setUp();
    const phones = Array.from({ length: 6 }, (_, at) => `carol,sms,+1202555010${at}\n`).join('');
    const file = `${HEADER}alice,token,VSST0001\nalice,token,vsst 0001\nalice,signer,VSST0001\nbob,token,VSST0001\n`;
    expect(await problems(file + tokens('carol', 6) + phones)).toEqual([
      expect.stringMatching(/^4: Line 2 .* other values/),
      expect.stringMatching(/^5: Line 2 .* another user/),
      expect.stringMatching(/^11: .* at most 5 tokens/),
      expect.stringMatching(/^17: .* 10 factors/),
    ]);
  });

  it('checks the columns of an export', async () => {
    const { problems } = await setUp();
    const rows = [
      'a,email,a@example.com,S1,yes',
      'b,email,b@example.com,S1',
      'a,token,VSST0001,,yes',
      'c,token,VSST0002,,maybe',
    ];
    expect(await problems(`user,type,credential,service_id,preferred\n${rows.join('\n')}`)).toEqual([
      expect.stringMatching(/^3: Line 2 has the same service_id/),
      expect.stringMatching(/^4: Line 2 is this user's preferred/),
      expect.stringMatching(/^5: The column "preferred" takes/),
    ]);
  });

  it.each([0, 1200])('checks the rows against the store, among %i others', async (others) => {
    const { load, problems, rows } = await setUp({ limits: { usersPerCredential: 2 } });
    await load(`${HEADER}${tokens('alice', 4)}bob,token,SHARED01\nbob,signer,SIGNER01`);
    const before = await rows();

    const file = `${HEADER}${tokens('alice', 6)}carol,token,SHARED01\ndave,token,SHARED01\nbob,token,SIGNER01\nalice,token,alice9\n`;
    expect(await problems(file.replace(/alice,token,alice0000[01]\n/g, '') + tokenRows(others))).toEqual([
      expect.stringMatching(/^5: .* at most 5 tokens/),
      expect.stringMatching(/^7: .* belongs to another user/),
      expect.stringMatching(/^8: .* another type/),
      expect.stringMatching(/^9: .* at most 5 tokens/),
    ]);
    expect(await rows()).toEqual(before);
  });

  it('finds an owner in a store that is much larger than the file', async () => {
    const { load, problems } = await setUp();
    await load(
      tokenRows(400)
        .replaceAll('VSST', 'SYMC')
        .replace(/^user(?=\d)/gm, 'old'),
    );
    expect(await problems(`${tokenRows(1000)}bob,token,SYMC10000399`)).toEqual([
      expect.stringMatching(/^1002: .* belongs to another user/),
    ]);
  });

  it('leaves what a user has as it is, and changes nothing in a dry run', async () => {
    const { admin, load, rows } = await setUp();
    const { id } = await admin.addFactor('alice', { type: 'sms', credential: '+12025550100', label: 'Mine' });
    await admin.suspend('alice', id);
    const file = `${HEADER}alice,sms,+12025550100,Theirs\nalice,voice,+12025550100\n`;

    expect(await load(file, { dryRun: true })).toEqual({
      isApplied: false,
      added: 1,
      present: 1,
      problems: [],
    });
    expect(await rows()).toHaveLength(1);
    expect(await load(file)).toEqual({ isApplied: true, added: 1, present: 1, problems: [] });
    expect(await rows()).toMatchObject([{ label: 'Mine', suspended: 'help_desk' }, { type: 'voice' }]);
  });

  it('ends the same after a crash at any write, whether or not that write was made', async () => {
    const make = await instances();
    const file =
      'user,type,credential,preferred,suspended\na,token,VSST0001,,yes\na,token,VSST0002,yes\nb,sms,+12025550100';
    const whole = make();
    await whole.load(file);

    for (let writes = 0; writes < 6; writes += 0.5) {
      const enrollments = new MemoryEnrollmentStore();
      const replace = enrollments.replace.bind(enrollments);
      let count = 0;
      const crash = vi.spyOn(enrollments, 'replace').mockImplementation(async (...change) => {
        const result = count++ < writes && (await replace(...change));
        if (count > writes) throw new Error('The power is out.');
        return result;
      });
      const { load, rows, admin } = make({ enrollments });
      await expect(withoutPauses(load(file))).rejects.toThrow(/enrollments/);
      crash.mockRestore();

      expect((await load(file)).problems).toEqual([]);
      expect(await rows()).toEqual(await whole.rows());
      expect(await admin.findOwners('VSST0002')).toEqual(['a']);
    }
  });

  it('adds nothing twice when it runs twice at once', async () => {
    const { load, rows } = await setUp();
    const [one, two] = await Promise.all([load(tokenRows(200)), load(tokenRows(200))]);
    expect([one.added + two.added, one.problems, two.problems]).toEqual([200, [], []]);
    expect(await rows()).toHaveLength(200);
  });

  it('reports a credential that somebody took after the check', async () => {
    const enrollments = new MemoryEnrollmentStore();
    const { admin, load } = await setUp({ enrollments });
    const replace = enrollments.replace.bind(enrollments);
    vi.spyOn(enrollments, 'replace').mockImplementationOnce(async (...change) => {
      await admin.addFactor('quick', { type: 'token', credential: 'VSST10000000' });
      return replace(...change);
    });
    expect(await load(tokenRows(2))).toMatchObject({ isApplied: true, added: 1, problems: [{ line: 2 }] });
  });

  it('shows its progress on a terminal', async () => {
    const { load } = await setUp();
    let shown = '';
    const progress = new Progress({ isTTY: true, write: (text) => (shown += text) });
    await load(tokenRows(1200), { onProgress: (step, done, total) => progress.show(step, done, total) });
    expect(shown).toMatch(/checking 100% of 1,200 rows.*\r.*adding 100% of 1,200 rows$/s);
  });

  it('shows its progress in a log with a plain line every ten seconds', () => {
    vi.useFakeTimers({ toFake: ['performance'] });
    onTestFinished(() => void vi.useRealTimers());
    let shown = '';
    const progress = new Progress({ write: (text) => (shown += text) });
    for (let done = 1; done <= 25; done++) {
      vi.advanceTimersByTime(1000);
      progress.show('Adding', done, 25);
    }
    progress.clear();
    expect(shown).toBe('Adding 40% of 25 rows\nAdding 80% of 25 rows\n');
  });
});
