import type { IncomingMessage, ServerResponse } from 'node:http';
import { TLSSocket } from 'node:tls';
import type { Failure, Faults, Plan } from './faults';
import { readBody } from './http';
import { OPERATIONS } from './operations';
import { Refusal } from './refusal';
import type { Account } from './service/account';
import type { LoggedCall, OperationName } from './types';
import {
  envelope,
  openEnvelope,
  SOAP_11,
  soapVersionOf,
  writeReply,
  writeSoapFault,
  type Answer,
  type SoapVersion,
} from './wire/envelope';
import { Fields } from './wire/fields';
import { checkRequest } from './wire/requests';
import {
  checkUserServicesRequest,
  inUserServicesTerms,
  isUserServicesPath,
  USER_SERVICES_NAMESPACE,
  userServicesReply,
} from './wire/user-services';

const MAX_REQUEST_BYTES = 64 * 1024;
const MAX_REQUEST_ID_LENGTH = 40;
const PROXY_PAGE =
  '<html><head><title>502 Bad Gateway</title></head><body><h1>Bad Gateway</h1><hr></body></html>';

interface Exchange {
  call: LoggedCall;
  soap: SoapVersion;
  res: ServerResponse;
}

/** The HTTPS side of the service: takes a request through its checks, its faults and its operation. */
export class Endpoint {
  private readonly paused = new Set<ServerResponse>();

  constructor(
    private readonly account: Account,
    private readonly faults: Faults,
  ) {}

  async handle(req: IncomingMessage, res: ServerResponse): Promise<void> {
    const body = await readBody(req, MAX_REQUEST_BYTES);
    const { account } = this;
    const call: LoggedCall = {
      operation: '',
      path: req.url ?? '',
      requestId: undefined,
      credentialIds: [],
      fields: {},
      request: body ?? '',
      at: account.clock.now(),
    };
    account.append(account.calls, call);
    const exchange = { call, res, soap: soapVersionOf(req.headers['content-type']) ?? SOAP_11 };

    const admitted = orRefusal(() => admit(req, body, call));
    if ('reasonCode' in admitted) reply(exchange, admitted);
    else await this.serve(exchange, admitted.operation, admitted.fields);
  }

  /** Drops the calls that a delay or a hold has stopped, so that none takes effect later. */
  dropPaused(): void {
    for (const res of this.paused) res.destroy();
    this.paused.clear();
  }

  private async serve(exchange: Exchange, operation: OperationName, fields: Fields): Promise<void> {
    const plan = this.faults.planFor(operation, this.account.settings.assume);
    const { failure } = plan;
    if (!(await this.pause(exchange, plan, 'before'))) return;

    let answer: Answer = { reasonCode: '0000' };
    if (failure?.when !== 'before') {
      answer = orRefusal(() => ({
        reasonCode: operation === 'AuthenticateCredentials' ? '6040' : '0000',
        content: OPERATIONS[operation](fields, this.account),
      }));
      exchange.call.reasonCode = answer.reasonCode;
    }

    if (!(await this.pause(exchange, plan, 'after'))) return;
    if (failure) injectFault(exchange, failure.effect, answer);
    else reply(exchange, answer);
  }

  /** Resolves to whether the call goes on. As at VIP, a call goes on even if its client has disconnected. */
  private async pause({ call, res }: Exchange, plan: Plan, moment: 'before' | 'after'): Promise<boolean> {
    const pauses = plan.pauses.filter(({ when }) => when === moment);
    if (pauses.length === 0) return true;
    this.paused.add(res);
    await Promise.all(pauses.map(({ effect }) => effect.wait(call)));
    return this.paused.delete(res);
  }
}

function orRefusal<T>(attempt: () => T): T | Answer {
  try {
    return attempt();
  } catch (error) {
    if (error instanceof Refusal) return { reasonCode: error.reasonCode, detail: error.detail };
    throw error;
  }
}

/** Checks the certificate, the method and the schema, and logs whatever of the request could be read. */
function admit(
  req: IncomingMessage,
  body: string | undefined,
  call: LoggedCall,
): { operation: OperationName; fields: Fields } {
  if (!(req.socket instanceof TLSSocket && req.socket.authorized)) throw new Refusal('4e02');
  const soap = soapVersionOf(req.headers['content-type']);
  if (req.method !== 'POST' || !soap) throw new Refusal('4e00', 'POST text/xml or application/soap+xml.');
  if (body === undefined) throw new Refusal('4e00', `A request has ${MAX_REQUEST_BYTES} bytes at most.`);

  const isUserServices = isUserServicesPath(call.path);
  const request = openEnvelope(body, soap, isUserServices ? USER_SERVICES_NAMESPACE : undefined);
  const fields = new Fields(request);
  const requestId = isUserServices ? fields.optional('requestId') : request.attributes.get('Id');
  Object.assign(call, fields.forLog(), {
    operation: isUserServices ? request.name.replace(/Request$/, '') : request.name,
  });
  if (requestId !== undefined && requestId.length <= MAX_REQUEST_ID_LENGTH) call.requestId = requestId;
  const check = isUserServices ? checkUserServicesRequest : checkRequest;
  return { operation: check(request, call.path), fields };
}

function send({ call, res }: Exchange, status: number, contentType: string, body: string): void {
  call.reply = body;
  res.writeHead(status, {
    'Content-Type': `${contentType}; charset=utf-8`,
    'Content-Length': Buffer.byteLength(body),
  });
  res.end(body);
}

const write = ({ call, soap }: Exchange, answer: Answer): string =>
  isUserServicesPath(call.path)
    ? envelope(soap, userServicesReply(call.operation, call.requestId, answer))
    : writeReply(soap, call.operation, call.requestId, answer);

function reply(exchange: Exchange, given: Answer): void {
  const { call, soap } = exchange;
  const answer = isUserServicesPath(call.path) ? inUserServicesTerms(given) : given;
  call.reasonCode = answer.reasonCode;
  send(exchange, 200, soap.contentType, write(exchange, answer));
}

function injectFault(exchange: Exchange, { kind, detail }: Failure, answer: Answer): void {
  const { call, soap, res } = exchange;
  call.fault = kind;
  switch (kind) {
    case 'hang':
      break;
    case 'reset':
      res.destroy();
      break;
    case 'garbage':
      send(exchange, 502, 'text/html', PROXY_PAGE);
      break;
    case 'truncated': {
      const whole = write(exchange, answer);
      send(exchange, 200, soap.contentType, whole.slice(0, whole.search(/<\/status>/i)));
      break;
    }
    case 'soap_fault':
      send(exchange, 500, soap.contentType, writeSoapFault(soap));
      break;
    default:
      reply(exchange, { reasonCode: kind === 'secondary' ? '4e15' : kind, detail });
  }
}
