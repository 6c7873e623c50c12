import type * as OtpLibrary from 'otpauth';
import { isSameSecret } from '../../support/secrets';
import { MINUTE, SECOND } from '../../support/time';

/*
 * An authenticator app and we share a secret, from which both work out a code for each 30-second "step" of the clock
 * (TOTP, RFC 6238). VIP plays no part. A secret is written in base32 everywhere.
 */

export const ALGORITHM = 'SHA1';
export const DIGITS = 6;
export const STEP_SECONDS = 30;

/** As RFC 4226 recommends. */
const NEW_SECRET_BYTES = 20;

/** A code is good for its own step, and this many on either side. */
const WINDOW = 1;

const NEARBY_STEPS = (15 * MINUTE) / (STEP_SECONDS * SECOND);

const library = (): typeof OtpLibrary => require('otpauth') as typeof OtpLibrary;

export const newSecret = (): string => new (library().Secret)({ size: NEW_SECRET_BYTES }).base32;

/** The one spelling of a secret. Base32 may end in spare bits, so two texts can mean the same bytes. */
export const canonicalSecret = (base32: string): string => library().Secret.fromBase32(base32).base32;

export const currentStep = (): number => Math.floor(Date.now() / (STEP_SECONDS * SECOND));

export function codeAt(secret: string, step: number): string {
  const { HOTP, Secret } = library();
  return HOTP.generate({
    secret: Secret.fromBase32(secret),
    algorithm: ALGORITHM,
    digits: DIGITS,
    counter: step,
  });
}

/** The latest step within `window` of now that has this code. Every step is compared, so the time taken tells nothing. */
export function stepOfCode(secret: string, code: string, window = WINDOW): number | undefined {
  const first = currentStep() - window;
  const steps = Array.from({ length: 2 * window + 1 }, (_, offset) => first + offset);
  return steps.filter((step) => step >= 0 && isSameSecret(codeAt(secret, step), code)).at(-1);
}

/** Whether a phone whose clock is some minutes off would show this code. Never ask it at a login: it would help a guesser. */
export const isCodeOfNearbyTime = (secret: string, code: string): boolean =>
  stepOfCode(secret, code, NEARBY_STEPS) !== undefined;
