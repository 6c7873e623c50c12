import { describe, expect, it } from 'vitest';
import { itOverBoth } from '../support/api';
import { guardedRoutes, useApps } from '../support/set-up';
import { enrolled, enrollToken, parked, signedIn } from '../support/steps';

const start = useApps();

describe("a JSON error's reason", () => {
  itOverBoth('is finer than its error', async () => {
    const app = await start();
    await app.giveToken('alice');
    const client = await parked(app);
    expect((await client.post('/vip/skip')).body).toMatchObject({
      error: 'forbidden',
      reason: 'skip_forbidden',
    });
    expect((await client.post('/vip/recover', { code: 'AAAA-AAAA' })).body).toMatchObject({
      error: 'invalid_code',
      reason: 'invalid_recovery_code',
    });
  });

  it('says what is wrong with a factor only to a user who is signed in', async () => {
    const app = await start({ routes: guardedRoutes });
    const { browser } = await signedIn(app);
    const spare = await app.giveToken('alice');
    await app.vip.admin.suspend('alice', spare.factor);
    await browser.get('/secret');

    const reasonFor = async (client: typeof browser) =>
      (await client.verify(spare.code(), { factor: spare.factor })).body.reason;
    expect(await reasonFor(await parked(app))).toBe('factor_unusable');
    expect(await reasonFor(browser)).toBe('factor_suspended');
  });

  it("is the same for an unknown credential and for somebody else's", async () => {
    const app = await start();
    const { token } = await enrolled(app, 'bob');
    const browser = await parked(app);
    const taken = await enrollToken(browser, token);
    const unknown = await enrollToken(browser, { id: 'VSMT00000001', code: () => '123456' });
    expect([taken.body.reason, unknown.body.reason]).toEqual(['credential_refused', 'credential_refused']);
  });
});
