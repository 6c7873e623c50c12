import { describe, expect, it, vi } from 'vitest';
import { AttemptCost } from '../../src/flow/limits/wrong-code-limits';
import { checkLoginCode } from '../../src/flow/login/check-code';
import { readAccount } from '../../src/flow/records/account';
import { itOverBoth } from '../support/api';
import type { TestApp } from '../support/app';
import { inSeconds, passSeconds } from '../support/clock';
import { answer, callsOf } from '../support/observe';
import { useApps, withContext } from '../support/set-up';
import { parked, underWay } from '../support/steps';

const start = useApps({ frozenClock: true });

const logIn = async (app: TestApp, code: unknown, factor: string) =>
  answer(await (await parked(app)).verify(code, { factor }));

/** From now on VIP takes any code, as a temporary one. */
const acceptAsTemporary = ({ client }: TestApp) =>
  vi.spyOn(client, 'validate').mockResolvedValue({ category: { formFactor: 'TMPPWD' } } as any);

describe('a temporary code', () => {
  itOverBoth('is set at VIP for one use', async () => {
    const app = await start();

    await app.vip.admin.temporaryCode('alice', (await app.giveToken('alice')).factor);

    expect(String(callsOf(app, 'SetTemporaryPassword')[0].fields.OneTimeUseOnly)).toBe('true');
  });

  itOverBoth("works once on the user's second token too, whatever VIP says", async () => {
    const app = await start();
    await app.giveToken('alice');
    const { factor } = await app.giveToken('alice');
    await app.vip.admin.temporaryCode('alice', factor);
    acceptAsTemporary(app);

    expect(await logIn(app, '111111', factor)).toBe('200');
    expect(await logIn(app, '222222', factor)).toBe('422 invalid_code');
  });

  itOverBoth('opens no suspended token once its time is over, whatever VIP says', async () => {
    const app = await start();
    const { factor } = await app.giveToken('alice');
    await app.vip.admin.suspend('alice', factor);
    const { code } = await app.vip.admin.temporaryCode('alice', factor, { expiresAt: inSeconds(60) });
    const validate = acceptAsTemporary(app);

    passSeconds(60);

    expect(await logIn(app, code, factor)).toMatch(/factor_unusable/);
    expect(validate).not.toHaveBeenCalled();
  });

  itOverBoth('opens no suspended token if its time ends while VIP is asked', async () => {
    const app = await start();
    const { factor } = await app.giveToken('alice');
    await app.vip.admin.suspend('alice', factor);
    const { code } = await app.vip.admin.temporaryCode('alice', factor, { expiresAt: inSeconds(60) });
    const finish = await underWay(app, () => logIn(app, code, factor));

    passSeconds(60);

    expect(await finish()).toBe('422 invalid_code');
  });

  it('counts for nothing once its factor is gone, whatever VIP says', async () => {
    const { app, context } = await withContext(start);
    await app.giveToken('alice');
    const plan = { groups: [(await readAccount(context)).factors], tokenIds: [] };
    acceptAsTemporary(app);

    await app.vip.admin.reset('alice');

    expect(await checkLoginCode(context, plan, { code: '111111', cost: new AttemptCost() })).toMatchObject({
      error: 'invalid_code',
    });
  });

  itOverBoth('for a phone does not open it to the code that another browser asked for', async () => {
    const app = await start();
    const factor = await app.givePhone('alice');
    await app.vip.admin.temporaryCode('alice', factor);
    await (await parked(app)).post('/vip/send', { factor });

    expect(await logIn(app, app.lastCode(), factor)).toBe('422 invalid_code');
  });
});
