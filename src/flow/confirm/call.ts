import type { VoiceStatus } from '../../errors/vip-error';
import { isSameSecret, randomCode } from '../../support/secrets';
import { emit } from '../core/events';
import { reportOutage } from '../core/outages';
import type { CallOutcome } from '../core/public-types';
import { isVipError } from '../core/vip-errors';
import type { Method } from '../kinds/kind';

const MAX_PARAMS = 16;
const PARAM = /^\P{Cc}{0,1000}$/u;

const OUTCOMES: Partial<Record<VoiceStatus, CallOutcome>> = {
  busy: 'busy',
  no_answer: 'no_answer',
  hung_up: 'hung_up',
  not_confirmed: 'hung_up',
  wrong_digits: 'wrong_digits',
  denied: 'declined',
  call_not_expected: 'declined',
};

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

const WRONG_TEMPLATE =
  'A call ended without the six digits that the page shows. The voice template given to vip.confirm must ask the user to key in TxnOTP, and not # or a PIN.';

export const mayHaveRung = (error: unknown): boolean =>
  isVipError(error) &&
  (error.voiceStatus !== undefined || error.code === 'send_failed' || error.kind === 'user') &&
  !NEVER_RANG.has(error.voiceStatus);

/** VIP calls and reads the transaction out, and the user keys in the digits that the page shows. */
export const keyInDigits: Method = {
  name: 'call',
  signsIn: false,
  mayHaveRung,

  offer(_context, _factor, { call }) {
    const values = Object.values(call?.params ?? {});
    if (values.length <= MAX_PARAMS && values.every((value) => PARAM.test(value))) return {};
    return { whyNot: `voice.params may give ${MAX_PARAMS} values, each a line of up to 1,000 characters` };
  },

  async send({ client }, { credential }, approving) {
    const code = randomCode();
    const call = { template: '', ...approving?.call, phone: credential, code };
    return { transactionId: (await client.submitTxnVerification(call)).transactionId, code };
  },

  async poll(context, { transactionId = '', code }) {
    try {
      const keyedIn = await context.client.pollTxnVerification({ transactionId });
      if (!code || keyedIn.code?.length !== code.length) {
        emit(context, 'outage', { part: 'vip', code: 'wrong_voice_template', message: WRONG_TEMPLATE });
        return 'failed';
      }
      // VIP may call it a success whatever was keyed in.
      return isSameSecret(keyedIn.code, code) ? 'approved' : 'wrong_digits';
    } catch (error) {
      if (isVipError(error, 'call_in_progress')) return undefined;
      if (isVipError(error, 'transaction_expired')) return 'expired';
      if (isVipError(error, 'send_failed', 'wrong_input')) {
        const named = error.voiceStatus && OUTCOMES[error.voiceStatus];
        return named ?? (error.code === 'wrong_input' ? 'wrong_digits' : 'failed');
      }
      reportOutage(context, error);
      // Unless VIP is merely down, it would refuse every further poll too.
      return isVipError(error) && error.reasonCode && error.kind !== 'unavailable' ? 'failed' : undefined;
    }
  },
};
