import type { Response } from 'supertest';
import { afterAll, afterEach, beforeAll, beforeEach, vi } from 'vitest';
import { MemoryChallengeStore, MemoryEnrollmentStore } from '../../src';
import { startSimulator, type Simulator } from '../../src/simulator';
import { startApp, type AppOptions, type Browser, type TestApp } from '../support/app';

const MINUTE = 60;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;

export const WRONG = '000000';
export const PHONE = '+1 202 555 0100';
export const NUMBER = '12025550100';
export const RECOVERY_CODE = /(?:[0-9A-Z]{4}-){5}[0-9A-Z]{4}/g;

export const wait = (seconds: number) => void vi.setSystemTime(Date.now() + seconds * 1000);

export const inSeconds = (seconds: number) => new Date(Date.now() + seconds * 1000);

/** Gives a file's tests one simulator, reset for each, and a clock that only `wait` moves. */
export function useApps() {
  let sim: Simulator;
  beforeAll(async () => void (sim = await startSimulator()));
  afterAll(() => sim.close());
  beforeEach(() => {
    vi.useFakeTimers({ toFake: ['Date'] });
    sim.reset();
  });
  afterEach(() => void vi.useRealTimers());
  return (options: AppOptions = {}) => startApp({ sim, ...options });
}

/** A reply in a few words: `200`, or `422 invalid_code`. */
export const answer = ({ status, body }: Response) => [status, body.error].filter(Boolean).join(' ');

export const eventsOf = (app: TestApp, type: string): any[] =>
  app.events.filter((event) => event.type === type);

export const callsOf = (app: TestApp, operation: string) =>
  app.sim.calls.filter((call) => call.operation === operation);

export async function parked(app: TestApp, user = 'alice') {
  const browser = app.browser();
  await browser.password(user);
  return browser;
}

/** A user whom the help desk gave a token, and who has just signed in with it. */
export async function signedIn(app: TestApp, user = 'alice') {
  const token = await app.giveToken(user);
  return { token, browser: await app.browser().signIn(user, token) };
}

export const enrollToken = (browser: Browser, token: { id: string; code(): string }, more: object = {}) =>
  browser.post('/vip/enroll/token', { credentialId: token.id, code: token.code(), ...more });

/** A new user who has just enrolled a token. */
export async function enrolled(app: TestApp, user = 'alice') {
  const browser = await parked(app, user);
  const token = app.sim.addToken();
  const { body } = await enrollToken(browser, token);
  return { browser, token, factor: body.factor.id as string, codes: body.recoveryCodes as string[] };
}

export const overview = async (browser: Browser) => (await browser.get('/vip/factors')).body;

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

/** Stores that keep a copy of all that was ever written to them. */
export function watchedStores() {
  const [challenges, enrollments] = [new MemoryChallengeStore(), new MemoryEnrollmentStore()];
  const spies = [vi.spyOn(challenges, 'swap'), vi.spyOn(enrollments, 'replace')];
  return {
    stores: { challenges, enrollments },
    written: () => JSON.stringify(spies.map((spy) => spy.mock.calls)),
  };
}
