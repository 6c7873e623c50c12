import type { Messages } from './catalog';
import { BUILT_IN, ENGLISH } from './catalogs';
import { checkMessages } from './check-messages';
import { once, Phrasebook, type Values } from './phrasebook';

export type { Messages } from './catalog';

/** What a message about a refusal is made from. */
export interface Explainable {
  reason: string;
  advice?: string | undefined;
  attemptsLeft?: number | undefined;
  tokenTries?: { left: number; until: 'closed' | 'locked' } | undefined;
  /** Seconds. */
  retryAfter?: number | undefined;
}

export interface Language {
  locale: string;
  dir: 'ltr' | 'rtl';
  /** Translates a message. The result is plain text. */
  t: (key: string, values?: Values) => string;
  /** The whole message for a refusal: what happened, what to do, the attempts left and the wait. */
  explain: (refusal: Explainable) => string;
}

export interface Languages {
  /** The language of the first supported locale among these, else English. */
  choose(...wanted: string[]): Language;
}

const RIGHT_TO_LEFT_SCRIPTS = ['Adlm', 'Arab', 'Hebr', 'Nkoo', 'Rohg', 'Syrc', 'Thaa'];

/** `zh-Hant-TW`, `zh-Hant`, `zh`. */
function lineageOf(tag: string): string[] {
  const parts = tag.split('-');
  return parts.map((_, dropped) => parts.slice(0, parts.length - dropped).join('-'));
}

/** Takes each text from the first of `own` that has it, else from `english`. */
function createLanguage(locale: string, own: Phrasebook[], english: Phrasebook): Language {
  const bookFor = (key: string): Phrasebook => own.find((book) => book.has(key)) ?? english;
  const t: Language['t'] = (key, values) => bookFor(key).translate(key, values);

  const explain: Language['explain'] = ({ reason, advice, attemptsLeft = 0, retryAfter, tokenTries }) => {
    const sentences = [t(`error.${reason}`)];
    if (advice) sentences.push(t(`advice.${advice}`));
    const { left = Infinity, until } = tokenTries ?? {};
    if (left === 0) sentences.push(t(until === 'closed' ? 'error.token_closed' : 'error.factor_locked'));
    else if (left === 1) sentences.push(t(`error.token_nearly_${until}`));
    else if (attemptsLeft) sentences.push(t('limit.attempts', { count: Math.min(attemptsLeft, left) }));
    // No wait brings a closed or locked token back.
    if (retryAfter && left > 0)
      sentences.push(t('limit.wait', { when: bookFor('limit.wait').formatWait(retryAfter) }));
    // Chinese and Japanese put no space after their full stop.
    return sentences.join(' ').replaceAll('。 ', '。');
  };

  const script = new Intl.Locale(locale).maximize().script ?? '';
  return { locale, dir: RIGHT_TO_LEFT_SCRIPTS.includes(script) ? 'rtl' : 'ltr', t, explain };
}

/** The built-in languages, with the app's `messages` laid over them. */
export function createLanguages(messages: Messages = {}): Languages {
  const overrides = checkMessages(messages, ENGLISH);
  const bookOf = (locale: string): Phrasebook =>
    new Phrasebook(locale, { ...BUILT_IN.get(locale), ...overrides.get(locale) });
  const englishBook = bookOf('en');
  const english = createLanguage('en', [], englishBook);

  // Most apps meet few of the languages, so each is made on first use.
  const byTag = new Map<string, () => Language>();
  for (const locale of new Set([...BUILT_IN.keys(), ...overrides.keys()])) {
    const language = once(() => createLanguage(locale, lineageOf(locale).map(bookOf), englishBook));
    byTag.set(locale.toLowerCase(), language);
    // Texts for nl-BE serve any Dutch better than English does.
    const { language: base } = new Intl.Locale(locale);
    if (!byTag.has(base)) byTag.set(base, language);
  }

  return {
    choose(...wanted) {
      const tags = wanted.flatMap((tag) => lineageOf(tag.toLowerCase().replaceAll('_', '-')));
      return byTag.get(tags.find((tag) => byTag.has(tag)) ?? 'en')?.() ?? english;
    },
  };
}
