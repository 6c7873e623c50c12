import type { SecureContext } from 'node:tls';
import { VipError, type VipErrorCode } from '../errors/vip-error';
import { CLOSED } from '../soap/transport';
import { Caller, type Protocol } from './caller';
import { getServerTime } from './operations/provisioning';
import { getCredentialInfo } from './operations/push';
import { validate } from './operations/validation';
import type { Settings } from './options';
import { userServices } from './user-services';
import { vipServices } from './vip-services';

/** An ID that nobody has. A "not found" reply shows that a service answers, and accepts the certificate. */
export const UNKNOWN_ID = 'DOCTOR00000000';

const NOT_FOUND: VipErrorCode[] = ['unknown_credential', 'credential_not_authorized'];

function ignoreNotFound(error: unknown): void {
  if (!(error instanceof VipError && NOT_FOUND.includes(error.code))) throw error;
}

/** The same error, with the service that gave it and what became of the renewal. */
function notRenewed(service: string, error: unknown): unknown {
  if (!(error instanceof VipError)) return error;
  const message = `The new certificate failed its trial on ${service}, so the old one stays in use. ${error.message}`;
  return Object.assign(new VipError(error.code, message, { outcome: error.outcome, cause: error.cause }), {
    ...(error as object),
  });
}

/** Tries certificates on VIP. It uses connections of its own, so the client's calls never meet an untried one. */
export class CertificateTrials {
  private readonly callers = new Set<Caller>();
  private isClosed = false;

  constructor(private readonly settings: Settings) {}

  /** Rejects unless `renewed` works on the main service, and on User Services too if `current` works there. */
  async check(renewed: SecureContext, current: SecureContext): Promise<void> {
    await this.tryMainService(renewed).catch((error: unknown) => {
      throw notRenewed('VIP', error);
    });
    await this.tryUserServices(renewed).catch(async (error: unknown) => {
      // An account without push, or a firewall that does not let User Services through, must not block a renewal.
      const worksToday = await this.tryUserServices(current).then(
        () => true,
        () => false,
      );
      if (worksToday) throw notRenewed('User Services, which sends pushes', error);
    });
    this.requireOpen();
  }

  close(): void {
    this.isClosed = true;
    for (const caller of this.callers) caller.transport.close();
  }

  private tryMainService(secureContext: SecureContext): Promise<void> {
    return this.withCaller(vipServices, this.settings.url, secureContext, async (caller) => {
      try {
        await caller.call(getServerTime, {});
      } catch (error) {
        if (!(error instanceof VipError && error.code === 'secondary_site')) throw error;
        // The secondary site only checks codes, and may say so before it has looked at the certificate.
        await caller.call(validate, { credential: UNKNOWN_ID, code: '000000' }).catch(ignoreNotFound);
      }
    });
  }

  private tryUserServices(secureContext: SecureContext): Promise<void> {
    return this.withCaller(userServices, this.settings.userServicesUrl, secureContext, (caller) =>
      caller.call(getCredentialInfo, { credential: UNKNOWN_ID }).catch(ignoreNotFound),
    );
  }

  private async withCaller(
    protocol: Protocol,
    url: URL,
    secureContext: SecureContext,
    work: (caller: Caller) => Promise<unknown>,
  ): Promise<void> {
    this.requireOpen();
    const caller = new Caller(protocol, { ...this.settings, url }, secureContext);
    this.callers.add(caller);
    try {
      await work(caller);
    } finally {
      this.callers.delete(caller);
      caller.transport.close();
    }
  }

  private requireOpen(): void {
    if (this.isClosed) throw new VipError('client_closed', CLOSED, { outcome: 'not_sent' });
  }
}
