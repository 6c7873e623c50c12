import { anObjectOf, aTextLike, checkOptions, must } from '../../support/check-options';
import type { Services } from '../core/context';
import type { VoiceOptions } from '../core/settings';
import { lostCharacters } from './sms-text';

/* The options `phone.smsMessage` and `phone.voice`, each a value or a function of the user's language. */

export const anSmsMessage = must(
  'a text of under 160 characters, with _OTP_ where the code goes',
  (value) => typeof value === 'string' && value.includes('_OTP_') && value.length < 160,
);

export const voiceOptions = anObjectOf({
  account: aTextLike(/^.{1,32}$/u, 'a text of up to 32 characters'),
  language: aTextLike(/^[a-z]{1,8}(-[a-z\d]{1,8}){0,4}$/i, "a language such as 'en-US'"),
});

/** With a `number`, it also warns of what only that number's country cannot receive. */
export function smsMessageFor(
  { settings, events }: Services,
  locale: string,
  number = '',
): string | undefined {
  const given = settings.phone.smsMessage;
  const smsMessage = typeof given === 'function' ? given({ locale }) : given;
  checkOptions('createVip', { phone: { smsMessage } }, { phone: anObjectOf({ smsMessage: anSmsMessage }) });
  const lost = lostCharacters(smsMessage?.replace(/[\r\n]/g, '') ?? '', number);
  if (lost)
    events.warnOnce(
      `The text of phone.smsMessage holds ${lost}. VIP sends ? in its place.`,
      `${lost} ${smsMessage}`,
    );
  return smsMessage;
}

export function voiceFor({ settings, events }: Services, locale: string): VoiceOptions | undefined {
  const given = settings.phone.voice;
  const voice = typeof given === 'function' ? given({ locale }) : given;
  checkOptions('createVip', { phone: { voice } }, { phone: anObjectOf({ voice: voiceOptions }) });
  if (voice?.language !== undefined && voice.account === undefined) {
    events.warnOnce(
      'phone.voice has a language but no account. VIP needs your voice account to speak another language.',
    );
  }
  return voice;
}

/** Gives the warnings at start-up, where the options are no functions. */
export function checkPhoneWording(services: Services): void {
  const { smsMessage, voice } = services.settings.phone;
  if (typeof smsMessage !== 'function') smsMessageFor(services, 'en');
  if (typeof voice !== 'function') voiceFor(services, 'en');
}
