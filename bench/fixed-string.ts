import { Agent, request } from 'node:https';
import { createSecureContext } from 'node:tls';

/** How to reach VIP. */
export interface Connection {
  url: string;
  certificate: string;
  key: string;
  ca: string;
}

export interface Login {
  credential: string;
  code: string;
}

/** One way of calling Validate. It rejects unless the answer is yes. */
export interface Validator {
  validate(login: Login): Promise<unknown>;
  close(): void;
}

/** The baselines get the best agent that Node offers: kept alive, with the key parsed only once. */
function agentFor({ certificate, key, ca }: Connection): Agent {
  return new Agent({ keepAlive: true, secureContext: createSecureContext({ cert: certificate, key, ca }) });
}

/** The least that a call to VIP can cost: nothing is escaped, checked or parsed. */
export function fixedStringClient(connection: Connection): Validator {
  const agent = agentFor(connection);
  let calls = 0;
  const bodyOf = ({ credential, code }: Login): string =>
    '<Envelope xmlns="http://schemas.xmlsoap.org/soap/envelope/"><Body>' +
    `<Validate xmlns="https://schemas.vip.symantec.com/2006/08/vipservice" Version="3.1" Id="BENCH${calls++}">` +
    `<TokenId>${credential}</TokenId><OTP>${code}</OTP></Validate></Body></Envelope>`;
  const { hostname, port } = new URL(connection.url);
  const headers = { 'Content-Type': 'text/xml; charset=utf-8', SOAPAction: '""' };
  const options = { agent, hostname, port, path: '/val/soap', method: 'POST', headers };
  return {
    validate: (login) =>
      new Promise<void>((resolve, reject) => {
        const outgoing = request(options, (response) => {
          let reply = '';
          response.on('data', (chunk: Buffer) => (reply += chunk.toString()));
          response.on('end', () => {
            if (reply.includes('>0000<')) resolve();
            else reject(new Error('The service refused the fixed string.'));
          });
        });
        outgoing.on('error', reject).end(bodyOf(login));
      }),
    close: () => agent.destroy(),
  };
}
