import { generateKeyPairSync, randomBytes } from 'node:crypto';
import forge from 'node-forge';

export const DAY = 24 * 60 * 60 * 1000;

export function newKey(): string {
  const { privateKey } = generateKeyPairSync('rsa', { modulusLength: 2048 });
  return privateKey.export({ type: 'pkcs8', format: 'pem' }) as string;
}

const authorityKey = newKey();
const leafKey = newKey();

function sign(name: string, key: string, extensions: object[], from: number, until: number): string {
  const { n, e } = forge.pki.privateKeyFromPem(key);
  const certificate = forge.pki.createCertificate();
  certificate.publicKey = forge.pki.setRsaPublicKey(n, e);
  certificate.serialNumber = `01${randomBytes(8).toString('hex')}`;
  certificate.validity = { notBefore: new Date(from), notAfter: new Date(until) };
  certificate.setSubject([{ name: 'commonName', value: name }]);
  certificate.setIssuer([{ name: 'commonName', value: 'Test authority' }]);
  certificate.setExtensions(extensions);
  certificate.sign(forge.pki.privateKeyFromPem(authorityKey), forge.md.sha256.create());
  return forge.pki.certificateToPem(certificate).replaceAll('\r', '');
}

export const ca = sign(
  'Test authority',
  authorityKey,
  [{ name: 'basicConstraints', cA: true }],
  Date.now() - DAY,
  Date.now() + 999 * DAY,
);

/** A certificate that serves a client, or a server on 127.0.0.1. */
export function issue(name: string, { from = Date.now() - 9 * DAY, until = Date.now() + 365 * DAY } = {}) {
  const loopback = { name: 'subjectAltName', altNames: [{ type: 7, ip: '127.0.0.1' }] };
  return { certificate: sign(name, leafKey, [loopback], from, until), key: leafKey };
}
