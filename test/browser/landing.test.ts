import { describe, expect, it } from 'vitest';
import { PASSWORD } from '../support/app';
import { enter, follow, see, serve, useBrowser } from '../support/browser';
import { useApps } from '../support/set-up';
import { BOTH_WAYS, enterCode } from './site';

const start = useApps();
const openPage = useBrowser();

describe.each(BOTH_WAYS)('with JavaScript enabled: $javaScriptEnabled', (browser) => {
  /** An app whose routes all end at another origin, as an OAuth provider's do. */
  async function openApp() {
    const client = await serve((_req, res) => res.setHeader('content-type', 'text/html').end('The client'));
    const app = await start({
      routes: ({ app, vip, passport }) => {
        const leave = (_req: unknown, res: any) => void res.redirect(303, client);
        const form = (fields: string) => (_req: unknown, res: any) =>
          void res.send(`<form method="post">${fields}<button>Go</button></form>`);
        app.get(
          '/login',
          form(`<input name="username" value="alice"><input name="password" value="${PASSWORD}">`),
        );
        app.post('/login', passport.authenticate('local', { successRedirect: '/authorize' }));
        app.get('/authorize', leave);
        app.get('/secret', vip.stepUp({ maxAgeSeconds: 0 }), leave);
        app.get('/pay', form(''));
        app.post(
          '/pay',
          vip.confirm(() => ({ Amount: '5' })),
          leave,
        );
      },
    });
    const page = await openPage(browser);
    await page.goto(`${app.url}/login#first`);
    return { app, page, client };
  }

  it('reaches another origin after a login, a step-up and a confirmation, and keeps the fragment', async () => {
    const { app, page, client } = await openApp();
    const token = await app.giveToken('alice');
    await follow(page, 'Go');
    await enterCode(page, '000000');
    await enterCode(page, token.code());
    expect(page.url()).toBe(`${client}/#first`);

    await page.goto(`${app.url}/secret#second`);
    await enterCode(page, token.code());
    expect(page.url()).toBe(`${client}/#second`);

    await page.goto(`${app.url}/pay`);
    await follow(page, 'Go');
    await enterCode(page, token.code());
    if (!browser.javaScriptEnabled) await follow(page, 'Continue');
    await see(page, 'The client');
  });

  it('keeps the fragment while a code is sent', async () => {
    const { app, page, client } = await openApp();
    await app.givePhone('alice');
    await follow(page, 'Go');
    await follow(page, /text|send/i);
    await enterCode(page, app.lastCode());
    expect(page.url()).toBe(`${client}/#first`);
  });

  it('reaches another origin after an enrollment and its recovery codes', async () => {
    const { app, page, client } = await openApp();
    const token = app.sim.addToken();
    await follow(page, 'Go');
    await Promise.all([page.waitForEvent('load'), page.locator('a[href*="enroll/token"]').first().click()]);
    await page.locator('[name=credentialId]').fill(token.id);
    await enter(page, 'Security code', token.code());
    await follow(page, /saved/);
    expect(page.url()).toBe(browser.javaScriptEnabled ? `${client}/#first` : `${client}/`);
  });
});
