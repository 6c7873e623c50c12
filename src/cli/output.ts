import { pipeline } from 'node:stream/promises';
import { asError } from '../support/as-error';

const CHUNK_LENGTH = 16 * 1024;
const REDRAW_MS = 100;
const CLEAR_LINE = '\r\x1b[K';

export const counted = (count: number, noun: string): string =>
  `${count.toLocaleString('en')} ${noun}${count === 1 ? '' : 's'}`;

/** One line that rewrites itself on a terminal. In a log or a pipe it writes nothing. */
export class Progress {
  private drawnAt = -Infinity;

  constructor(
    private readonly stream: { isTTY?: boolean; write(text: string): unknown },
    private readonly noun = 'row',
  ) {}

  show(step: string, done: number, total?: number): void {
    if (!this.stream.isTTY || (performance.now() - this.drawnAt < REDRAW_MS && done !== total)) return;
    this.drawnAt = performance.now();
    const share = total ? `${Math.floor((100 * done) / total)}% of ` : '';
    this.stream.write(`${CLEAR_LINE}${step} ${share}${counted(total ?? done, this.noun)}`);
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
