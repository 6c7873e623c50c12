import type * as Forge from 'node-forge';

export interface PemBlock {
  /** Such as `CERTIFICATE` or `RSA PRIVATE KEY`. */
  label: string;
  /** The block, laid out as OpenSSL wants it. */
  pem: string;
  isEncrypted: boolean;
}

const BLOCK = /-----BEGIN ([A-Z\d ]+)-----([\s\S]*?)-----END \1-----/g;
const OLD_STYLE_HEADERS = /Proc-Type:\s*4,ENCRYPTED\s+DEK-Info:\s*(\S+)/;

/** A file's text. Windows PowerShell writes UTF-16 when output is redirected. */
export function textOf(content: string | Uint8Array): string {
  if (typeof content === 'string') return content;
  return Buffer.from(content).toString(content[0] === 0xff && content[1] === 0xfe ? 'utf16le' : 'utf8');
}

export function toPem(label: string, base64: string, headers = ''): string {
  return `-----BEGIN ${label}-----\n${headers}${base64.replace(/.{1,64}/g, '$&\n')}-----END ${label}-----\n`;
}

/** The PEM blocks in a text, whatever surrounds them and whatever has become of their line breaks. */
export function pemBlocks(content: string | Uint8Array): PemBlock[] {
  const text = textOf(content).replace(/\\+[rn]/g, '\n');
  return [...text.matchAll(BLOCK)].map(([, label = '', body = '']) => {
    const cipher = OLD_STYLE_HEADERS.exec(body)?.[1];
    const headers = cipher ? `Proc-Type: 4,ENCRYPTED\nDEK-Info: ${cipher}\n\n` : '';
    const base64 = body.replace(OLD_STYLE_HEADERS, '').replace(/\s/g, '');
    return {
      label,
      pem: toPem(label, base64, headers),
      isEncrypted: Boolean(cipher) || label.startsWith('ENCRYPTED'),
    };
  });
}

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
