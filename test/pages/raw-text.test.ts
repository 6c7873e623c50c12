import request, { type Response } from 'supertest';
import { describe, expect, it } from 'vitest';
import { REASONS } from '../../src/flow/core/refusal';
import { createLanguages } from '../../src/i18n';
import { BUILT_IN, ENGLISH } from '../../src/i18n/catalogs';
import { startDesk } from '../help-desk/agent';
import { giveApp, push } from '../push/support';
import { addPasskey, newDevice, passkeys, withPasskey } from '../passkey/support';
import type { Browser } from '../support/app';
import { serve } from '../support/browser';
import { passSeconds } from '../support/clock';
import { linksOf } from '../support/forms';
import { useApps } from '../support/set-up';
import { NUMBER, parked } from '../support/steps';
import { FIXTURES, fixtureApp } from './fixtures';

const start = useApps();

const groups = new Set(Object.keys(ENGLISH).map((key) => key.split('.')[0]));

const RAW = new RegExp(
  [
    `\\b(?:${[...groups].join('|')})\\.[a-z][\\w-]*`, // a text's key
    '\\{\\w+\\}', // a placeholder
    '\\b[a-z]+(?:_[a-z]+)+\\b', // an error's code
    '\\b[A-Za-z][a-z]+(?:[A-Z][a-z]+)+\\b', // a name from the source
    '\\b(?:undefined|null|NaN|sms|object)\\b|Invalid Date',
  ].join('|'),
  'g',
);

/** What is raw among all that a person reads or hears on a page. */
function rawIn({ text }: Pick<Response, 'text'>): string[] {
  const spoken = [...text.matchAll(/ (?:aria-label|placeholder|title|alt)="([^"]*)"/g)].map(
    ([, said]) => said,
  );
  const read = [text.replace(/<[^>]*>/g, ' '), ...spoken].join(' ').match(RAW) ?? [];
  return read.filter((word) => !['JavaScript', 'iPhone'].includes(word));
}

/** Opens every page that links lead to, and gives how many kinds of page there were. */
async function crawl(browser: Browser, first: string): Promise<number> {
  const queue = [new URL(first, browser.url)];
  const paths = new Set<string>();
  const kindOf = ({ pathname, searchParams }: URL) => `${pathname} ${searchParams.get('factor')}`;
  for (const url of queue) {
    const page = await browser.follow(await browser.page(url.pathname + url.search));
    expect(rawIn(page), url.pathname).toEqual([]);
    paths.add(url.pathname);
    for (const link of linksOf(page).map((href) => new URL(href, url)))
      if (link.origin === url.origin && !queue.some((seen) => kindOf(seen) === kindOf(link)))
        queue.push(link);
  }
  return paths.size;
}

it('knows a raw key, code or type name when it sees one', () => {
  const raw = ['type.sms', 'http_error', 'RefusalReason', '{name}', 'undefined'];
  expect(rawIn({ text: `<p>${raw.join(' ')}</p>` })).toEqual(raw);
});

describe.each([...BUILT_IN.keys()])('nothing raw is printed in %s', (locale) => {
  it('by any page in any state', async () => {
    const origin = await serve(fixtureApp());
    for (const name of Object.keys(FIXTURES))
      expect(rawIn(await request(origin).get(`/${name}?locale=${locale}`)), name).toEqual([]);
  });

  it('by any refusal', () => {
    const { explain } = createLanguages().choose(locale);
    const text = REASONS.map((reason) => explain({ reason, attemptsLeft: 2, retryAfter: 90 })).join(' ');
    expect(rawIn({ text })).toEqual([]);
  });

  it('on the pages of a user who has every kind of factor', async () => {
    const app = await start({ passkeys, rememberDays: 30 });
    const token = await app.giveToken('alice');
    await app.giveToken('alice', { kind: 'signer' });
    await app.givePhone('alice');
    await app.vip.admin.suspend('alice', await app.givePhone('alice', NUMBER, 'voice'));
    const owner = await app.browser().signIn('alice', token, { remember: true });
    expect((await addPasskey(owner, newDevice())).status).toBe(200);
    const visits = [
      [await parked(app), '/vip', 1],
      [await parked(app, 'bob'), '/vip', 4],
      [owner, '/vip/factors', 8],
    ] as const;
    for (const [browser, path, pages] of visits) {
      browser.headers['Accept-Language'] = locale;
      expect(await crawl(browser, path)).toBeGreaterThanOrEqual(pages);
    }
  });

  it('on the pages of a push, or on the phone', async () => {
    const app = await start({ push: true });
    await giveApp(app);
    const browser = await parked(app);
    browser.headers['Accept-Language'] = locale;
    await crawl(browser, '/vip');
    for (const end of ['runs out', 'wrong number', 'denied']) {
      expect((await push(browser)).status).toBe(200);
      const [sent] = app.sim.pushes;
      expect(rawIn({ text: `${sent.title} ${sent.text}` })).toEqual([]);
      await crawl(browser, '/vip/push');
      if (end === 'denied') sent.deny();
      if (end === 'wrong number') sent.approve('100');
      passSeconds(61);
      expect(rawIn(await browser.follow(await browser.page('/vip/push'))), end).toEqual([]);
    }
  });
});

it('nothing raw is printed on the help desk’s pages, with VIP up or down', async () => {
  const { app, agent, admin } = await startDesk({ passkeys });
  await withPasskey(app);
  await app.giveToken('alice', { state: 'locked' });
  await app.giveToken('alice', { kind: 'signer' });
  await admin.suspend('alice', await app.givePhone('alice'));
  const { url } = await agent.find('alice');
  expect(await crawl(agent.browser, url)).toBeGreaterThan(10);

  app.sim.fail('4e02');
  expect(rawIn(await agent.browser.page(url))).toEqual([]);
});
