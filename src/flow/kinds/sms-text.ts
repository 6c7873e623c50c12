import type { RequestContext } from '../core/context';
import type { StoredFactor } from '../records/account';
import type { Offer, Transaction } from './kind';

/** Where VIP puts the code. */
export const CODE_MARK = '_OTP_';

/** VIP wants a template of under 160 characters, and its five-character placeholder becomes six digits. */
const MAX_LENGTH = 159;

const GSM_BASIC = /^[ -Z_a-z£¥èéùìòÇØøÅåΔΦΓΛΩΠΨΣΘΞÆæßÉ¤¡ÄÖÑÜ§¿äöñüà]$/;
/** Each takes two places in an SMS. */
const GSM_EXTENDED = /^[\^{}\\[~\]|€]$/;

/** Spells the details out on one line. A detail's own `_OTP_` must not become a second copy of the code. */
export function spellOut(details: Record<string, string>): string {
  const line = Object.entries(details)
    .map(([name, value]) => `${name}: ${value}`)
    .join(', ')
    .replace(/\s+/g, ' ');
  // Composing a run of accents takes quadratic time, and cannot shorten a longer line enough to fit.
  const composed = line.length <= 4 * MAX_LENGTH ? line.normalize('NFC') : line;
  return composed.replace(/_(?=OTP_)/gi, '-');
}

/** Which of a text's characters would arrive as `?`, if any would. */
export function lostCharacters(text: string, number: string): string | undefined {
  if (!Array.from(text).every((one) => GSM_BASIC.test(one) || GSM_EXTENDED.test(one)))
    return 'a character that is not in the GSM alphabet';
  const isLost = number.startsWith('1') && /[^ -~]/.test(text);
  return isLost ? 'a character outside ASCII, which a +1 number cannot receive' : undefined;
}

/** Why a text would not arrive as it is, if there is a reason. */
function faultOf(text: string, number: string): string | undefined {
  const lost = lostCharacters(text, number);
  if (lost) return `the details hold ${lost}`;
  const characters = Array.from(text);
  const length = characters.length + characters.filter((one) => GSM_EXTENDED.test(one)).length;
  return length > MAX_LENGTH
    ? `the text would be ${length} characters long, and ${MAX_LENGTH} fit`
    : undefined;
}

/** The first of the wordings that holds the code once, and arrives as it is. */
export const firstThatArrives = (wordings: readonly string[], number: string): string | undefined =>
  wordings.find((text) => text.split(CODE_MARK).length === 2 && !faultOf(text, number));

/** The fullest wording that arrives whole. The details are never cut: if they do not fit, there is no SMS. */
export function offerSms(
  context: RequestContext,
  { credential }: StoredFactor,
  transaction: Transaction,
): Offer {
  const { appName } = context.settings;
  const details = spellOut(transaction.details);
  const worded = transaction.wordSms({ details, code: CODE_MARK });
  const barest = `${details}. Code: ${CODE_MARK}`;
  const wordings = [...(appName ? [`${appName}: ${worded}`] : []), worded, barest];

  const text = firstThatArrives(wordings, credential);
  return text === undefined ? { whyNot: faultOf(barest, credential) ?? '' } : { text };
}
