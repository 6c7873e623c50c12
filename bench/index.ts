// `npm run bench`, or for some parts only `npm run bench -- client heap`.
//
// It measures the built package. VIP is the simulator, over mutual TLS. It, each app and each server run in processes
// of their own, apart from this one, which makes the load. The two sides of a ratio take turns in the same run, and
// the figures are medians. CPU time is one process's, user and system, so it leaves out the others and the waiting.
import { availableParallelism, cpus, loadavg } from 'node:os';
import { benchClient, benchFirstCall, benchQuietSite } from './client';
import { benchRekey } from './rekey';
import { benchFlood } from './flood';
import { benchHeap } from './heap';
import { benchImport } from './import';
import { benchLogin } from './login';
import { benchOutage } from './outage';
import { benchOverload } from './overload';
import { benchReport } from './report';
import type { Row } from './row';
import { benchScale } from './scale';
import { benchSignedIn } from './signed-in';
import { benchCounts } from './counts';

const PARTS = new Map<string, () => Promise<Row | Row[]>>([
  ['client', benchClient],
  ['first-call', benchFirstCall],
  ['quiet-site', benchQuietSite],
  ['login', benchLogin],
  ['signed-in', benchSignedIn],
  ['counts', benchCounts],
  ['scale', benchScale],
  ['heap', benchHeap],
  ['outage', benchOutage],
  ['overload', benchOverload],
  ['flood', benchFlood],
  ['import', benchImport],
  ['report', benchReport],
  ['rekey', benchRekey],
]);

const HEADINGS = ['measurement', 'ours', 'baseline', 'ratio', 'spread', 'goal', 'result'];

function figure(value: number | undefined, unit: string): string {
  if (value === undefined) return '';
  const digits = value >= 100 ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: 3 };
  return `${value.toLocaleString('en-US', digits)} ${value === 1 ? unit.replace(/(call|trip|user|save)s/, '$1') : unit}`;
}

function cellsOf({ name, ours, baseline, spread, unit, goal = '', met }: Row): string[] {
  const ratio = baseline ? `${(ours / baseline).toFixed(2)}×` : '';
  const range = spread?.map((each) => each.toFixed(2)).join('–') ?? '';
  return [
    name,
    figure(ours, unit),
    figure(baseline, unit),
    ratio,
    range,
    goal,
    goal && (met ? 'met' : 'MISSED'),
  ];
}

/** In Markdown. */
function tableOf(rows: Row[]): string {
  const body = rows.map(cellsOf);
  const widths = HEADINGS.map((_, at) =>
    Math.max(...[HEADINGS, ...body].map((cells) => cells[at]?.length ?? 0)),
  );
  return [HEADINGS, widths.map((width) => '-'.repeat(width)), ...body]
    .map((cells) => `| ${cells.map((cell, at) => cell.padEnd(widths[at] ?? 0)).join(' | ')} |`)
    .join('\n');
}

async function main(names: string[]): Promise<number> {
  const unknown = names.find((name) => !PARTS.has(name));
  if (unknown !== undefined) {
    console.error(`There is no part "${unknown}". Choose from: ${[...PARTS.keys()].join(', ')}.`);
    return 2;
  }
  const machine = `${availableParallelism()} × ${cpus()[0]?.model ?? 'CPU'}, load ${loadavg()[0]?.toFixed(1) ?? ''} at the start`;
  const rows: Row[] = [];
  let hasFailed = false;
  for (const [name, measure] of PARTS) {
    if (names.length > 0 && !names.includes(name)) continue;
    console.error(`Measuring ${name} …`);
    try {
      rows.push(...[await measure()].flat());
    } catch (error) {
      console.error(`The part "${name}" failed:`, error);
      hasFailed = true;
    }
  }
  console.log(`\nNode ${process.version}, ${machine}\n\n${tableOf(rows)}`);
  return hasFailed || rows.some(({ met }) => met === false) ? 1 : 0;
}

void main(process.argv.slice(2)).then((code) => (process.exitCode = code));
