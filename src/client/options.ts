import { X509Certificate } from 'node:crypto';
import { VipError } from '../errors/vip-error';
import {
  anObjectOf,
  aTextLike,
  type Check,
  enforce,
  must,
  required,
  type Wording,
} from '../support/check-options';
import { isRecord } from '../support/json';
import { pemBlocks } from './pem';

/** The client certificate from VIP Manager. */
export interface CertificateOptions {
  /** The file's content: PEM, usually with the key inside, or PKCS#12 as a Buffer or in base64. */
  certificate: string | Buffer;
  /** The private key in PEM, if it is in a file of its own. */
  key?: string | Buffer;
  /** The password chosen when the certificate was downloaded. */
  passphrase?: string;
}

export interface VipClientOptions extends CertificateOptions {
  /** The service's base, to which `/val/soap` and the other paths are added. Default: the live service. */
  url?: string;
  /** The base of VIP User Services, for push and the directory. Default: `url`, or the live User Services if `url` is live. */
  userServicesUrl?: string;
  /** The authorities, in PEM, to trust for the service's certificate, in place of Node's own list. */
  ca?: string | Buffer | readonly (string | Buffer)[];
  /** The time for a whole call in milliseconds, with its wait in the queue and any retry. Default: 10 000. */
  timeout?: number;
  /** The URL of an HTTP or HTTPS proxy to tunnel through, with `user:password@` if it needs them. */
  proxy?: string;
  /** Starts each request's id, so that it can be told apart in VIP's logs. Up to 20 characters. */
  requestIdPrefix?: string;
  /** The account to act for, where the certificate belongs to its parent. */
  authorizerAccountId?: string;
  /** Default: `'1.1'`. */
  soapVersion?: '1.1' | '1.2';
  /** The most calls in flight at once. Default: 512. */
  maxSockets?: number;
  /** The most calls that wait for a connection. Any more fail at once with `overloaded`. Default: 2000. */
  maxQueued?: number;
}

/** @internal */
export interface Settings {
  url: URL;
  userServicesUrl: URL;
  ca: string[] | undefined;
  timeout: number;
  proxy: URL | undefined;
  requestIdPrefix: string;
  authorizerAccountId: string | undefined;
  soapVersion: '1.1' | '1.2';
  maxSockets: number;
  maxQueued: number;
}

/** @internal */
export const LIVE_URL = 'https://services-auth.vip.symantec.com';

const LIVE_USER_SERVICES_URL = 'https://userservices-auth.vip.symantec.com';

const LONGEST_TIMER = 2 ** 31 - 1;

const WORDING: Wording = {
  quotesNames: true,
  otherNames: new Map([
    ['pfx', 'certificate'],
    ['password', 'passphrase'],
    ['endpoint', 'url'],
    ['baseurl', 'url'],
  ]),
  toError: (problem) => new VipError('invalid_option', `VipClient: ${problem}`, { outcome: 'not_sent' }),
};

/** Never quotes the value, which may be a secret in the wrong place. */
function refuse(problem: string): never {
  throw WORDING.toError(problem);
}

const isContent = (value: unknown): value is string | Uint8Array =>
  typeof value === 'string' || ArrayBuffer.isView(value);

const aCountOf = (unit: string, least: number): Check =>
  must(
    `a whole number of ${unit}, from ${least} to ${LONGEST_TIMER}`,
    (value) =>
      typeof value === 'number' && Number.isInteger(value) && value >= least && value <= LONGEST_TIMER,
  );

const CERTIFICATE_OPTIONS = {
  certificate: required(
    must(
      'the content of the file from VIP Manager, as a string or a Buffer',
      (value) => isContent(value) && value.length > 0,
    ),
  ),
  key: must('PEM, as a string or a Buffer', isContent),
  passphrase: must('a string', (value) => typeof value === 'string'),
};

const OPTIONS = {
  ...CERTIFICATE_OPTIONS,
  // These four are checked by reading them.
  url: readUrl,
  userServicesUrl: readUserServicesUrl,
  ca: readAuthorities,
  proxy: readProxy,
  timeout: aCountOf('milliseconds', 1),
  requestIdPrefix: aTextLike(/^[\w-]{0,20}$/, 'up to 20 letters, digits, _ or -'),
  authorizerAccountId: aTextLike(/^[a-z\d]{1,32}$/i, '1 to 32 letters or digits'),
  soapVersion: must("the string '1.1' or '1.2'", (value) => value === '1.1' || value === '1.2'),
  maxSockets: aCountOf('connections', 1),
  maxQueued: aCountOf('calls', 0),
};

/** @internal */
export function checkCertificateOptions(
  options: unknown,
  checks: Record<string, Check> = CERTIFICATE_OPTIONS,
): void {
  if (!isRecord(options) || isContent(options)) {
    refuse("pass an object of options, such as { certificate: readFileSync('vip.p12'), passphrase }.");
  }
  enforce(anObjectOf(checks), options, WORDING);
}

function parseUrl(value: unknown): URL | undefined {
  if (value instanceof URL) return new URL(value);
  return typeof value === 'string' && URL.canParse(value) ? new URL(value) : undefined;
}

function readBaseUrl(value: unknown, name: string, example: string): URL {
  const url = parseUrl(value);
  if (url?.protocol !== 'https:' || url.username || url.password || url.search || url.hash) {
    refuse(`"${name}" must be an https URL with no user, query or fragment, such as ${example}.`);
  }
  return url;
}

function readUserServicesUrl(value: unknown): URL {
  const url = readBaseUrl(value, 'userServicesUrl', LIVE_USER_SERVICES_URL);
  if (/\/vipuserservices(\/|$)/.test(url.pathname)) {
    refuse(
      '"userServicesUrl" must be the base of the service: leave out /vipuserservices, which the client adds.',
    );
  }
  return url;
}

/** A client that points anywhere else, such as at a simulator, must never call the live service. */
const defaultUserServicesUrl = (url: URL): URL =>
  url.hostname === new URL(LIVE_URL).hostname ? new URL(LIVE_USER_SERVICES_URL) : url;

function readUrl(value: unknown = LIVE_URL): URL {
  const url = readBaseUrl(value, 'url', LIVE_URL);
  if (/\/(val|prov|mgmt|txn)\/soap\/?$/.test(url.pathname)) {
    refuse('"url" must be the base of the service: leave out /val/soap and the like, which the client adds.');
  }
  return url;
}

function readProxy(value: unknown): URL | undefined {
  // An environment variable that is set but empty means no proxy.
  if (value === undefined || value === '') return undefined;
  const url = parseUrl(value);
  if (url?.protocol !== 'http:' && url?.protocol !== 'https:') {
    refuse('"proxy" must be an http or https URL, such as http://proxy.example:3128.');
  }
  try {
    decodeURIComponent(`${url.username}:${url.password}`);
  } catch {
    refuse('"proxy" has a % in its user or password: write it as %25.');
  }
  return url;
}

function readAuthorities(value: unknown): string[] | undefined {
  if (value === undefined) return undefined;
  const problem =
    '"ca" must be the content of one or more certificates in PEM: read the file with readFileSync.';
  const sources: unknown[] = Array.isArray(value) && value.length > 0 ? value : [value];
  return sources.flatMap((source) => {
    const blocks = isContent(source) ? pemBlocks(source).filter(({ label }) => label === 'CERTIFICATE') : [];
    if (blocks.length === 0) refuse(problem);
    try {
      return blocks.map(({ pem }) => new X509Certificate(pem).toString());
    } catch {
      return refuse(problem);
    }
  });
}

/** @internal */
export function readOptions(options: VipClientOptions): Settings {
  checkCertificateOptions(options, OPTIONS);
  const url = readUrl(options.url);
  const { userServicesUrl } = options;
  return {
    url,
    userServicesUrl:
      userServicesUrl === undefined ? defaultUserServicesUrl(url) : readUserServicesUrl(userServicesUrl),
    ca: readAuthorities(options.ca),
    proxy: readProxy(options.proxy),
    soapVersion: options.soapVersion ?? '1.1',
    timeout: options.timeout ?? 10_000,
    maxSockets: options.maxSockets ?? 512,
    maxQueued: options.maxQueued ?? 2000,
    requestIdPrefix: options.requestIdPrefix ?? 'NODEVIP',
    authorizerAccountId: options.authorizerAccountId,
  };
}
