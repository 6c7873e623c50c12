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
