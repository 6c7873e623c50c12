import { Agent, request } from 'node:https';
import { join } from 'node:path';
import { createSecureContext } from 'node:tls';
import { createClientAsync } from 'soap';
import { built } from './built';

interface Login {
  credential: string;
  code: string;
}

/** What it takes to make calls that succeed. */
export interface Service {
  clientOptions: { url: string; certificate: string; key: string; ca: string };
  logins: Login[];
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

/** Goes round the logins, and numbers each call, so that no request or reply repeats an earlier one. */
function callsOf({ logins }: Service): () => Login & { id: string } {
  let calls = 0;
  return () => ({ ...(logins[calls % logins.length] as Login), id: `BENCH${calls++}` });
}

export function vipClient(service: Service): Contender {
  const client = new built.VipClient(service.clientOptions);
  const nextCall = callsOf(service);
  return {
    validate() {
      const { credential, code } = nextCall();
      return client.validate({ credential, code });
    },
    close: () => client.close(),
  };
}

export async function plainSoap(service: Service): Promise<Contender> {
  const httpsAgent = agentFor(service);
  const client = await createClientAsync(join(__dirname, '..', 'wsdl', 'vip.wsdl'), {
    endpoint: `${service.clientOptions.url}/val/soap`,
  });
  const validateAsync = client.ValidateAsync as SoapMethod;
  const nextCall = callsOf(service);
  return {
    async validate() {
      const { id, credential, code } = nextCall();
      const args = { attributes: { Version: '3.1', Id: id }, TokenId: credential, OTP: code };
      const [reply] = await validateAsync(args, { httpsAgent, proxy: false, forever: true });
      if (reply.Status.ReasonCode !== '0000') throw new Error('The service refused the soap package.');
    },
    close: () => httpsAgent.destroy(),
  };
}

/** The floor: nothing is escaped, checked or parsed. */
export function fixedString(service: Service): Contender {
  const agent = agentFor(service);
  const nextCall = callsOf(service);
  const bodyOf = ({ id, credential, code }: Login & { id: string }): string =>
    '<Envelope xmlns="http://schemas.xmlsoap.org/soap/envelope/"><Body>' +
    `<Validate xmlns="https://schemas.vip.symantec.com/2006/08/vipservice" Version="3.1" Id="${id}">` +
    `<TokenId>${credential}</TokenId><OTP>${code}</OTP></Validate></Body></Envelope>`;
  const { hostname, port } = new URL(service.clientOptions.url);
  const headers = {
    'Content-Type': 'text/xml; charset=utf-8',
    SOAPAction: '""',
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
        outgoing.on('error', reject).end(bodyOf(nextCall()));
      }),
    close: () => agent.destroy(),
  };
}
