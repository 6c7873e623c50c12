import { randomUUID } from 'node:crypto';
import type { SecureContext } from 'node:tls';
import { VipError } from '../errors/vip-error';
import type { Element } from '../soap/element';
import type { HttpReply, Post } from '../soap/exchange';
import type { Content, SoapVersion } from '../soap/request';
import { Transport } from '../soap/transport';
import { count, errorType, recordSeconds, traced, type Attributes } from '../support/telemetry';
import type { CallOptions } from './arguments';
import type { Operation } from './operations/operation';
import type { Settings } from './options';
import type { CallResult } from './results';
import type { SentRequest } from './verdict';

/** A retry's id is the first one's with this at the end: unique, yet found by the same search. */
const RETRY_MARK = 'R';
const ID_LENGTH = 40 - RETRY_MARK.length;

type Written = Pick<Post, 'path' | 'body'>;

/** All that differs between VIP's two services. */
export interface Protocol {
  /** Loads what `write` will need. */
  prepare?(): Promise<unknown>;
  write(
    sent: SentRequest,
    accountId: string | undefined,
    soapVersion: SoapVersion,
  ): Written | Promise<Written>;
  /** The reply's element if it is a clear yes to this very request. Anything else throws. */
  requireYes(http: HttpReply, sent: SentRequest): Element;
}

/** One call of a method, which may take two requests. */
interface Call<Args, Result> {
  operation: Operation<Args, Result>;
  args: Args;
  elements: Content;
  requestId: string;
  deadline: number;
}

/** A validation or a send that may have reached VIP is never repeated: it would cost an attempt, or money. */
function mayRetry({ code, outcome }: VipError, isRepeatable = false): boolean {
  return (
    (code === 'connection_failed' && outcome === 'not_sent') || (code === 'connection_lost' && isRepeatable)
  );
}

/** Takes any operation through its steps: check, write, send, perhaps retry, judge, and report. */
export class Caller {
  readonly transport: Transport;

  constructor(
    private readonly protocol: Protocol,
    private readonly settings: Settings,
    secureContext: SecureContext,
  ) {
    this.transport = new Transport(settings, secureContext);
    // Begun now so that the first login need not wait for it. A failure reaches each call.
    protocol.prepare?.().catch(() => undefined);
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
      return await traced(`VIP ${operation.name}`, spanAttributes, () => this.sendWithRetry(call));
    } catch (error) {
      attributes['error.type'] = errorType(error);
      if (error instanceof VipError) {
        attributes['vip.error.kind'] = error.kind;
        Object.assign(error, { operation: operation.name });
      }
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
      if (!(first instanceof VipError && mayRetry(first, call.operation.isRepeatable))) throw first;
      return this.send({ ...call, requestId: call.requestId + RETRY_MARK }).catch((second: unknown) => {
        // That the second request never left does not mean that the first did not.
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
      const { path, body } = await this.protocol.write(sent, accountId, this.settings.soapVersion);
      const isCheck = operation.name.startsWith('Validate');
      const http = await this.transport.post({ path, body, deadline, isCheck, signal: args.signal });
      const reply = this.protocol.requireYes(http, sent);
      return { requestId, ...operation.result(reply, args) } as Result;
    } catch (error) {
      throw error instanceof VipError ? Object.assign(error, { requestId }) : error;
    }
  }
}
