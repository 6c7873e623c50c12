import { describe, expect, it } from 'vitest';
import { itOverBoth } from '../support/api';
import { passSeconds } from '../support/clock';
import { answer, eventsOf } from '../support/observe';
import { useApps, watchedStores } from '../support/set-up';
import { signedIn } from '../support/steps';
import { ASKS_AGAIN, confirmationIn, openBank, TRANSFER } from './bank';

const start = useApps({ frozenClock: true });

describe('an approval', () => {
  itOverBoth('lets the identical request through once, whatever the order of its keys', async () => {
    const { handled, transfer, approve } = await openBank(start);
    const confirmation = await approve(await transfer());
    expect(handled).toEqual([]);

    expect(answer(await transfer({ to: TRANSFER.to, amount: TRANSFER.amount }))).toBe('200');
    const again = await transfer();

    expect(answer(again)).toBe(ASKS_AGAIN);
    expect(again.body.confirmationId).not.toBe(confirmation.id);
    expect(handled).toHaveLength(1);
  });

  itOverBoth('fits no other body, URL or method', async () => {
    const { browser, handled, transfer, approve } = await openBank(start);
    const body = { ...TRANSFER, tags: ['a', 'b'], when: { day: 1 } };
    await approve(await transfer(body));

    const changes = [
      { amount: '5000' },
      { amount: 500 },
      { to: 'GB33' },
      { unshown: '' },
      { unshown: null },
      { tags: ['b', 'a'] },
      { tags: { 0: 'a', 1: 'b' } },
      { tags: 'a,b' },
      { when: { day: 2 } },
    ];
    for (const change of changes) expect(answer(await transfer({ ...body, ...change }))).toBe(ASKS_AGAIN);
    for (const url of ['/standing-order', '/transfer?from=savings']) {
      expect(answer(await browser.post(url, body))).toBe(ASKS_AGAIN);
    }
    expect(answer(await browser.send('put', '/transfer', (test) => test.send(body)))).toBe(ASKS_AGAIN);

    expect(handled).toEqual([]);
    expect(answer(await transfer(body))).toBe('200');
  });

  itOverBoth('fits no other host that shares the session', async () => {
    const { browser, transfer, approve } = await openBank(start);
    browser.headers.Host = 'one.bank.example';
    await approve(await transfer());

    browser.headers.Host = 'two.bank.example';

    expect(answer(await transfer())).toBe(ASKS_AGAIN);
  });

  itOverBoth('is void if the same request now has other details', async () => {
    let fee = 1;
    const { transfer, approve } = await openBank(start, { details: () => Promise.resolve({ Fee: fee }) });
    await approve(await transfer());

    fee = 20;

    expect(answer(await transfer())).toBe(ASKS_AGAIN);
  });

  itOverBoth('is out of reach of another session and another user', async () => {
    const { app, token, transfer, approve } = await openBank(start);
    const others = [await app.browser().signIn('alice', token), (await signedIn(app, 'bob')).browser];
    const { url } = await approve(await transfer());

    for (const other of others) {
      expect(answer(await other.post('/transfer', TRANSFER))).toBe(ASKS_AGAIN);
      expect(answer(await other.get(url))).toBe('403 forbidden');
      expect(answer(await other.post(`${url}/cancel`))).toBe('403 forbidden');
    }
    expect(answer(await transfer())).toBe('200');
  });

  itOverBoth.each<[string, (bank: any, confirmation: any) => unknown]>([
    ['a cancel', (_bank, confirmation) => confirmation.cancel()],
    ['its time', () => passSeconds(601)],
    [
      'a new login',
      ({ browser, token }) => browser.post('/logout').then(() => browser.signIn('alice', token)),
    ],
    ['a revocation', ({ app }) => app.vip.admin.revokeSessions('alice')],
    [
      'the removal of its factor',
      ({ browser, token }) => browser.post(`/vip/factors/${token.factor}/remove`),
    ],
    ['the suspension of its factor', ({ app, token }) => app.vip.admin.suspend('alice', token.factor)],
  ])('does not outlast %s', async (_name, end) => {
    const bank = await openBank(start);
    await bank.app.givePhone('alice');

    await end(bank, await bank.approve(await bank.transfer()));

    expect((await bank.transfer()).clientError).toBe(true);
    expect(bank.handled).toEqual([]);
  });

  itOverBoth('outlasts a step-up, which gives the session a new id', async () => {
    const { browser, token, transfer, approve } = await openBank(start);
    await approve(await transfer());
    passSeconds(301);
    await browser.post('/vip/recovery-codes');
    expect(answer(await browser.verify(token.code()))).toBe('200');

    expect(answer(await transfer())).toBe('200');
  });
});

describe('an open confirmation', () => {
  itOverBoth('is found again by the same request, and stands beside others', async () => {
    const { token, handled, transfer, ask } = await openBank(start);
    const small = { ...TRANSFER, amount: '1' };
    const [first, second] = [await ask(), await ask(small)];
    expect((await ask()).url).toBe(first.url);

    await second.verify(token.code());
    await transfer();
    await transfer(small);

    expect(handled).toMatchObject([{ body: small }]);
  });

  itOverBoth.each(['cancelled', 'expired'])('takes no code and sends none once it is %s', async (ending) => {
    const { app, token, ask } = await openBank(start);
    const phone = await app.givePhone('alice');
    const confirmation = await ask();

    if (ending === 'expired') passSeconds(601);
    else await confirmation.cancel();

    expect(answer(await confirmation.verify(token.code()))).toBe('403 forbidden');
    expect(answer(await confirmation.send(phone))).toBe('403 forbidden');
    expect(app.operations()).toEqual(['Validate']);
  });

  itOverBoth('stays cancelled though VIP was checking a right code', async () => {
    const { app, token, transfer, ask } = await openBank(start);
    const confirmation = await ask();
    const hold = app.sim.hold();

    const verifying = confirmation.verify(token.code());
    await hold.arrived;
    await confirmation.cancel();
    hold.release();

    expect(answer(await verifying)).toBe('403 forbidden');
    expect(answer(await transfer())).toBe(ASKS_AGAIN);
    expect(eventsOf(app, 'confirmation_denied')).toMatchObject([{ cause: 'cancelled' }]);
  });

  it('takes no form without its token, and no post from another site', async () => {
    const { browser, token, ask } = await openBank(start);
    const { url, verify } = await ask();

    expect((await browser.form(`${url}/verify`, { code: token.code() })).status).toBe(403);
    browser.headers.Origin = 'https://elsewhere.example';
    expect(answer(await verify(token.code()))).toBe('403 csrf');
  });

  itOverBoth('keeps the request out of the stores and the events', async () => {
    const { stores, written } = watchedStores();
    const { app, browser } = await openBank(start, stores);

    const confirmation = confirmationIn(
      browser,
      await browser.form('/transfer', { ...TRANSFER, pin: 'open-sesame' }),
    );

    expect((await confirmation.read()).state).toBe('open');
    expect(written() + JSON.stringify(app.events)).not.toMatch(new RegExp(`open-sesame|${TRANSFER.to}`));
  });
});
