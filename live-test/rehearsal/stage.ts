import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { TestContext } from 'node:test';
import { startSimulator, type SimulatorOptions } from '../../src/simulator';
import { Person, type Reply } from './person';

const REPORT_HEADING = '==== Report ====';
const PROMPT = /\n> $/;

interface Performance {
  exitCode: number | null;
  /** Everything that the command printed. */
  output: string;
  report: string;
}

interface Script {
  /** Replaces `--url` and the simulator's address. */
  args?: string[];
  /** Answers in the person's place, where it gives an answer. */
  interject?: (question: string, step: string) => Reply | undefined;
  /** A signal to npm would not reach the trial as a terminal's Ctrl-C does, so this starts it without npm. */
  withoutNpm?: true;
}

export interface Stage {
  person: Person;
  perform: (script?: Script) => Promise<Performance>;
}

/** A simulator on loopback, a person who has spares in it, and a way to run the real command between them. */
export async function setStage(test: TestContext, options: SimulatorOptions = {}): Promise<Stage> {
  const sim = await startSimulator({ lockAfter: 4, ...options });
  const folder = mkdtempSync(join(tmpdir(), 'vip-live-test-'));
  test.after(() => {
    rmSync(folder, { recursive: true });
    return sim.close();
  });
  const { url, certificate, key, ca } = sim.clientOptions;
  const env = {
    ...process.env,
    VIP_CERTIFICATE: join(folder, 'client.pem'),
    VIP_CA: join(folder, 'ca.pem'),
    VIP_PASSPHRASE: Person.PASSPHRASE,
    VIP_URL: url,
  };
  writeFileSync(env.VIP_CERTIFICATE, certificate + key);
  writeFileSync(env.VIP_CA, ca);
  const person = new Person(sim, options.lockAfter ?? 4);

  async function perform({
    args = ['--url', url],
    interject,
    withoutNpm,
  }: Script = {}): Promise<Performance> {
    const child = withoutNpm
      ? spawn(process.execPath, ['--import', 'tsx', 'live-test/main.ts', ...args], { env })
      : spawn('npm', ['run', '--silent', 'test:live', '--', ...args], { env });
    test.after(() => child.stdin.end());
    let output = '';
    child.stderr.setEncoding('utf8').on('data', (text: string) => (output += text));
    const closed = once(child, 'close');
    for await (const text of child.stdout.setEncoding('utf8')) {
      output += text as string;
      if (!PROMPT.test(output)) continue;
      const question =
        output
          .split('\n')
          .at(-2)
          ?.replace(/^(> )+/, '') ?? '';
      const step = [...output.matchAll(/^Step \d+ of \d+: (.*)/gm)].at(-1)?.[1] ?? '';
      const reply = interject?.(question, step) ?? person.answer(question, step);
      if (typeof reply === 'string') child.stdin.write(`${reply}\n`);
      else if (reply.press === 'Ctrl-C') child.kill('SIGINT');
      else child.stdin.end();
    }
    await closed;
    return { exitCode: child.exitCode, output, report: output.split(REPORT_HEADING)[1] ?? '' };
  }
  return { person, perform };
}
