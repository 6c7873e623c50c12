import { parseArgs } from 'node:util';
import { VipClient, type VipCredential } from '../client';
import { readNamedFile, readVariable, VARIABLES } from '../client/environment';
import { LIVE_URL, readOptions } from '../client/options';
import type { Command } from './command';
import {
  checkCredential,
  checkDns,
  checkExpiry,
  checkPush,
  checkService,
  failure,
  withFlagNames,
  type Check,
} from './doctor-checks';
import { checkUser } from './doctor-user';

const HELP = `Usage: passport-symantec-vip doctor [options]

Checks the certificate, its expiry, DNS, TLS, the service, the clock and the latency.
It changes nothing at VIP. Like VipClient.fromEnv, it reads VIP_CERTIFICATE, VIP_CA,
VIP_URL and VIP_PASSPHRASE. A flag wins over its variable.

  --certificate FILE  the PEM or PKCS#12 file from VIP Manager
  --key FILE          the private key, if it is in a file of its own
  --ca FILE           the authority to trust for the server, in place of Node's list
  --url URL           the service (default: ${LIVE_URL})
  --proxy URL         an HTTP or HTTPS proxy to go through
  --timeout MS        how long each call may take (default: 10000)
  --credential ID     also show this credential's state
  --type TYPE         its type: token (default), sms, voice or service
  --push              also check User Services, and whether --credential can take
                      a push. It sends none.
  --user ID           also show what VIP's directory knows of the user with this ID
                      at VIP, and what a login would make of it
  --user-services-url URL
                      User Services, if it is not the one that goes with --url
  --json              print the report as JSON

The exit code is 0 if no check failed, 1 if one did, and 2 for a wrong command line.`;

const CHECKS: Check['name'][] = ['certificate', 'expiry', 'dns', 'tls', 'service', 'clock', 'latency'];
const CREDENTIAL_TYPES = ['token', 'sms', 'voice', 'service'] as const;
const USER_ID = /^.{1,128}$/su;

interface Flags {
  certificate: string;
  key?: string;
  ca?: string;
  url: string;
  proxy?: string;
  timeout?: number;
  credential?: VipCredential;
  push: boolean;
  user?: string;
  userServicesUrl?: string;
  json: boolean;
  /** The flags that were left out, and whose variables are set. */
  fromVariables: FlagWithVariable[];
}

const FLAGS_WITH_VARIABLES = ['certificate', 'ca', 'url'] as const;
type FlagWithVariable = (typeof FLAGS_WITH_VARIABLES)[number];

/** Messages name flags. This names the variables that took their place. */
const withVariableNames = (text: string, fromVariables: FlagWithVariable[]): string =>
  fromVariables.reduce((named, flag) => named.replaceAll(`--${flag}`, VARIABLES[flag]), text);

/** The client's constructor checks these too, but its error would be reported as a failed certificate check. */
function checkConnectionFlags({ url, proxy, timeout, fromVariables }: Flags): void {
  try {
    readOptions({ certificate: 'unread', url, proxy, timeout });
  } catch (cause) {
    throw new Error(withVariableNames(withFlagNames((cause as Error).message), fromVariables), { cause });
  }
}

function readFlags(args: string[]): Flags {
  const text = { type: 'string' } as const;
  const { values } = parseArgs({
    args,
    options: {
      certificate: text,
      key: text,
      ca: text,
      url: text,
      proxy: text,
      timeout: text,
      credential: text,
      type: { ...text, default: 'token' },
      push: { type: 'boolean', default: false },
      user: text,
      'user-services-url': text,
      json: { type: 'boolean', default: false },
    },
  });
  const { certificate = readVariable('certificate'), credential, timeout } = values;
  const credentialType = CREDENTIAL_TYPES.find((name) => name === values.type);
  if (!certificate)
    throw new Error('Name the certificate from VIP Manager: --certificate FILE, or set VIP_CERTIFICATE.');
  if (!credentialType) throw new Error(`--type must be one of: ${CREDENTIAL_TYPES.join(', ')}.`);
  // A login trims the profile's `vipUserId` too.
  const user = values.user?.trim();
  if (user !== undefined && !USER_ID.test(user))
    throw new Error("--user must be the user's ID at VIP, of 1 to 128 characters.");
  const typed = credential?.replace(/[\s+()-]/g, '');
  const id = credentialType === 'token' ? typed?.toUpperCase() : typed;
  return {
    ...values,
    certificate,
    user,
    ca: values.ca ?? readVariable('ca'),
    url: values.url ?? readVariable('url') ?? LIVE_URL,
    fromVariables: FLAGS_WITH_VARIABLES.filter((flag) => values[flag] === undefined && readVariable(flag)),
    userServicesUrl: values['user-services-url'],
    timeout: timeout === undefined ? undefined : Number(timeout),
    credential: id === undefined ? undefined : { id, type: credentialType },
  };
}

function openClient({ certificate, key, ca, url, userServicesUrl, proxy, timeout }: Flags): VipClient {
  return new VipClient({
    certificate: readNamedFile('--certificate', certificate),
    key: key === undefined ? undefined : readNamedFile('--key', key),
    ca: ca === undefined ? undefined : readNamedFile('--ca', ca),
    passphrase: readVariable('passphrase'),
    url,
    userServicesUrl,
    proxy,
    timeout,
  });
}

/** Stops at a failure that the later checks would only repeat. */
async function* examine(flags: Flags): AsyncGenerator<Check> {
  let client: VipClient;
  try {
    client = openClient(flags);
  } catch (error) {
    yield failure('certificate', error);
    return;
  }
  try {
    yield { name: 'certificate', status: 'ok', message: 'The file opens, and its key matches.' };
    yield checkExpiry(client.certificateExpiresAt);

    const dns = await (flags.proxy
      ? checkDns(new URL(flags.proxy), '--proxy')
      : checkDns(new URL(flags.url), '--url'));
    yield dns;
    if (dns.status === 'failed') return;

    const service = await checkService(client);
    yield* service;
    const isAnswering = service.some(({ name, status }) => name === 'service' && status === 'ok');
    if (flags.credential && isAnswering) yield await checkCredential(client, flags.credential);
    if (flags.push && isAnswering) yield await checkPush(client, flags.credential);
    if (flags.user && isAnswering) yield* await checkUser(client, flags.user);
  } finally {
    client.close();
  }
}

/** VIP's text could otherwise move a terminal's cursor, or reorder the line. */
const printable = (text: string): string => text.replace(/[\p{Cc}\p{Cf}\p{Zl}\p{Zp}]/gu, '\ufffd');

const withPrintableText = (_key: string, value: unknown): unknown =>
  typeof value === 'string' ? printable(value) : value;

function format({ name, status, message, fix }: Check): string {
  const line = `${status.padEnd(9)}${name.padEnd(13)}${printable(message)}`;
  return fix ? `${line}\n${' '.repeat(22)}Fix: ${printable(fix)}` : line;
}

async function run(args: string[]): Promise<number> {
  let flags: Flags;
  try {
    flags = readFlags(args);
    checkConnectionFlags(flags);
  } catch (error) {
    console.error(`${(error as Error).message}\n\n${HELP}`);
    return 2;
  }

  const checks: Check[] = [];
  const named = (text: string): string => withVariableNames(text, flags.fromVariables);
  const report = (found: Check): void => {
    const check = { ...found, message: named(found.message), fix: found.fix && named(found.fix) };
    checks.push(check);
    if (!flags.json) console.log(format(check));
  };
  for await (const check of examine(flags)) report(check);
  const planned = [...CHECKS, ...(['credential', 'push', 'user'] as const).filter((name) => flags[name])];
  for (const name of planned.slice(checks.length))
    report({ name, status: 'skipped', message: 'Not checked.' });

  const ok = checks.every(({ status }) => status !== 'failed');
  if (flags.json) console.log(JSON.stringify({ ok, checks }, withPrintableText, 2));
  return ok ? 0 : 1;
}

export const doctor: Command = { summary: 'Check the certificate and the way to VIP', help: HELP, run };
