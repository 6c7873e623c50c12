import { Agent, request } from 'node:https';
import { afterAll, beforeAll, beforeEach } from 'vitest';
import { startSimulator, type Simulator, type SimulatorOptions } from '../../src/simulator';

export const NAMESPACE = 'https://schemas.vip.symantec.com/2006/08/vipservice';
const USER_SERVICES_NAMESPACE = 'https://schemas.symantec.com/vip/2011/04/vipuserservices';
export const SOAP_11 = 'http://schemas.xmlsoap.org/soap/envelope/';
export const SOAP_12 = 'http://www.w3.org/2003/05/soap-envelope';
export const NUMBER = '12025550100';
export const MINUTE = 60_000;
export const DAY = 24 * 60 * MINUTE;

function pathOf(operation: string) {
  if (/^(Validate|Synchronize|SendOTP)/.test(operation)) return '/val/soap';
  if (/^(GetServerTime|Register)/.test(operation)) return '/prov/soap';
  return operation.includes('Txn') ? '/txn/soap' : '/mgmt/soap';
}

/** Elements in key order. A list repeats its element, and a key may carry attributes. */
function xml(fields: object): string {
  return Object.entries(fields)
    .flatMap(([tag, value]) => [value].flat().map((each) => [tag, each]))
    .filter(([, value]) => value !== undefined)
    .map(([tag, value]) => `<${tag}>${typeof value === 'object' ? xml(value) : value}</${tag.split(' ')[0]}>`)
    .join('');
}

export function envelope(operation: string, fields: object = {}, attributes = 'Version="3.1" Id="r1"') {
  const body = `<${operation} xmlns="${NAMESPACE}" ${attributes}>${xml(fields)}</${operation}>`;
  return `<e:Envelope xmlns:e="${SOAP_11}"><e:Body>${body}</e:Body></e:Envelope>`;
}

/** A request to VIP User Services, with the path that serves it. */
export function userServicesRequest(operation: string, fields: object) {
  const name = `${operation}Request`;
  const body = `<${name} xmlns="${USER_SERVICES_NAMESPACE}">${xml({ requestId: 'r_0001', ...fields })}</${name}>`;
  return {
    path: `/vipuserservices/${operation.startsWith('Authenticate') ? 'Authentication' : 'Query'}Service_1_10`,
    body: `<e:Envelope xmlns:e="${SOAP_11}"><e:Body>${body}</e:Body></e:Envelope>`,
  };
}

export const sms = (number = NUMBER) => ({ 'TokenId type="SMS"': number });

export interface Reply {
  status: number;
  contentType: string;
  body: string;
  code: string | undefined;
  field(name: string): string | undefined;
}

/** Speaks to the simulator in hand-written XML, so that these tests do not lean on VipClient. */
export class RawClient {
  private agent: Agent;

  constructor(
    private options: Simulator['clientOptions'],
    tls: object = {},
  ) {
    const { certificate: cert, key, ca } = options;
    this.agent = new Agent({ cert, key, ca, keepAlive: true, ...tls });
  }

  post(path: string, body: string, { contentType = 'text/xml', ...more }: any = {}) {
    return new Promise<Reply>((resolve, reject) => {
      const options = {
        method: 'POST',
        agent: this.agent,
        headers: { 'Content-Type': contentType },
        ...more,
      };
      request(this.options.url + path, options, async (res) => {
        const text = Buffer.concat(await res.toArray()).toString();
        const field = (name: string) => new RegExp(`<${name}(?: [^>]*)?>([^<]*)<`).exec(text)?.[1];
        resolve({
          status: res.statusCode!,
          contentType: res.headers['content-type']!,
          body: text,
          code: (field('ReasonCode') ?? field('status'))?.toLowerCase(),
          field,
        });
      })
        .on('error', reject)
        .end(body);
    });
  }

  call(operation: string, fields: object = {}, options: object = {}) {
    return this.post(pathOf(operation), envelope(operation, fields), options);
  }

  callUserServices(operation: string, fields: object) {
    const { path, body } = userServicesRequest(operation, fields);
    return this.post(path, body);
  }

  /** Only the reason code. */
  async code(operation: string, fields: object = {}) {
    return (await this.call(operation, fields)).code;
  }

  close() {
    this.agent.destroy();
  }
}

/** One simulator for a test file, reset before each test. */
export function useSimulator(ready: (sim: Simulator, raw: RawClient) => void, options?: SimulatorOptions) {
  let sim: Simulator;
  let raw: RawClient;
  beforeAll(async () => {
    sim = await startSimulator(options);
    raw = new RawClient(sim.clientOptions);
    ready(sim, raw);
  });
  beforeEach(() => sim.reset());
  afterAll(async () => {
    raw.close();
    await sim.close();
  });
}

/** With this secret, the codes are those of RFC 4226, and none near the start is `WRONG`. */
export const RFC_SECRET = Buffer.from('12345678901234567890').toString('hex');
export const WRONG = '000000';

/** A code that is surely not this one. */
export const otherThan = (code: string) => (code === WRONG ? '000001' : WRONG);
