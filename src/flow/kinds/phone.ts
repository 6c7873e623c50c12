import type { PhoneDestination } from '../../client';
import type { RequestContext } from '../core/context';
import { maskAllButEnd } from '../core/read-input';
import type { VoiceOptions } from '../core/settings';
import { isVipError, refusalFor } from '../core/vip-errors';
import type { CredentialRef } from '../records/account';
import { keyInDigits, mayHaveRung } from '../confirm/call';
import { proveInactiveNumber } from './inactive-numbers';
import type { FactorKind, Method } from './kind';
import { readAnyPhone, readPhone, readUnprovenPhone, withoutExtension } from './phone-numbers';
import { smsMessageFor, voiceFor } from './phone-wording';
import { offerSms } from './sms-text';
import { activateOrValidate, registerOrSend, validate } from './vip-code-calls';

/** A number that VIP texts a code to, or calls to read one out. Each is a factor of its own. */
function phoneKind(type: 'sms' | 'voice', channel: Pick<Method, 'offer' | 'mayHaveRung'>): FactorKind {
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

  // A transaction's code is apart from the credential's own, so that neither serves for the other.
  const typeSentCode: Method = {
    ...channel,
    name: type,
    signsIn: true,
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
    countsAsEnrolled: true,
    atVip,
    // SMS and voice to one number share their limits, whatever its extension.
    destination: ({ credential }) => withoutExtension(credential),
    methods: [typeSentCode, keyInDigits],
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

export const voice = phoneKind('voice', { offer: () => ({}), mayHaveRung });
