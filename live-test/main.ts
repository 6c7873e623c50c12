// `npm run test:live`: tries what only a real VIP account can settle. docs/going-live.md describes it.
import { parseArgs } from 'node:util';
import { VipClient } from '../src/client';
import { readNamedFile, readVariable } from '../src/client/environment';
import { formatReport } from './report';
import { runSteps } from './run-steps';
import { DIRECTORY_STEPS } from './steps/directory';
import { PHONE_STEPS } from './steps/phones';
import { PUSH_STEPS } from './steps/push';
import { TEMPORARY_CODE_STEPS } from './steps/temporary-codes';
import { TOKEN_ID, TOKEN_STEPS } from './steps/tokens';
import { Terminal } from './terminal';
import { Trial, type Spares } from './trial';

const HELP = `Usage: npm run test:live -- --url URL [options]

Tries on a real VIP account what the vendor's guide leaves open. It asks before each
step that changes anything or costs money, and puts back what it changed.

  --url URL           the service. There is no default, and VIP_URL is not read.
  --user-services-url URL
                      the service for push and the directory (default: --url).
                      A real account has it on another host, so name that too.
  --certificate FILE  the PEM or PKCS#12 file from VIP Manager (or VIP_CERTIFICATE).
                      Its passphrase comes from VIP_PASSPHRASE.
  --key FILE          the private key, if it is in a file of its own
  --ca FILE           the authority to trust for the server (or VIP_CA)
  --proxy URL         an HTTP or HTTPS proxy to go through
  --timeout MS        how long each call may take (default: 10000)

The exit code is 2 if the trial could not start. It is 1 if it was stopped, a step
came out wrong or unsettled, or something could not be put back. Otherwise it is 0.`;

const STEPS = [...TOKEN_STEPS, ...PHONE_STEPS, ...TEMPORARY_CODE_STEPS, ...PUSH_STEPS, ...DIRECTORY_STEPS];

function openClient(): VipClient {
  const text = { type: 'string' } as const;
  const { values } = parseArgs({
    options: {
      url: text,
      'user-services-url': text,
      certificate: text,
      key: text,
      ca: text,
      proxy: text,
      timeout: text,
    },
  });
  const { url, certificate = readVariable('certificate'), ca = readVariable('ca'), key, timeout } = values;
  if (!url) throw new Error('Name the service with --url. The trial has no default host.');
  if (!certificate) throw new Error('Name the certificate with --certificate, or set VIP_CERTIFICATE.');
  return new VipClient({
    url,
    // Left to itself, the client would pick the live User Services to go with the live `url`.
    userServicesUrl: values['user-services-url'] ?? url,
    certificate: readNamedFile('--certificate', certificate),
    key: key === undefined ? undefined : readNamedFile('--key', key),
    ca: ca === undefined ? undefined : readNamedFile('--ca', ca),
    passphrase: readVariable('passphrase'),
    proxy: values.proxy,
    timeout: timeout === undefined ? undefined : Number(timeout),
  });
}

async function askForSpares(terminal: Terminal): Promise<Spares> {
  const ask = async (question: string, pattern: RegExp): Promise<string> =>
    (await terminal.askFor(question, pattern))?.toUpperCase() ?? '';
  terminal.say('Use only tokens, a number and a user that nobody depends on. Press Enter to leave one out.');
  terminal.say('Ctrl-C stops the trial, and puts back what it has changed.\n');
  const token = await ask(
    "What is the spare token's ID? VIP Access on a phone can try pushes too.",
    TOKEN_ID,
  );
  const secondToken = await ask("What is a second token's ID? It must be bound to no VIP user.", TOKEN_ID);
  return {
    token,
    secondToken: secondToken === token ? '' : secondToken,
    phone: await ask("What is the spare phone's number, with its country code?", /^\d{5,20}$/),
    user: await terminal.ask("What is the test user's id in VIP Manager?"),
  };
}

async function runTrial(client: VipClient, terminal: Terminal): Promise<number> {
  const trial = new Trial(client, terminal, await askForSpares(terminal));
  const entries = await runSteps(trial, STEPS);
  terminal.say(formatReport(entries, [...trial.leftOver]));
  const hasTrouble = entries.some(({ verdict }) => verdict === 'WRONG' || verdict === 'unsettled');
  return hasTrouble || terminal.isStopped || trial.leftOver.size > 0 ? 1 : 0;
}

async function main(): Promise<number> {
  let client: VipClient | undefined;
  let terminal: Terminal | undefined;
  try {
    client = openClient();
    await client.getServerTime();
    terminal = new Terminal();
    return await runTrial(client, terminal);
  } catch (error) {
    if (terminal?.isStopped) terminal.say('\nThe trial was stopped before it changed anything.');
    else console.error(`${(error as Error).message}${client ? '' : `\n\n${HELP}`}`);
    return 2;
  } finally {
    terminal?.close();
    client?.close();
  }
}

void main().then((code) => (process.exitCode = code));
