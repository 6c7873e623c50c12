import { readFileSync } from 'node:fs';
import express from 'express';
import { describe, expect, it } from 'vitest';
import { codes, confirm, fixtureApp } from '../pages/fixtures';
import { see, serve, useBrowser } from '../support/browser';

const openPage = useBrowser();

describe('the code field', () => {
  it('has the focus, and asks the phone for a keypad and the code that it was sent', async () => {
    const page = await openPage();
    await page.goto(`${await serve(fixtureApp())}/verify`);
    const field = page.locator(':focus');
    expect(await field.getAttribute('autocomplete')).toBe('one-time-code');
    expect(await field.getAttribute('inputmode')).toBe('numeric');
  });
});

describe('the script', () => {
  it('counts down until another code may be sent', async () => {
    const page = await openPage();
    await page.clock.install({ time: 0 });
    await page.clock.pauseAt(3_600_000);
    await page.goto(`${await serve(fixtureApp())}/verify-sent`);
    const resend = page.getByRole('button', { name: 'Send a new code' });

    await page.clock.runFor(20_000);
    expect([await resend.innerText(), await resend.isEnabled()]).toEqual(['Send a new code (0:07)', false]);
    await page.clock.runFor(7000);
    expect([await resend.innerText(), await resend.isEnabled()]).toEqual(['Send a new code', true]);
  });

  it('holds back a form’s second submission', async () => {
    const page = await openPage();
    await page.goto(`${await serve(fixtureApp())}/verify`);
    const submit =
      'document.forms[0].dispatchEvent(new Event("submit", { bubbles: true, cancelable: true }))';
    expect(await page.evaluate(`[${submit}, ${submit}]`)).toEqual([true, false]);
  });

  it('sends an approved form at once, whatever its fields are named', async () => {
    const body = { submit: 'a', action: 'b', method: 'c', dataset: 'd', note: '"<one>"\r\ntwo' };
    const request = { method: 'post' as const, action: '/transfer', fields: Object.entries(body) };
    const app = fixtureApp({ approved: confirm({ state: 'approved', request }) });
    const received: unknown[] = [];
    app.post('/transfer', express.urlencoded(), (req, res) =>
      res.send(`Transfers: ${received.push(req.body)}`),
    );

    const page = await openPage();
    await page.goto(`${await serve(app)}/approved`, { waitUntil: 'commit' });
    await see(page, 'Transfers: 1');
    expect(received).toEqual([body]);
  });

  it('follows a call, through a failed poll, with no reload until it is over', async () => {
    const app = fixtureApp();
    let polls = 0;
    app.get('/vip/confirm/c1', (_req, res) => {
      if (++polls === 2) res.sendStatus(503);
      else res.json({ state: polls < 4 ? 'calling' : 'approved' });
    });
    const page = await openPage();
    await page.goto(`${await serve(app)}/confirm-calling`);
    await page.waitForEvent('request', (request) => request.isNavigationRequest());
    expect(polls).toBe(4);
  });
});

describe('recovery codes', () => {
  it('can be copied', async () => {
    const page = await openPage({ permissions: ['clipboard-read', 'clipboard-write'] });
    await page.goto(`${await serve(fixtureApp())}/recovery-codes`);
    await page.getByRole('button', { name: 'Copy' }).click();
    await see(page, 'Copied.');
    expect(await page.evaluate('navigator.clipboard.readText()')).toBe(codes.join('\n'));
  });

  it.each([true, false])('can be downloaded, with JavaScript: %s', async (javaScriptEnabled) => {
    const page = await openPage({ javaScriptEnabled });
    await page.goto(`${await serve(fixtureApp())}/recovery-codes`);
    const [download] = await Promise.all([page.waitForEvent('download'), page.getByText('Download').click()]);

    expect(download.suggestedFilename()).toBe('recovery-codes.txt');
    expect(download.url()).toMatch(javaScriptEnabled ? /^blob:/ : /^data:/);
    expect(readFileSync(await download.path(), 'utf8')).toContain(codes.join('\n'));
    expect(await page.getByRole('button').count()).toBe(javaScriptEnabled ? 2 : 0);
  });

  it('can be printed, dark on white and without the buttons', async () => {
    const page = await openPage({ colorScheme: 'dark' });
    await page.goto(`${await serve(fixtureApp())}/recovery-codes`);
    await page.evaluate('void (window.print = () => (document.title = "printed"))');
    await page.getByRole('button', { name: 'Print' }).click();
    expect(await page.title()).toBe('printed');

    await page.emulateMedia({ media: 'print' });
    expect(await page.getByRole('button').count()).toBe(0);
    expect(await page.evaluate('getComputedStyle(document.querySelector("code")).color')).toBe(
      'rgb(26, 32, 43)',
    );
  });
});
