import { isIP } from 'node:net';
import { escapeHtml } from '../../support/html';
import type { Services, Translate } from '../core/context';
import type { Factor } from '../core/public-types';
import type { NoticeType, UserMessage, UserProfile } from '../core/settings';
import { kindOf } from '../kinds';

/* Writes a message to a user, in plain text and in HTML. Its sentences are the texts `notify.*`. */

/** What a notice tells. It has no field for a code, an agent's name or a note, so it cannot leak one. */
export interface Happening {
  type: Exclude<NoticeType, 'invitation'>;
  at: Date;
  /** Who did it. */
  by: { browser?: string; ip?: string } | 'help_desk' | 'carrier' | 'directory';
  factor?: Factor;
  /** For a temporary code. */
  expiresAt?: Date;
}

type Message = Omit<UserMessage, 'userId' | 'type' | 'to'>;

/** Its lines belong together. A `code` is set large. */
type Paragraph = string[] | { code: string };

const oneLine = (text: string): string => text.replace(/[\p{Cc}\p{Zl}\p{Zp}]+/gu, ' ').trim();

/** Mail programs turn these into links: a web or mail address, or a phone number. */
const LINKABLE = /:\/\/|[\p{L}\p{N}][.。．][\p{L}]{2}|(?:\p{N}[\s().-]{0,2}){6}/u;

/** An intruder chooses the label of a factor that they add, and an address's domain. Neither may pass for a link of ours. */
function nameFactor(t: Translate, { type, label, hint }: Factor): string {
  const kind = t(`type.${type}`);
  const named = kindOf({ type }).isHintHashed
    ? kind
    : t('notify.factor', { kind, hint: hint.replace(/@.*/s, '@•••') });
  const isShown = label !== hint && !LINKABLE.test(label.replace(/\p{Default_Ignorable_Code_Point}/gu, ''));
  return isShown ? t('notify.factor_with_label', { factor: named, label }) : named;
}

function whoDidIt(t: Translate, { by }: Happening): string[] {
  if (by === 'carrier') return [];
  if (by === 'help_desk' || by === 'directory') return [t(`notify.by_${by}`)];
  // Behind a trusted proxy, the address is whatever a header says.
  const address = by.ip?.replace(/^::ffff:|%.*/g, '') ?? '';
  const browser = t('notify.browser', { browser: by.browser ?? t('devices.unknown') });
  return isIP(address) ? [browser, t('notify.address', { address })] : [browser];
}

function adviceFor({ type, by }: Happening): string {
  if (by === 'carrier') return 'notify.if_still_yours';
  if (by === 'help_desk' || by === 'directory') return 'notify.if_not_asked';
  return type === 'push_denied' || type === 'locked_out' ? 'notify.if_password_known' : 'notify.if_not_you';
}

const CODE_STYLE = 'font: 600 1.5em ui-monospace, Menlo, Consolas, monospace; letter-spacing: 0.05em';

function toHtml(paragraph: Paragraph): string {
  if (Array.isArray(paragraph)) return `<p>${paragraph.map(escapeHtml).join('<br>')}</p>`;
  return `<p><span dir="ltr" style="${CODE_STYLE}">${escapeHtml(paragraph.code)}</span></p>`;
}

function layOut(
  services: Services,
  profile: UserProfile,
  write: (t: Translate) => { subject: string; paragraphs: Paragraph[] },
): Message {
  const { locale, dir, t: translate } = services.languageFor(profile.locale);
  const { appName } = services.settings;
  const t: Translate = (key, values) =>
    translate(key, { name: profile.name, appName: appName ?? '', ...values });
  const written = write(t);
  const subject = oneLine(appName ? `${appName}: ${written.subject}` : written.subject);
  const paragraphs = [[t('notify.greeting')], ...written.paragraphs, ...(appName ? [[appName]] : [])];
  const text = paragraphs.map((each) => (Array.isArray(each) ? each.join('\n') : each.code)).join('\n\n');
  // Mail programs drop the attributes of <html> and <body>, so the direction is set on an element of our own.
  const html = [
    `<!doctype html><html lang="${locale}"><head><meta charset="utf-8"><title>${escapeHtml(subject)}</title></head><body>`,
    `<div lang="${locale}" dir="${dir}" style="max-width: 36em; font: 16px/1.5 system-ui, sans-serif">`,
    ...paragraphs.map(toHtml),
    '</div></body></html>',
  ].join('\n');
  return { subject, text: `${text}\n`, html, locale };
}

export const composeNotice = (services: Services, profile: UserProfile, happening: Happening): Message =>
  layOut(services, profile, (t) => {
    const { type, by, at, factor, expiresAt = at } = happening;
    const key = by === 'carrier' ? 'notify.number_given_up' : `notify.${type}`;
    const values = { factor: factor ? nameFactor(t, factor) : '', date: expiresAt };
    return {
      subject: t(`${key}.subject`, values),
      paragraphs: [
        [t(`${key}.text`, values)],
        [t('notify.when', { date: at }), ...whoDidIt(t, happening)],
        [t(adviceFor(happening))],
      ],
    };
  });

export const composeInvitation = (
  services: Services,
  profile: UserProfile,
  { code, expiresAt }: { code: string; expiresAt: Date },
): Message =>
  layOut(services, profile, (t) => ({
    subject: t('notify.invitation.subject'),
    paragraphs: [
      [t('notify.invitation.text')],
      { code },
      [t('notify.invitation.until', { date: expiresAt })],
      [t('notify.invitation.keep')],
    ],
  }));
