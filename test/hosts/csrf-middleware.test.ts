import { csrfSync } from 'csrf-sync';
import express from 'express';
import { describe, expect, it } from 'vitest';
import { useApps } from '../support/set-up';
import { parked } from '../support/steps';
import { catchWarnings } from '../support/warnings';

const start = useApps();

async function parkedWith(options: Parameters<typeof start>[0] = {}) {
  const app = await start(options);
  const token = await app.giveToken('alice');
  return { app, token, browser: await parked(app) };
}

describe('Origin: null without Sec-Fetch-Site', () => {
  it('passes only on a form with its token', async () => {
    const { token, browser } = await parkedWith();
    const [_csrf, code] = [await browser.token(), token.code()];
    browser.headers.Origin = 'null';
    expect((await browser.form('/vip/verify', { code, _csrf: 'wrong' })).status).toBe(403);
    expect((await browser.form('/vip/cancel')).status).toBe(403);
    expect((await browser.post('/vip/verify', { code, _csrf })).status).toBe(403);
    expect((await browser.send('post', '/vip/cancel', (test) => test.accept('json'))).status).toBe(403);

    const crossSite = browser.copy();
    crossSite.headers['Sec-Fetch-Site'] = 'cross-site';
    expect((await crossSite.form('/vip/verify', { code, _csrf })).status).toBe(403);

    await browser.form('/vip/verify', { code, _csrf });
    expect(await browser.whoAmI()).toBe('alice');
  });
});

describe("the app's CSRF middleware ahead of the router", () => {
  const behindCsrfSync = (skips: (path: string) => boolean) => {
    const { csrfSynchronisedProtection } = csrfSync({
      getTokenFromRequest: (req) => req.body?._csrf,
      skipCsrfProtection: (req) => skips(req.path),
    });
    return parkedWith({
      early: ({ app }) => void app.use(express.urlencoded({ extended: false }), csrfSynchronisedProtection),
    });
  };

  it('lets the code form through', async () => {
    const { token, browser } = await behindCsrfSync((path) => path === '/login');
    await browser.form('/vip/verify', { code: token.code(), _csrf: await browser.token() });
    expect(await browser.whoAmI()).toBe('alice');
  });

  it('is not relied on to check the token', async () => {
    const { token, browser } = await behindCsrfSync(() => true);
    await browser.token();
    expect((await browser.form('/vip/verify', { code: token.code(), _csrf: 'wrong' })).status).toBe(403);
  });

  it('is named as the mistake if it offers no token', async () => {
    const warnings = catchWarnings();
    const { token, browser } = await parkedWith({
      early: ({ app, passport }) =>
        void app.use(passport.session(), (req, res, next) => {
          if (req.path === '/vip/verify') res.status(403).end();
          else next();
        }),
    });
    await browser.form('/vip/verify', { code: token.code(), _csrf: await browser.token() });
    expect(warnings().join()).toContain('Mount vip.router ahead');
  });
});
