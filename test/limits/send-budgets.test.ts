import { describe, expect, it, vi } from 'vitest';
import { openBank, VOICE } from '../confirm/bank';
import type { AppOptions, Browser } from '../support/app';
import { passSeconds } from '../support/clock';
import { answer } from '../support/observe';
import { memoryStores, useApps } from '../support/set-up';
import { NUMBER, parked, PHONE, underWay, WRONG } from '../support/steps';

const start = useApps({ frozenClock: true });

/** Alice has a token and a phone. */
async function setUp(options: AppOptions = {}, type: 'sms' | 'voice' = 'sms') {
  const app = await start(options);
  const token = await app.giveToken('alice');
  const factor = await app.givePhone('alice', NUMBER, type);
  const send = async (browser: Browser) => answer(await browser.post('/vip/send', { factor }));

  /** A browser that alice has signed in with, back at the second step. */
  async function known() {
    const browser = await app.browser().signIn('alice', token);
    await browser.post('/logout');
    await browser.password('alice');
    return browser;
  }
  return { app, token, factor, send, known };
}

describe('a stranger with the password', () => {
  it("uses up neither a known browser's budget nor its cooldown", async () => {
    const { app, send, known } = await setUp({ limits: { sendsPerHour: 1 } });
    const [owner, stranger] = [await known(), await parked(app)];

    expect([await send(stranger), await send(stranger)]).toEqual(['200', '429 too_many_sends']);
    expect(await send(owner)).toBe('200');
    expect(answer(await owner.verify(app.lastCode()))).toBe('200');
    expect(answer(await owner.post('/vip/enroll/sms', { phone: '+1 202 555 0177' }))).toBe('200');
  });

  it('cannot void the code that a known browser waits for', async () => {
    const { app, factor, send, known } = await setUp();
    const [owner, stranger] = [await known(), await parked(app)];
    await send(stranger);
    await send(owner);
    const code = app.lastCode();
    passSeconds(400);

    expect(await send(stranger)).toBe('429 send_too_soon');
    expect(answer(await stranger.verify(code, { factor }))).toBe('422 code_expired');
    expect(answer(await owner.verify(code))).toBe('200');
    expect(await send(stranger)).toBe('200');
  });

  it('cannot void it from another account that has the number', async () => {
    const { app, send, known } = await setUp({ limits: { usersPerCredential: 2 } });
    const { id } = await app.vip.admin.addFactor('bob', { type: 'sms', credential: NUMBER });
    const [owner, stranger] = [await known(), await parked(app, 'bob')];
    await send(owner);
    passSeconds(30);

    expect(answer(await stranger.post('/vip/send', { factor: id }))).toBe('429 send_too_soon');
    expect(answer(await owner.verify(app.lastCode()))).toBe('200');
  });

  it('may send once the known browser has given up', async () => {
    const { app, send, known } = await setUp();
    const owner = await known();
    await send(owner);
    await owner.post('/vip/cancel');

    expect(await send(await parked(app))).toBe('200');
  });

  it("cannot have a slow send overtake a known browser's", async () => {
    const { app, send, known } = await setUp();
    const [owner, stranger] = [await known(), await parked(app)];
    const finish = await underWay(app, () => send(stranger));

    expect(await send(owner)).toBe('429 send_too_soon');
    await finish();
    expect(await send(owner)).toBe('200');
    expect(answer(await owner.verify(app.lastCode()))).toBe('200');
  });
});

describe('known browsers', () => {
  it('have a budget each, and five in all', async () => {
    const { send, known } = await setUp({ limits: { sendsPerHour: 1 } });

    for (let count = 0; count < 5; count++) {
      const browser = await known();
      expect([await send(browser), await send(browser)]).toEqual(['200', '429 too_many_sends']);
    }
    expect(await send(await known())).toBe('429 too_many_sends');
  });
});

describe('a send that fails', () => {
  it('counts if a phone may have rung', async () => {
    const { app, send } = await setUp({ limits: { sendsPerHour: 2 } }, 'voice');
    const browser = await parked(app);
    app.sim.fail('4e21', { times: 2 });

    expect([await send(browser), await send(browser)]).toEqual(['502 send_failed', '429 send_too_soon']);
    passSeconds(30);
    expect([await send(browser), await send(browser)]).toEqual(['502 send_failed', '429 too_many_sends']);
  });

  it('has a cap of its own if VIP refused it, which does not bind a known browser', async () => {
    const { app, send, known } = await setUp({ limits: { sendsPerHour: 1 } });
    const [owner, stranger] = [await known(), await parked(app)];
    app.sim.fail('4e1a', { times: 2 });

    const answers = [await send(stranger), await send(stranger), await send(stranger), await send(owner)];

    expect(answers).toEqual(['502 send_failed', '502 send_failed', '429 too_many_sends', '200']);
  });

  it('costs nothing during an outage', async () => {
    const { app, send } = await setUp({ limits: { sendsPerHour: 1 } });
    const browser = await parked(app);
    app.sim.fail('4e15', { times: 3 });

    for (let count = 0; count < 3; count++) expect(await send(browser)).toBe('503 unavailable');
    expect(await send(browser)).toBe('200');
  });

  it.each([1, 2, 3].flatMap((write) => ['before', 'after'].map((when) => ({ write, when }))))(
    'at write $write, $when it takes effect, leaves a code that works or the whole budget',
    async ({ write, when }) => {
      const stores = memoryStores();
      const { app, send } = await setUp({ ...stores, limits: { sendsPerHour: 1 } });
      const browser = await parked(app);
      const swap = stores.challenges.swap.bind(stores.challenges);
      let count = 0;
      vi.spyOn(stores.challenges, 'swap').mockImplementation(async (...args) => {
        if (++count !== write) return swap(...args);
        if (when === 'after') await swap(...args);
        throw new Error('The store is down.');
      });

      expect(await send(browser)).toBe('503 unavailable');
      expect(await send(browser)).toBe(write < 3 ? '200' : '429 too_many_sends');

      expect(app.sim.inbox).toHaveLength(1);
      expect(answer(await browser.verify(app.lastCode()))).toBe('200');
    },
  );
});

describe('a code that could not be used', () => {
  it.each([
    ['a lockout', { maxMisses: 1 }],
    ['a wait that outlasts the code', { attempts: 1, waitSeconds: 700, challengeSeconds: 1200 }],
    ['a wait that outlasts the challenge', { attempts: 1, waitSeconds: 200, challengeSeconds: 100 }],
  ])('is not sent during %s, but to a known browser', async (_name, limits) => {
    const { app, send, known } = await setUp({ limits });
    const [owner, stranger] = [await known(), await parked(app)];
    await stranger.verify(WRONG);

    expect([await send(stranger), await send(owner)]).toEqual(['429 too_many_attempts', '200']);
    expect(app.sim.inbox).toHaveLength(1);
  });

  it('is told from one that can be used after a short wait', async () => {
    const { app, send } = await setUp({ limits: { attempts: 1 } });
    const browser = await parked(app);
    await browser.verify(WRONG);

    expect(await send(browser)).toBe('200');
    passSeconds(30);
    expect(answer(await browser.verify(app.lastCode()))).toBe('200');
  });

  it('is not sent by autoSend', async () => {
    const app = await start({ autoSend: true, limits: { maxMisses: 1 } });
    await app.givePhone('alice');
    await (await parked(app)).verify(WRONG);
    passSeconds(30);

    await parked(app);

    expect(app.sim.inbox).toHaveLength(1);
  });

  it('is not sent for a confirmation or an enrollment, though a call is placed', async () => {
    const { app, browser, ask } = await openBank(start, {
      limits: { maxMisses: 1 },
      confirm: { voice: VOICE },
    });
    const factor = await app.givePhone('alice', '12025550177');
    const confirmation = await ask();
    await confirmation.verify(WRONG);

    expect(answer(await confirmation.send(factor))).toBe('429 too_many_attempts');
    expect(answer(await browser.post('/vip/enroll/sms', { phone: PHONE }))).toBe('429 too_many_attempts');
    expect(answer(await confirmation.call(factor))).toBe('200');
  });
});
