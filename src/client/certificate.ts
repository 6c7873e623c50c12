import { createPrivateKey, X509Certificate, type KeyObject } from 'node:crypto';
import { Socket } from 'node:net';
import { createSecureContext, TLSSocket, type SecureContext } from 'node:tls';
import { VipError, type VipErrorCode } from '../errors/vip-error';
import type { CertificateOptions } from './options';
import { oldPkcs12ToPem, pemBlocks, textOf, toPem, type PemBlock } from './pem';

export interface Identity {
  secureContext: SecureContext;
  expiresAt: Date;
}

interface Opened {
  secureContext: SecureContext;
  certificate: X509Certificate;
}

type Authorities = string[] | undefined;

const DER_SEQUENCE = 0x30;
/** Allows for a new certificate from a machine whose clock is ahead of ours. */
const CLOCK_SLACK_MS = 60 * 60 * 1000;
const DOWNLOAD_AGAIN = 'Download it again from VIP Manager, as PEM or PKCS#12.';

/** Leaves out the `cause`, because Node's errors can quote the value that they refuse. */
function refuse(message: string, code: VipErrorCode = 'invalid_certificate'): never {
  throw new VipError(code, message, { outcome: 'not_sent' });
}

function refusePassphrase(passphrase: string | undefined, what: string): never {
  const problem = passphrase
    ? `The passphrase does not open ${what}`
    : `A passphrase is needed to open ${what}`;
  refuse(
    `${problem}. Set "passphrase" to the password chosen when it was downloaded from VIP Manager.`,
    'wrong_passphrase',
  );
}

function refuseUnreadable(option: 'certificate' | 'key', content: string | Buffer): never {
  const text = textOf(content);
  if (text.includes('-----BEGIN')) {
    refuse(
      `The PEM in "${option}" is cut short or holds no ${option}. Pass the whole file, with its BEGIN and END lines.`,
    );
  }
  if (typeof content === 'string' && text.startsWith('0') && /[\0\ufffd]/.test(text)) {
    refuse(`"${option}" is a binary file that was read as text. Call readFileSync without an encoding.`);
  }
  if (/^[^\0\n]{0,500}(\.\w{2,4}|[/\\][\w.-]+)$/.test(text.trim())) {
    refuse(`"${option}" looks like a file's path, but must be its content. Pass readFileSync(path).`);
  }
  refuse(
    option === 'key'
      ? '"key" holds no private key in PEM.'
      : `"certificate" is neither PEM nor PKCS#12. ${DOWNLOAD_AGAIN}`,
  );
}

const isKey = ({ label }: PemBlock): boolean => label.endsWith('PRIVATE KEY');
const isCertificate = ({ label }: PemBlock): boolean => label === 'CERTIFICATE';

function readCertificate(content: string | Buffer): X509Certificate | undefined {
  try {
    return new X509Certificate(content);
  } catch {
    return undefined;
  }
}

function openKey({ pem, isEncrypted }: PemBlock, passphrase: string | undefined): KeyObject {
  try {
    return createPrivateKey({ key: pem, passphrase: passphrase ?? '' });
  } catch (error) {
    if (!isEncrypted) refuse(`The private key is damaged. ${DOWNLOAD_AGAIN}`);
    if ((error as NodeJS.ErrnoException).code === 'ERR_OSSL_EVP_UNSUPPORTED') {
      refuse(
        'The private key is encrypted with a cipher that Node has dropped. Encrypt it anew: openssl pkey -provider legacy -provider default -aes256',
      );
    }
    return refusePassphrase(passphrase, 'the private key');
  }
}

function openPem(
  blocks: PemBlock[],
  { key, passphrase }: Omit<CertificateOptions, 'certificate'>,
  ca: Authorities,
): Opened {
  const chain = blocks
    .filter(isCertificate)
    .map(({ pem }) => readCertificate(pem) ?? refuse(`The certificate is damaged. ${DOWNLOAD_AGAIN}`));
  if (chain.length === 0) {
    refuse(
      '"certificate" holds no certificate. If it is the private key alone, pass it as "key", beside the certificate.',
    );
  }
  const keyBlock = key?.length
    ? (pemBlocks(key).find(isKey) ?? refuseUnreadable('key', key))
    : blocks.find(isKey);
  if (!keyBlock)
    refuse('"certificate" holds no private key. Pass the file that has both, or pass the key as "key".');

  const privateKey = openKey(keyBlock, passphrase);
  const certificate =
    chain.find((candidate) => candidate.checkPrivateKey(privateKey)) ??
    refuse('The private key does not match the certificate. Use the two that were downloaded together.');
  // TLS wants our own certificate first, and files hold them in any order.
  const cert = [certificate, ...chain.filter((other) => other !== certificate)].join('');
  try {
    const secureContext = createSecureContext({
      cert,
      key: privateKey.export({ type: 'pkcs8', format: 'pem' }),
      ca,
    });
    return { secureContext, certificate };
  } catch (error) {
    const { code = 'no reason given' } = error as NodeJS.ErrnoException;
    return refuse(`TLS cannot use this certificate (${code}). Get a new one from VIP Manager.`);
  }
}

/** Node opens PKCS#12 only into a context, and shows a context's certificate only through a socket. */
function certificateOf(secureContext: SecureContext): X509Certificate | undefined {
  const socket = new TLSSocket(new Socket(), { secureContext });
  const certificate = socket.getX509Certificate();
  socket.destroy();
  return certificate;
}

function openPkcs12(pfx: Buffer, passphrase: string | undefined, ca: Authorities): Opened {
  try {
    const secureContext = createSecureContext({ pfx, passphrase, ca });
    const certificate = certificateOf(secureContext);
    if (certificate) return { secureContext, certificate };
  } catch (error) {
    if (/mac verify failure/i.test((error as Error).message))
      refusePassphrase(passphrase, 'the PKCS#12 file');
  }
  let pem: string;
  try {
    pem = oldPkcs12ToPem(pfx, passphrase ?? '');
  } catch {
    refuse(`"certificate" is a damaged PKCS#12 file, or some other binary file. ${DOWNLOAD_AGAIN}`);
  }
  return openPem(pemBlocks(pem), {}, ca);
}

/** The bytes of a binary certificate file, which an environment variable carries as base64. */
function binaryOf(content: string | Buffer): Buffer | undefined {
  const text = textOf(content).trim();
  if (/^MI[A-Za-z\d+/\s]{200,}={0,2}$/.test(text)) return Buffer.from(text, 'base64');
  return typeof content !== 'string' && content[0] === DER_SEQUENCE ? Buffer.from(content) : undefined;
}

function open(options: CertificateOptions, ca: Authorities): Opened {
  const blocks = pemBlocks(options.certificate);
  if (blocks.length > 0) return openPem(blocks, options, ca);

  const binary = binaryOf(options.certificate) ?? refuseUnreadable('certificate', options.certificate);
  if (!readCertificate(binary)) return openPkcs12(binary, options.passphrase, ca);
  return openPem(pemBlocks(toPem('CERTIFICATE', binary.toString('base64'))), options, ca);
}

/** Opens the client certificate, once for all connections, or says what is wrong with it. */
export function loadIdentity(options: CertificateOptions, ca: Authorities): Identity {
  const { secureContext, certificate } = open(options, ca);
  const validFrom = new Date(certificate.validFrom);
  const expiresAt = new Date(certificate.validTo);
  if (expiresAt.getTime() <= Date.now()) {
    refuse(
      `The certificate expired at ${expiresAt.toISOString()}. Get a new one from VIP Manager.`,
      'certificate_expired',
    );
  }
  if (validFrom.getTime() > Date.now() + CLOCK_SLACK_MS) {
    refuse(`The certificate is not valid until ${validFrom.toISOString()}. Check this machine's clock.`);
  }
  return { secureContext, expiresAt };
}
