import { expect } from 'vitest';
import { TRANSFER } from '../../confirm/bank';
import type { Browser, TestApp } from '../../support/app';
import { passSeconds } from '../../support/clock';
import { submit } from '../../support/forms';
import { credentials, parked, wrongCode } from '../../support/steps';
import { Page } from './page';

/*
 * A user who clicks at random. Each move does what the page offers, and fails if the page was wrong to offer it.
 * A page promises nothing once it is stale: time has passed, or another tab or browser has acted since it was drawn.
 */

const CODE_WAIT = /wrong codes\.|code didn’t work/;
const SEND_WAIT = /can’t send a code|too many codes|another browser is waiting|only just sent/;
const PUSH_WAIT = /Too many requests|already waiting|didn’t reach/;
const TOKEN_GONE = /This token is locked|this token works only/;
const TOKEN_WARNING = /wrong code will lock|one more wrong code, this token/;

interface Tab {
  history: string[];
  page?: Page;
  /** The count of changes when the page was drawn. */
  drawnAt?: number;
}

export class Walker {
  private readonly tabs: Tab[] = [{ history: [] }, { history: [] }];
  private changes = 0;

  constructor(
    private readonly app: TestApp,
    private readonly browser: Browser,
    private readonly token: { code(): string; state: string },
    private readonly phoneIds: string[],
    /** What has happened in all walks, so that the test can tell that they got far enough. */
    private readonly seen: Set<string>,
  ) {}

  private get tab() {
    return this.tabs[0];
  }

  get page() {
    return this.tab.page!;
  }

  private get isFresh() {
    return this.tab.drawnAt === this.changes;
  }

  private async arrive(reply: Promise<any>) {
    const page = new Page(await this.browser.follow(await reply));
    Object.assign(this.tab, { page, drawnAt: ++this.changes });
    if (page.isOurs && page.reply.request.method === 'GET') this.tab.history.push(page.url);
    if (page.isOurs) this.checkPage(page);
  }

  private visit = (url: string) => this.arrive(this.browser.page(url));

  private send = (ending: string, typed?: Record<string, string>) =>
    this.arrive(submit(this.browser, this.page.reply, ending, typed));

  /** What must hold of every page. */
  private checkPage(page: Page) {
    const { text, alerts, links, forms } = page;
    const holds = (claim: string, isTrue: unknown) => expect(Boolean(isTrue), `${claim}: ${text}`).toBe(true);
    const takesCode = forms.some(({ names }) => names.includes('code'));

    holds('has a way on', links.length + forms.length > 0);
    holds('is worded', !/undefined|[{}]|\b(error|advice|push|code)\.[a-z]/.test(text));
    holds('says each thing once', new Set(alerts.map((alert) => alert.text)).size === alerts.length);
    if (/attempts? left/.test(text) || TOKEN_WARNING.test(text))
      holds('has a code to try', takesCode || page.form('/push'));
    if (page.waitFor(CODE_WAIT) > 0)
      holds('has something to wait for', takesCode || page.form('/send') || page.form('/push'));
    if (/Send a new (one|request)/.test(text)) holds('has a button for a push', page.form('/push'));
    if (/already waiting/.test(text)) holds('has a push on the phone', this.app.sim.pushes.length > 0);
    if (/This token is locked/.test(text)) holds('is about a locked token', this.token.state === 'locked');
    if (/this token works only/.test(text) && this.token.state === 'locked')
      holds('knows of the lock', false);
    for (const [name, pattern] of Object.entries({ CODE_WAIT, SEND_WAIT, PUSH_WAIT, TOKEN_GONE }))
      if (pattern.test(text)) this.seen.add(name);
  }

  /** Sits out a wait that the page states. Gives whether the page's promise holds after that. */
  private sitOut(seconds: number) {
    if (!this.isFresh || seconds === Infinity) return false;
    passSeconds(seconds);
    return true;
  }

  private expectPassed(how: string) {
    expect(!this.page.isOurs || this.page.text.includes('Request approved'), this.page.text).toBe(true);
    expect(this.page.url).not.toBe('/login');
    this.seen.add(how);
  }

  /** From a page of the app's, begins a login, or else a step-up or a transfer. */
  async begin(choice: number) {
    if (this.tab.page?.isOurs) return;
    if (!(await this.browser.whoAmI()) || choice % 3 === 0) {
      await this.browser.post('/logout');
      await this.MOVES.password();
    } else if (choice % 3 === 1) await this.visit('/secret');
    else await this.arrive(this.browser.form('/transfer', { ...TRANSFER, amount: choice }));
  }

  readonly MOVES = {
    password: () => this.arrive(this.browser.form('/login', credentials('alice'))),

    reload: () => this.visit(this.tab.history.pop() ?? '/'),

    // Our pages are never cached, so Back loads the earlier page again.
    back: () => this.visit(this.tab.history.splice(-2)[0] ?? '/'),

    'other tab': async () => {
      const url = this.tab.history.at(-1) ?? '/';
      this.tabs.reverse();
      if (!this.tab.page) await this.visit(url);
    },

    wait: (choice: number) => {
      passSeconds([2, 31, 61, 300, 601][choice % 5]);
      this.changes++;
    },

    cancel: async () => {
      if (this.page.form('/cancel')) await this.send('/cancel');
    },

    link: async (choice: number) => {
      const { links } = this.page;
      // An error page's link may lead to the news that the login has ended.
      const isPromised = this.isFresh && this.page.reply.ok;
      if (links.length === 0) return;
      await this.visit(links[choice % links.length]);
      if (isPromised && this.page.isOurs) expect(this.page.reply.status, this.page.text).toBe(200);
    },

    'wrong codes': async (choice: number) => {
      for (let left = 1 + (choice % 5); left > 0 && this.page.form('/verify'); left--) {
        const before = this.page.text;
        const counts = this.sitOut(this.page.waitFor(CODE_WAIT));
        await this.send('/verify', { code: wrongCode(this.changes) });
        if (counts && TOKEN_GONE.test(this.page.text) && !this.tab.history.at(-2)?.includes('unlocked'))
          expect(before, 'was warned').toMatch(TOKEN_WARNING);
      }
    },

    'right code': async () => {
      const form = this.page.form('/verify');
      if (!form) return;
      const isSent = this.phoneIds.includes(new Map(form.hidden).get('factor')!);
      const saysUnlocked = this.page.url.includes('unlocked');
      const isPromised = this.sitOut(this.page.waitFor(CODE_WAIT)) && !saysUnlocked;
      await this.send('/verify', { code: isSent ? this.app.lastCode() : this.token.code() });
      if (isPromised) this.expectPassed(isSent ? 'passed by a sent code' : 'passed by a token');
    },

    send: async () => {
      if (!this.page.form('/send')) return;
      const waits = [this.page.waitFor(SEND_WAIT), this.page.waitFor(CODE_WAIT), this.page.resendIn];
      const isPromised = this.sitOut(Math.max(...waits));
      const count = this.app.sim.inbox.length;
      await this.send('/send');
      if (isPromised) expect(this.app.sim.inbox, this.page.text).toHaveLength(count + 1);
    },

    push: async () => {
      // The button comes back when the page reloads at the end of its countdown.
      const wait = this.page.waitFor(PUSH_WAIT);
      if (wait > 0 && this.sitOut(wait)) {
        await this.MOVES.reload();
        expect(this.page.text).not.toMatch(/already waiting/);
      }
      if (!this.page.form('/push')) return;
      const isPromised = this.isFresh && !this.page.url.includes('unlocked');
      await this.send('/push');
      if (isPromised) expect(this.page.pushNumber, this.page.text).toBe(this.app.sim.pushes.at(-1)!.number);
    },

    answer: async (choice: number) => {
      const request = this.app.sim.pushes.at(-1);
      if (!request) return;
      const isPromised = this.isFresh && this.page.pushNumber !== undefined;
      if (isPromised) expect(this.page.pushNumber).toBe(request.number);
      const denies = choice % 3 === 0;
      if (denies) request.deny();
      else request.approve();
      passSeconds(2);
      await this.MOVES.reload();
      if (isPromised && denies) expect(this.page.text).toMatch(/denied on your phone|not approved/);
      else if (isPromised) this.expectPassed('passed by a push');
    },

    /** Somebody who has the password is at work elsewhere. */
    thief: async (choice: number) => {
      const thief = await parked(this.app);
      if (choice % 2 === 0) await thief.post('/vip/push');
      else for (let count = 0; count < 3; count++) await thief.verify(wrongCode(count));
      this.changes++;
    },
  };
}
