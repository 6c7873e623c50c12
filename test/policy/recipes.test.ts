import { expect, it } from 'vitest';
import { answer } from '../support/observe';
import { useApps } from '../support/set-up';
import { credentials, enrolled, enrollToken, isRemembered, parked } from '../support/steps';

/* Policies that apps write: a rule about risk from docs/policy.md, and a second step of the app's own. */

const start = useApps();

it('a risk rule asks a remembered device again from a new country, for the whole challenge', async () => {
  const countries = new Set<string | undefined>();
  const app = await start({
    rememberDays: 30,
    policy: ({ req }) => ({ trustDevice: countries.has(req.get('CF-IPCountry')) }),
    onLogin(req, _res, next) {
      countries.add(req.get('CF-IPCountry'));
      next();
    },
  });
  const token = await app.giveToken('alice');
  const browser = app.browser();
  browser.headers['CF-IPCountry'] = 'DE';
  await browser.signIn('alice', token, { remember: true });
  expect(await isRemembered(browser)).toBe(true);

  browser.headers['CF-IPCountry'] = 'BR';
  expect(await isRemembered(browser)).toBe(false);
  browser.headers['CF-IPCountry'] = 'DE';
  expect((await browser.get('/vip')).body.step).toBe('verify');
  browser.headers['CF-IPCountry'] = 'BR';
  await browser.verify(token.code());
  expect(await isRemembered(browser)).toBe(true);
});

it("a user moves over from the app's own TOTP step, and the password alone enrolls nothing", async () => {
  const totpCodes = new Map([['alice', '123456']]);
  const app = await start.withApi({
    behindSessions: true,
    canEnroll: ({ user, req }) => (req.user as any)?.id === user.id || !totpCodes.has(user.id),
    routes({ app, passport, vip }) {
      vip.on('factor_added', ({ userId }) => totpCodes.delete(userId));
      app.post('/own-login', passport.authenticate('local', { session: false }), async (req: any, res) => {
        const { user } = req;
        if (!totpCodes.has(user.id)) return res.redirect(303, (await vip.logIn(req, user)).location);
        req.session.totpUserId = user.id;
        res.redirect(303, '/totp');
      });
      app.post('/totp', async (req: any, res) => {
        const id = req.session.totpUserId;
        if (!id || totpCodes.get(id) !== req.body.code) return res.redirect(303, '/totp');
        delete req.session.totpUserId;
        const { location } = await vip.logIn(
          req,
          { id },
          { secondFactor: 'checked', returnTo: '/vip/enroll' },
        );
        res.redirect(303, location);
      });
    },
  });
  const token = app.sim.addToken();
  expect(answer(await enrollToken(await parked(app), token))).toBe('403 forbidden');
  const { browser: bobs } = await enrolled(app, 'bob');
  const { challengeToken } = (await bobs.post('/api/login', credentials('alice'))).body;
  bobs.headers['X-VIP-Challenge'] = challengeToken;
  const byApi = await bobs.post('/api/vip/enroll/token', { credentialId: token.id, code: token.code() });
  expect(answer(byApi)).toBe('403 forbidden');

  const browser = app.browser();
  expect(answer(await browser.post('/own-login', credentials('alice')))).toBe('303 /totp');
  expect(await browser.whoAmI()).toBeUndefined();
  expect(answer(await browser.post('/totp', { code: '123456' }))).toBe('303 /vip/enroll');
  expect((await enrollToken(browser, token)).body.recoveryCodes).toHaveLength(10);

  const later = app.browser();
  expect(answer(await later.post('/own-login', credentials('alice')))).toBe('303 /vip');
  expect(answer(await later.verify(token.code()))).toBe('200');
});
