import { VERDICTS } from './findings';
import type { Entry } from './run-steps';

const WIDTH = 12;

const format = ({ verdict, unknown, seen }: Entry): string =>
  `${verdict.padEnd(WIDTH)}${unknown}\n${' '.repeat(WIDTH)}${seen}`;

export function formatReport(entries: Entry[], leftOver: string[]): string {
  const counts = VERDICTS.map(
    (verdict) => `${verdict}: ${entries.filter((it) => it.verdict === verdict).length}`,
  );
  return [
    '\n==== Report ====',
    'Each entry says whether the package is right, what was unknown, and what VIP did.',
    'The report holds no code, ID or phone number. The lines above it do, so pass on only the report.\n',
    ...entries.map(format),
    `\n${counts.join(', ')}\n`,
    leftOver.length === 0 ? 'Nothing is left to put back.' : 'This could not be put back:',
    ...leftOver.map((text) => `- ${text}`),
  ].join('\n');
}
