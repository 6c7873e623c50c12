import { gzipSync } from 'node:zlib';
import express from 'express';
import { describe, expect, it } from 'vitest';
import { itOverBoth } from '../support/api';
import { formsOf, postForm, submit } from '../support/forms';
import { answer } from '../support/observe';
import { useApps } from '../support/set-up';
import { ASKS_AGAIN, openBank, TRANSFER, TRANSFER_PATHS } from './bank';

const start = useApps({ frozenClock: true });

const details = () => ({ Action: 'Pay' });

/** A bank whose own middleware runs ahead of the usual parsers. */
const openWith = (...middleware: express.RequestHandler[]) =>
  openBank(start, { details, first: ({ app }) => void app.use(TRANSFER_PATHS, ...middleware) });

describe('a body that cannot be bound', () => {
  itOverBoth('is refused if no parser read it', async () => {
    const { browser } = await openBank(start, { details });

    const reply = await browser.send('post', '/transfer', (test) =>
      test.accept('json').type('xml').send('<pay/>'),
    );

    expect(answer(reply)).toBe('400 malformed_request');
    expect(reply.body.message).toMatch(/no body parser/);
  });

  itOverBoth.each([
    ['nothing', undefined],
    ['the empty object that Express 4 leaves', {}],
  ])('is refused if it was read to another place, and req.body is %s', async (_name, body) => {
    const { browser } = await openWith((req, _res, next) => {
      req.body = body;
      req.resume().on('end', () => next());
    });

    const reply = await browser.send('post', '/transfer', (test) =>
      test.accept('json').type('xml').send('<pay/>'),
    );

    expect(answer(reply)).toBe('400 malformed_request');
  });

  itOverBoth('is refused if it is multipart, even once its fields are parsed', async () => {
    const { browser } = await openWith((req, _res, next) => {
      req.body = TRANSFER;
      req.resume().on('end', () => next());
    });

    const reply = await browser.send('post', '/transfer', (test) =>
      test.accept('json').field(TRANSFER).attach('invoice', Buffer.from('9000 EUR'), 'invoice.txt'),
    );

    expect(answer(reply)).toBe('400 malformed_request');
    expect(reply.body.message).toMatch(/multipart/);
  });

  itOverBoth('is refused over 64 kB, however small it was on the wire', async () => {
    const { browser, transfer, approve } = await openBank(start, { details });
    const sized = (bytes: number) => ({ note: 'x'.repeat(bytes - '{"note":""}'.length) });
    const zipped = await browser.send('post', '/transfer', (test) =>
      test
        .type('json')
        .set('Content-Encoding', 'gzip')
        .serialize((body) => gzipSync(JSON.stringify(body)) as any)
        .send(sized(70_000)),
    );

    expect(answer(zipped)).toBe('413 too_large');
    expect(answer(await transfer(sized(65_537)))).toBe('413 too_large');
    await approve(await transfer(sized(65_536)));
    expect(answer(await transfer(sized(65_536)))).toBe('200');
  });

  itOverBoth('is refused if it is nested without end', async () => {
    const { browser } = await openBank(start, { details });
    const nested = '['.repeat(20_000) + ']'.repeat(20_000);

    const reply = await browser.send('post', '/transfer', (test) => test.type('json').send(nested));

    expect(answer(reply)).toBe('400 malformed_request');
  });

  itOverBoth(
    'is refused if a detail is no text, which the page could not show as the handler reads it',
    async () => {
      const { transfer } = await openBank(start);

      for (const to of [undefined, null, ['DE02', 'GB33'], { iban: 'GB33' }]) {
        expect(answer(await transfer({ ...TRANSFER, to }))).toBe('400 malformed_request');
      }
    },
  );

  itOverBoth('is not let through when the function for the details throws', async () => {
    const { handled, transfer } = await openBank(start, { details: () => JSON.parse('{') });

    expect((await transfer()).status).toBe(500);
    expect(handled).toEqual([]);
  });
});

describe('a body of text or bytes', () => {
  itOverBoth.each(['text', 'raw'] as const)('is bound when express.%s read it', async (parser) => {
    const { browser, approve } = await openWith(express[parser]({ type: '*/xml' }));
    const pay = (xml: string) =>
      browser.send('post', '/transfer', (test) => test.type('xml').send(xml).accept('json'));

    await approve(await pay('<pay>1</pay>'));

    expect(answer(await pay('<pay>9</pay>'))).toBe(ASKS_AGAIN);
    expect(answer(await pay('<pay>1</pay>'))).toBe('200');
  });
});

const FORMS = {
  'odd characters': `a=${encodeURIComponent('"><b>&amp; +%20 é\r\n𝒳')}&${encodeURIComponent('n"<')}=1&empty=&bare`,
  'repeated fields': 'to=a&to=b&to=a',
  'many repeated fields': Array.from({ length: 150 }, (_, n) => `id=${n}`).join('&'),
  'a list of one': 'to[]=a',
  'a list in brackets': 'to[]=a&to[]=b',
  'nested fields': 'payee[name]=a&payee[bank][bic]=b&payee[tags]=x&payee[tags]=y',
  'a list of records': 'rows[0][to]=a&rows[0][sum]=1&rows[1][to]=b&rows[1][tags][]=x',
  'a list with gaps': 'rows[3]=a&rows[7]=b&ids[4711]=on&ids[12]=on',
  'a field that is both text and record': 'to=a&to[bic]=b',
  "the app's own token": '_csrf=theirs&amount=5',
  'no fields': '',
};

describe.each([false, true])('a form sent again from our page, with extended: %s', (extended) => {
  it.each(Object.entries(FORMS))('reaches the handler as it first came, with %s', async (_name, form) => {
    const parsed: unknown[] = [];
    const { browser, token, handled } = await openWith(
      express.urlencoded({ extended }),
      (req, _res, next) => {
        parsed.push(req.body);
        next();
      },
    );

    const asking = await browser.follow(await postForm(browser, '/transfer?from=a%20b&x=1', form));
    const approved = await submit(browser, asking, '/verify', { code: token.code() });
    await submit(browser, approved, 'x=1');

    expect(handled.map(({ body, query }) => [body, query])).toEqual([[parsed[0], { from: 'a b', x: '1' }]]);
  });
});

describe('the page of an approved request', () => {
  it('sends a GET again, though a browser writes the query its own way', async () => {
    const { browser, approve } = await openBank(start, { details });

    const confirmation = await approve(await browser.page('/transfer?to=a%20b&to=%7E&all'));

    expect((await submit(browser, await confirmation.page(), '&all')).text).toBe('Sent');
  });

  it.each([
    ['JSON', 'post', 'json'],
    ['a PUT', 'put', 'form'],
  ] as const)('has no form for %s, which no form can send', async (_name, method, type) => {
    const { browser, approve } = await openBank(start);

    const confirmation = await approve(
      await browser.send(method, '/transfer', (test) => test.type(type).send(TRANSFER)),
    );

    expect(formsOf(await confirmation.page())).toEqual([]);
  });

  it('has no form for the request until it is approved, and a cancel leads back to where it came from', async () => {
    const { app, browser } = await openBank(start);
    browser.headers.Referer = `${app.url}/me`;
    const asking = await browser.follow(await browser.form('/transfer', TRANSFER));

    expect(formsOf(asking).map(({ action }) => action)).not.toContain('/transfer');
    expect((await submit(browser, asking, '/cancel')).body).toEqual({ id: 'alice' });
  });
});
