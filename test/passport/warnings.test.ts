import { expect, it, onTestFinished } from 'vitest';
import { createVip, VipClient } from '../../src';
import { startApp } from '../support/app';
import { parked } from '../support/steps';
import { catchWarnings } from '../support/warnings';

it('prints an outage once if nobody listens for it', async () => {
  const warnings = catchWarnings();
  const { sim } = await startApp();
  const untrusting = new VipClient({ ...sim.clientOptions, ca: undefined });
  onTestFinished(() => untrusting.close());
  const vip = createVip({ client: untrusting });
  const token = sim.addToken({ state: 'enabled' });
  const { id } = await vip.admin.addFactor('alice', { type: 'token', credential: token.id });

  await vip.admin.suspend('alice', id);
  await vip.admin.suspend('alice', id);

  expect(warnings()).toEqual([expect.stringMatching(/certificate/i)]);
});

it('says once that a login ran ahead of passport.session()', async () => {
  const warnings = catchWarnings();
  const app = await startApp({
    early: ({ app, passport }) => app.get('/early', passport.authenticate('local', { successRedirect: '/' })),
  });

  await app.browser().page('/early?username=alice&password=right');
  await app.browser().page('/early?username=alice&password=right');

  expect(warnings()).toEqual([expect.stringContaining('ahead of passport.session()')]);
});

it.each([
  ['/2fa', [expect.stringMatching(/\/vip, which answered 404.*routerUrl/)]],
  ['/vip', []],
])('says whether a router that is mounted at %s is out of reach', async (mount, expected) => {
  const warnings = catchWarnings();
  const app = await startApp({ mount });
  const browser = await parked(app);

  await browser.page('/vip');
  await browser.page('/favicon.ico');
  await browser.page('/vip/assets/none.css');

  expect(warnings()).toEqual(expected);
});

it('names the detail that vip.confirm cannot show', async () => {
  const warnings = catchWarnings();
  const app = await startApp({
    routes: ({ app, vip }) =>
      app.post(
        '/pay',
        vip.confirm((req) => ({ To: req.body.misspelt })),
      ),
  });
  const browser = await app.browser().signIn('alice', await app.giveToken('alice'));

  expect((await browser.post('/pay', { iban: 'x' })).status).toBe(400);
  expect(warnings()).toEqual([expect.stringContaining('detail "To"')]);
});

it('a request for passkey options from an origin that is not listed gives one warning', async () => {
  const warnings = catchWarnings();
  const browser = await parked(await startApp({ passkeys: { origin: 'https://*.bank.example' } }));
  async function askFrom(origin?: string) {
    browser.headers = origin ? { Origin: origin, 'Sec-Fetch-Site': 'same-origin' } : {};
    expect((await browser.post('/vip/enroll/passkey/options')).status).toBe(200);
  }

  for (const origin of [undefined, 'null', 'https://www.bank.example']) await askFrom(origin);
  expect(warnings()).toEqual([]);

  for (const origin of ['https://staging.example', 'https://other.example']) await askFrom(origin);
  expect(warnings()).toEqual([expect.stringMatching(/https:\/\/staging\.example.*passkeys\.origin/)]);
});
