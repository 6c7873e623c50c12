import { describe, expect, it } from 'vitest';
import { matchLines, problemLines } from '../../src/cli/import-output';

describe('the list of wrong rows', () => {
  it('folds the many rows of one cause into their line numbers, and keeps a rare cause in sight', () => {
    const problems = Array.from({ length: 6000 }, (_, at) =>
      at === 3000
        ? { line: at + 2, message: 'The credential is missing.' }
        : { line: at + 2, message: `No user has the id "${at.toString(36)}".`, cause: 'unknown_id' as const },
    );
    expect(problemLines(problems).slice(4)).toEqual([
      'Line 6: No user has the id "4".',
      'Line 3002: The credential is missing.',
      '5,993 more rows have the same fault as line 2, in these lines:',
      '  7-3001, 3003-6000',
      'Line 6001: No user has the id "4mn".',
    ]);
  });
});

describe('the list of matches', () => {
  const match = (line: number, name: string, userId: string, isConfirmed: boolean) => ({
    line,
    name,
    userId,
    profileName: 'Joanna Lee',
    isConfirmed,
  });

  it('ends with those to check, and says if two names found one user', () => {
    const lines = matchLines([match(2, 'ann\x1b[2J', '1', false), match(3, 'joanna', '1', true)], true);
    expect(lines.filter((line) => line.startsWith('  '))).toEqual([
      '  Line 3: "joanna" -> "Joanna Lee", id "1" (line 2 finds this user too)',
      '  Line 2: "ann\ufffd[2J" -> "Joanna Lee", id "1" (line 3 finds this user too)',
    ]);
    expect(lines.at(-2)).toMatch(/^Check 1 name/);
  });
});
