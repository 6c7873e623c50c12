import type { FactorType } from '../flow/core/methods';
import { WORDS } from './import-mark-words';

/* Tells from the words of a heading what its column says about a credential. */

export type Role =
  | 'vendor'
  | 'maker'
  /** As under "Category". Only a well-known other vendor counts. */
  | 'product'
  /** A yes means "another vendor's". */
  | 'thirdPartyFlag'
  /** A date that has passed means "not active". */
  | 'expiry'
  /** As under "Condition", where most values say nothing about whether it works. */
  | 'condition'
  /** As under "Token type" or "Model". A well-known other vendor counts, and so does "third party". */
  | 'credentialType'
  | 'state'
  | 'binding'
  /** As under "Enabled/Disabled" or "Locked Status", where a yes could mean either. */
  | 'namedState'
  | 'activeFlag'
  /** A yes, or a date that has come, means "not active". */
  | 'inactiveFlag'
  /** As under "Locked Until", where a date that is still to come means "not active" too. */
  | 'inactiveUntil';

export interface Meaning {
  role: Role;
  /** If not, the column may be about something else, such as an address, and only its values can tell. */
  isCertain: boolean;
  /** Set if the column says nothing of the user's other factors. */
  onlyFor: FactorType[] | undefined;
}

type Sense = keyof typeof WORDS;

const VOCABULARY = new Set(Object.values(WORDS).flat());
const KNOWN_WORD = new RegExp([...VOCABULARY].sort((a, b) => b.length - a.length).join('|'), 'gu');

/** Two words that mean something else together. */
const SPLIT_WORD =
  /\b(?:in (?:use|active|valid)|de activated|un (?:assigned|bound)|form factor|active directory|(?:third|3rd) party)\b/g;

/**
 * Whether a temporary or recovery code works says nothing about the token. The lookarounds leave out the headings that
 * are about the token too, such as "Lost (temp code issued)" and "Token or temporary code status".
 */
const SPARE_CODE =
  /(?<!\b(?:or|lost|stolen|disabled) .*)\b(?:temp(?:orary)?|recovery|backup|bypass) ?(?:security ?|access ?|pass)?code(?!s? (?:issued|sent)$)s?/g;

/** As in "mfa_code_expires_at". A table of users often says when a one-time code or a remembered device ran out. */
const EXPIRING_CODE = /\b(?:code|device token)(?= expir)/g;

const PHONES = new Map<string, FactorType[]>([
  ['sms', ['sms']],
  ['voice', ['voice']],
  ['phone', ['sms', 'voice']],
  ['telephone', ['sms', 'voice']],
  ['mobile', ['sms', 'voice']],
]);

/** In lower case, with one space between them. */
export const wordsOf = (cell: string): string =>
  cell
    .normalize('NFKC')
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]+/gu, ' ')
    .trim();

/** Splits "tokenstatus", but not "interactive". */
function partsOf(word: string): string[] {
  const parts = word.match(KNOWN_WORD) ?? [];
  return parts.join('') === word ? parts : [word];
}

function wordsIn(heading: string): string[] {
  const text = wordsOf(heading.replace(/(\p{Ll})(\p{Lu})/gu, '$1 $2'))
    .replace(/\b(?:yes (?:or )?no|y n|true false)\b/g, 'flag')
    // `WORDS.elsewhere` lists "othercode", so these columns are ignored.
    .replace(SPARE_CODE, 'othercode')
    .replace(EXPIRING_CODE, 'othercode')
    .replace(/\b(?:hardware key|key fob|hard token)\b/g, 'token')
    .replace(/\bno longer\b/g, 'not')
    .replace(/\bto(?: date)?$/, 'until')
    .replace(SPLIT_WORD, (words) => words.replace(' ', ''))
    // A spreadsheet numbers the second of two equal headings.
    .replace(/ ?\d+$/, '');
  return text
    .split(' ')
    .flatMap(partsOf)
    .filter((word) => !WORDS.filler.includes(word));
}

function roleOf(words: string[]): Omit<Meaning, 'onlyFor'> | undefined {
  const has = (sense: Sense): boolean => words.some((word) => WORDS[sense].includes(word));
  const hasOnly = (...senses: Sense[]): boolean =>
    words.every((word) => [...senses, 'credential' as const].some((sense) => WORDS[sense].includes(word)));
  if (has('elsewhere')) return undefined;

  const flagAt = words.findIndex((word) => [...WORDS.on, ...WORDS.off].includes(word));
  // "Last Locked" is history.
  if (flagAt >= 0 && !has('count') && !words.slice(0, flagAt).includes('last')) {
    const isNegated = WORDS.not.includes(words[flagAt - 1] ?? '');
    const isOff = WORDS.off.includes(words[flagAt] ?? '') !== isNegated;
    const isCertain = hasOnly('user', 'state', 'not', 'on', 'off', isOff ? 'circumstance' : 'on');
    if ((has('on') && has('off')) || (isOff && has('state'))) return { role: 'namedState', isCertain };
    if (has('until')) return { role: isOff ? 'inactiveUntil' : 'inactiveFlag', isCertain };
    if (!has('state')) return { role: isOff ? 'inactiveFlag' : 'activeFlag', isCertain };
  }
  if (has('state')) {
    const isBinding = words.includes('bind') || words.includes('binding');
    const isAboutCredential = has('credential') || words.join() === 'status';
    const isCertain = isBinding ? hasOnly('state', 'user') : isAboutCredential && hasOnly('state', 'on');
    return { role: isBinding ? 'binding' : 'state', isCertain };
  }

  const isOfToken = words.every((word) =>
    [...WORDS.token, ...WORDS.expiry, ...WORDS.circumstance].includes(word),
  );
  if (has('expiry') && isOfToken) return { role: 'expiry', isCertain: true };
  if (has('condition') && hasOnly('condition')) return { role: 'condition', isCertain: true };
  if (has('thirdParty') && hasOnly('thirdParty', 'vendor', 'product'))
    return { role: 'thirdPartyFlag', isCertain: true };

  // A login has a provider, and an account a type.
  if (has('user') && !has('credential')) return undefined;
  if (!has('vendor') && !has('maker') && !has('product')) return undefined;
  const namesModel = words.includes('model') || words.includes('product');
  // Under a bare "Type" or "Category", a "third party" may be a contractor, and a "non-VIP" a customer.
  const typeRole = has('token') || has('secondFactor') || namesModel ? 'credentialType' : 'product';
  if (!hasOnly('vendor', 'maker', 'product', 'user')) return { role: typeRole, isCertain: false };
  if (has('maker') || (has('vendor') && namesModel)) return { role: 'maker', isCertain: true };
  return { role: has('vendor') ? 'vendor' : typeRole, isCertain: true };
}

/** Gives `undefined` for a heading that marks nothing. */
export function meaningOf(heading: string): Meaning | undefined {
  const words = wordsIn(heading);
  const found = roleOf(words);
  const isAboutAny = words.some((word) => /^(?:token|credential|vip)$/.test(word));
  const phones = isAboutAny ? [] : words.flatMap((word) => PHONES.get(word) ?? []);
  return found && { ...found, onlyFor: phones.length > 0 ? phones : undefined };
}
