import { generateKeyPair, randomBytes } from 'node:crypto';
import { promisify } from 'node:util';
import type * as Forge from 'node-forge';

interface KeyPair {
  publicKey: string;
  privateKey: string;
}

export interface Certificates {
  ca: string;
  server: { cert: string; key: string };
  client: { cert: string; key: string };
}

const AUTHORITY = 'VIP simulator authority (for tests only)';
const DNS_NAME = 2;
const IP_ADDRESS = 7;

let shared: Promise<Certificates> | undefined;

/** One set per process, since RSA keys are slow to make. */
export function certificates(): Promise<Certificates> {
  return (shared ??= makeCertificates());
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

  function issue(name: string, { publicKey }: KeyPair, extensions: object[]): string {
    const certificate = pki.createCertificate();
    certificate.publicKey = pki.publicKeyFromPem(publicKey);
    certificate.serialNumber = `01${randomBytes(8).toString('hex')}`;
    // Fixed dates: a test may have faked the clock by now.
    certificate.validity.notBefore = new Date('2000-01-01T00:00:00Z');
    certificate.validity.notAfter = new Date('2099-01-01T00:00:00Z');
    certificate.setSubject([{ name: 'commonName', value: name }]);
    certificate.setIssuer([{ name: 'commonName', value: AUTHORITY }]);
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
  const clientCert = issue('VIP simulator client', client, [{ name: 'extKeyUsage', clientAuth: true }]);
  return {
    ca,
    server: { cert: serverCert, key: server.privateKey },
    client: { cert: clientCert, key: client.privateKey },
  };
}
