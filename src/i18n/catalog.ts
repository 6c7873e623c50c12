/** A text for each plural category of its language. The value `count` chooses one. */
export interface PluralForms {
  zero?: string;
  one?: string;
  two?: string;
  few?: string;
  many?: string;
  other: string;
}

/** Plain text, in which `{name}` stands for a value. */
export type Message = string | PluralForms;

export type Catalog = Readonly<Record<string, Message>>;

/** By locale, the texts that replace built-in ones or make up a new language. */
export type Messages = Readonly<Record<string, Catalog>>;

export const PLACEHOLDER = /\{(\w+)\}/g;

export function formsOf(message: Message): string[] {
  return typeof message === 'string' ? [message] : (Object.values(message) as string[]);
}

export function placeholdersOf(message: Message): string[] {
  const names = formsOf(message).flatMap((text) => text.match(PLACEHOLDER) ?? []);
  return [...new Set(names)].sort();
}
