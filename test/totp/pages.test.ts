import { describe, expect, it } from 'vitest';
import { directoryUsers, employee } from '../directory/support';
import { Agent } from '../help-desk/agent';
import { passSeconds } from '../support/clock';
import { answer } from '../support/observe';
import { credentials, parked, wrongCode } from '../support/steps';
import { enrollWith, giveAuthenticator, OTHER_SECRET, scan, useTotp } from './authenticator';

/* What a user is told, where an authenticator app meets their other factors. */

const start = useTotp();

const pageOf = async (app) => new Agent(await parked(app)).open('/vip');

describe('a user with an authenticator app and a VIP token', () => {
  it("is asked for the app's code while VIP has locked the token", async () => {
    const app = await start();
    const token = await app.giveToken('alice', { state: 'locked' });
    const phone = await giveAuthenticator(app);
    await (await parked(app)).verify(token.code());
    const page = await pageOf(app);
    expect(page.text).toContain('Enter the security code from your authenticator app.');
    expect((await page.press('Verify', { code: phone.code() })).text).toContain('Signed in');
  });

  it('is told in an outage that the app still works, and is not blamed for the wait', async () => {
    const app = await start();
    const token = await app.giveToken('alice');
    await giveAuthenticator(app);
    app.sim.fail('reset');
    const page = await pageOf(app);
    for (let count = 0; count < 5; count++) {
      await page.press('Verify', { code: token.code() });
      expect(page.text).toMatch(/unavailable.*A code from your authenticator app still works/);
    }
    expect(page.text.match(/try again in 30 seconds/g)).toHaveLength(1);
    expect(page.text).not.toContain('Too many wrong codes');
  });

  it('is not told so once no code works any more', async () => {
    const app = await start({ limits: { attempts: 2, maxMisses: 2 } });
    await app.giveToken('alice');
    await giveAuthenticator(app);
    app.sim.fail('reset');
    const page = await pageOf(app);
    for (const serial of [1, 2]) await page.press('Verify', { code: wrongCode(serial) });
    expect(page.text).toContain('locked');
    expect(page.text).not.toContain('still works');
  });

  it("hears of a lock in VIP's directory, and of the app in an outage", async () => {
    const app = await start({ users: directoryUsers(), directory: {} });
    const { user, token } = employee(app);
    await giveAuthenticator(app);
    user.state = 'locked';
    const browser = await parked(app);
    expect((await browser.verify(token.code())).body.message).toContain('is locked');
    app.sim.fail('reset');
    expect((await browser.verify(token.code())).body.message).toContain('app still works');
  });

  it('never hears the app called a token', async () => {
    const app = await start();
    const phone = await giveAuthenticator(app);
    await app.giveToken('alice');
    for (let day = 0; day < 6; day++) {
      passSeconds(60);
      const browser = await parked(app);
      await browser.verify(wrongCode(day));
      await browser.verify(phone.code());
    }
    const { text } = await pageOf(app);
    expect(text).toContain('Enter the security code from your authenticator app.');
    expect(text).not.toContain('this token');
  });
});

it('two apps with no name are one choice, which takes the code of either', async () => {
  const app = await start({
    routes: ({ app, vip }) =>
      app.get(
        '/pay',
        vip.confirm(() => ({ Amount: '5' })),
        (_req, res) => void res.send('Paid'),
      ),
  });
  const first = await giveAuthenticator(app);
  const second = await giveAuthenticator(app, 'alice', OTHER_SECRET);
  const page = await (await pageOf(app)).open(`/vip?factor=${first.factor}`);
  expect(page.text).not.toContain('Authenticator app');
  expect((await page.press('Verify', { code: second.code() })).text).toContain('Signed in');

  await page.open('/pay');
  expect(page.text).not.toContain('Authenticator app');
  expect((await page.press('Approve', { code: second.code(1) })).text).not.toContain('didn’t work');
  expect((await page.open('/pay')).status).toBe(200);
  expect(app.events.filter(({ type }) => type === 'confirmation_approved')).toMatchObject([
    { factorId: second.factor },
  ]);
});

it('an SMS code that a later one has replaced is still called expired, and counts as a guess', async () => {
  const app = await start();
  const factor = await app.givePhone('alice');
  await giveAuthenticator(app);
  const [browser, other] = [await parked(app), await parked(app)];
  await browser.post('/vip/send', { factor });
  const code = app.lastCode();
  passSeconds(31);
  await other.post('/vip/send', { factor });
  expect(answer(await browser.verify(code))).toBe('422 code_expired');
  expect((await app.vip.admin.inspect('alice')).lockout).toMatchObject({ misses: 1 });
});

it('a wrong code at enrollment says to scan again, since the entry may be from an earlier login', async () => {
  const app = await start();
  const stale = await scan(await parked(app));
  const browser = await parked(app);
  await scan(browser);
  expect((await enrollWith(browser, stale.code())).body.message).toContain('scan this QR code again');
});

it("the 'vip' strategy says that it takes an authenticator app's code", async () => {
  const app = await start({
    routes: ({ app, passport }) =>
      app.post('/api', passport.authenticate('local', { session: false }), (req, res, next) =>
        passport.authenticate('vip', (_error, _user, info) => res.json(info))(req, res, next),
      ),
  });
  await giveAuthenticator(app);
  const { body } = await app.browser().post('/api', { ...credentials('alice'), code: 'x' });
  expect(body.message).toContain('authenticator app');
});
