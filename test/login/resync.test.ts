import { describe, expect, it } from 'vitest';
import type { SimulatedToken } from '../../src/simulator';
import { itOverBoth, loggedIn } from '../support/api';
import { linksOf, submit, textOf } from '../support/forms';
import { answer, callsOf } from '../support/observe';
import { useApps } from '../support/set-up';
import { enrollToken, parked, WRONG } from '../support/steps';

const start = useApps({ frozenClock: true });

function pairFrom(token: SimulatedToken) {
  const [code, nextCode] = token.codePair();
  return { code, nextCode };
}

describe('a token that has drifted', () => {
  itOverBoth.each(['event', 'time'] as const)(
    'is brought back by two %s codes, which complete the login',
    async (kind) => {
      const app = await start();
      const token = await app.giveToken('alice', { kind });
      token.drift(30);
      const browser = await parked(app);
      expect(answer(await browser.verify(token.code()))).toBe('422 invalid_code');

      expect((await browser.post('/vip/resync', pairFrom(token))).body).toEqual(loggedIn());
      expect(await browser.whoAmI()).toBe('alice');
    },
  );

  it('leads to the page for two codes when VIP asks for the next', async () => {
    const app = await start();
    const token = await app.giveToken('alice');
    const browser = await parked(app);
    app.sim.fail('4923', { operation: 'Validate' });

    const { body } = await browser.verify(token.code());
    expect(body).toMatchObject({
      error: 'next_code_required',
      location: expect.stringContaining('/vip/resync'),
    });

    const page = await submit(browser, await browser.page('/vip'), '/verify', { code: token.code() });
    expect(textOf(page)).toContain('Your token is out of step.');
    expect(textOf(await submit(browser, page, '/resync', pairFrom(token)))).toContain('Signed in');
  });

  it('is offered a resync after any miss, since VIP may not say that it drifted', async () => {
    const app = await start();
    await app.giveToken('alice');
    const browser = await parked(app);

    const page = await submit(browser, await browser.page('/vip'), '/verify', { code: WRONG });

    expect(linksOf(page).join()).toContain('/vip/resync');
  });

  itOverBoth('can be chosen among several', async () => {
    const app = await start();
    await app.giveToken('alice');
    const spare = await app.giveToken('alice');
    spare.drift(30);
    const browser = await parked(app);

    expect(answer(await browser.post('/vip/resync', { ...pairFrom(spare), factor: spare.factor }))).toBe(
      '200',
    );
    expect(callsOf(app, 'Synchronize')).toMatchObject([{ credentialIds: [spare.id] }]);
  });

  it.each(['new', 'enabled'] as const)('enrolls with two codes when it is %s at VIP', async (state) => {
    const app = await start();
    const [browser, token] = [await parked(app), app.sim.addToken({ state })];
    token.drift(30);

    const { body } = await enrollToken(browser, token);
    expect(body.error).toBe(state === 'new' ? 'next_code_required' : 'invalid_code');

    const form = await browser.page('/vip/enroll/token');
    const again = await submit(browser, form, '/token', { credentialId: token.id, code: token.code() });
    await submit(browser, again, '/token', { credentialId: token.id, ...pairFrom(token) });
    expect(await browser.whoAmI()).toBe('alice');
  });
});

describe('a resync', () => {
  itOverBoth('shares its count of misses with the login', async () => {
    const app = await start({ limits: { attempts: 2 } });
    const token = await app.giveToken('alice');
    const browser = await parked(app);
    await browser.verify(WRONG);

    const { body } = await browser.post('/vip/resync', { code: WRONG, nextCode: '000001' });

    expect(body).toMatchObject({ error: 'invalid_code', attemptsLeft: 0 });
    expect(answer(await browser.post('/vip/resync', pairFrom(token)))).toBe('429 too_many_attempts');
    expect(callsOf(app, 'Synchronize')).toHaveLength(1);
  });

  itOverBoth('uses up both codes, even where VIP would take them again', async () => {
    const app = await start();
    const pair = pairFrom(await app.giveToken('alice', { kind: 'time' }));
    expect(answer(await (await parked(app)).post('/vip/resync', pair))).toBe('200');
    const other = await parked(app);

    expect(answer(await other.post('/vip/resync', pair))).toBe('422 invalid_code');
    expect(answer(await other.verify(pair.code))).toBe('422 invalid_code');
    expect(answer(await other.verify(pair.nextCode))).toBe('422 invalid_code');
  });

  itOverBoth("asks VIP nothing about a phone, a suspended token or someone else's", async () => {
    const app = await start({ sharedAccount: true });
    const [token, phone, bobs] = [
      await app.giveToken('alice'),
      await app.givePhone('alice'),
      await app.giveToken('bob'),
    ];
    const browser = await parked(app);
    const resync = async (body: object) => answer(await browser.post('/vip/resync', body));

    expect(await resync({ code: token.code() })).toBe('400 malformed_code');
    expect(await resync({ ...pairFrom(token), factor: phone })).toBe('400 malformed_request');
    expect(await resync({ ...pairFrom(bobs), factor: bobs.factor })).toBe('404 unknown_factor');
    await app.vip.admin.suspend('alice', token.factor);
    await browser.password('alice');
    expect(await resync({ ...pairFrom(token), factor: token.factor })).toBe('409 factor_unusable');
    expect(app.sim.calls).toEqual([]);
  });
});
