import { describe, expect, it } from 'vitest';
import { DAY, passSeconds } from '../support/clock';
import { NUMBER } from '../support/steps';
import { CARRIERS, onPause, useBank } from './support';

const openBank = useBank();

describe.each(CARRIERS)('over %s', (carrier) => {
  async function signedIn() {
    const bank = await openBank(carrier);
    return { ...bank, token: await bank.signIn() };
  }

  it('sends a request again after a step-up', async () => {
    const { vip, token, root } = await signedIn();
    passSeconds(DAY);
    const held: any = await vip.request(`${root}/statements`);
    expect([held.error, (await vip.challenge()).step]).toEqual(['step_up_required', 'verify']);
    await vip.verify({ code: token.code() });
    expect(await held.retry()).toEqual({ ok: true, status: 200, body: ['May'] });
  });

  it('approves by SMS, and sends the body as it first was, once', async () => {
    const { app, transfer, transfers } = await signedIn();
    const factor = await app.givePhone('alice');
    const body = { amount: '5' };
    const { confirmation, confirmationId, retry } = await transfer(body);
    body.amount = '5000';
    expect(await confirmation.read()).toMatchObject({ ok: true, state: 'open', details: { Amount: '5' } });
    expect(await retry()).toMatchObject({ error: 'confirmation_required', confirmationId });

    await confirmation.send({ factor });
    expect(await confirmation.verify({ code: app.lastCode() })).toEqual({ ok: true });
    expect(await retry()).toEqual({ ok: true, status: 201, body: { id: 1 } });
    expect((await retry()).error).toBe('confirmation_required');
    expect(transfers).toEqual([{ amount: '5' }]);
  });

  it('keeps the approval across a step-up on the same route', async () => {
    const { vip, token, transfer, transfers } = await signedIn();
    const asked: string[] = [];
    let result = await transfer({ amount: '5' }, '/large-transfer');
    while (result.retry && asked.push(result.error) < 6) {
      await (result.confirmation ?? vip).verify({ code: token.code() });
      result = await result.retry();
    }
    expect(asked).toEqual(['step_up_required', 'confirmation_required', 'step_up_required']);
    expect(transfers).toHaveLength(1);
  });

  it('sends one request for two retries together', async () => {
    const { token, transfer, transfers } = await signedIn();
    const { confirmation, retry } = await transfer();
    await confirmation.verify({ code: token.code() });
    const results = await Promise.all([retry(), retry()]);
    expect([results.map(({ status }) => status), transfers.length]).toEqual([[201, 201], 1]);
  });

  it('keeps the approval when a retry is refused by the app', async () => {
    const { token, transfer, state } = await signedIn();
    const { confirmation, retry } = await transfer();
    await confirmation.verify({ code: token.code() });
    state.network = async () => Response.json({ error: 'jwt_expired' }, { status: 401 });
    expect((await retry()).error).toBe('app_refused');
    state.network = (_sent, pass) => pass();
    expect((await retry()).status).toBe(201);
  });

  it('keeps two confirmations apart', async () => {
    const { token, transfer, transfers } = await signedIn();
    const [small, large] = [await transfer({ amount: '5' }), await transfer({ amount: '500' })];
    await small.confirmation.verify({ code: token.code() });
    expect((await large.confirmation.cancel()).ok).toBe(true);
    expect([(await large.retry()).error, (await small.retry()).ok]).toEqual(['confirmation_required', true]);
    expect(transfers).toEqual([{ amount: '5' }]);
  });

  it('follows a push that has the wrong number, then one that is approved, and one that is denied', async () => {
    const { app, transfer } = await signedIn();
    const phone = () => app.sim.pushes.at(-1)!;
    onPause();
    const { confirmation, retry } = await transfer();
    expect(await confirmation.push({ onNumber: () => phone().approve('x') })).toMatchObject({
      error: 'push_failed',
      reason: 'wrong_number',
    });
    expect((await confirmation.push({ onNumber: (number: string) => phone().approve(number) })).ok).toBe(
      true,
    );
    const next = [await retry(), await retry()];
    expect(next[0].ok).toBe(true);
    expect((await next[1].confirmation.push({ onNumber: () => phone().deny() })).error).toBe('push_denied');
  });

  it.each([
    [{ ok: true }, (call: any, code: string) => call.answer(code)],
    [{ error: 'call_failed', reason: 'busy' }, (call: any) => call.fail('busy')],
    [{ error: 'confirmation_denied', reason: 'declined' }, (call: any) => call.fail('denied')],
  ])('follows a call to %o', async (expected, answer) => {
    const { app, transfer } = await signedIn();
    const factor = await app.givePhone('alice', NUMBER, 'voice');
    const { confirmation } = await transfer();
    let digits = '';
    onPause((count) => count === 2 && answer(app.sim.ringing[0], digits));
    expect(await confirmation.call({ factor, onCode: (code: string) => (digits = code) })).toMatchObject(
      expected,
    );
  });

  it.each(['fetch', 'axios'])("adopts a refusal from the app's own %s", async (library) => {
    const { vip, token, send, root, state } = await signedIn();
    async function pay(tokens: object = {}) {
      const headers = {
        ...tokens,
        'Content-Type': 'application/json',
        Authorization: `Bearer ${state.bearer}`,
      };
      const reply = await send(`${root}/transfer`, { method: 'POST', headers, body: '{"amount":"5"}' });
      if (library === 'fetch') return reply;
      const response = { status: reply.status, data: await reply.json() };
      if (!reply.ok) throw Object.assign(new Error('Request failed'), { response });
      return response;
    }
    const held: any = await vip.adopt(await pay().catch((error) => error.response), pay);
    expect((await held.retry()).error).toBe('confirmation_required');
    await held.confirmation.verify({ code: token.code() });
    expect(await held.retry()).toEqual({ ok: true, status: 201, body: { id: 1 } });
  });

  it('after reset, sends no token and no held request', async () => {
    const { vip, token, transfer, sent } = await signedIn();
    const held = await transfer();
    await held.confirmation.verify({ code: token.code() });
    vip.reset();
    sent.length = 0;
    expect([(await held.retry()).error, (await held.confirmation.read()).error]).toEqual([
      'aborted',
      'aborted',
    ]);
    await vip.factors();
    expect(JSON.stringify(sent)).not.toContain('x-vip');
    expect(sent).toHaveLength(1);
  });
});
