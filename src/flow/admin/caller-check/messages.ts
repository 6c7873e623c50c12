import type { UserContext, UserLanguage } from '../../core/context';
import { sendMail } from '../../kinds/email';
import { voiceFor } from '../../kinds/phone-wording';
import { CODE_MARK, firstThatArrives } from '../../kinds/sms-text';
import type { PushMessage } from '../../push/vip-calls';
import type { StoredFactor } from '../../records/account';

/* What the caller receives. It says that the help desk is asking, so that nobody takes it for a login's. */

/** For an app whose own texts do not fit into an SMS. */
const PLAINEST_SMS = `Help desk code: ${CODE_MARK}. It does not sign you in.`;

export const pushMessage = ({ t }: UserLanguage): PushMessage => ({
  title: t('caller_check.title'),
  about: t('caller_check.push'),
});

function smsText(context: UserContext, number: string, language: UserLanguage): string {
  const { appName } = context.settings;
  const wordings = [language, context.languageFor('en')].flatMap(({ t }) => {
    const text = t('caller_check.sms', { code: CODE_MARK });
    return appName ? [`${appName}: ${text}`, text] : [text];
  });
  return firstThatArrives(wordings, number) ?? PLAINEST_SMS;
}

export function deliverCode(
  context: UserContext,
  { credential }: StoredFactor,
  method: 'sms' | 'voice' | 'email',
  code: string,
  language: UserLanguage,
): Promise<unknown> {
  const { locale, t } = language;
  if (method === 'email') {
    const words = { subject: t('caller_check.title'), text: t('caller_check.mail', { code }) };
    return sendMail(context, { to: credential, code, locale, purpose: 'caller_check', ...words });
  }
  // VIP words a call itself. We can only choose its language.
  const wording =
    method === 'sms'
      ? { message: smsText(context, credential, language) }
      : { voice: voiceFor(context, locale) };
  return context.client.deliverTxnOtp({ to: { id: credential, type: method }, code, ...wording });
}
