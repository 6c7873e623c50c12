import type * as Soap from 'soap';
import { packageFiles } from '../support/package-files';

export const VIP_NAMESPACE = 'https://schemas.vip.symantec.com/2006/08/vipservice';

/** The little that we use of the soap package: the layout of requests, and what our WSDL says. */
export interface Wsdl {
  /** The path of the port that serves an operation, such as `/val/soap`. */
  pathOf(operation: string): string;
  toXml(operation: string, content: object): string;
}

const WSDL_FILE = 'wsdl/vip.wsdl';

function pathsByOperation(wsdl: Soap.WSDL): Map<string, string> {
  const ports = Object.values(wsdl.definitions.services).flatMap((service) => Object.values(service.ports));
  return new Map(
    ports.flatMap(({ location, binding }) =>
      Object.keys(binding.methods).map((operation) => [operation, new URL(location).pathname] as const),
    ),
  );
}

async function read(): Promise<Wsdl> {
  const { WSDL } = require('soap') as typeof Soap;
  const wsdl = new WSDL(packageFiles()[WSDL_FILE], WSDL_FILE, {});
  wsdl.options.attributesKey = '$attributes';
  await new Promise<void>((resolve, reject) => {
    wsdl.onReady((error: Error | undefined) => (error ? reject(error) : resolve()));
  });
  const paths = pathsByOperation(wsdl);
  return {
    pathOf(operation) {
      const path = paths.get(operation);
      if (path === undefined) throw new Error(`${operation} is missing from the WSDL.`);
      return path;
    },
    toXml: (operation, content) =>
      wsdl.objectToDocumentXML(operation, content, 'tns', VIP_NAMESPACE, `${operation}Type`) as string,
  };
}

let loading: Promise<Wsdl> | undefined;

/** Reads the WSDL, once for the process. */
export function loadWsdl(): Promise<Wsdl> {
  return (loading ??= read());
}
