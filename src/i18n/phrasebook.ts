import { PLACEHOLDER, type Catalog, type Message } from './catalog';

export type Values = Record<string, string | number | Date>;

const RIGHT_TO_LEFT_LETTER = /[\p{Script=Arabic}\p{Script=Hebrew}\p{Script=Thaana}]/u;

/** These texts give the time and name the server's zone. The built-in pages use `partials/time.ejs`, for the browser's. */
const givesTime = (key: string): boolean =>
  key === 'enroll.deadline' || key === 'devices.until' || key.startsWith('notify.');
const MOMENT = {
  year: 'numeric',
  month: 'long',
  day: 'numeric',
  hour: 'numeric',
  minute: '2-digit',
  timeZoneName: 'short',
} as const;

const UNITS = [
  ['day', 86_400],
  ['hour', 3600],
  ['minute', 60],
] as const;

/** A masked number or address by itself, such as `•••• 0100` or `a•••@example.com`. */
const MASKED = /^\S{0,2}•••\S*(?: \S+)?$/;

/** A masked value always runs from left to right. Any other text takes the direction of its first letter. */
const isolate = (value: string): string => `${MASKED.test(value) ? '\u2066' : '\u2068'}${value}\u2069`;

/** For what is slow to make, such as a formatter, and may never be needed. */
export function once<Value>(make: () => Value): () => Value {
  let value: Value | undefined;
  return () => (value ??= make());
}

/** One locale's texts, with its ways of writing plurals, numbers, dates and waits. */
export class Phrasebook {
  private readonly messages: Map<string, Message>;
  private readonly plurals = once(() => new Intl.PluralRules(this.locale));
  private readonly numbers = once(() => new Intl.NumberFormat(this.locale));
  private readonly dates = once(() => new Intl.DateTimeFormat(this.locale, { dateStyle: 'long' }));
  private readonly moments = once(() => new Intl.DateTimeFormat(this.locale, MOMENT));
  private readonly waits = once(() => new Intl.RelativeTimeFormat(this.locale));

  constructor(
    readonly locale: string,
    catalog: Catalog,
  ) {
    this.messages = new Map(Object.entries(catalog));
  }

  has(key: string): boolean {
    return this.messages.has(key);
  }

  /** A key with no text shows as itself: a slip in a custom template should not stop logins. */
  translate(key: string, values: Values = {}): string {
    const message =
      this.messages.get(key) ?? this.messages.get(key.replace(/^type\..*/s, 'type.unknown')) ?? key;
    const text =
      typeof message === 'string'
        ? message
        : (message[this.plurals().select(Number(values.count))] ?? message.other);

    return text.replace(PLACEHOLDER, (placeholder, name: string) => {
      const value = Object.hasOwn(values, name) ? values[name] : undefined;
      if (value === undefined) return placeholder;
      if (value instanceof Date) return (givesTime(key) ? this.moments : this.dates)().format(value);
      if (typeof value === 'number') return this.numbers().format(value);
      // Without bidi isolation, a phone number in right-to-left text has its groups reversed.
      return RIGHT_TO_LEFT_LETTER.test(text) ? isolate(value) : value;
    });
  }

  /** Such as "in 2 minutes". Rounded up, so that nobody comes back too early. */
  formatWait(seconds: number): string {
    const [unit, size] = UNITS.find(([, size]) => seconds === size || seconds >= 2 * size) ?? ['second', 1];
    return this.waits().format(Math.ceil(seconds / size), unit);
  }
}
