import { createHmac, randomInt } from 'node:crypto';
import type * as OtpAuth from 'otpauth';

const STEP_MS = 30_000;
const OCRA_QUESTION_BYTES = 128;

let otpauth: typeof OtpAuth | undefined;

export function randomDigits(count: number): string {
  return String(randomInt(10 ** count)).padStart(count, '0');
}

/** Codes that begin with 000 are reserved, so that a test can type a code that is certain to be wrong. */
export const avoidReserved = (code: string): string => code.replace(/^000/, '100');

export const randomCode = (): string => avoidReserved(randomDigits(6));

/** RFC 4226, six digits. With `timeStep()` as the counter it is RFC 6238. */
export function hotp(secretHex: string, counter: number): string {
  otpauth ??= require('otpauth') as typeof OtpAuth;
  return otpauth.HOTP.generate({ secret: otpauth.Secret.fromHex(secretHex), counter });
}

export function timeStep(milliseconds: number): number {
  return Math.floor(milliseconds / STEP_MS);
}

/** RFC 6287, for the suites `OCRA-1:HOTP-SHA1-6:<format>`, whose only input is the question. */
export function ocra(secretHex: string, format: string, challenge: string): string {
  const questionHex = format.startsWith('QN') ? BigInt(challenge).toString(16) : challenge;
  const mac = createHmac('sha1', Buffer.from(secretHex, 'hex'))
    .update(`OCRA-1:HOTP-SHA1-6:${format}\0`)
    .update(questionHex.padEnd(OCRA_QUESTION_BYTES * 2, '0'), 'hex')
    .digest();
  const truncated = mac.readUInt32BE(mac.readUInt8(mac.length - 1) & 0xf) & 0x7fffffff;
  return String(truncated % 1_000_000).padStart(6, '0');
}
