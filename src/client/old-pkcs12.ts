import type * as Forge from 'node-forge';
import { toPem } from './pem';

/** The key and certificates, in PEM, of a PKCS#12 file that uses RC2, which OpenSSL 3 has dropped. */
export function oldPkcs12ToPem(file: Buffer, passphrase: string): string {
  const { asn1, pkcs12, pki } = require('node-forge') as typeof Forge;
  const pem = (label: string, value: Forge.asn1.Asn1): string =>
    toPem(label, Buffer.from(asn1.toDer(value).getBytes(), 'binary').toString('base64'));

  const { safeContents } = pkcs12.pkcs12FromAsn1(asn1.fromDer(file.toString('binary')), passphrase);
  return safeContents
    .flatMap(({ safeBags }) => safeBags)
    .map((bag) => {
      if (bag.key) return pki.privateKeyToPem(bag.key);
      if (bag.cert) return pki.certificateToPem(bag.cert);
      // Forge understands only RSA, and leaves anything else as it found it.
      return pem(bag.type === pki.oids.certBag ? 'CERTIFICATE' : 'PRIVATE KEY', bag.asn1);
    })
    .join('');
}
