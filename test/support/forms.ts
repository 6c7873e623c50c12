import type { Response } from 'supertest';
import type { Browser } from './app';

const ENTITIES = { '&lt;': '<', '&gt;': '>', '&#34;': '"', '&#39;': "'", '&amp;': '&' };

const unescape = (html: string) =>
  html.replace(/&(?:lt|gt|#34|#39|amp);/g, (entity) => ENTITIES[entity as keyof typeof ENTITIES]);

const attribute = (tag: string, name: string) =>
  unescape(new RegExp(` ${name}="([^"]*)"`).exec(tag)?.[1] ?? '');

/** What a person reads on a page. */
export const textOf = ({ text }: Response) => unescape(text.replace(/<[^>]*>/g, '')).replace(/\s+/g, ' ');

export const linksOf = ({ text }: Response) =>
  (text.match(/<a [^>]*>/g) ?? []).map((a) => attribute(a, 'href'));

export function formsOf({ text }: Response) {
  return [...text.matchAll(/(<form [^>]*>)(.*?)<\/form>/gs)].map(([, tag, inside]) => {
    const inputs = inside.match(/<input\s[^>]*>/g) ?? [];
    return {
      method: attribute(tag, 'method'),
      action: attribute(tag, 'action'),
      names: inputs.map((input) => attribute(input, 'name')),
      hidden: inputs
        .filter((input) => attribute(input, 'type') === 'hidden')
        .map((input): [string, string] => [attribute(input, 'name'), attribute(input, 'value')]),
    };
  });
}

export const postForm = (browser: Browser, path: string, body: string) =>
  browser.send('post', path, (test) => test.type('form').accept('html').send(body));

/** Fills in and sends the page's form whose action ends in `ending`, and gives the page that it leads to. */
export async function submit(
  browser: Browser,
  page: Response,
  ending: string,
  typed: Record<string, string> = {},
) {
  const form = formsOf(page).find(({ action }) => action.endsWith(ending));
  if (!form) throw new Error(`No form goes to ${ending} on this page: ${textOf(page)}`);
  const missing = Object.keys(typed).find((name) => !form.names.includes(name));
  if (missing) throw new Error(`The form has no field ${missing}.`);

  const query = new URLSearchParams([...form.hidden, ...Object.entries(typed)]).toString();
  const sent =
    form.method === 'get'
      ? browser.page(`${form.action.split('?')[0]}?${query}`)
      : postForm(browser, form.action, query);
  return browser.follow(await sent);
}
