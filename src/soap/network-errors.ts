import { VipError, type VipErrorCode, type VipErrorOutcome } from '../errors/vip-error';

/** How far a request had come when its connection failed. */
export interface Progress {
  /** The handshake was over, so the request may have reached VIP. */
  mayHaveBeenSent: boolean;
  isFirstOnConnection: boolean;
  isServerUntrusted: boolean;
}

/** The TLS alerts with which a server turns a client certificate down, before it reads any request. */
const CERTIFICATE_ALERT = /alert.(\w+.)?(certificate|unknown.ca|access.denied)/i;

function explain(error: Error, reason: string, progress: Progress): [VipErrorCode, VipErrorOutcome, string] {
  if (progress.isServerUntrusted) {
    return [
      'untrusted_server',
      'not_sent',
      `The server's certificate is not trusted (${reason}). Check "url". For a simulator, or a proxy that inspects TLS, pass its authority as "ca". A simulator makes a new one each time it starts, so restart the app with it.`,
    ];
  }
  if (progress.isFirstOnConnection && CERTIFICATE_ALERT.test(`${reason} ${error.message}`)) {
    return [
      'certificate_refused',
      'not_sent',
      `The server turned our client certificate down (${reason}). Use a current one from VIP Manager, for this service.`,
    ];
  }
  if (!progress.mayHaveBeenSent) {
    return [
      'connection_failed',
      'not_sent',
      `Could not connect to VIP (${reason}). Check "url", DNS and the firewall, or set "proxy". If you use the simulator, start it first, and then the app.`,
    ];
  }
  if (reason.startsWith('HPE_')) {
    return ['invalid_reply', 'unknown', `The reply is not HTTP (${reason}). Check "url".`];
  }
  const hint = progress.isFirstOnConnection
    ? ' If every call ends so, the server may be turning our client certificate down.'
    : '';
  return [
    'connection_lost',
    'unknown',
    `The connection ended before VIP had answered in full (${reason}), so VIP may have acted on the request.${hint}`,
  ];
}

/** Translates a socket's error into a `VipError`. */
export function networkError(error: NodeJS.ErrnoException, progress: Progress): VipError {
  if (error instanceof VipError) return error;
  const reason = error.code ?? 'no reason given';
  const [code, outcome, message] = explain(error, reason, progress);
  // A copy, because Node's own error can hold the bytes of the reply.
  const cause = Object.assign(new Error(error.message), { code: error.code });
  return new VipError(code, message, { outcome, cause });
}
