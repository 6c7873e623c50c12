import { describe, expect } from 'vitest';
import { ASKS_AGAIN, openBank, VOICE } from './bank';
import { isOverApi, itOverBoth } from '../support/api';
import { answer } from '../support/observe';
import { useApps } from '../support/set-up';
import { NUMBER, underWay } from '../support/steps';

const start = useApps({ frozenClock: true });

describe('a confirmation', () => {
  itOverBoth('sends nothing to a phone that was suspended after it opened', async () => {
    const { app, ask } = await openBank(start);
    const phone = await app.givePhone('alice');
    const confirmation = await ask();

    await app.vip.admin.suspend('alice', phone);

    // A session knows that another factor opened it. Nobody knows that of the app's own token, so its confirmation ends.
    expect((await confirmation.send(phone)).body.error).toBe(isOverApi ? 'forbidden' : 'factor_unusable');
    expect(app.sim.inbox).toEqual([]);
  });

  itOverBoth('is not approved by a code for the cancelled one whose place it took', async () => {
    const { app, token, transfer, ask } = await openBank(start);
    const cancelled = await ask();
    const finish = await underWay(app, () => cancelled.verify(token.code()));

    await cancelled.cancel();
    await ask();

    expect(answer(await finish())).toBe('403 forbidden');
    expect(answer(await transfer())).toBe(ASKS_AGAIN);
  });

  itOverBoth(
    'is denied for good after wrong digits in a call, even if VIP says no more than that',
    async () => {
      const { app, ask } = await openBank(start, { confirm: { voice: VOICE } });
      const phone = await app.givePhone('alice', NUMBER, 'voice');
      const confirmation = await ask();
      await confirmation.call(phone);

      app.sim.fail('4e3a', { operation: 'PollTxnVerification' });

      expect((await confirmation.read()).state).toBe('denied');
    },
  );
});
