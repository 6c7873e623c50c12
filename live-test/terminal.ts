import { createInterface } from 'node:readline';

/** The person pressed Ctrl-C, or the input has ended. */
export class Stopped extends Error {}

/** The conversation with the person who holds the spare token and phone. */
export class Terminal {
  /** Whether the trial must take no further step. */
  isStopped = false;
  private isPuttingBack = false;
  private hasEnded = false;
  private readonly piped: string[] = [];
  private waiting: { resolve(line: string): void; reject(error: Error): void } | undefined;
  private readonly lines = createInterface({ input: process.stdin, output: process.stdout, prompt: '> ' });

  constructor() {
    this.lines.on('line', (line) => {
      if (this.waiting) this.waiting.resolve(line);
      // At a keyboard, a line that is typed too early is dropped, so that it cannot agree to an unseen question.
      else if (!process.stdin.isTTY) this.piped.push(line);
      this.waiting = undefined;
    });
    this.lines.on('close', () => this.end());
    this.lines.on('SIGINT', () => this.stop());
    for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => this.stop());
    // If the terminal has gone, the changes at VIP must still be put back.
    process.stdout.on('error', () => this.end());
    process.stdin.on('error', () => this.end());
    this.lines.on('error', () => this.end());
  }

  /** Lines that were piped in before the input ended still count as answers. */
  private end(): void {
    this.hasEnded = true;
    if (this.waiting) this.stop();
  }

  private stop(): void {
    if (this.waiting && !this.hasEnded) this.say('');
    this.isStopped = true;
    this.waiting?.reject(new Stopped());
    this.waiting = undefined;
  }

  throwIfStopped(): void {
    if (this.isStopped && !this.isPuttingBack) throw new Stopped();
  }

  /** Lets `work` call VIP and ask questions even after Ctrl-C. Another Ctrl-C ends only the open question. */
  async whilePuttingBack(work: () => Promise<void>): Promise<void> {
    this.isPuttingBack = true;
    await work().finally(() => (this.isPuttingBack = false));
  }

  say(text: string): void {
    process.stdout.write(`${text}\n`);
  }

  async ask(question: string): Promise<string> {
    this.throwIfStopped();
    this.say(question);
    const piped = this.piped.shift();
    if (piped !== undefined) return piped.trim();
    const line = new Promise<string>((resolve, reject) => (this.waiting = { resolve, reject }));
    if (this.hasEnded) this.stop();
    else this.lines.prompt();
    return (await line).trim();
  }

  /** Asks until the answer fits the pattern, or is empty. Spaces, dashes and the like are dropped from it. */
  async askFor(question: string, pattern: RegExp): Promise<string | undefined> {
    for (;;) {
      const answer = (await this.ask(question)).replace(/[\s+()-]/g, '');
      if (answer === '' || pattern.test(answer)) return answer || undefined;
      this.say('That does not look right. Try again, or press Enter to leave it out.');
    }
  }

  /** Anything but a yes is a no. */
  async confirm(question: string): Promise<boolean> {
    return /^y(es)?$/i.test(await this.ask(`${question} [y/N]`));
  }

  close(): void {
    this.lines.close();
  }
}
