import { writeRequest } from '../soap/request';
import { loadWsdl } from '../soap/wsdl';
import type { Protocol } from './caller';
import { requireYes } from './verdict';

const PROTOCOL_VERSION = '3.1';

/** VIP's main service, which checks codes and manages credentials. */
export const vipServices: Protocol = {
  prepare: loadWsdl,
  async write({ operation, requestId, content }, accountId, soapVersion) {
    const wsdl = await loadWsdl();
    const request = {
      $attributes: { Version: PROTOCOL_VERSION, Id: requestId },
      AuthorizerAccountId: accountId,
      ...content,
    };
    return { path: wsdl.pathOf(operation), body: writeRequest(wsdl, soapVersion, operation, request) };
  },
  requireYes,
};
