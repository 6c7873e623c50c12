import { isRecord } from '../support/json';
import { formsOf, placeholdersOf, type Catalog, type Message, type Messages } from './catalog';

const PLURAL_CATEGORIES = ['zero', 'one', 'two', 'few', 'many', 'other'];

/** Keys with this prefix are the app's own, for its own templates. */
const OWN_PREFIX = 'app.';

const isText = (value: unknown): value is string => typeof value === 'string' && value.trim() !== '';

function isMessage(value: unknown): value is Message {
  if (!isRecord(value)) return isText(value);
  const forms = Object.entries(value);
  return 'other' in value && forms.every(([form, text]) => PLURAL_CATEGORIES.includes(form) && isText(text));
}

function canonicalLocale(locale: string): string {
  try {
    return new Intl.Locale(locale).baseName;
  } catch {
    throw new TypeError(`messages: "${locale}" is not a locale. Write { en: { ... }, 'pt-PT': { ... } }.`);
  }
}

function unknownKey(where: string, key: string, english: Catalog): TypeError {
  const group = `${key.split('.')[0] ?? ''}.`;
  const related = Object.keys(english).filter((known) => known.startsWith(group));
  const advice = related.length > 0 ? `Its group has: ${related.join(', ')}.` : 'See docs/pages.md.';
  return new TypeError(`${where} is not a known text. ${advice} Your own keys start with "${OWN_PREFIX}".`);
}

/** Any text of a message to a user may name the user and the app. A subject may use what its text does. */
function extraPlaceholders(key: string, english: Catalog): string[] {
  if (!key.startsWith('notify.')) return [];
  const text = key.endsWith('.subject') ? english[key.replace(/subject$/, 'text')] : undefined;
  return ['{name}', '{appName}', ...(text === undefined ? [] : placeholdersOf(text))];
}

function checkMessage(where: string, key: string, message: unknown, english: Catalog): void {
  const original = Object.hasOwn(english, key) ? english[key] : undefined;
  if (original === undefined && !key.startsWith(OWN_PREFIX)) throw unknownKey(where, key, english);
  if (!isMessage(message)) {
    throw new TypeError(`${where} must be a text, or plural forms such as { one: '...', other: '...' }.`);
  }
  if (original === undefined) return;

  if (typeof original === 'string' && typeof message !== 'string') {
    throw new TypeError(`${where} must be a text: it has no count to choose a plural form by.`);
  }
  const offered = [...placeholdersOf(original), ...extraPlaceholders(key, english)];
  const unknown = placeholdersOf(message).find((name) => !offered.includes(name));
  if (unknown) {
    throw new TypeError(`${where} cannot use ${unknown}. Its values are: ${offered.join(', ') || 'none'}.`);
  }
  // Without its details, an SMS would have users approve what they cannot see.
  if (key === 'sms.confirm' && !offered.every((name) => formsOf(message).join().includes(name))) {
    throw new TypeError(`${where} must hold ${offered.join(' and ')}.`);
  }
}

/** Checks the option `messages`, and gives its catalogs by canonical locale. */
export function checkMessages(messages: Messages, english: Catalog): Map<string, Catalog> {
  if (!isRecord(messages)) {
    throw new TypeError(`messages must be an object, such as { en: { 'action.verify': 'Sign in' } }.`);
  }
  const catalogs = new Map<string, Catalog>();
  for (const [name, catalog] of Object.entries(messages)) {
    const locale = canonicalLocale(name);
    if (!isRecord(catalog)) throw new TypeError(`messages['${name}'] must be an object of texts by key.`);
    for (const [key, message] of Object.entries(catalog)) {
      checkMessage(`messages['${name}']['${key}']`, key, message, english);
    }
    catalogs.set(locale, { ...catalogs.get(locale), ...catalog });
  }
  return catalogs;
}
