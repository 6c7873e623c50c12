import type { HelpDeskOptions, UserProfile } from '../../src';
import { startApp, type AppOptions, type Browser, type TestApp } from '../support/app';

const ENTITIES: Record<string, string> = { amp: '&', lt: '<', gt: '>', '#34': '"', '#39': "'" };

const unescape = (html: string) => html.replace(/&(amp|lt|gt|#34|#39);/g, (_all, name) => ENTITIES[name]);

const plain = (html: string) =>
  unescape(
    html
      .replace(/<[^>]*>/g, ' ')
      .replace(/[\u2068\u2069]/g, '')
      .replace(/\s+/g, ' '),
  );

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
    return plain(this.html);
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

  /** Presses the button with these words, in whichever form it stands. */
  press(name: string | RegExp, fields: object = {}) {
    for (const [, action, form] of this.html.matchAll(/<form[^>]*action="([^"]*)"[^>]*>(.*?)<\/form>/gs)) {
      const button = [...form.matchAll(/<button([^>]*)>(.*?)<\/button>/gs)].find(([, , text]) =>
        plain(text).match(name),
      );
      if (!button) continue;
      const hidden = form.match(/<input type="hidden"[^>]*>/g) ?? [];
      const sent = [...hidden, button[1]].flatMap((tag) => [
        /name="([^"]*)" value="([^"]*)"/.exec(tag)?.slice(1) ?? [],
      ]);
      return this.open(unescape(action), {
        ...Object.fromEntries(sent.filter(({ length }) => length)),
        ...fields,
      });
    }
    throw new Error(`There is no button ${name} in: ${this.text}`);
  }

  /** Posts to another of the open user's pages, whether or not this one links to it. */
  forge(page: string, fields: object = {}, factor = '') {
    const user = new URL(this.url, this.browser.url).searchParams.get('user')!;
    return this.browser.post(`/help-desk/${page}?${new URLSearchParams({ user, factor })}`, fields);
  }

  async find(query: string, desk = '/help-desk') {
    return (await this.open(desk)).submit({ query });
  }

  /** Follows a link, and sends the form behind it. */
  async do(name: string, fields?: object) {
    return (await this.click(name)).submit(fields);
  }
}

/** An app whose help desk lets in each user whose id starts with "agent". */
export async function startDesk(options: AppOptions = {}, desk: Partial<HelpDeskOptions> = {}) {
  const app = await startApp({
    routes: ({ app, vip }) =>
      app.use(
        '/help-desk',
        vip.helpDesk({ authorize: (req: any) => req.user.id.startsWith('agent'), ...desk }),
      ),
    ...options,
  });
  const agentToken = await app.giveToken('agent');
  const agent = new Agent(await app.browser().signIn('agent', agentToken));
  app.events.length = 0;
  return { app, agent, agentToken, admin: app.vip.admin };
}

/** A second agent, in a browser of their own. */
export const colleague = async (app: TestApp, id = 'agent-2') =>
  new Agent(await app.browser().signIn(id, await app.giveToken(id)));

const PROFILES: Record<string, UserProfile> = {
  agent: { name: 'First Agent' },
  'agent-2': { name: 'Second Agent' },
  alice: { name: 'Alice Example', email: 'alice@example.com' },
  1005: { name: 'Zoë Sample', email: 'zoe@example.com', locale: 'de-CH' },
  1006: { name: 'Zoë <b>Tester</b>' },
};

/** The option `users`, on a table that a test can change or break. */
export function usersTable() {
  const rows = new Map(Object.entries(PROFILES));
  const table = {
    rows,
    isDown: false,
    async profile(userId: string) {
      if (table.isDown) throw new Error('The database is down.');
      return rows.get(userId);
    },
    search: async (text: string) => [...rows].filter(([, { name }]) => name.includes(text)).map(([id]) => id),
  };
  return table;
}
