import { relative, resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { VARIABLES } from '../client/environment';
import { startSimulator, type Simulator } from '../simulator';
import type { Command } from './command';
import { writeFiles, type Files } from './simulator-files';

const HELP = `Usage: passport-symantec-vip simulator [options]

Runs a stand-in for the VIP service on 127.0.0.1 until you stop it. It writes
the certificates that a client in any language needs, two more to rehearse a
renewal with, and vip.env, the settings for node --env-file. All are new on each run.

  --port N         the service's port (default: any free one)
  --phone-port N   the phone page's port (default: any free one)
  --out FOLDER     where the files go (default: vip-simulator)
  --lock-after N   wrong codes in a row that lock a token (default: 10)
  --json           print the addresses, files and tokens as one line of JSON`;

const OPTIONS = {
  port: { type: 'string' },
  'phone-port': { type: 'string' },
  out: { type: 'string', default: 'vip-simulator' },
  'lock-after': { type: 'string' },
  json: { type: 'boolean' },
} as const;

const FIRST_TOKEN = 'VSMB10000001';

interface Summary extends Files {
  url: string;
  phoneUrl: string;
  tokens: { id: string; kind: string; state: string }[];
}

function numberOption(name: string, text: string | undefined, min: number, max: number): number | undefined {
  if (text === undefined) return undefined;
  if (/^\d+$/.test(text) && Number(text) >= min && Number(text) <= max) return Number(text);
  throw new Error(`--${name} must be a whole number from ${min} to ${max}.`);
}

/** The IDs are the same on each run, so that a user who enrolled the first token can log in after a restart. */
function addTokens(sim: Simulator): Summary['tokens'] {
  return [
    sim.addToken({ id: FIRST_TOKEN, state: 'enabled' }),
    sim.addToken({ id: 'VSMT10000002', state: 'new', kind: 'time' }),
    sim.addToken({ id: 'VSOC10000003', state: 'enabled', kind: 'signer' }),
  ].map(({ id, kind, state }) => ({ id, kind, state }));
}

/** A path as it is typed into a shell in this folder. */
function forShell(path: string): string {
  const fromHere = relative('', path);
  const typed = fromHere.startsWith('..') ? path : fromHere;
  if (process.platform === 'win32') return /^[\w.:\\-]+$/.test(typed) ? typed : `"${typed}"`;
  return /^[\w./-]+$/.test(typed) ? typed : `'${typed.replaceAll("'", `'\\''`)}'`;
}

/** Node keeps a variable that the shell has set, which could send the app to a real host. */
function warnOfShellVariables(): string[] {
  const names = [VARIABLES.url, VARIABLES.certificate, VARIABLES.ca].filter((name) => name in process.env);
  if (names.length === 0) return [];
  return [
    '',
    `This shell sets ${names.join(', ')}. Node prefers the shell to the file, so unset that first.`,
  ];
}

function describe(summary: Summary): string {
  const { url, phoneUrl, certificate, ca, envFile, tokens } = summary;
  return [
    'The VIP simulator is running. Stop it with Ctrl+C.',
    '',
    `  Service       ${url}`,
    `  Phone page    ${phoneUrl}`,
    `  Settings      ${envFile}`,
    `  Certificate   ${certificate} (with its key, no passphrase)`,
    `  Authority     ${ca}`,
    `  Renewal       ${summary.renewedCertificate} (accepted by client.renewCertificate)`,
    `  Bad renewal   ${summary.refusedCertificate} (refused)`,
    ...tokens.map(({ id, kind, state }) => `  Token         ${id} (${kind}, ${state})`),
    '',
    'To log in for the first time:',
    '',
    '  1. In another terminal, start your app, whose client is VipClient.fromEnv():',
    `       node --env-file=${forShell(envFile)} app.js`,
    '  2. Log in with your password, and choose "App or token" when the app asks for a second factor.',
    `  3. Type the credential ID ${FIRST_TOKEN}, and its code from ${phoneUrl}`,
    '',
    'A token belongs to one user, so give the next user another from the phone page.',
    'The files are new on each run, so restart your app whenever you restart the simulator.',
    `After a restart, ${FIRST_TOKEN} still logs in, but other tokens and numbers may need enrolling again.`,
    ...warnOfShellVariables(),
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
      const files = await writeFiles(sim, resolve(values.out));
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
