import { escapeMarkup } from '../wire/xml';

export class Html {
  constructor(readonly markup: string) {}
}

/** Escapes every value that is not itself made with this tag. */
export function html(parts: TemplateStringsArray, ...values: (string | Html | Html[])[]): Html {
  const write = (value: string | Html): string =>
    value instanceof Html ? value.markup : escapeMarkup(value);
  return new Html(String.raw({ raw: parts }, ...values.map((value) => [value].flat().map(write).join(''))));
}

export const orElse = (cards: Html[], empty: string): Html[] =>
  cards.length > 0 ? cards : [html`<p class="empty">${empty}</p>`];
