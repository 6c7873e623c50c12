import { randomUUID } from 'node:crypto';
import type { SecureContext } from 'node:tls';
import { VipError } from '../errors/vip-error';
import type { Element } from '../soap/element';
import type { HttpReply } from '../soap/exchange';
import { writeRequest, type Content } from '../soap/request';
import { Transport } from '../soap/transport';
import { loadWsdl, type WsdlFile } from '../soap/wsdl';
import { count, errorType, recordSeconds, traced, type Attributes } from '../support/telemetry';
import type { CallOptions } from './arguments';
import type { Operation } from './operations/operation';
import type { Settings } from './options';
import type { CallResult } from './results';
import type { SentRequest } from './replies';

/** A retry's ID is the first request's ID plus this suffix, so that one search of the logs finds both. */
const RETRY_SUFFIX = 'R';
const ID_LENGTH = 40 - RETRY_SUFFIX.length;

/** The operations that count as validations in the queue, where slower calls cannot take all the connections from them. */
const DECIDES_A_LOGIN = /^(Validate|AuthenticateUser|GetUserInfo)/;

/** All that differs between VIP's two services. */
export interface Protocol {
  wsdl: WsdlFile;
  /** The operation's own elements, plus the request ID and the account as this service spells them. */
  requestContent(sent: SentRequest, accountId: string | undefined): Content;
  /** Returns the response element if it reports success for this very request. Throws otherwise. */
  requireSuccess(http: HttpReply, sent: SentRequest): Element;
}

/** One call of a client method. With a retry, it takes two requests. */
interface Call<Args, Result> {
  operation: Operation<Args, Result>;
  args: Args;
  elements: Content;
  requestId: string;
  deadline: number;
}

/** Once a request may have reached VIP, only idempotent operations are retried: others cost an attempt, or money. */
function mayRetry({ code, outcome }: VipError, isIdempotent = false): boolean {
  return (
    (code === 'connection_failed' && outcome === 'not_sent') || (code === 'connection_lost' && isIdempotent)
  );
}

/** A poll rejects until the user has answered, though nothing has gone wrong. */
const isStillWaiting = (error: unknown): boolean =>
  error instanceof VipError && (error.code === 'push_waiting' || error.code === 'call_in_progress');

function attributesOf(error: unknown): Attributes {
  if (isStillWaiting(error)) return { 'vip.waiting': true };
  return {
    'error.type': errorType(error),
    ...(error instanceof VipError && { 'vip.error.kind': error.kind }),
  };
}

/** Takes any operation through its steps: check the arguments, send, perhaps retry, read the reply, record metrics. */
export class Caller {
  readonly transport: Transport;

  constructor(
    private readonly protocol: Protocol,
    private readonly settings: Settings,
    secureContext: SecureContext,
  ) {
    this.transport = new Transport(settings, secureContext);
  }

  /** Reads the WSDL now, so that the first call need not wait. If that fails, each call reports the error. */
  preload(): void {
    loadWsdl(this.protocol.wsdl).catch(() => undefined);
  }

  async call<Args extends CallOptions, Result extends CallResult>(
    operation: Operation<Args, Result>,
    args: Args,
  ): Promise<Result> {
    const startedAt = performance.now();
    const attributes: Attributes = { 'vip.operation': operation.name };
    try {
      operation.check(args);
      const call = {
        operation,
        args,
        elements: operation.request(args),
        requestId: (this.settings.requestIdPrefix + randomUUID().replaceAll('-', '')).slice(0, ID_LENGTH),
        deadline: startedAt + this.settings.timeout,
      };
      const spanAttributes = { 'vip.operation': operation.name, 'vip.request_id': call.requestId };
      return await traced(
        `VIP ${operation.name}`,
        spanAttributes,
        () => this.sendWithRetry(call),
        isStillWaiting,
      );
    } catch (error) {
      Object.assign(attributes, attributesOf(error));
      if (error instanceof VipError) Object.assign(error, { operation: operation.name });
      throw error;
    } finally {
      count('vip.client.calls', attributes);
      recordSeconds('vip.client.duration', (performance.now() - startedAt) / 1000, attributes);
    }
  }

  private async sendWithRetry<Args extends CallOptions, Result>(call: Call<Args, Result>): Promise<Result> {
    try {
      return await this.send(call);
    } catch (first) {
      if (!(first instanceof VipError && mayRetry(first, call.operation.isIdempotent))) throw first;
      return this.send({ ...call, requestId: call.requestId + RETRY_SUFFIX }).catch((second: unknown) => {
        // The retry was never sent, but the first request may have been, so the outcome stays unknown.
        const hidesFirst =
          first.outcome === 'unknown' && second instanceof VipError && second.outcome === 'not_sent';
        throw hidesFirst ? Object.assign(second, { outcome: first.outcome }) : second;
      });
    }
  }

  private async send<Args extends CallOptions, Result>(call: Call<Args, Result>): Promise<Result> {
    const { operation, args, requestId, deadline } = call;
    const sent = { operation: operation.name, requestId, content: call.elements };
    const accountId = args.authorizerAccountId ?? this.settings.authorizerAccountId;
    try {
      const content = this.protocol.requestContent(sent, accountId);
      const { path, body } = await writeRequest(
        this.protocol.wsdl,
        this.settings.soapVersion,
        operation.name,
        content,
      );
      const isValidation = DECIDES_A_LOGIN.test(operation.name);
      const http = await this.transport.post({ path, body, deadline, isValidation, signal: args.signal });
      const reply = this.protocol.requireSuccess(http, sent);
      return { requestId, ...operation.result(reply, args) } as Result;
    } catch (error) {
      throw error instanceof VipError ? Object.assign(error, { requestId }) : error;
    }
  }
}
