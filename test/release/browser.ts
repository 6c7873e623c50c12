import { expect } from 'vitest';

const unescape = (html: string) => html.replaceAll('&amp;', '&');

/** A cookie jar, used as a script or as a browser without JavaScript would. */
export class Browser {
  private cookies = new Map<string, string>();
  /** Sent with every request. */
  headers: Record<string, string> = {};
  /** The page that is shown. */
  page = { path: '/', status: 0, html: '' };

  constructor(
    private origin: string,
    private onPage: (html: string) => void = () => {},
  ) {}

  /** Sends its later requests to another process, as a load balancer may. */
  movedTo({ url }: { url: string }) {
    this.origin = url;
    return this;
  }

  /** The id under which express-session stores this browser's session. */
  get sessionId() {
    return /^s:([^.]+)/.exec(decodeURIComponent(this.cookies.get('connect.sid')!))![1];
  }

  private async send(path: string, headers: Record<string, string>, body?: string | URLSearchParams) {
    const cookie = [...this.cookies].map((pair) => pair.join('=')).join('; ');
    const response = await fetch(this.origin + path, {
      method: body === undefined ? 'GET' : 'POST',
      headers: { ...this.headers, ...headers, cookie },
      body,
      redirect: 'manual',
    });
    for (const line of response.headers.getSetCookie()) {
      const [, name, value] = /^([^=]+)=([^;]*)/.exec(line)!;
      this.cookies.set(name, value);
    }
    return {
      status: response.status,
      location: response.headers.get('location'),
      text: await response.text(),
    };
  }

  private async json(path: string, body: string | undefined, expected: number): Promise<any> {
    const headers = { accept: 'application/json', 'content-type': 'application/json' };
    const { status, text } = await this.send(path, headers, body);
    expect(status, `${path} answered ${text}`).toBe(expected);
    return text.startsWith('{') ? JSON.parse(text) : text;
  }

  /** These two fail unless the reply has that status, and give its JSON. */
  get = (path: string, status = 200) => this.json(path, undefined, status);
  post = (path: string, body: object = {}, status = 200) => this.json(path, JSON.stringify(body), status);

  /** Gives the status, whatever it is, unless the app has crashed or is down. */
  async attempt(path: string, body: object = {}) {
    const headers = { accept: 'application/json', 'content-type': 'application/json' };
    const { status, text } = await this.send(path, headers, JSON.stringify(body));
    expect(status, `${path} answered ${text}`).toBeLessThan(500);
    return status;
  }

  /** Shows the page at the end of a link's or a form's redirects. */
  async open(link: string, fields?: Record<string, string>): Promise<void> {
    const { pathname, search } = new URL(link, this.origin + this.page.path);
    const path = pathname + search;
    const form = fields && new URLSearchParams(fields);
    const { status, location, text } = await this.send(path, { accept: 'text/html' }, form);
    expect(status, `${path} answered ${text}`).toBeLessThan(500);
    this.page = { path, status, html: text };
    return location ? this.open(location) : this.onPage(text);
  }

  /** Follows the page's first link whose tag matches. */
  click(tag: RegExp) {
    const link = this.page.html.match(/<a [^>]*>/g)?.find((each) => tag.test(each));
    if (!link) throw new Error(`${this.page.path} has no link like ${tag}:\n${this.page.html}`);
    return this.open(unescape(/href="([^"]*)"/.exec(link)![1]));
  }

  /** Does the work of the page's script: fetches the options, and sends what `respond` makes of them. */
  async submitPasskey(respond: (options: unknown) => object) {
    const action = /<form[^>]*action="([^"]*\/passkey)"/.exec(this.page.html)?.[1];
    if (!action) throw new Error(`${this.page.path} has no form for a passkey:\n${this.page.html}`);
    const { options } = await this.post(`${action}/options`);
    await this.submit(/\/passkey$/, { response: JSON.stringify(respond(options)) });
  }

  /** Sends the page's first form whose action matches, with its hidden fields. */
  submit(action: RegExp, fields: Record<string, string> = {}) {
    const forms = [...this.page.html.matchAll(/<form[^>]*action="([^"]*)".*?<\/form>/gs)];
    const form = forms.find(([, target]) => action.test(target));
    if (!form) throw new Error(`${this.page.path} has no form like ${action}:\n${this.page.html}`);
    const hidden = [...form[0].matchAll(/type="hidden" name="([^"]*)" value="([^"]*)"/g)];
    const values = Object.fromEntries(hidden.map(([, name, value]) => [name, unescape(value)]));
    return this.open(unescape(form[1]), { ...values, ...fields });
  }
}
