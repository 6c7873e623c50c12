import { pipeline } from 'node:stream/promises';
import { asError } from '../support/as-error';

const CHUNK_LENGTH = 16 * 1024;
const REDRAW_MS = 100;
const LOG_EVERY_MS = 10_000;
const CLEAR_LINE = '\r\x1b[K';

export const counted = (count: number, noun: string): string =>
  `${count.toLocaleString('en')} ${noun}${count === 1 ? '' : 's'}`;

/** One line that rewrites itself on a terminal. In a log or a pipe, a new line every ten seconds. */
export class Progress {
  private shownAt: number;
  private notedAt = -Infinity;

  constructor(
    private readonly stream: { isTTY?: boolean; write(text: string): unknown },
    private readonly noun = 'row',
  ) {
    this.shownAt = stream.isTTY ? -Infinity : performance.now();
  }

  show(step: string, done: number, total?: number): void {
    const { isTTY } = this.stream;
    const waited = performance.now() - this.shownAt;
    const isDue = isTTY ? waited >= REDRAW_MS || done === total : waited >= LOG_EVERY_MS;
    if (!isDue) return;
    this.shownAt = performance.now();
    const share = total ? `${Math.floor((100 * done) / total)}% of ` : '';
    const line = `${step} ${share}${counted(total ?? done, this.noun)}`;
    this.stream.write(isTTY ? CLEAR_LINE + line : `${line}\n`);
  }

  /** Writes a line that stays. At most one in ten seconds, since many rows meet the same trouble at once. */
  note(line: string): void {
    if (performance.now() - this.notedAt < LOG_EVERY_MS) return;
    this.notedAt = performance.now();
    this.clear();
    this.stream.write(`${line}\n`);
  }

  clear(): void {
    if (this.stream.isTTY) this.stream.write(CLEAR_LINE);
  }
}

/** Streams `lines` to standard output in chunks. After a failure, the error says that the `document` is cut short. */
export async function printLines(lines: AsyncIterable<string>, document: 'export' | 'report'): Promise<void> {
  async function* chunks(): AsyncIterable<string> {
    let text = '';
    for await (const line of lines) {
      text += line;
      if (text.length < CHUNK_LENGTH) continue;
      yield text;
      text = '';
    }
    yield text;
  }
  await pipeline(chunks, process.stdout, { end: false }).catch((cause: unknown) => {
    throw new Error(`${asError(cause).message}\nThe ${document} is not complete.`, { cause });
  });
}
