import type * as Soap from 'soap';
import { packageFiles } from '../support/package-files';

/** One for each of VIP's two services. */
export type WsdlFile = 'wsdl/vip.wsdl' | 'wsdl/user-services.wsdl';

/** What a WSDL says about the request of one operation. */
export interface WsdlOperation {
  /** The path of the port that serves the operation, such as `/val/soap`. */
  path: string;
  /** Has the soap package lay out the request's element, with its children in the schema's order. */
  toXml(content: object): string;
}

/** A WSDL's operations, by name. */
type Wsdl = Map<string, WsdlOperation>;

/** The facts about a request's element that soap notes on a method's `input`. */
interface RequestElement {
  $name: string;
  $type: string;
  targetNSAlias: string;
  targetNamespace: string;
}

async function readWsdl(file: WsdlFile): Promise<Wsdl> {
  // Loaded here because soap is slow to load, and importing this package should not be.
  const { WSDL } = require('soap') as typeof Soap;
  const wsdl = new WSDL(packageFiles()[file], file, {});
  wsdl.options.attributesKey = '$attributes';
  await new Promise<void>((resolve, reject) => {
    wsdl.onReady((error: Error | undefined) => (error ? reject(error) : resolve()));
  });

  const operations: Wsdl = new Map();
  const ports = Object.values(wsdl.definitions.services).flatMap((service) => Object.values(service.ports));
  for (const { location, binding } of ports) {
    for (const [name, method] of Object.entries(binding.methods)) {
      const { $name, $type, targetNSAlias, targetNamespace } = method.input as unknown as RequestElement;
      operations.set(name, {
        path: new URL(location).pathname,
        toXml: (content) =>
          wsdl.objectToDocumentXML($name, content, targetNSAlias, targetNamespace, $type) as string,
      });
    }
  }
  return operations;
}

const loaded: Partial<Record<WsdlFile, Promise<Wsdl>>> = {};

/** Reads a WSDL, once for the process. */
export function loadWsdl(file: WsdlFile): Promise<Wsdl> {
  return (loaded[file] ??= readWsdl(file));
}
