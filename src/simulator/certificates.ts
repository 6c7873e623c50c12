import { generateKeyPair, randomBytes } from 'node:crypto';
import { promisify, types } from 'node:util';
import type * as Forge from 'node-forge';
import { checkKeys } from './arguments';
import type { IssueCertificateOptions } from './types';

interface KeyPair {
  publicKey: string;
  privateKey: string;
}

export interface Certificates {
  ca: string;
  server: { cert: string; key: string };
  client: { cert: string; key: string };
  /** Another client certificate, followed by its key. A refused one comes from an authority that the server does not know. */
  issueClient(expiresAt: Date, isRefused: boolean): string;
}

const AUTHORITY = 'VIP simulator authority (for tests only)';
const UNKNOWN_AUTHORITY = 'An authority that the VIP simulator does not know';
const DNS_NAME = 2;
const IP_ADDRESS = 7;

let shared: Promise<Certificates> | undefined;

/** One set per process, since RSA keys are slow to make. */
export function certificates(): Promise<Certificates> {
  return (shared ??= makeCertificates());
}

/** A year later than the first certificate, so that a renewal shows in `certificateExpiresAt`. */
const RENEWED_UNTIL = new Date('2100-01-01T00:00:00Z');

export async function issueCertificate(options: IssueCertificateOptions = {}): Promise<string> {
  checkKeys('issueCertificate()', options, ['expiresAt', 'refused']);
  const { expiresAt = RENEWED_UNTIL, refused = false } = options;
  if (!types.isDate(expiresAt) || Number.isNaN(expiresAt.getTime()))
    throw new TypeError('expiresAt must be a valid Date.');
  return (await certificates()).issueClient(expiresAt, refused);
}

function makeKeyPair(): Promise<KeyPair> {
  return promisify(generateKeyPair)('rsa', {
    modulusLength: 2048,
    publicKeyEncoding: { type: 'spki', format: 'pem' },
    privateKeyEncoding: { type: 'pkcs8', format: 'pem' },
  });
}

async function makeCertificates(): Promise<Certificates> {
  const keys = Promise.all([makeKeyPair(), makeKeyPair(), makeKeyPair()]);
  const { pki, md } = require('node-forge') as typeof Forge;
  const [authority, server, client] = await keys;
  const signingKey = pki.privateKeyFromPem(authority.privateKey);
  const keyIdentifier = pki.getPublicKeyFingerprint(pki.publicKeyFromPem(authority.publicKey)).getBytes();

  function issue(
    name: string,
    { publicKey }: KeyPair,
    extensions: object[],
    { expiresAt = new Date('2099-01-01T00:00:00Z'), issuer = AUTHORITY } = {},
  ): string {
    const certificate = pki.createCertificate();
    certificate.publicKey = pki.publicKeyFromPem(publicKey);
    certificate.serialNumber = `01${randomBytes(8).toString('hex')}`;
    // Fixed dates: a test may have faked the clock by now.
    certificate.validity.notBefore = new Date('2000-01-01T00:00:00Z');
    certificate.validity.notAfter = expiresAt;
    certificate.setSubject([{ name: 'commonName', value: name }]);
    certificate.setIssuer([{ name: 'commonName', value: issuer }]);
    certificate.setExtensions([
      { name: 'subjectKeyIdentifier' },
      { name: 'authorityKeyIdentifier', keyIdentifier },
      ...extensions,
    ]);
    certificate.sign(signingKey, md.sha256.create());
    return pki.certificateToPem(certificate).replaceAll('\r\n', '\n');
  }

  const ca = issue(AUTHORITY, authority, [
    { name: 'basicConstraints', cA: true, critical: true },
    { name: 'keyUsage', keyCertSign: true, critical: true },
  ]);
  const serverCert = issue('localhost', server, [
    { name: 'extKeyUsage', serverAuth: true },
    {
      name: 'subjectAltName',
      altNames: [
        { type: DNS_NAME, value: 'localhost' },
        { type: IP_ADDRESS, ip: '127.0.0.1' },
      ],
    },
  ]);
  const forClients = [{ name: 'extKeyUsage', clientAuth: true }];
  const clientCert = issue('VIP simulator client', client, forClients);
  return {
    ca,
    server: { cert: serverCert, key: server.privateKey },
    client: { cert: clientCert, key: client.privateKey },
    issueClient(expiresAt, isRefused) {
      const issuer = isRefused ? UNKNOWN_AUTHORITY : AUTHORITY;
      return issue('VIP simulator client', client, forClients, { expiresAt, issuer }) + client.privateKey;
    },
  };
}
