import { execFile } from 'node:child_process';
import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { describe } from 'vitest';
import { NAMESPACE, SOAP_11, SOAP_12 } from '../simulator/raw-client';

const { VIP_SCHEMA_DIR } = process.env;

export const schemaFile = (name: string) => resolve(VIP_SCHEMA_DIR!, name);

/** The vendor's files are not ours to ship, so these suites run only where someone supplies them. */
export function describeWithSchema(name: string, suite: () => void) {
  if (!VIP_SCHEMA_DIR) {
    // The reporter drops console output from a file whose tests are all skipped.
    process.stderr.write(`SKIPPED: ${name}. Set VIP_SCHEMA_DIR to the folder with vip_auth.xsd to run it.\n`);
  }
  describe.skipIf(!VIP_SCHEMA_DIR)(name, suite);
}

const VIP_SERVICES = { namespace: NAMESPACE, file: 'vip_auth.xsd' };

export const USER_SERVICES = {
  namespace: 'https://schemas.symantec.com/vip/2011/04/vipuserservices',
  file: 'vipuserservices-1.8.xsd',
};

/** An envelope whose body must be one element that the vendor's schema declares. */
const envelopeSchema = (soapNamespace: string, { namespace, file }: typeof VIP_SERVICES) => `
  <schema xmlns="http://www.w3.org/2001/XMLSchema" targetNamespace="${soapNamespace}" elementFormDefault="qualified">
    <import namespace="${namespace}" schemaLocation="${pathToFileURL(schemaFile(file))}"/>
    <element name="Envelope"><complexType><sequence>
      <element name="Header" minOccurs="0"><complexType/></element>
      <element name="Body"><complexType><sequence>
        <any namespace="${namespace}" processContents="strict"/>
      </sequence></complexType></element>
    </sequence></complexType></element>
  </schema>`;

function xmllint(args: string[], cwd: string) {
  return new Promise<string>((done, fail) => {
    execFile('xmllint', args, { cwd, maxBuffer: 2 ** 26 }, (error, _stdout, report) => {
      if (error?.code === 'ENOENT') fail(new Error('These tests need xmllint: install libxml2-utils.'));
      else if (report.includes('failed to compile')) fail(new Error(`Check VIP_SCHEMA_DIR:\n${report}`));
      else done(report);
    });
  });
}

/** For each envelope, xmllint's complaint, or undefined where it said that the envelope is valid. */
export async function complaints(envelopes: string[], soapVersion = '1.1', schema = VIP_SERVICES) {
  const folder = await mkdtemp(join(tmpdir(), 'vip-conformance-'));
  try {
    const files = envelopes.map((_, index) => `${index}.xml`);
    await writeFile(
      join(folder, 'soap.xsd'),
      envelopeSchema(soapVersion === '1.1' ? SOAP_11 : SOAP_12, schema),
    );
    for (const [index, file] of files.entries()) await writeFile(join(folder, file), envelopes[index]);
    const lines = (await xmllint(['--noout', '--nonet', '--schema', 'soap.xsd', ...files], folder)).split(
      '\n',
    );
    const valid = new Set(lines);
    return files.map((file, index) =>
      valid.has(`${file} validates`)
        ? undefined
        : `${lines.find((line) => line.startsWith(file))}\n${envelopes[index]}`,
    );
  } finally {
    await rm(folder, { recursive: true });
  }
}
