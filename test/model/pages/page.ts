import type { Response } from 'supertest';
import { formsOf, linksOf, textOf } from '../../support/forms';

/** A page as its user sees it. */
export class Page {
  readonly url: string;
  readonly text: string;

  constructor(readonly reply: Response) {
    const { pathname, search } = new URL(reply.request.url);
    this.url = pathname + search;
    this.text = textOf(reply);
  }

  /** Whether this is a page of the router's, and not of the app's. */
  get isOurs() {
    return this.reply.text.includes('class="vip-card"');
  }

  get links() {
    return linksOf(this.reply);
  }

  get forms() {
    return formsOf(this.reply);
  }

  form = (ending: string) => this.forms.find(({ action }) => action.endsWith(ending));

  /** The number to key into the phone app. */
  get pushNumber() {
    return /class="vip-digits"[^>]*>(\d+)</.exec(this.reply.text)?.[1];
  }

  /** Each error, with the seconds that it counts down. A wait that outlasts the challenge never ends. */
  get alerts() {
    return [...this.reply.text.matchAll(/role="alert"([^>]*)>([^<]+)</g)].map(([, attributes, text]) => ({
      text,
      wait: /will expire during|If you wait/.test(text)
        ? Infinity
        : Number(/data-vip-wait="(\d+)/.exec(attributes)?.[1] ?? 0),
    }));
  }

  /** The longest wait among the errors that match. */
  waitFor = (pattern: RegExp) =>
    Math.max(0, ...this.alerts.filter(({ text }) => pattern.test(text)).map(({ wait }) => wait));

  /** The seconds for which "Send a new code" is held back. */
  get resendIn() {
    return Number(/data-vip-countdown="(\d+)/.exec(this.reply.text)?.[1] ?? 0);
  }
}
