import { isIP } from 'node:net';
import type { PasskeyOptions, PasskeySettings } from '../flow/core/settings';
import { webAuthn } from '../flow/passkey/library';
import {
  aBoolean,
  aListOf,
  anObjectOf,
  aTextLike,
  mustBe,
  oneOf,
  required,
  type Check,
} from '../support/check-options';
import { parseWebUrl } from '../support/urls';

/** What an Android app gives as its origin: the hash of its signing certificate. An iOS app gives the site's. */
const APP_ORIGIN = /^android:apk-key-hash:[\w-]+$/;

const DOMAIN = /^(?!.*\.\d+$)[a-z\d_-]+(\.[a-z\d_-]+)*$/;

const WILDCARD = /^\*\./;

const aRequirement = oneOf(['required', 'preferred', 'discouraged']);

const isUnder = (host: string, domain: string): boolean => host === domain || host.endsWith(`.${domain}`);

const anOrigin: Check = (value, path) => {
  if (typeof value === 'string' && APP_ORIGIN.test(value)) return;
  const url = parseWebUrl(value);
  if (!url || url.origin !== String(value).replace(/\/$/, '')) {
    mustBe(
      path,
      "an origin such as 'https://app.example.com', in lower case and with no path, or 'android:apk-key-hash:…'",
    );
  }
  if (url.hostname.replace(WILDCARD, '').includes('*'))
    mustBe(path, "an origin whose wildcard is its whole first label, such as 'https://*.example.com'");
  if (isIP(url.hostname.replace(/^\[|\]$/g, '')))
    mustBe(path, "a name such as 'http://localhost:3000', since browsers refuse passkeys on an IP address");
  if (url.protocol === 'http:' && !isUnder(url.hostname, 'localhost'))
    mustBe(path, 'an https origin, since browsers allow passkeys over http only on localhost');
};

const checkShape = anObjectOf(
  {
    origin: required((value, path) =>
      (Array.isArray(value) ? aListOf(anOrigin, { atLeastOne: true }) : anOrigin)(value, path),
    ),
    rpId: aTextLike(
      DOMAIN,
      "a domain in lower case such as 'example.com', with no scheme or port, and no IP address",
    ),
    userVerification: aRequirement,
    residentKey: aRequirement,
    relatedOrigins: aBoolean,
  },
  "an object such as { origin: 'https://app.example.com' }",
);

const hostsOf = ({ origin }: PasskeyOptions): string[] =>
  [origin].flat().flatMap((each) => parseWebUrl(each)?.hostname ?? []);

const rpIdOf = (options: PasskeyOptions): string =>
  options.rpId ?? hostsOf(options)[0]?.replace(WILDCARD, '') ?? '';

export const checkPasskeys: Check = (value, path) => {
  checkShape(value, path);
  const options = value as PasskeyOptions;
  const rpId = rpIdOf(options);
  if (!rpId) mustBe(`${path}.rpId`, "your site's domain, since no origin is a web site's");
  // Browsers refuse a top-level domain, such as 'com'.
  const isTopLevel = !rpId.includes('.') && rpId !== 'localhost';
  for (const host of hostsOf(options)) {
    if (isTopLevel ? host === rpId : isUnder(host, rpId)) continue;
    // The list at /.well-known/webauthn takes no wildcard.
    const canBeRelated = !isTopLevel && !WILDCARD.test(host);
    if (canBeRelated && options.relatedOrigins) continue;
    const advice = canBeRelated ? `. To allow another site of yours, set ${path}.relatedOrigins` : '';
    mustBe(
      `${path}.rpId`,
      `every origin's host, or a domain of yours above them all. '${rpId}' does not serve ${host}${advice}`,
    );
  }
};

/** Also loads `@simplewebauthn/server`, so that a missing package fails at start-up. */
export function toPasskeySettings(options: PasskeyOptions): PasskeySettings {
  webAuthn();
  return {
    origins: [options.origin].flat().map((origin) => origin.replace(/\/$/, '')),
    rpId: rpIdOf(options),
    userVerification: options.userVerification ?? 'preferred',
    residentKey: options.residentKey ?? 'preferred',
  };
}
