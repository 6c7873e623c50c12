import type { HelpDeskOptions } from '../../src';
import { startApp, type AppOptions, type Browser } from '../support/app';

const ENTITIES: Record<string, string> = { amp: '&', lt: '<', gt: '>', '#34': '"', '#39': "'" };

const unescape = (html: string) => html.replace(/&(amp|lt|gt|#34|#39);/g, (_all, name) => ENTITIES[name]);

/** Uses the pages as a browser without JavaScript does. */
export class Agent {
  url = '/';
  status = 0;
  html = '';
  headers: Record<string, string> = {};
  /** Every URL that was asked for. */
  history: string[] = [];

  constructor(readonly browser: Browser) {}

  /** What the page says. */
  get text() {
    return unescape(this.html.replace(/<[^>]*>/g, ' ').replace(/\s+/g, ' '));
  }

  async open(link: string, fields?: object): Promise<this> {
    const { pathname, search } = new URL(link, new URL(this.url, this.browser.url));
    this.history.push((this.url = pathname + search));
    const reply = await (fields ? this.browser.form(this.url, fields) : this.browser.page(this.url));
    Object.assign(this, { status: reply.status, html: reply.text, headers: reply.headers });
    return reply.headers.location ? this.open(reply.headers.location) : this;
  }

  click(name: string) {
    const links = [...this.html.matchAll(/<a [^>]*href="([^"]*)"[^>]*>(.*?)<\/a>/gs)];
    const link = links.find(([, , inner]) => unescape(inner.replace(/<[^>]*>/g, '')).trim() === name);
    if (!link) throw new Error(`There is no link "${name}" in: ${this.text}`);
    return this.open(unescape(link[1]));
  }

  /** Sends the page's first form. */
  submit(fields: object = {}) {
    const [, action, _csrf] = /<main.*?<form[^>]*action="([^"]*)".*?name="_csrf" value="([^"]*)"/s.exec(
      this.html,
    )!;
    return this.open(unescape(action), { _csrf, ...fields });
  }

  async find(query: string, desk = '/help-desk') {
    return (await this.open(desk)).submit({ query });
  }

  /** Follows a link, and sends the form behind it. */
  async do(name: string, fields?: object) {
    return (await this.click(name)).submit(fields);
  }
}

/** An app whose help desk lets in the user "agent". */
export async function startDesk(options: AppOptions = {}, desk: Partial<HelpDeskOptions> = {}) {
  const app = await startApp({
    routes: ({ app, vip }) =>
      app.use('/help-desk', vip.helpDesk({ authorize: (req: any) => req.user.id === 'agent', ...desk })),
    ...options,
  });
  const agentToken = await app.giveToken('agent');
  const agent = new Agent(await app.browser().signIn('agent', agentToken));
  app.events.length = 0;
  return { app, agent, agentToken, admin: app.vip.admin };
}
