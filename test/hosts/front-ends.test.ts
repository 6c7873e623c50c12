import { describe, expect, it } from 'vitest';
import { Browser } from '../support/app';
import { useApps } from '../support/set-up';
import { parked } from '../support/steps';

const start = useApps();

async function signedInWith(options: Parameters<typeof start>[0] = {}) {
  const app = await start(options);
  const token = await app.giveToken('alice');
  const browser = new Browser(app.url, options.mount ?? options.routerUrl);
  await browser.signIn('alice', token);
  return { app, browser };
}

describe('a link that names an error', () => {
  it.each(['push_denied_login', 'factor_locked', 'unavailable', 'no_challenge'])(
    'does not show %s to a user whom it did not befall',
    async (reason) => {
      const { browser } = await signedInWith();
      expect((await browser.page(`/vip?vip_error=${reason}`)).headers.location).toBe('/');
    },
  );

  it('shows the error only to the browser whose request was refused', async () => {
    const { browser } = await signedInWith();
    const other = browser.copy();
    const refused = await browser.send('post', '/vip/cancel', (test) =>
      test.set('HX-Request', 'true').type('form').send({ _csrf: 'wrong' }),
    );
    const link = refused.headers['hx-redirect'];
    expect((await browser.page(link)).text).toContain('That form was out of date');
    expect((await other.page(link)).status).toBe(303);
  });
});

describe.each([
  ['with no proxy', { routerUrl: '/auth/vip' }, ''],
  ['behind a proxy that strips a prefix', { routerUrl: '/bank/vip', mount: '/vip' }, '/bank'],
])("Inertia's prefetch, with a router two folders deep, %s", (_name, options, prefix) => {
  it('opens no step-up, and leads to the link', async () => {
    const { browser } = await signedInWith({
      ...options,
      routes: ({ app, vip }) => app.get('/secret', vip.stepUp({ maxAgeSeconds: 0 })),
    });
    const reply = await browser.send('get', '/secret?a=1&b=%2F', (test) =>
      test.set({ 'X-Inertia': 'true', Purpose: 'prefetch' }),
    );
    expect((await browser.get(browser.base)).body).not.toHaveProperty('step');
    const next = await browser.page(reply.headers['x-inertia-location'].slice(prefix.length));
    expect(next.headers.location).toBe(`${prefix}/secret?a=1&b=%2F`);
  });
});

it.each(['//other.example', '/\\other.example', 'https://other.example'])(
  'does not lead through the router to %s',
  async (url) => {
    const { browser } = await signedInWith();
    expect((await browser.page(`/vip?vip_open=${encodeURIComponent(url)}`)).headers.location).toBe('/');
  },
);

describe("a POST to the router's own URL", () => {
  it("reaches the app's route there, unless it is the challenge page's form", async () => {
    const app = await start({ routes: ({ app }) => app.post('/vip', (req, res) => void res.json(req.body)) });
    await app.giveToken('alice');
    const fields = { code: 'SPRING' };
    expect((await new Browser(app.url).form('/vip', fields)).body).toEqual(fields);

    const browser = await parked(app);
    expect((await browser.form('/vip', fields)).headers.location).toBe('/vip/verify');
    browser.headers.Referer = `${app.url}/offers`;
    expect((await browser.form('/vip', fields)).body).toEqual(fields);
    browser.headers.Referer = `${app.url}/vip?factor=1`;
    expect((await browser.form('/vip', fields)).headers.location).toBe('/vip/verify');
    browser.headers['Sec-Fetch-Dest'] = 'empty';
    expect((await browser.form('/vip', fields)).body).toEqual(fields);
  });
});
