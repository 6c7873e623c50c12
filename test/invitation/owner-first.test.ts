import { describe, expect, it } from 'vitest';
import { itOverBoth, startApiApp, startForCarrier } from '../support/api';
import { startApp, type Browser, type TestApp } from '../support/app';
import { DAY, inSeconds, passSeconds } from '../support/clock';
import { answer } from '../support/observe';
import { enrollToken, miss, parked, wrongCode } from '../support/steps';
import { bank, confirmationIn, TRANSFER } from '../confirm/bank';

const firstFactor = 'invitation';

async function loginWith(app: TestApp, code: string) {
  const browser = await parked(app);
  expect(answer(await browser.post('/vip/invitation', { code }))).toBe('200');
  return browser;
}

const invitedOwner = async (app: TestApp) => loginWith(app, (await app.vip.admin.invite('alice')).code);

const enroll = async (app: TestApp, browser: Browser) =>
  answer(await enrollToken(browser, app.sim.addToken()));

async function skipped(app: TestApp) {
  const thief = await parked(app);
  await thief.post('/vip/skip');
  return thief;
}

describe('somebody who has only the password does not hold the invited owner up', () => {
  itOverBoth('by wrong codes for a factor that has been removed since', async () => {
    const app = await startForCarrier({ firstFactor, limits: { maxMisses: 5 } });
    const old = await app.giveToken('alice');
    await miss(await parked(app), 5);
    await app.vip.admin.remove('alice', old.factor);
    const token = app.sim.addToken();
    expect(answer(await enrollToken(await invitedOwner(app), token))).toBe('200');
    expect(answer(await (await parked(app)).verify(token.code()))).toBe('200');
  });

  it('by wrong codes for a signer, in a session that skipped', async () => {
    const app = await startApp(bank({ firstFactor, enrollment: inSeconds(DAY) }).options);
    await app.giveToken('alice', { kind: 'signer' });
    const [owner, thief] = [await invitedOwner(app), await skipped(app)];
    const { url } = confirmationIn(thief, await thief.post('/transfer', TRANSFER));
    const guess = async () => answer(await thief.post(`${url}/verify`, { code: wrongCode() }));
    for (let tries = 0; tries < 5; tries++) await guess();
    expect(await guess()).toBe('429 too_many_attempts');
    expect(await enroll(app, owner)).toBe('200');
  });

  it.each(['browser', 'mobile'] as const)(
    'by logging out again and again, if the owner uses a %s',
    async (client) => {
      const app = await startApiApp({ firstFactor, enrollment: inSeconds(DAY) });
      const owner = await invitedOwner({ ...app, browser: app[client] });
      for (let count = 0; count < 105; count++) {
        const thief = await skipped(app);
        await thief.post('/logout');
        expect((await thief.get('/me')).status).toBe(401);
      }
      expect((await owner.get('/vip')).body.step).toBe('enroll');
      expect(await enroll(app, owner)).toBe('200');
    },
  );
});

it.each(['was replaced', 'has expired'])(
  'wrong codes under an invitation that %s are not shown as a lockout',
  async (how) => {
    const app = await startApp({ firstFactor, limits: { maxMisses: 5 } });
    const first = await invitedOwner(app);
    for (let tries = 0; tries < 5; tries++)
      await enrollToken(first, { id: app.sim.addToken().id, code: wrongCode });
    expect((await app.vip.admin.inspect('alice')).lockout).toMatchObject({ misses: 5, lockedOut: true });
    if (how === 'has expired') passSeconds(4 * DAY);
    else expect(await enroll(app, await invitedOwner(app))).toBe('200');
    expect((await app.vip.admin.inspect('alice')).lockout).toMatchObject({ misses: 0, lockedOut: false });
  },
);

itOverBoth('an invitation that is given again wins no further guesses at a token', async () => {
  const app = await startForCarrier({ firstFactor });
  const { code } = await app.vip.admin.invite('alice');
  const guess = async (browser: Browser) =>
    answer(await enrollToken(browser, { id: app.sim.addToken().id, code: wrongCode }));
  const first = await loginWith(app, code);
  for (let tries = 0; tries < 5; tries++) await guess(first);
  expect(await guess(await loginWith(app, code))).toBe('429 too_many_attempts');
  expect(await guess(first)).toBe('429 too_many_attempts');
});

it('an invitation that is given again forgets no wrong code that VIP is still checking', async () => {
  const app = await startApp({ firstFactor, limits: { attempts: 1 } });
  const { code } = await app.vip.admin.invite('alice');
  const guess = (browser: Browser) => enrollToken(browser, { id: app.sim.addToken().id, code: wrongCode });
  const [first, hold] = [await loginWith(app, code), app.sim.hold({ times: 1 })];
  const underWay = guess(first);
  await hold.arrived;
  const second = await loginWith(app, code);
  hold.release();
  await underWay;
  expect(answer(await guess(second))).toBe('429 too_many_attempts');
});

it('a parked login that a removal has ended stays ended, however many logouts follow', async () => {
  const app = await startApiApp({ enrollment: inSeconds(DAY) });
  const old = await app.giveToken('alice');
  const logins = [await parked(app), await parked({ ...app, browser: app.mobile })];
  await app.vip.admin.remove('alice', old.factor);
  for (let count = 0; count < 105; count++) await (await skipped(app)).post('/logout');
  for (const ended of logins) expect(await enroll(app, ended)).toBe('401 no_challenge');
});
