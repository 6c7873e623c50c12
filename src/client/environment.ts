import { readFileSync } from 'node:fs';
import { VipError } from '../errors/vip-error';
import { isRecord } from '../support/json';
import type { VipClientOptions } from './options';

/* The environment variables that `VipClient.fromEnv` and the doctor read. */

/** The variable for each option. Those for `certificate` and `ca` hold a path. */
export const VARIABLES = {
  certificate: 'VIP_CERTIFICATE',
  passphrase: 'VIP_PASSPHRASE',
  url: 'VIP_URL',
  ca: 'VIP_CA',
} as const;

type Option = keyof typeof VARIABLES;

/** A variable that is set but empty counts as not set. */
export const readVariable = (option: Option): string | undefined =>
  process.env[VARIABLES[option]] || undefined;

const invalid = (message: string): VipError =>
  new VipError('invalid_option', message, { outcome: 'not_sent' });

/** Reads the file that a variable or a flag names. Errors never quote the path, which may be a misplaced secret. */
export function readNamedFile(name: string, path: string): Buffer {
  if (/-----BEGIN|^MI[A-Za-z\d+/\s]{500}/.test(path)) {
    throw invalid(`${name} holds a file's content, but must be its path. Save the content to a file.`);
  }
  let content: Buffer;
  try {
    content = readFileSync(path);
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    throw invalid(
      `The file given as ${name} cannot be read (${String(code)}). Check its path and its permissions.`,
    );
  }
  if (content.length === 0) throw invalid(`The file given as ${name} is empty. Copy it there again.`);
  return content;
}

function readFileOf(option: 'certificate' | 'ca'): Buffer | undefined {
  const path = readVariable(option);
  return path === undefined ? undefined : readNamedFile(VARIABLES[option], path);
}

function withVariables(given: Partial<VipClientOptions>): VipClientOptions {
  const certificate = given.certificate ?? readFileOf('certificate');
  if (certificate === undefined) {
    throw invalid(
      'VIP_CERTIFICATE is not set. Set it to the path of the certificate from VIP Manager. To work without VIP, run "npx passport-symantec-vip simulator", which says how to start your app.',
    );
  }
  return {
    ...given,
    certificate,
    passphrase: given.passphrase ?? readVariable('passphrase'),
    url: given.url ?? readVariable('url'),
    ca: given.ca ?? readFileOf('ca'),
  };
}

/** The constructor's messages name options. This names the variables that took their place. */
function withVariableNames({ code, message }: VipError, given: Partial<VipClientOptions>): string {
  let text = message.replace(/^VipClient: /, '');
  if (given.ca === undefined) {
    text = text.replace(/^"ca" must .*/, 'VIP_CA must be the path of a file with certificates in PEM.');
  }
  for (const option of ['passphrase', 'url'] as const) {
    if (given[option] === undefined) text = text.replaceAll(`"${option}"`, VARIABLES[option]);
  }
  const isAboutFile = code !== 'invalid_option' && given.certificate === undefined;
  return isAboutFile
    ? `The file given as VIP_CERTIFICATE cannot be used. ${text.replaceAll('"certificate"', 'The file')}`
    : text;
}

/** Calls `open` with the given options, and with the variables for those that are not given. */
export function openFromEnvironment<Client>(
  given: Partial<VipClientOptions>,
  open: (options: VipClientOptions) => Client,
): Client {
  try {
    if (!isRecord(given) || ArrayBuffer.isView(given)) {
      throw invalid('pass nothing, or an object of options such as { timeout: 5000 }.');
    }
    return open(withVariables(given));
  } catch (error) {
    if (!(error instanceof VipError)) throw error;
    const message = `VipClient.fromEnv: ${withVariableNames(error, Object(given) as typeof given)}`;
    throw new VipError(error.code, message, { outcome: 'not_sent' });
  }
}
