import helmet from 'helmet';
import pug from 'pug';
import { describe, expect, it } from 'vitest';
import { answer } from '../support/observe';
import { useApps } from '../support/set-up';
import { parked } from '../support/steps';
import { catchWarnings } from '../support/warnings';

const start = useApps();

async function challenge(options: Parameters<typeof start>[0]) {
  const app = await start(options);
  const token = await app.giveToken('alice');
  return { app, token, browser: await parked(app) };
}

describe('an app on another engine', () => {
  it('draws its frame round every page with one function', async () => {
    const frame = pug.compile(
      'doctype html\nhtml(lang=locale)\n  title= title\n  nav Our bank\n  main.vip-card!= body',
    );
    const { browser, token } = await challenge({ layout: (_req, res, locals) => res.send(frame(locals)) });

    const { text, type } = await browser.page('/vip');

    expect(type).toBe('text/html');
    expect(text).toMatch(
      /^<!DOCTYPE html><html lang="en">.*<nav>Our bank<\/nav><main class="vip-card">.*name="code"/s,
    );
    expect(text.match(/<html/g)).toHaveLength(1);
    expect(
      answer(await browser.form('/vip/verify', { _csrf: await browser.token(), code: token.code() })),
    ).toBe('303 /');
  });

  it('renders one page itself, and leaves the rest to the built-in templates', async () => {
    const { browser } = await challenge({
      render: async (_req, res, name) => name === 'recover' && res.send('Our own page'),
    });

    expect((await browser.page('/vip/recover')).text).toBe('Our own page');
    expect((await browser.page('/vip')).text).toContain('name="code"');
  });

  it('hears of a layout that rejects', async () => {
    const { browser } = await challenge({ layout: () => Promise.reject(new Error('No such view')) });

    expect((await browser.page('/vip')).body).toEqual({ crashed: 'No such view' });
  });
});

describe('the option csp', () => {
  const headersWith = async (csp: any) =>
    (await (await challenge({ csp, first: ({ app }) => app.use(helmet()) })).browser.page('/vip')).headers;

  it('adds sources to the built-in ones, and still forbids framing', async () => {
    const headers = await headersWith({ 'script-src': ['https://cdn.example'], 'frame-src': ["'self'"] });

    expect(headers['content-security-policy']).toMatch(
      /script-src 'self' 'nonce-[\w-]+' https:\/\/cdn\.example;.*frame-ancestors 'none';.*frame-src 'self'$/,
    );
    expect(headers['x-frame-options']).toBe('DENY');
  });

  it("allows framing, in spite of helmet's own header", async () => {
    const headers = await headersWith({ 'frame-ancestors': ['https://portal.example'] });

    expect(headers['content-security-policy']).toContain('frame-ancestors https://portal.example;');
    expect(headers['x-frame-options']).toBeUndefined();
  });

  it.each(['script-src-elem', 'style-src-elem'])("keeps the pages' own files under %s", async (directive) => {
    const headers = await headersWith({ [directive]: ['https://cdn.example'] });

    expect(headers['content-security-policy']).toMatch(
      new RegExp(`${directive} 'self' 'nonce-[\\w-]+' https://cdn`),
    );
  });

  it('drops the nonce that would cancel unsafe-inline', async () => {
    const headers = await headersWith({ 'style-src': ["'unsafe-inline'"] });

    expect(headers['content-security-policy']).toContain("style-src 'self' 'unsafe-inline';");
  });

  it.each([
    { 'img-src': 'data:' },
    { 'img-src': ['a; script-src *'] },
    { imgSrc: [] },
    { 'img-src': ['self'] },
  ])('refuses %j at start-up', (csp: any) =>
    expect(start({ csp })).rejects.toThrow(/csp must be lists of sources by directive/),
  );
});

describe("a user's own language", () => {
  const locale = (_req: unknown, user: any) => (user?.id === 'greta' ? 'de' : undefined);
  const phone = {
    smsMessage: ({ locale }: any) => (locale === 'de' ? 'Ihr Code: _OTP_' : 'Your code: _OTP_'),
    voice: ({ locale }: any) => ({ account: 'bank', language: locale }),
  };

  it('is used from the first factor on, in pages, messages, texts and calls', async () => {
    const app = await start({ locale, phone, autoSend: true });
    await app.givePhone('greta');
    const voice = await app.givePhone('greta', '12025550101', 'voice');
    await app.givePhone('alice', '12025550102');
    const browser = app.browser();

    expect((await browser.password('greta')).body.message).not.toBe(
      (await app.browser().password('alice')).body.message,
    );
    expect(app.sim.inbox.map(({ text }) => text)).toEqual([
      expect.stringMatching(/^Ihr Code: \d+$/),
      expect.stringMatching(/^Your code/),
    ]);
    expect((await browser.page('/vip')).headers['content-language']).toBe('de');
    await browser.post('/vip/send', { factor: voice });
    expect(JSON.stringify(app.sim.calls.at(-1)!.fields)).toContain('"Language":"de"');

    await browser.verify(app.lastCode());
    expect((await browser.page('/vip/factors')).headers['content-language']).toBe('de');
  });

  it('sends nothing if a function gives a text with no place for the code', async () => {
    const app = await start({ phone: { smsMessage: () => 'Hello' } });
    const factor = await app.givePhone('alice');

    const { body } = await (await parked(app)).post('/vip/send', { factor });

    expect(body.crashed).toMatch(/phone\.smsMessage must be .*_OTP_/);
    expect(app.sim.inbox).toEqual([]);
  });

  it.each([
    [{ smsMessage: 'Код: _OTP_' }, /not in the GSM alphabet/],
    [{ voice: { language: 'de' } }, /language but no account/],
  ])('gets a warning at start-up for %j', async (phone, warning) => {
    const warnings = catchWarnings();
    await start({ phone });

    expect(warnings()).toEqual([expect.stringMatching(warning)]);
  });

  it('gets one warning for what a function gives', async () => {
    const warnings = catchWarnings();
    const app = await start({ phone: { smsMessage: () => 'Für Sie: _OTP_' }, limits: { resendSeconds: 0 } });
    const factor = await app.givePhone('alice');
    const browser = await parked(app);

    await browser.post('/vip/send', { factor });
    await browser.post('/vip/send', { factor });

    expect(app.sim.inbox).toHaveLength(2);
    expect(warnings()).toEqual([expect.stringMatching(/outside ASCII, which a \+1 number/)]);
  });
});

it("the enrollment deadline has its time and zone, since the user's date may be another", async () => {
  const enrollment = new Date('2099-03-01T00:30:00Z');
  const { text } = await (await parked(await start({ enrollment }))).page('/vip');

  const [, shown] = /put this off until <time[^>]*>(.*)<\/time>\./.exec(text)!;
  expect(new Date(shown.replace(' at ', ' ').replace(/\s/g, ' '))).toEqual(enrollment);
});
