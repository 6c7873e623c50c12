import { describe, expect, it, vi } from 'vitest';
import { passSeconds } from '../support/clock';
import { callsOf } from '../support/observe';
import { CARRIERS, onPause, useBank, type Carrier } from './support';

const openBank = useBank();

const POLL = 'GET /vip/push';

async function parked(carrier: Carrier) {
  const bank = await openBank(carrier);
  const { token, refusal } = await bank.park();

  const holdCompletion = () => bank.holdReply((line, body) => line === POLL && !('state' in body));
  return { ...bank, token, refusal, holdCompletion, phone: () => bank.app.sim.pushes.at(-1)! };
}

describe.each(CARRIERS)('over %s', (carrier) => {
  it('shows the number once, and resolves when the user has approved', async () => {
    const { vip, phone, whoIs } = await parked(carrier);
    const pauses = onPause((count) => count === 3 && phone().approve());
    const onNumber = vi.fn();
    expect(await whoIs(await vip.push({ onNumber }))).toBe('alice');
    expect(onNumber.mock.calls).toEqual([[expect.stringMatching(/^\d\d$/)]]);
    expect(new Set(pauses)).toEqual(new Set([1500]));
  });

  it.each([
    [{ error: 'push_denied' }, (phone: any) => phone.deny()],
    [{ error: 'push_failed', reason: 'wrong_number' }, (phone: any) => phone.approve('x')],
    [{ error: 'push_expired' }, () => passSeconds(90)],
  ])('gives %o', async (expected, answer) => {
    const { vip, phone } = await parked(carrier);
    onPause((count) => count === 1 && answer(phone()));
    expect(await vip.push()).toMatchObject({ ok: false, message: expect.any(String), ...expected });
  });

  it('follows the open push after a reload, and sends no second one', async () => {
    const { app, vip, phone, refusal, newClient, whoIs } = await parked(carrier);
    const controller = new AbortController();
    const first = await vip.push({ onNumber: () => controller.abort(), signal: controller.signal });
    expect(first.error).toBe('aborted');

    const { number } = phone();
    onPause((count) => count === 1 && phone().approve());
    const onNumber = vi.fn();
    const result = await newClient({ challengeToken: refusal.challengeToken }).push({ onNumber });
    expect(await whoIs(result)).toBe('alice');
    expect(onNumber.mock.calls).toEqual([[number]]);
    expect(callsOf(app, 'AuthenticateCredentials')).toHaveLength(1);
  });

  it('stops polling when a code completes the login', async () => {
    const { vip, token, whoIs, lines } = await parked(carrier);
    let verified: Promise<any> | undefined;
    const pauses = onPause(() => (verified ??= vip.verify({ code: token.code() })));
    expect((await vip.push()).error).toBe('aborted');
    expect(await whoIs(await verified)).toBe('alice');
    expect([pauses.length, lines().slice(-2)]).toEqual([1, ['POST /vip/verify', 'GET /me']]);
  });

  it('sends nothing while the poll that completes the login is under way', async () => {
    const { vip, token, phone, whoIs, lines, holdCompletion } = await parked(carrier);
    const held = holdCompletion();
    onPause((count) => count === 1 && phone().approve());
    const pushed = vip.push();
    await held.arrived;

    const [verified, listed] = [vip.verify({ code: token.code() }), vip.factors()];
    await new Promise(setImmediate);
    expect(lines().at(-1)).toBe(POLL);
    held.release();
    expect(await whoIs(await pushed)).toBe('alice');
    expect([(await verified).error, (await listed).ok]).toEqual(['aborted', true]);
  });

  it('gives the login, even if the wait was aborted during its last poll', async () => {
    const { vip, token, phone, whoIs, holdCompletion } = await parked(carrier);
    const [held, controller] = [holdCompletion(), new AbortController()];
    onPause((count) => count === 1 && phone().approve());
    const pushed = vip.push({ signal: controller.signal });
    await held.arrived;
    controller.abort();

    const verified = vip.verify({ code: token.code() });
    held.release();
    expect(await pushed).toMatchObject({ ok: true });
    expect([await whoIs(await pushed), (await verified).error]).toEqual(['alice', 'aborted']);
  });
});

it('shows a number that comes only with a poll', async () => {
  const { vip, phone, state } = await parked('cookies');
  state.network = async ({ line }, pass) => {
    const response = await pass();
    return line === 'POST /vip/push' ? Response.json({ ok: true }) : response;
  };
  onPause();
  expect((await vip.push({ onNumber: (number) => phone().approve(number) })).ok).toBe(true);
});

it('outlasts faults, waits for retryAfter, and asks again for a lost last reply', async () => {
  const { vip, phone, state, whoIs } = await parked('tokens');
  const faults: (typeof state.network)[] = [
    () => Promise.reject(new TypeError('offline')),
    async () => new Response('<h1>Wi-Fi login</h1>'),
    async () =>
      Response.json(
        { error: 'unavailable', reason: 'unavailable', message: '', retryAfter: 7 },
        { status: 503 },
      ),
    async () => new Response('Slow down', { status: 429, headers: { 'Retry-After': '4' } }),
    async (_sent, pass) => (phone().approve(), await pass(), Promise.reject(new TypeError('reset'))),
  ];
  const pauses = onPause((count) => (state.network = faults[count - 1] ?? ((_sent, pass) => pass())));
  const result = await vip.push();
  expect(await whoIs(result)).toBe('alice');
  expect(pauses).toEqual([1500, 1500, 1500, 7000, 4000, 1500]);
});

it('gives up after ten minutes without an answer', async () => {
  const { vip, state } = await parked('tokens');
  const pauses = onPause(() => {
    state.network = () => Promise.reject(new TypeError('offline'));
    passSeconds(58.5);
  });
  expect([(await vip.push()).error, pauses.length]).toEqual(['timeout', 10]);
});

it('ends the wait when VIP is still down at the end of the push', async () => {
  const { app, vip } = await parked('tokens');
  const pauses = onPause(() => (app.sim.fail('garbage', { times: 10 }), passSeconds(30)));
  expect(await vip.push()).toMatchObject({ error: 'unavailable', status: 503 });
  expect(pauses.length).toBeLessThan(10);
});

it("gives the refusal when the open push is another client's", async () => {
  const { vip, password } = await parked('tokens');
  const controller = new AbortController();
  await vip.push({ onNumber: () => controller.abort(), signal: controller.signal });
  await password();
  expect(await vip.push()).toMatchObject({ reason: 'push_too_soon', retryAfter: expect.any(Number) });
});

it('has one wait at a time, which a cancel ends too', async () => {
  const { app, vip } = await parked('tokens');
  onPause((count) => count === 1 && vip.cancel());
  const results = await Promise.all([vip.push(), vip.push()]);
  expect([results.map(({ error }) => error), app.sim.pushes.length]).toEqual([['aborted', 'aborted'], 1]);
});
