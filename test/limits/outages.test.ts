import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { VipClient } from '../../src';
import type { TestApp } from '../support/app';
import { passSeconds } from '../support/clock';
import { answer, eventsOf } from '../support/observe';
import { guardedRoutes, memoryStores, useApps } from '../support/set-up';
import {
  credentials,
  enrollToken,
  NUMBER,
  openConfirmation,
  parked,
  PHONE,
  signedIn,
  WRONG,
} from '../support/steps';

const start = useApps({ frozenClock: true });

/** One miss would lock the user out, and close the token to strangers. */
const limits = { attempts: 1, maxMisses: 1, vipLocksAfter: 4 };

/** Each prepares a route that takes a code, and gives a function that sends a right one. */
const ROUTES: Record<string, (app: TestApp) => Promise<() => Promise<any>>> = {
  async verify(app) {
    const [token, browser] = [await app.giveToken('alice'), await parked(app)];
    return () => browser.verify(token.code());
  },
  async 'verify with two tokens'(app) {
    await app.giveToken('alice');
    return ROUTES.verify(app);
  },
  async 'verify by SMS'(app) {
    const [factor, browser] = [await app.givePhone('alice', NUMBER), await parked(app)];
    await browser.post('/vip/send', { factor });
    return () => browser.verify(app.lastCode());
  },
  async resync(app) {
    const [token, browser] = [await app.giveToken('alice'), await parked(app)];
    return () => browser.post('/vip/resync', { code: token.code(), nextCode: token.code() });
  },
  async 'enroll a token'(app) {
    const [token, browser] = [app.sim.addToken(), await parked(app)];
    return () => enrollToken(browser, token);
  },
  async 'enroll a phone'(app) {
    const browser = await parked(app);
    await browser.post('/vip/enroll/sms', { phone: PHONE });
    return () => browser.post('/vip/enroll/confirm', { code: app.lastCode() });
  },
  async confirm(app) {
    const { browser, token } = await signedIn(app);
    const path = await openConfirmation(browser);
    return () => browser.post(path, { code: token.code() });
  },
  async 'an API'(app) {
    const token = await app.giveToken('alice');
    return () => app.browser().post('/api', { ...credentials('alice'), code: token.code() });
  },
};

const FAULTS = ['4e02', '4e0b', '4e03', '4e01', 'reset', 'garbage', 'truncated', 'soap_fault'] as const;

it.each(Object.keys(ROUTES))('%s: a failure of VIP is an outage, and costs nothing', async (name) => {
  const app = await start({ limits, routes: guardedRoutes });
  const sendCode = await ROUTES[name](app);
  for (const [index, kind] of FAULTS.entries()) {
    const fault = app.sim.fail(kind, { when: 'before' });
    expect([kind, (await sendCode()).status]).toEqual([kind, 503]);
    expect(eventsOf(app, 'outage')).toHaveLength(index + 1);
    fault.clear();
  }
  expect(eventsOf(app, 'code_rejected')).toEqual([]);
  expect(answer(await sendCode())).toBe('200');
});

it('gives back a code that VIP never answers', async () => {
  const stores = memoryStores();
  const app = await start({ limits, ...stores });
  const client = new VipClient({ ...app.sim.clientOptions, timeout: 300 });
  onTestFinished(() => client.close());
  const impatient = await start({ limits, client, ...stores });
  const token = await app.giveToken('alice');

  const fault = app.sim.fail('hang', {});
  expect(answer(await (await parked(impatient)).verify(token.code()))).toBe('503 unavailable');
  expect(eventsOf(impatient, 'outage')).toHaveLength(1);
  fault.clear();
  expect(answer(await (await parked(app)).verify(token.code()))).toBe('200');
});

it('counts "not authorized" as an unknown ID where its detail is about the credential', async () => {
  const app = await start();
  const browser = await parked(app);
  app.sim.fail('4e03', { detail: 'Credential ID not found' });
  expect(answer(await enrollToken(browser, app.sim.addToken()))).toBe('422 credential_refused');
  expect(eventsOf(app, 'code_rejected')).toHaveLength(1);
  expect(eventsOf(app, 'outage')).toEqual([]);
});

describe('"not authorized" with a detail that the guide does not list', () => {
  it('costs nothing, whatever words it has', async () => {
    const app = await start({ limits });
    const sendCode = await ROUTES.verify(app);
    const fault = app.sim.fail('4e03', { detail: 'The client credentials are not valid' });
    expect(answer(await sendCode())).toBe('503 unavailable');
    expect(answer(await sendCode())).toBe('503 unavailable');
    fault.clear();
    expect(answer(await sendCode())).toBe('200');
  });

  it('is about the credential once VIP has accepted another, and still costs nothing', async () => {
    const app = await start({ limits });
    const [sendCode, bobs] = [await ROUTES.verify(app), await app.giveToken('bob')];
    app.sim.fail('4e03', { times: 1 });
    expect(answer(await sendCode())).toBe('503 unavailable');
    await app.browser().signIn('bob', bobs);
    app.sim.fail('4e03', { times: 1 });
    expect(answer(await sendCode())).toBe('409 factor_unusable');
    expect(answer(await sendCode())).toBe('200');
    const browser = await parked(app);
    app.sim.fail('4e03', { times: 1 });
    expect(answer(await browser.verify(WRONG))).toBe('503 unavailable');
  });

  it("blocks none of the user's other tokens", async () => {
    const app = await start({ limits });
    await app.giveToken('alice');
    const sendCode = await ROUTES.verify(app);
    // The call for both tokens, and that for the first.
    app.sim.fail('4e03', { times: 2 });
    expect(answer(await sendCode())).toBe('200');
  });
});

it('counts a wrong code though VIP fails before it is tried on a second factor', async () => {
  const app = await start();
  await app.giveToken('alice');
  await app.vip.admin.temporaryCode('alice', (await app.giveToken('alice')).factor);
  const browser = await parked(app);
  const hold = app.sim.hold({ times: 1 });
  const reply = browser.verify(WRONG);
  await hold.arrived;
  app.sim.fail('4e01');
  hold.release();
  expect(answer(await reply)).toBe('503 unavailable');
  expect(eventsOf(app, 'code_rejected')).toHaveLength(1);
});

describe('a right code costs nothing if the store fails after VIP took it', () => {
  async function failOnce() {
    const stores = memoryStores();
    const app = await start({ limits, ...stores });
    const [token, browser] = [await app.giveToken('alice'), await parked(app)];
    const hold = app.sim.hold({ times: 1 });
    const reply = browser.verify(token.code());
    await hold.arrived;
    const realSwap = stores.challenges.swap.bind(stores.challenges);
    const swap = vi.fn(realSwap).mockRejectedValueOnce(new Error('down'));
    // The reply for a double click is written at no fixed place among the user's records.
    stores.challenges.swap = (group, changes) =>
      (group.startsWith('repeat:') ? realSwap : swap)(group, changes);
    return { app, token, browser, swap, finish: () => (hold.release(), reply) };
  }

  it('for a moment', async () => {
    const { app, token, browser, finish } = await failOnce();
    expect(answer(await finish())).toBe('503 unavailable');
    await vi.waitFor(async () => expect((await app.vip.admin.inspect('alice')).lockout.misses).toBe(0));
    expect(answer(await browser.verify(token.code()))).toBe('200');
  });

  it('and the attempt is never closed, as when its process dies', async () => {
    const { token, browser, swap, finish } = await failOnce();
    swap.mockReturnValueOnce(new Promise(() => undefined));
    expect(answer(await finish())).toBe('503 unavailable');
    await vi.waitFor(() => expect(swap).toHaveBeenCalledTimes(2));
    passSeconds(120);
    expect(answer(await browser.verify(token.code()))).toBe('200');
  });
});
