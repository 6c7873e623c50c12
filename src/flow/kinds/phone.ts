import type { PhoneDestination } from '../../client';
import type { VoiceStatus } from '../../errors/voice-status';
import type { RequestContext, UserContext } from '../core/context';
import { maskAllButEnd } from '../core/read-input';
import type { VoiceOptions } from '../core/settings';
import { isVipError, refusalFor } from '../core/vip-errors';
import type { CredentialRef } from '../records/account';
import type { CodeMethod, EnrollmentProof, FactorKind, Proved } from './kind';
import { readAnyPhone, readPhone, readUnprovenPhone, withoutExtension } from './phone-numbers';
import { smsMessageFor, voiceFor } from './phone-wording';
import { offerSms } from './sms-text';
import { activateOrValidate, registerOrSend, validate } from './vip-code-calls';

/** The voice gateway never reached a phone. After any other failure, one may have rung. */
const NEVER_RANG = new Set<VoiceStatus | undefined>([
  'gateway_overloaded',
  'invalid_parameters',
  'invalid_application',
  'invalid_xml',
  'invalid_password',
  'invalid_country_code',
  'invalid_area_code',
  'invalid_exchange',
  'invalid_number',
  'unassigned_number',
  'blocked_number',
]);

export const mayHaveRung = (error: unknown): boolean =>
  isVipError(error) &&
  (error.voiceStatus !== undefined || error.code === 'send_failed' || error.kind === 'user') &&
  !NEVER_RANG.has(error.voiceStatus);

/**
 * Activates an inactive number, once VIP has accepted the transaction code that was sent to it.
 *
 * If Register will not take an inactive number again, nothing makes VIP issue a code that ActivateToken would accept:
 * SendOTP and temporary codes are refused in that state. So the number gets a transaction's code, which shows who
 * holds it and changes nothing at VIP. No other enrollment sends ActivateToken without a code.
 */
async function proveInactiveNumber(
  { client }: UserContext,
  credential: PhoneDestination,
  transactionId: string,
  { code, cost }: EnrollmentProof,
): Promise<Proved> {
  await cost.track(client.verifyTxnOtp({ transactionId, code }));
  await client.activateToken({ credential }).catch((error: unknown) => {
    if (!isVipError(error, 'credential_enabled')) throw error;
  });
  return { ok: true };
}

/** A number that VIP texts a code to, or calls to read one out. Each is a factor of its own. */
function phoneKind(type: 'sms' | 'voice', channel: Pick<CodeMethod, 'offer' | 'mayHaveRung'>): FactorKind {
  const atVip = ({ credential }: CredentialRef): PhoneDestination => ({ id: credential, type });

  const wording = (context: RequestContext, to: CredentialRef): { message?: string; voice?: VoiceOptions } =>
    type === 'sms'
      ? { message: smsMessageFor(context, context.locale, to.credential) }
      : { voice: voiceFor(context, context.locale) };

  const sendCode = (
    context: RequestContext,
    to: CredentialRef,
    operation: 'register' | 'sendOtp',
  ): Promise<unknown> => context.client[operation]({ credential: atVip(to), ...wording(context, to) });

  // VIP keeps a transaction's code apart from a login's, so that neither can be used in place of the other.
  const code: CodeMethod = {
    ...channel,
    name: type,

    autoSends: true,
    async send(context, factor, approving) {
      if (!approving) return sendCode(context, factor, 'sendOtp').then(() => ({}));
      const { text: message } = approving;
      return context.client.deliverTxnOtp({
        to: atVip(factor),
        ...(message ? { message } : wording(context, factor)),
      });
    },
    async check(context, [factor], typed) {
      if (!typed.approving) return validate(context, [factor], typed, atVip);
      const { transactionId = '' } = typed.approving;
      try {
        await typed.cost.track(context.client.verifyTxnOtp({ transactionId, code: typed.code }));
        return { ok: true, factor };
      } catch (error) {
        return refusalFor(context, error, factor.id);
      }
    },
  };

  return {
    identity: ({ credential }) => [type, credential.toLowerCase()],
    hint: ({ credential }) => maskAllButEnd(withoutExtension(credential)),

    atVip,
    // SMS and voice to one number share their limits, whatever its extension.
    destination: ({ credential }) => withoutExtension(credential),
    code,
    enrollment: {
      form: 'phone',
      read: (fields, settings) => readPhone(fields.phone, type, settings.phone),
      send: (context, ref) =>
        registerOrSend((operation) => sendCode(context, ref, operation)).catch(async (error: unknown) => {
          if (!isVipError(error, 'credential_inactive')) throw error;
          // VIP gives an inactive number no code of its own.
          const { transactionId } = await context.client.deliverTxnOtp({
            to: atVip(ref),
            ...wording(context, ref),
          });
          return { isEnabled: false, transactionId };
        }),
      prove: (context, ref, proof) =>
        proof.transactionId === undefined
          ? activateOrValidate(context, atVip(ref), proof)
          : proveInactiveNumber(context, atVip(ref), proof.transactionId, proof),
    },
    admin: {
      read: (written, phone) => readUnprovenPhone(written, type, phone),
      // A number that is no longer allowed can still have an owner.
      search: (written, { defaultCountry }) => readAnyPhone(written, type, defaultCountry),
      // Without the plus, an import would try the default country first.
      toRow: ({ credential }) => ({ credential: `+${credential}` }),
    },
  };
}

export const sms = phoneKind('sms', { offer: offerSms });

export const voice = phoneKind('voice', { mayHaveRung });
