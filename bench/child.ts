import { fork } from 'node:child_process';
import { once } from 'node:events';
import { dirname, join } from 'node:path';

type Commands = Record<string, (...args: never[]) => unknown>;

/** A process of the benchmark, which takes one command at a time. */
export interface Child<Own extends Commands> {
  ask<Name extends keyof Own>(
    name: Name,
    ...args: Parameters<Own[Name]>
  ): Promise<Awaited<ReturnType<Own[Name]>>>;
  stop(): void;
}

/** Where scripts/bench.mjs has put the JavaScript of one of the benchmark's programs. */
export const compiled = (name: string): string => join(dirname(process.argv[1] ?? ''), `${name}.js`);

export async function startChild<Own extends Commands>(
  program: string,
  config: object = {},
): Promise<Child<Own>> {
  const child = fork(compiled(program), [JSON.stringify(config)], {
    execArgv: ['--expose-gc'],
  });
  const ended = new AbortController();
  child.once('exit', () => ended.abort(new Error(`The ${program} has ended.`)));
  const nextReply = async (): Promise<never> => {
    const [{ result }] = (await once(child, 'message', { signal: ended.signal })) as [{ result: never }];
    return result;
  };
  await nextReply();
  return {
    ask(name, ...args) {
      child.send({ name, args });
      return nextReply();
    },
    stop: () => void child.kill(),
  };
}

/** The child's side. A command that throws ends the process, and with it the benchmark. */
export function serve(commands: Commands): void {
  process.on('message', ({ name, args }: { name: string; args: never[] }) => {
    void Promise.resolve(commands[name]?.(...args)).then((result) => process.send?.({ result }));
  });
  process.on('disconnect', () => process.exit());
  process.send?.({});
}
