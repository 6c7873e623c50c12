import { spawn } from 'node:child_process';
import { onTestFinished } from 'vitest';
import { bundle } from '../support/bundle';

const AS_NPM_START = ['--import', 'tsx', 'example-app/server.ts'];

/** Runs what `npm start` runs, on the built package. Gives what it printed once it serves, or has failed. */
export function runExample(env: Record<string, string> = {}, args = AS_NPM_START): Promise<string> {
  const child = spawn(process.execPath, args, {
    env: { PATH: process.env.PATH, PORT: '0', ...env },
  });
  onTestFinished(() => void child.kill());
  let output = '';
  return new Promise((resolve) => {
    const add = (chunk: Buffer) => /^ {2}agent/m.test((output += chunk)) && resolve(output);
    child.stdout.on('data', add);
    child.stderr.on('data', add);
    child.on('close', () => resolve(output));
  });
}

/** The same program from a bundle, which starts much sooner. */
export async function startBank(env: Record<string, string> = {}) {
  const output = await runExample(env, [await bundle('example-app/server.ts', 'example-app')]);
  const url = /Example Bank +(\S+)/.exec(output)?.[1];
  if (!url) throw new Error(output);
  const phoneUrl = /Phone page +(\S+)/.exec(output)?.[1];

  const onPhone = async (path = '', fields?: Record<string, string>): Promise<any> => {
    const form = fields && { method: 'POST', body: new URLSearchParams(fields) };
    return (await fetch(phoneUrl + path, { headers: { accept: 'application/json' }, ...form })).json();
  };
  const token = async (label: string) =>
    (await onPhone()).tokens.find((each) => each.label?.startsWith(label) && each.code);
  const lastCode = async (): Promise<string> => (await onPhone()).inbox.at(-1).code;
  return { url, phoneUrl, output, onPhone, token, lastCode };
}
