import { Agent, request } from 'node:https';
import { join } from 'node:path';
import { createSecureContext } from 'node:tls';
import { createClientAsync } from 'soap';
import { built } from './built';

/** What it takes to make calls that succeed. */
export interface Service {
  clientOptions: { url: string; certificate: string; key: string; ca: string };
  credential: string;
  code: string;
}

/** One way of calling Validate. It rejects unless the answer is yes. */
export interface Contender {
  validate(): Promise<unknown>;
  close(): void;
}

type SoapMethod = (args: object, options: object) => Promise<[{ Status: { ReasonCode: string } }]>;

/** The baselines get the best agent that Node offers: kept alive, with the key parsed only once. */
function agentFor({ clientOptions: { certificate, key, ca } }: Service): Agent {
  return new Agent({ keepAlive: true, secureContext: createSecureContext({ cert: certificate, key, ca }) });
}

export function vipClient({ clientOptions, credential, code }: Service): Contender {
  const client = new built.VipClient(clientOptions);
  return { validate: () => client.validate({ credential, code }), close: () => client.close() };
}

export async function plainSoap(service: Service): Promise<Contender> {
  const httpsAgent = agentFor(service);
  const client = await createClientAsync(join(__dirname, '..', 'wsdl', 'vip.wsdl'), {
    endpoint: `${service.clientOptions.url}/val/soap`,
  });
  const validateAsync = client.ValidateAsync as SoapMethod;
  const args = {
    attributes: { Version: '3.1', Id: 'BENCH' },
    TokenId: service.credential,
    OTP: service.code,
  };
  return {
    async validate() {
      const [reply] = await validateAsync(args, { httpsAgent, proxy: false, forever: true });
      if (reply.Status.ReasonCode !== '0000') throw new Error('The service refused the soap package.');
    },
    close: () => httpsAgent.destroy(),
  };
}

/** The floor: nothing is built, checked or parsed. */
export function fixedString(service: Service): Contender {
  const agent = agentFor(service);
  const body =
    '<Envelope xmlns="http://schemas.xmlsoap.org/soap/envelope/"><Body>' +
    '<Validate xmlns="https://schemas.vip.symantec.com/2006/08/vipservice" Version="3.1" Id="BENCH">' +
    `<TokenId>${service.credential}</TokenId><OTP>${service.code}</OTP></Validate></Body></Envelope>`;
  const { hostname, port } = new URL(service.clientOptions.url);
  const headers = {
    'Content-Type': 'text/xml; charset=utf-8',
    SOAPAction: '""',
    'Content-Length': body.length,
  };
  const options = { agent, hostname, port, path: '/val/soap', method: 'POST', headers };
  return {
    validate: () =>
      new Promise<void>((resolve, reject) => {
        const outgoing = request(options, (response) => {
          let reply = '';
          response.on('data', (chunk: Buffer) => (reply += chunk.toString()));
          response.on('end', () => {
            if (reply.includes('>0000<')) resolve();
            else reject(new Error('The service refused the fixed string.'));
          });
        });
        outgoing.on('error', reject).end(body);
      }),
    close: () => agent.destroy(),
  };
}
