import { describe, expect, it } from 'vitest';
import { ASKS_AGAIN, bank, confirmationIn, TRANSFER, type BankOptions } from '../confirm/bank';
import { addPasskey, newDevice, passkeys } from '../passkey/support';
import { isOverApi, itOverBoth } from '../support/api';
import { passSeconds } from '../support/clock';
import { textOf } from '../support/forms';
import { answer, eventsOf } from '../support/observe';
import { useApps, watchedStores } from '../support/set-up';
import { giveApp, poll } from './support';

const start = useApps({ frozenClock: true });

async function asked(bankOptions: BankOptions = {}, body = TRANSFER) {
  const { options, handled } = bank({ push: true, ...bankOptions });
  const app = await start(options);
  const token = await giveApp(app);
  const browser = await app.browser().signIn('alice', token);
  const transfer = () => browser.post('/transfer', body);
  const confirmation = confirmationIn(browser, await transfer());
  const push = () => browser.post(`${confirmation.url}/push`, { factor: token.factor });
  const read = async () => (await poll(browser, confirmation.url)).body;
  return { app, browser, sim: app.sim, token, handled, transfer, confirmation, push, read };
}

describe('approving a transaction by push', () => {
  itOverBoth('spells out the details, and lets the request through once', async () => {
    const { sim, handled, transfer, confirmation, push, read } = await asked();
    expect((await read()).factors).toMatchObject([{ canPush: true, methods: ['push', 'token'] }]);
    if (!isOverApi) expect((await confirmation.page()).text).toContain(`${confirmation.url}/push`);
    const { number } = (await push()).body;
    const [request] = sim.pushes;
    expect(request.text).toBe(`Amount: 500 EUR, To: ${TRANSFER.to}`);
    expect(await read()).toMatchObject({ state: 'pushed', number });
    if (!isOverApi) expect((await confirmation.page()).text).toContain(`>${number}<`);
    expect(answer(await transfer())).toBe(ASKS_AGAIN);

    request.approve(number);
    expect((await read()).state).toBe('approved');
    await transfer();
    expect(answer(await transfer())).toBe(ASKS_AGAIN);
    expect(handled).toMatchObject([{ confirmation: { method: 'push' } }]);
    expect(JSON.stringify(handled)).not.toContain(request.transactionId);
  });

  itOverBoth('is denied by a denial', async () => {
    const { app, sim, push, read } = await asked();
    await push();
    sim.pushes[0].deny();
    expect((await read()).state).toBe('denied');
    expect(eventsOf(app, 'push_denied')).toMatchObject([{ purpose: 'confirmation' }]);
  });

  itOverBoth('is open again when the push runs out', async () => {
    const { token, confirmation, push, read } = await asked();
    await push();
    passSeconds(60);
    expect(await read()).toMatchObject({ state: 'open', pushOutcome: 'expired' });
    if (!isOverApi) expect(textOf(await confirmation.page())).toContain('ran out of time');
    expect(answer(await confirmation.verify(token.code()))).toBe('200');
  });

  it('is offered on the page of a passkey, which also says how it ended', async () => {
    const { browser, confirmation: first } = await asked({ passkeys });
    await first.cancel();
    await addPasskey(browser, newDevice());
    const { url, page } = confirmationIn(
      browser,
      await browser.post('/transfer', { ...TRANSFER, to: 'Bob' }),
    );
    const { text } = await page();
    expect(text).toContain(`${url}/passkey`);
    expect(text).toContain(`action="${url}/push"`);
    await browser.post(`${url}/push`);
    passSeconds(62);
    expect(textOf(await page())).toContain('ran out of time');
  });

  itOverBoth('approves nothing once it is cancelled', async () => {
    const { sim, confirmation, push, read } = await asked();
    await push();
    await confirmation.cancel();
    sim.pushes[0].approve();
    expect((await read()).state).toBe('denied');
  });

  itOverBoth('is not offered if the app would cut the details off', async () => {
    const { app, push } = await asked({}, { ...TRANSFER, to: 'X'.repeat(60) });
    expect(answer(await push())).toBe('409 no_method');
    expect(eventsOf(app, 'confirmation_method_omitted')).toMatchObject([{ method: 'push' }]);
  });

  itOverBoth(
    'takes no code if it is the only method, and stores no option or state that an earlier release would misread',
    async () => {
      const { stores, written } = watchedStores();
      const { token, confirmation, push } = await asked({ ...stores, confirm: { methods: ['push'] } });
      expect((await confirmation.verify(token.code(), token.factor)).status).toBe(409);
      expect(answer(await push())).toBe('200');
      expect(written()).toContain(String.raw`\"options\":[]`);
      expect(written()).not.toContain('pushed');
    },
  );
});
