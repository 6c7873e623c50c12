import { describe, expect, it } from 'vitest';
import type { SimulatedToken } from '../../src/simulator';
import { passSeconds } from '../support/clock';
import { linksOf, submit, textOf } from '../support/forms';
import { answer, callsOf, eventsOf, overview } from '../support/observe';
import { useApps } from '../support/set-up';
import { enrolled, NUMBER, parked, PHONE, signedIn } from '../support/steps';

const start = useApps({ frozenClock: true });

describe.each<[string, (token: SimulatedToken) => unknown, string]>([
  ['locked', (token) => (token.state = 'locked'), 'This token is locked'],
  ['disabled', (token) => (token.state = 'disabled'), 'This method is disabled'],
  ['expired', (token) => token.expire(), 'This method has expired'],
])('a token that is %s', (_state, spoil, explanation) => {
  it('says so, and offers the other ways in', async () => {
    const app = await start();
    const { token } = await enrolled(app);
    const phone = await app.givePhone('alice');
    spoil(token);
    const browser = await parked(app);

    const page = await submit(browser, await browser.page('/vip'), '/verify', { code: token.code() });
    const reply = await browser.verify(token.code());

    expect(answer(reply)).toBe('409 factor_unusable');
    expect(reply.body.message).toContain(explanation);
    expect(textOf(page)).toContain(explanation);
    expect(linksOf(page)).toEqual(expect.arrayContaining([`/vip?factor=${phone}`, '/vip/recover']));
    await browser.post('/vip/send', { factor: phone });
    expect(answer(await browser.verify(app.lastCode()))).toBe('200');
  });

  it("does not block the user's other token", async () => {
    const app = await start();
    spoil(await app.giveToken('alice'));
    const spare = await app.giveToken('alice');

    expect(answer(await (await parked(app)).verify(spare.code()))).toBe('200');
  });
});

describe('a number that the carrier gave up', () => {
  async function givenUp() {
    const app = await start();
    const token = await app.giveToken('alice');
    const [sms, voice] = [await app.givePhone('alice'), await app.givePhone('alice', NUMBER, 'voice')];
    app.sim.giveUpNumber(NUMBER);
    const browser = await parked(app);
    return { app, token, sms, voice, browser, reply: await browser.post('/vip/send', { factor: sms }) };
  }

  it('is suspended for texts and calls, and is sent nothing more', async () => {
    const { app, sms, voice, browser, reply } = await givenUp();
    passSeconds(60);

    expect(answer(reply)).toBe('409 factor_unusable');
    for (const factor of [sms, voice]) {
      expect(answer(await browser.post('/vip/send', { factor }))).toBe('409 factor_unusable');
    }
    expect(callsOf(app, 'SendOTP')).toHaveLength(1);
    expect(eventsOf(app, 'factor_suspended')).toMatchObject([
      { factorId: sms, by: 'carrier' },
      { factorId: voice },
    ]);
  });

  it('is explained on the page, beside the other ways in', async () => {
    const { token, sms, browser } = await givenUp();

    const page = await browser.page(`/vip?factor=${sms}`);

    expect(textOf(page)).toContain('this number is no longer in service');
    expect(linksOf(page)).toContain(`/vip?factor=${token.factor}`);
  });

  it('does not make up for the last working factor, and can be enrolled afresh', async () => {
    const { app, token, browser } = await givenUp();
    await browser.verify(token.code());
    expect(answer(await browser.post(`/vip/factors/${token.factor}/remove`))).toBe('409 last_factor');

    await browser.post('/vip/enroll/sms', { phone: PHONE });
    expect(answer(await browser.post('/vip/enroll/confirm', { code: app.lastCode() }))).toBe('200');

    const texted = (await overview(browser)).factors.filter(({ type }: any) => type === 'sms');
    expect(texted.map(({ suspended }: any) => suspended)).toEqual([undefined]);
  });

  it('voids a code that went to it before, and ends every parked login but the one that found out', async () => {
    const app = await start();
    const factor = await app.givePhone('alice');
    const [first, second] = [await parked(app), await parked(app)];
    await first.post('/vip/send', { factor });
    passSeconds(30);
    app.sim.giveUpNumber(NUMBER);
    await second.post('/vip/send', { factor });

    expect(answer(await first.verify(app.lastCode()))).toBe('401 no_challenge');
    expect(answer(await second.verify(app.lastCode(), { factor }))).toBe('409 factor_unusable');
  });
});

describe('a send that is refused', () => {
  it('says so, offers the other ways in, and can be tried again at once', async () => {
    const app = await start();
    const { token } = await signedIn(app);
    const factor = await app.givePhone('alice');
    const browser = await parked(app);
    app.sim.fail('4e21', { operation: 'SendOTP', times: 2 });

    expect(answer(await browser.post('/vip/send', { factor }))).toBe('502 send_failed');
    const page = await submit(browser, await browser.page(`/vip?factor=${factor}`), '/send');

    expect(textOf(page)).toContain('We couldn’t send the code.');
    expect(linksOf(page)).toContain(`/vip?factor=${token.factor}`);
    expect(answer(await browser.post('/vip/send', { factor }))).toBe('200');
  });
});
