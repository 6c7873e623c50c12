import { mkdir, writeFile } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { startSimulator, type Simulator } from '../simulator';
import type { Command } from './command';

const HELP = `Usage: passport-symantec-vip simulator [options]

Runs a stand-in for the VIP service on 127.0.0.1 until you stop it, and writes
the certificates that a client in any language needs. They are new on each run.

  --port N         the service's port (default: any free one)
  --phone-port N   the phone page's port (default: any free one)
  --out FOLDER     where the certificates go (default: vip-simulator)
  --lock-after N   wrong codes in a row that lock a token (default: 10)
  --json           print the addresses, files and tokens as one line of JSON`;

const OPTIONS = {
  port: { type: 'string' },
  'phone-port': { type: 'string' },
  out: { type: 'string', default: 'vip-simulator' },
  'lock-after': { type: 'string' },
  json: { type: 'boolean' },
} as const;

interface Summary {
  url: string;
  phoneUrl: string;
  certificate: string;
  ca: string;
  tokens: { id: string; kind: string; state: string }[];
}

function numberOption(name: string, text: string | undefined, min: number, max: number): number | undefined {
  if (text === undefined) return undefined;
  if (/^\d+$/.test(text) && Number(text) >= min && Number(text) <= max) return Number(text);
  throw new Error(`--${name} must be a whole number from ${min} to ${max}.`);
}

async function writeCertificates(
  { clientOptions }: Simulator,
  folder: string,
): Promise<Pick<Summary, 'certificate' | 'ca'>> {
  const files = { certificate: join(folder, 'client.pem'), ca: join(folder, 'ca.pem') };
  try {
    await mkdir(folder, { recursive: true });
    await writeFile(files.certificate, clientOptions.certificate + clientOptions.key, { mode: 0o600 });
    await writeFile(files.ca, clientOptions.ca);
  } catch (cause) {
    const { code = 'unknown error' } = cause as NodeJS.ErrnoException;
    throw new Error(`Cannot write the certificates to ${folder} (${code}). Choose another --out.`, { cause });
  }
  return files;
}

function addTokens(sim: Simulator): Summary['tokens'] {
  return [
    sim.addToken({ state: 'enabled' }),
    sim.addToken({ state: 'new', kind: 'time' }),
    sim.addToken({ state: 'enabled', kind: 'signer' }),
  ].map(({ id, kind, state }) => ({ id, kind, state }));
}

function describe({ url, phoneUrl, certificate, ca, tokens }: Summary): string {
  return [
    'The VIP simulator is running. Stop it with Ctrl+C.',
    '',
    `  Service       ${url}`,
    `  Phone page    ${phoneUrl}`,
    `  Certificate   ${certificate} (with its key, no passphrase)`,
    `  Authority     ${ca}`,
    ...tokens.map(({ id, kind, state }) => `  Token         ${id} (${kind}, ${state})`),
  ].join('\n');
}

function untilStopped(): Promise<void> {
  return new Promise((done) => {
    const stop = (): void => {
      process.off('SIGINT', stop).off('SIGTERM', stop);
      done();
    };
    process.on('SIGINT', stop).on('SIGTERM', stop);
  });
}

export const simulator: Command = {
  summary: 'Run a stand-in for the VIP service, for development and tests',
  help: HELP,
  async run(args) {
    const { values } = parseArgs({ args, options: OPTIONS });
    const sim = await startSimulator({
      port: numberOption('port', values.port, 0, 65_535),
      phonePort: numberOption('phone-port', values['phone-port'], 0, 65_535),
      lockAfter: numberOption('lock-after', values['lock-after'], 2, 64),
    });
    try {
      const files = await writeCertificates(sim, resolve(values.out));
      const summary = {
        url: sim.clientOptions.url,
        phoneUrl: sim.phoneUrl,
        ...files,
        tokens: addTokens(sim),
      };
      const stopped = untilStopped();
      console.log(values.json ? JSON.stringify(summary) : describe(summary));
      await stopped;
      return 0;
    } finally {
      await sim.close();
    }
  },
};
