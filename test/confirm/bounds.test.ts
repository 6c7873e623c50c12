import express from 'express';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { bindRequest } from '../../src/express/middleware/bound-request';
import { spellOut } from '../../src/flow/kinds/sms-text';
import { userKey } from '../../src/flow/records/account';
import { digest } from '../../src/support/secrets';
import { itOverBoth } from '../support/api';
import { answer } from '../support/observe';
import { memoryStores, useApps } from '../support/set-up';
import { ASKS_AGAIN, confirmationIn, openBank, TRANSFER } from './bank';

const start = useApps({ frozenClock: true });

const transferOf = (amount: number) => ({ ...TRANSFER, amount: String(amount) });
const range = (length: number) => Array.from({ length }, (_, index) => index);

function nameOf(body: unknown) {
  const req: any = { method: 'PUT', hostname: 'bank', originalUrl: '/pay', headers: {}, body };
  return (bindRequest({ gate: { origins: [] } } as any, req) as { request: string }).request;
}

describe('naming a request', () => {
  it('writes a deep body out a few times at most', () => {
    const siblings = Object.fromEntries(range(30).map((index) => [`k${index}`, index]));
    const body = range(95).reduce<object>((inner) => ({ inner, ...siblings }), {});
    const stringify = vi.spyOn(JSON, 'stringify');
    onTestFinished(() => stringify.mockRestore());

    nameOf(body);

    const written = stringify.mock.results.reduce((sum, { value }) => sum + value.length, 0);
    expect(written).toBeLessThan(10 * JSON.stringify(body).length);
  });

  it('gives the name that stored confirmations have', () => {
    // They order an object's entries by the JSON of each whole entry.
    const stored = (value: any): unknown => {
      if (Array.isArray(value)) return ['list', value.map(stored)];
      if (typeof value !== 'object') return [typeof value, String(value)];
      const entries = Object.entries(value).map(stored);
      return ['object', entries.sort((a, b) => (JSON.stringify(a) < JSON.stringify(b) ? -1 : 1))];
    };
    const names = ['a', 'a!', 'a b', 'a"', 'a\n', 'a\\', 'aZ', 'ab', '', '10', '9', 'é', '\ud800', '😀'];
    const flat = Object.fromEntries(names.map((name, index) => [name, -index]));
    const body = { ...flat, nested: [flat, { flat }] };

    expect(nameOf(body)).toBe(digest('PUT', 'bank', ['/pay', []], stored(body)));
  });
});

describe('details too long for an SMS', () => {
  it('are not composed, which takes quadratic time on a run of accents', () => {
    const memo = `e${'\u0301\u0316'.repeat(1000)}`;

    expect(spellOut({ Memo: memo })).toBe(`Memo: ${memo}`);
    expect(spellOut({ Memo: 'e\u0301' })).toBe('Memo: é');
  });
});

describe("a user's confirmations", () => {
  itOverBoth('are ten at most, across sessions, and the oldest gives way', async () => {
    const { app, token, ask } = await openBank(start);
    const [oldest, second] = [await ask(transferOf(100)), await ask(transferOf(101))];
    const other = await app.browser().signIn('alice', token);
    for (const amount of range(8)) await other.post('/transfer', transferOf(amount));
    expect((await oldest.read()).state).toBe('open');

    await other.post('/transfer', transferOf(8));

    expect((await oldest.read()).error).toBe('forbidden');
    expect((await second.read()).state).toBe('open');
  });

  itOverBoth('leave ten in the store when they come all at once, and none after an erasure', async () => {
    const stores = memoryStores();
    const swap = vi.spyOn(stores.challenges, 'swap');
    const { app, ask } = await openBank(start, stores);
    async function stored() {
      const keys = new Set(swap.mock.calls.flatMap(([, changes]) => changes.map(({ key }) => key)));
      const wanted = [...keys].filter((key) => key.startsWith('confirmation'));
      return (await stores.challenges.read(userKey('alice'), wanted)).filter(Boolean);
    }

    await Promise.all(range(30).map((amount) => ask(transferOf(amount))));
    expect((await stored()).filter((text) => text?.includes('sealedSubject'))).toHaveLength(10);

    await app.vip.admin.erase('alice');
    expect(await stored()).toEqual([]);
  });

  itOverBoth('do not give way to those that were used or cancelled', async () => {
    const { ask, approve, transfer } = await openBank(start);
    const waiting = await ask(transferOf(100));

    for (const amount of range(10)) {
      await (await ask(transferOf(amount))).cancel();
      await approve(await transfer());
      await transfer();
    }

    expect((await waiting.read()).state).toBe('open');
  });
});

describe('the stored size of a confirmation', () => {
  itOverBoth('has room for a form of 64 kB that the details show in full', async () => {
    const { browser, token, handled } = await openBank(start, { details: ({ body }) => ({ ...body }) });
    const form = { memo: 'x'.repeat(64 * 1024 - 5) };

    await confirmationIn(browser, await browser.form('/transfer', form)).verify(token.code());
    await browser.form('/transfer', form);

    expect(handled).toMatchObject([{ body: form }]);
  });

  it('has none for a form that grows when it is stored', async () => {
    const { browser } = await openBank(start);
    const post = (memo: string) =>
      browser.send('post', '/transfer', (test) => test.type('form').accept('json').send(`to=1&memo=${memo}`));

    expect(answer(await post('\u0001'.repeat(60_000)))).toBe('413 too_large');
    expect(answer(await post('\u0001'))).toBe(ASKS_AGAIN);
  });

  it('has none for a long name that thousands of fields would repeat', async () => {
    const { browser } = await openBank(start, {
      details: () => ({ Action: 'Pay' }),
      first: ({ app }) => void app.use('/transfer', express.json({ type: () => true })),
    });
    const body = JSON.stringify({ ['n'.repeat(33_000)]: range(16_000).map(() => 0) });

    const reply = await browser.send('post', '/transfer', (test) =>
      test.type('form').accept('json').send(body),
    );

    expect(answer(reply)).toBe('413 too_large');
  });
});
