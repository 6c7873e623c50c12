import { lookup } from 'node:dns/promises';
import type { VipCredential, TokenInformation, VipClient } from '../client';
import { canTakePush } from '../client/can-take-push';
import { UNKNOWN_ID } from '../client/renewal';
import { VipError } from '../errors/vip-error';

export interface Check {
  name:
    | 'certificate'
    | 'expiry'
    | 'dns'
    | 'tls'
    | 'service'
    | 'clock'
    | 'latency'
    | 'credential'
    | 'push'
    | 'user'
    | 'factor'
    | 'temporary'
    | 'pin';
  status: 'ok' | 'warning' | 'failed' | 'skipped';
  message: string;
  /** The likely remedy for a warning or a failure. */
  fix?: string;
  /** The figures behind the message, for `--json`. */
  data?: Record<string, unknown>;
}

const DAY_MS = 24 * 60 * 60 * 1000;
const RENEW_WITHIN_DAYS = 30;
const SKEW_SECONDS = { warning: 30, failed: 300 };
const SLOW_MS = 1000;
const LATENCY_SAMPLES = 3;

/** The client's messages name its options; here the same things are flags. */
const FLAGS: [RegExp, string][] = [
  [/^VipClient: /, ''],
  [/"passphrase"/g, 'VIP_PASSPHRASE'],
  [/"userServicesUrl"/g, '--user-services-url'],
  [/"(certificate|key|url|ca|proxy|timeout)"/g, '--$1'],
];

export const withFlagNames = (message: string): string =>
  FLAGS.reduce((text, [option, flag]) => text.replace(option, flag), message);

/** A client's message states the problem in its first sentence, and the remedy after it. */
export function failure(name: Check['name'], error: unknown): Check {
  if (!(error instanceof VipError)) throw error;
  const text = withFlagNames(error.message);
  const [problem = text, ...remedy] = text.replace(/ \(VIP reason code \w+\)$/, '').split(/(?<=\.) /);
  const { code, reasonCode, detail, requestId } = error;
  const facts = [reasonCode && `reason code ${reasonCode}`, detail].filter(Boolean).join(': ');
  return {
    name,
    status: 'failed',
    message: facts ? `${problem} (${facts})` : problem,
    fix: remedy.join(' ') || 'Correct that, and run the doctor again.',
    data: { code, reasonCode, detail, requestId },
  };
}

/** Push and the directory are at User Services, whose address has a flag of its own. */
export function userServicesFailure(name: Check['name'], error: unknown): Check {
  const failed = failure(name, error);
  return { ...failed, fix: failed.fix?.replaceAll('--url', '--user-services-url') };
}

export function checkExpiry(expiresAt: Date): Check {
  const daysLeft = Math.floor((expiresAt.getTime() - Date.now()) / DAY_MS);
  const message = `The certificate expires on ${expiresAt.toISOString().slice(0, 10)}; days left: ${daysLeft}.`;
  const check = { name: 'expiry', message, data: { expiresAt, daysLeft } } as const;
  if (daysLeft >= RENEW_WITHIN_DAYS) return { ...check, status: 'ok' };
  return {
    ...check,
    status: 'warning',
    fix: 'Get a new one from VIP Manager now, and pass it to client.renewCertificate().',
  };
}

/** Behind a proxy it is the proxy's name that this machine must be able to look up. */
export async function checkDns(url: URL, flag: '--url' | '--proxy'): Promise<Check> {
  const host = url.hostname.replace(/^\[|\]$/g, '');
  try {
    const addresses = (await lookup(host, { all: true })).map(({ address }) => address);
    return {
      name: 'dns',
      status: 'ok',
      message: `${host} is at ${addresses.join(', ')}.`,
      data: { host, addresses },
    };
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    return {
      name: 'dns',
      status: 'failed',
      message: `${host} cannot be looked up (${String(code)}).`,
      fix: `Check ${flag} and this machine's DNS. Where only a proxy reaches the internet, pass --proxy.`,
      data: { host, code },
    };
  }
}

const TLS_OK: Check = {
  name: 'tls',
  status: 'ok',
  message: 'The server is trusted, and the handshake succeeded.',
};

function checkClock(skewSeconds: number): Check {
  const size = Math.abs(skewSeconds);
  const message = `This machine's clock is ${size.toFixed(1)} s ${skewSeconds < 0 ? 'behind' : 'ahead of'} VIP's.`;
  const check = { name: 'clock', message, data: { skewSeconds } } as const;
  if (size < SKEW_SECONDS.warning) return { ...check, status: 'ok' };
  const fix =
    "Set the clock by NTP. The expiry of a temporary code is worked out here and judged by VIP's clock.";
  return { ...check, status: size < SKEW_SECONDS.failed ? 'warning' : 'failed', fix };
}

function checkLatency(firstMs: number, keptAliveMs: number): Check {
  const message = `A call takes ${keptAliveMs} ms; the first, with its handshake, took ${firstMs} ms.`;
  const check = { name: 'latency', message, data: { firstMs, keptAliveMs } } as const;
  if (keptAliveMs < SLOW_MS) return { ...check, status: 'ok' };
  return {
    ...check,
    status: 'warning',
    fix: 'Each login waits this long. Look at the route to VIP, and any proxy.',
  };
}

async function timeCall(client: VipClient): Promise<{ ms: number; skewSeconds: number }> {
  const startedAt = performance.now();
  const { time } = await client.getServerTime();
  const ms = Math.round(performance.now() - startedAt);
  // VIP read its clock about half-way through the call.
  return { ms, skewSeconds: (Date.now() - ms / 2 - time.getTime()) / 1000 };
}

/** TLS, the service, the clock and the latency, all from a few calls of GetServerTime. */
export async function checkService(client: VipClient): Promise<Check[]> {
  try {
    const first = await timeCall(client);
    const samples = [];
    while (samples.length < LATENCY_SAMPLES) samples.push(await timeCall(client));
    const middle = samples.sort((a, b) => a.ms - b.ms)[LATENCY_SAMPLES >> 1] ?? first;
    return [
      TLS_OK,
      { name: 'service', status: 'ok', message: 'VIP accepts the certificate, and answered GetServerTime.' },
      checkClock(middle.skewSeconds),
      checkLatency(first.ms, middle.ms),
    ];
  } catch (error) {
    if (!(error instanceof VipError)) throw error;
    // Some servers turn a certificate down by hanging up just after the handshake.
    if (error.outcome === 'not_sent' || error.code === 'connection_lost') return [failure('tls', error)];
    // Logins still work on the secondary site.
    const status = error.code === 'secondary_site' ? 'warning' : 'failed';
    return [TLS_OK, { ...failure('service', error), status }];
  }
}

const FIX_BY_STATE: Record<TokenInformation['state'], string | undefined> = {
  enabled: undefined,
  new: 'It works once the user has enrolled it.',
  inactive: 'It works again once the user has enrolled it anew.',
  locked: 'Have the help desk unlock it.',
  disabled: 'Have the help desk resume it.',
  unknown: 'Look it up in VIP Manager.',
};

export async function checkCredential(client: VipClient, credential: VipCredential): Promise<Check> {
  try {
    // The ID is left out, since it may be a phone number and this report may be passed around.
    const { credentialId, requestId, ...data } = await client.getTokenInformation({ credential });
    const { state, adapter, expiresAt } = data;
    const isExpired = expiresAt !== undefined && expiresAt.getTime() <= Date.now();
    const facts = [
      adapter,
      expiresAt && `${isExpired ? 'expired' : 'expires'} on ${expiresAt.toISOString().slice(0, 10)}`,
    ];
    const fix = isExpired ? 'The user needs a new one.' : FIX_BY_STATE[state];
    const message = [`The credential is ${state}`, ...facts.filter(Boolean)].join('; ');
    return { name: 'credential', status: fix ? 'warning' : 'ok', message: `${message}.`, fix, data };
  } catch (error) {
    return failure('credential', error);
  }
}

export async function checkPush(client: VipClient, credential: VipCredential | undefined): Promise<Check> {
  const answers = 'User Services accepts the certificate.';
  try {
    await client.getCredentialInfo({ credential: UNKNOWN_ID }).catch((error: unknown) => {
      if (!(error instanceof VipError && error.code === 'unknown_credential')) throw error;
    });
    if (credential === undefined) return { name: 'push', status: 'ok', message: answers };
    const { id, type } = typeof credential === 'string' ? { id: credential, type: 'token' } : credential;
    const canPush = type === 'token' && (await canTakePush(client, id));
    const message = `${answers} The credential ${canPush ? 'can' : 'cannot'} take a push.`;
    const fix = canPush ? undefined : 'Only the VIP Access app on a phone takes pushes.';
    return { name: 'push', status: fix ? 'warning' : 'ok', message, fix, data: { canPush } };
  } catch (error) {
    return userServicesFailure('push', error);
  }
}
