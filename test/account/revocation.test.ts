import { describe, expect, it } from 'vitest';
import { bank, confirmationIn, TRANSFER } from '../confirm/bank';
import { passSeconds } from '../support/clock';
import { answer, overview } from '../support/observe';
import { twoInstances, useApps } from '../support/set-up';
import { enrollToken, parked, underWay } from '../support/steps';

const start = useApps({ frozenClock: true });

const FORBIDDEN = '403 forbidden';

/** Alice is signed in to one instance, and the help desk works on the other. */
async function setUp() {
  const { options, handled } = bank({
    rememberDays: 30,
    routes: ({ app, vip }) => app.get('/always', vip.stepUp({ maxAgeSeconds: 0 })),
  });
  const [app, { vip }] = await twoInstances(start, options);
  const token = await app.giveToken('alice');
  const browser = await app.browser().signIn('alice', token, { remember: true });
  await browser.whoAmI();
  return { app, admin: vip.admin, handled, token, browser };
}

describe('a session that another instance has just revoked', () => {
  it('sees and changes no factor, device or recovery code', async () => {
    const { admin, token, browser } = await setUp();
    const [device] = (await overview(browser)).devices;

    await admin.revokeSessions('alice');

    expect(answer(await browser.get('/vip/factors'))).toBe(FORBIDDEN);
    expect(answer(await browser.post('/vip/recovery-codes'))).toBe(FORBIDDEN);
    expect(answer(await browser.post(`/vip/factors/${token.factor}/prefer`))).toBe(FORBIDDEN);
    expect(answer(await browser.post(`/vip/devices/${device.id}/forget`))).toBe(FORBIDDEN);
  });

  it('is offered no step-up', async () => {
    const { admin, browser } = await setUp();

    await admin.revokeSessions('alice');

    expect(answer(await browser.get('/always'))).toBe(FORBIDDEN);
  });

  it('does not enroll the first factor after a reset', async () => {
    const { app, admin, browser } = await setUp();

    await admin.reset('alice');

    expect(answer(await enrollToken(browser, app.sim.addToken()))).toBe(FORBIDDEN);
  });

  it('uses no approval, and gives none', async () => {
    const { admin, handled, token, browser } = await setUp();
    const approved = confirmationIn(browser, await browser.post('/transfer', TRANSFER));
    const open = confirmationIn(browser, await browser.post('/standing-order', TRANSFER));
    await approved.verify(token.code());

    await admin.revokeSessions('alice');

    expect(answer(await browser.post('/transfer', TRANSFER))).toBe(FORBIDDEN);
    expect(answer(await open.verify(token.code()))).toBe(FORBIDDEN);
    expect(handled).toEqual([]);
  });

  it('is signed out when revocationSeconds are over', async () => {
    const { admin, browser } = await setUp();
    await admin.revokeSessions('alice');

    passSeconds(60);

    expect(await browser.whoAmI()).toBeUndefined();
  });
});

describe('a revocation while VIP is asked', () => {
  it('keeps a parked login from storing its first factor', async () => {
    const app = await start();
    const browser = await parked(app);
    const finish = await underWay(app, () => enrollToken(browser, app.sim.addToken()));

    await app.vip.admin.revokeSessions('alice');

    expect(answer(await finish())).toBe('401 no_challenge');
    expect((await app.vip.admin.inspect('alice')).factors).toEqual([]);
  });

  it('voids that code, even if a later login ends first', async () => {
    const app = await start();
    const token = await app.giveToken('alice');
    const earlier = await parked(app);
    const finish = await underWay(app, () => earlier.verify(token.code()));

    await app.vip.admin.revokeSessions('alice');

    expect(answer(await (await parked(app)).verify(token.code()))).toBe('200');
    expect(answer(await finish())).toBe('422 invalid_code');
  });
});
