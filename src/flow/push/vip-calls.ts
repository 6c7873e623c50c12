import { canTakePush } from '../../client/can-take-push';
import { reportOutage } from '../core/outages';
import { isVipError } from '../core/vip-errors';
import type { Method } from '../kinds/kind';
import type { PushOutcome } from './state';

/** About as many characters as the app shows. Details that it would cut off must not be approved unseen. */
const SHOWN_LENGTH = 70;

/** What VIP takes. */
const MAX_LENGTH = 250;

const ENDINGS: Partial<Record<string, PushOutcome>> = {
  push_denied: 'denied',
  wrong_input: 'wrong_number',
  transaction_expired: 'expired',
  send_failed: 'failed',
};

const onOneLine = (text: string): string => text.replace(/[\s\p{Cc}\p{Cs}\ufffe\uffff]+/gu, ' ');

const cut = (text: string): string => Array.from(onOneLine(text)).slice(0, MAX_LENGTH).join('');

const spellOut = (details: Record<string, string>): string =>
  onOneLine(
    Object.entries(details)
      .map(([name, value]) => `${name}: ${value}`)
      .join(', '),
  );

export const push: Required<Pick<Method, 'offer' | 'onPhone'>> = {
  offer(_context, _factor, { details }) {
    const { length } = spellOut(details);
    return length <= SHOWN_LENGTH
      ? {}
      : { whyNot: `the details are ${length} characters long, and ${SHOWN_LENGTH} show` };
  },

  onPhone: {
    canAsk: ({ client }, { credential }) => canTakePush(client, credential),

    async ask({ client, settings }, { credential }, { title, about }) {
      const { transactionId, number } = await client.authenticateCredentials({
        credential,
        title: cut(title),
        text: cut(typeof about === 'string' ? about : spellOut(about)),
        profile: settings.appName && cut(settings.appName),
        seconds: settings.push?.seconds,
      });
      if (number !== undefined || !settings.push?.requireNumber) return { transactionId, number };
      return {
        whyNot:
          'VIP sent a push with no number, which push.requireNumber refuses. Turn on "Require Number Challenge" in VIP Manager.',
      };
    },

    async poll(context, { credential }, transactionId) {
      try {
        const { credentialId = credential } = await context.client.pollPushStatus({ transactionId });
        return credentialId.toUpperCase() === credential.toUpperCase() ? 'approved' : 'failed';
      } catch (error) {
        if (isVipError(error, 'push_waiting')) return undefined;
        const ending = isVipError(error) ? ENDINGS[error.code] : undefined;
        if (!ending) reportOutage(context, error);
        return ending;
      }
    },
  },
};
