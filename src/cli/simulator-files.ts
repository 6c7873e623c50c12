import { mkdir, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { VARIABLES } from '../client/environment';
import type { Simulator } from '../simulator';

/** The paths of what the `simulator` command writes. */
export interface Files {
  certificate: string;
  ca: string;
  envFile: string;
  renewedCertificate: string;
  refusedCertificate: string;
}

/** Node's env files have no escapes, so a value needs a kind of quote that it does not hold. */
function quoteForEnvFile(value: string): string {
  // Between double quotes, Node would read the \n of C:\new as a line break.
  const quotes = value.includes('\\n') ? ["'", '`'] : ["'", '`', '"'];
  const quote = quotes.find((each) => !value.includes(each));
  if (quote) return quote + value + quote;
  if (!/[#\n]/.test(value)) return value;
  throw new Error('An env file cannot hold a path with # and every kind of quote. Choose another --out.');
}

/** `VIP_URL` serves pushes too. The empty passphrase replaces one from an earlier `--env-file`. */
const envFileFor = (url: string, { certificate, ca }: Files): string =>
  [
    [VARIABLES.url, url],
    [VARIABLES.certificate, certificate],
    [VARIABLES.ca, ca],
    [VARIABLES.passphrase, ''],
  ]
    .map(([name = '', value = '']) => `${name}=${quoteForEnvFile(value)}\n`)
    .join('');

export async function writeFiles(sim: Simulator, folder: string): Promise<Files> {
  const { url, certificate, key, ca } = sim.clientOptions;
  const files = {
    certificate: join(folder, 'client.pem'),
    ca: join(folder, 'ca.pem'),
    envFile: join(folder, 'vip.env'),
    renewedCertificate: join(folder, 'renewed.pem'),
    refusedCertificate: join(folder, 'refused.pem'),
  };
  const settings = envFileFor(url, files);
  const ownerOnly = { mode: 0o600 };
  try {
    await mkdir(folder, { recursive: true });
    await writeFile(files.certificate, certificate + key, ownerOnly);
    await writeFile(files.renewedCertificate, await sim.issueCertificate(), ownerOnly);
    await writeFile(files.refusedCertificate, await sim.issueCertificate({ refused: true }), ownerOnly);
    await writeFile(files.ca, ca);
    await writeFile(files.envFile, settings);
  } catch (cause) {
    const { code = 'unknown error' } = cause as NodeJS.ErrnoException;
    throw new Error(`Cannot write the certificates to ${folder} (${code}). Choose another --out.`, { cause });
  }
  return files;
}
