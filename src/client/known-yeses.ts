import type { Element } from '../soap/element';

const MAX_ENTRIES = 64;
const MAX_REPLY_LENGTH = 4096;

/**
 * Parsing is the largest cost of a call, and VIP's yes to Validate is the same text every time but for the
 * request's id and the kind of token. So a reply that matches, character for character, one that has been
 * judged a yes, with this request's id in the place of that one's, is not parsed again.
 */
export class KnownYeses {
  private readonly elements = new Map<string, Element>();

  /** @param judge Gives the element of a yes, and throws for anything else. */
  recall(reply: string, requestId: string, judge: () => Element): Element {
    const at = reply.indexOf(requestId);
    if (reply.length > MAX_REPLY_LENGTH || (at !== -1 && reply.includes(requestId, at + 1))) return judge();

    const key = `${at}:${reply.replace(requestId, '')}`;
    let element = this.elements.get(key);
    if (!element) {
      element = judge();
      if (this.elements.size >= MAX_ENTRIES) this.elements.clear();
      this.elements.set(key, element);
    }
    return element;
  }
}
