import { describe, expect, it, vi } from 'vitest';
import { createBrowserClient } from '../../src/browser/index.mjs';
import { newDevice, passkeys } from '../passkey/support';
import { DAY, passSeconds } from '../support/clock';
import { CARRIERS, gate, onPause, useBank } from './support';

const openBank = useBank();

/** Gives the result's `error`, or says that there is no result yet. */
const errorSoon = (result: Promise<any>) =>
  Promise.race([
    result.then(({ error }) => error),
    new Promise((resolve) => setTimeout(resolve, 200, 'still waiting')),
  ]);

describe('a late reply leaves a newer token alone', () => {
  it('a second step_up_required', async () => {
    const { app, vip, signIn, root, holdReply } = await openBank('tokens');
    await signIn();
    const factor = await app.givePhone('alice');
    vip.reset();
    const held = holdReply(() => true);
    const slow: Promise<any> = vip.request(`${root}/statements`);
    await held.arrived;
    await vip.request(`${root}/statements`);
    await vip.send({ factor });
    held.release();
    const { retry } = await slow;
    expect(await vip.verify({ code: app.lastCode() })).toEqual({ ok: true });
    expect((await retry()).body).toEqual(['May']);
  });

  it.each([
    ['a cancel', 0],
    ['no_challenge', DAY],
  ])('%s', async (_name, seconds) => {
    const { vip, park, password, holdReply } = await openBank('tokens');
    const { token } = await park();
    passSeconds(seconds);
    const held = holdReply(() => true);
    const cancelled = vip.cancel();
    await held.arrived;
    await password();
    held.release();
    await cancelled;
    expect(await vip.verify({ code: token.code() })).toMatchObject({ ok: true });
  });
});

describe.each(CARRIERS)('over %s', (carrier) => {
  it('an abort during the enrollment of a passkey loses neither the login nor the recovery codes', async () => {
    const device = newDevice();
    const native = { create: async (options: any) => device.create(options), get: async () => null };
    const { vip, password, holdReply, whoIs } = await openBank(carrier, { passkeys }, { passkeys: native });
    await password();
    const [held, controller] = [holdReply((line) => line.endsWith('/passkey')), new AbortController()];
    const enrolled = vip.enrollPasskey({ signal: controller.signal });
    await held.arrived;
    controller.abort();
    held.release();
    expect((await enrolled).recoveryCodes).toHaveLength(10);
    expect(await whoIs(await enrolled)).toBe('alice');
  });

  it("a cancel during a confirmation's approving poll gives no approval to act on", async () => {
    const { app, signIn, transfer, holdReply } = await openBank(carrier);
    await signIn();
    const { confirmation } = await transfer();
    const held = holdReply((_line, { state }) => state === 'approved');
    onPause();
    const pushed = confirmation.push({ onNumber: (number: string) => app.sim.pushes[0].approve(number) });
    await held.arrived;
    const cancelled = confirmation.cancel();
    held.release();
    expect([(await pushed).error, (await cancelled).ok]).toEqual(['aborted', true]);
  });

  it('a cancel that has failed does not spoil a later approval', async () => {
    const { app, signIn, transfer, state } = await openBank(carrier);
    await signIn();
    const { confirmation } = await transfer();
    state.network = () => Promise.reject(new Error('Offline'));
    expect((await confirmation.cancel()).error).toBe('network_error');
    state.network = (_sent, pass) => pass();
    onPause();

    const pushed = await confirmation.push({
      onNumber: (number: string) => app.sim.pushes[0].approve(number),
    });

    expect(pushed.ok).toBe(true);
  });
});

it("keeps a step-up's token that arrives after a dead login's token was dropped", async () => {
  const { vip, root, signIn, password, holdReply } = await openBank('tokens');
  const token = await signIn();
  await password();
  passSeconds(601);
  const held = holdReply((line) => line === 'GET /statements');
  const asking = vip.request(`${root}/statements`);
  await held.arrived;
  await vip.factors();
  held.release();

  expect((await asking).error).toBe('step_up_required');
  expect((await vip.verify({ code: token.code() })).ok).toBe(true);
});

describe('reset ends', () => {
  it('a request that is under way', async () => {
    const { vip, park, holdReply } = await openBank('tokens');
    const { token } = await park();
    const held = holdReply(() => true);
    const verified = vip.verify({ code: token.code() });
    await held.arrived;
    vip.reset();
    held.release();
    expect(await verified).toMatchObject({ ok: false, error: 'aborted' });
  });

  it("a request that waits for its headers, which may be the next user's", async () => {
    const [{ open, opened }, fetch] = [gate(), vi.fn(async () => Response.json({}))];
    const headers = () => opened.then(() => ({ Authorization: 'the next user' }));
    const vip = createBrowserClient({ url: '/vip', headers, fetch });
    const result = vip.request('/pay');
    vip.reset();
    open();
    await new Promise(setImmediate);
    expect([(await result).error, fetch.mock.calls]).toEqual(['aborted', []]);
  });

  it('a request to another origin', async () => {
    const vip = createBrowserClient({ url: '/vip', fetch: () => new Promise(() => {}), timeout: 1000 });
    const result = vip.request('https://other.example/');
    vip.reset();
    expect(await errorSoon(result)).toBe('aborted');
  });

  it("a confirmation's wait for a push, and its passkey prompt", async () => {
    const [device, prompt, push] = [newDevice(), gate(), gate()];
    const native = {
      create: async (options: any) => device.create(options),
      get: () => (prompt.open(), new Promise<null>(() => {})),
    };
    const { vip, signIn, transfer } = await openBank('tokens', { passkeys }, { passkeys: native });
    await signIn();
    await vip.enrollPasskey();
    const { confirmation } = await transfer();
    const waits = [confirmation.passkey(), confirmation.push({ onNumber: push.open })];
    await Promise.all([prompt.opened, push.opened]);
    vip.reset();
    expect(await Promise.all(waits.map(errorSoon))).toEqual(['aborted', 'aborted']);
  });
});
