import { describe, expect, it, vi } from 'vitest';
import type { Simulator } from '../../src/simulator';
import { useSimulator, type RawClient } from './raw-client';

let sim: Simulator;
let raw: RawClient;
useSimulator((...started) => ([sim, raw] = started));

const time = () => raw.code('GetServerTime');

function activation() {
  const token = sim.addToken();
  return { token, activate: (options = {}) => raw.call('ActivateToken', { TokenId: token.id }, options) };
}

describe('a failure on demand', () => {
  it('gives any reason code, until it is cleared', async () => {
    const fault = sim.fail('4ABC', { detail: 'a <detail>' });
    expect((await raw.call('GetServerTime')).body).toContain('<ReasonCode>4ABC<');
    expect((await raw.call('GetServerTime')).field('ErrorDetail')).toBe('a &#60;detail&#62;');
    fault.clear();
    expect(await time()).toBe('0000');
  });

  it('strikes only its operation, exactly as often as asked', async () => {
    sim.fail('4879', { operation: 'GetServerTime', times: 2 });
    expect((await activation().activate()).code).toBe('0000');
    expect((await Promise.all([time(), time(), time()])).sort()).toEqual(['0000', '4879', '4879']);
  });

  it('waits its turn behind an older one', async () => {
    sim.fail('4879', { times: 1 });
    sim.fail('4e01', { times: 1 });
    expect([await time(), await time(), await time()]).toEqual(['4879', '4e01', '0000']);
  });

  it.each([
    ['before', 'new', undefined],
    ['after', 'enabled', '0000'],
  ] as const)('can break the connection %s the operation takes effect', async (when, state, reasonCode) => {
    const { token, activate } = activation();
    sim.fail('reset', { when });
    await expect(activate()).rejects.toMatchObject({ code: 'ECONNRESET' });
    expect(token.state).toBe(state);
    expect([sim.calls[0].fault, sim.calls[0].reasonCode]).toEqual(['reset', reasonCode]);
  });

  it('can hang', async () => {
    sim.fail('hang');
    const giveUp = new AbortController();
    const call = raw.call('GetServerTime', {}, { signal: giveUp.signal });
    await vi.waitFor(() => expect(sim.calls[0].fault).toBe('hang'), 30_000);
    giveUp.abort();
    await expect(call).rejects.toMatchObject({ name: 'AbortError' });
  });

  it.each([
    ['garbage', 502, /^<html>/],
    ['truncated', 200, /0000.*<\/StatusMessage>$/],
    ['soap_fault', 500, /<faultcode>S:Server/],
  ] as const)('can be %s', async (kind, status, body) => {
    sim.fail(kind);
    expect(await raw.call('GetServerTime')).toMatchObject({ status, body: expect.stringMatching(body) });
  });

  it('can be the secondary site, which only validates', async () => {
    const token = sim.addToken({ state: 'enabled' });
    const send = () =>
      raw.code('SendOTP', { 'TokenId type="SMS"': sim.addPhone({ number: '12025550100' }).id });
    sim.fail('secondary');
    expect(await raw.code('Validate', { TokenId: token.id, OTP: token.code() })).toBe('0000');
    expect([await time(), (await activation().activate()).code, await send()]).toEqual([
      '4e15',
      '4e15',
      '4e15',
    ]);
    sim.assume({ secondarySiteSends: true });
    expect([await time(), await send()]).toEqual(['4e15', '0000']);
  });
});

describe('a hold', () => {
  it.each([
    ['before', 'new'],
    ['after', 'enabled'],
  ] as const)('stops a call %s it takes effect, and lets others by', async (when, state) => {
    const { token, activate } = activation();
    const hold = sim.hold({ times: 1, when });
    const pending = activate();
    const call = await hold.arrived;
    expect(await time()).toBe('0000');
    expect([token.state, call.reply]).toEqual([state, undefined]);
    hold.release();
    expect([(await pending).code, token.state]).toEqual(['0000', 'enabled']);
  });

  it('is dropped by reset(), so that its call cannot reach the next test', async () => {
    const hold = sim.hold({ when: 'before' });
    const pending = raw.call('Register', { 'TokenId type="SMS"': '12025550100' });
    await hold.arrived;
    sim.reset();
    await expect(pending).rejects.toThrow();
    expect(sim.inbox).toEqual([]);
  });
});

describe('a delay', () => {
  it('ends by itself', async () => {
    sim.delay(5);
    expect(await time()).toBe('0000');
  });

  it('keeps a reply back until the faults are cleared', async () => {
    sim.delay(3_600_000, { times: 1 });
    const pending = time();
    await vi.waitFor(() => expect(sim.calls).toHaveLength(1), 30_000);
    await time();
    expect(sim.calls[0].reply).toBeUndefined();
    sim.clearFaults();
    expect(await pending).toBe('0000');
  });
});
