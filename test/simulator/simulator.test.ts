import { afterEach, describe, expect, it, vi } from 'vitest';
import { startSimulator, type Simulator } from '../../src/simulator';
import { DAY, NUMBER, RFC_SECRET, RawClient, useSimulator, WRONG } from './raw-client';

let sim: Simulator;
let raw: RawClient;
useSimulator((...started) => ([sim, raw] = started), { lockAfter: 2, logSize: 3 });
afterEach(() => void vi.useRealTimers());

describe('the simulator', () => {
  it('logs each call', async () => {
    const ids = [sim.addToken({ state: 'enabled' }).id, sim.addToken({ state: 'locked' }).id];
    await raw.call('ValidateMultiple', { TokenIds: ids, OTP: WRONG });
    expect(sim.calls).toMatchObject([
      {
        operation: 'ValidateMultiple',
        path: '/val/soap',
        requestId: 'r1',
        reasonCode: '4994',
        credentialIds: ids,
        fields: { TokenIds: ids, OTP: WRONG },
      },
    ]);
  });

  it('keeps only the latest calls and messages', async () => {
    for (const TxnOTP of ['1111', '2222', '3333', '4444'])
      await raw.call('DeliverTxnOTP', { TxnOTP, 'Destination type="SMS"': NUMBER });
    expect(sim.inbox.map(({ code }) => code)).toEqual(['2222', '3333', '4444']);
    expect(sim.calls).toHaveLength(3);
  });

  it('locks after as many wrong codes as it was told', async () => {
    const token = sim.addToken({ state: 'enabled', secret: RFC_SECRET });
    for (const state of ['enabled', 'locked']) {
      await raw.call('Validate', { TokenId: token.id, OTP: WRONG });
      expect(token.state).toBe(state);
    }
  });

  it('follows a faked Date, plus its own offset', async () => {
    vi.useFakeTimers({ toFake: ['Date'], now: new Date('2031-05-01T00:00:00Z') });
    sim.clock.advance(DAY);
    expect((await raw.call('GetServerTime')).field('Timestamp')).toBe('2031-05-02T00:00:00.000Z');
  });

  it('forgets everything on reset()', async () => {
    vi.useFakeTimers({ toFake: ['Date'] });
    const { inbox, calls } = sim;
    const { id } = sim.addToken();
    await raw.call('Register', { 'TokenId type="SMS"': NUMBER });
    sim.fail('4e01');
    sim.clock.advance(DAY);
    sim.assume({ activateChecksEnabled: true });
    sim.reset();
    expect([inbox, calls, sim.clock.now()]).toEqual([[], [], new Date()]);
    expect(() => sim.token(id)).toThrow('has no token');
    expect(() => sim.phone(NUMBER)).toThrow('has no such sms credential');
    expect(
      await raw.code('ActivateToken', { TokenId: sim.addToken({ state: 'enabled' }).id, OTP1: WRONG }),
    ).toBe('0000');
  });

  it('closes with a call still open, and frees its ports', async () => {
    const first = await startSimulator();
    const client = new RawClient(first.clientOptions);
    const hold = first.hold();
    const pending = client.call('GetServerTime').catch((error) => error.code);
    await hold.arrived;
    await first.close();
    await first.close();
    expect(await pending).toBe('ECONNRESET');
    const second = await startSimulator({ port: Number(new URL(first.clientOptions.url).port) });
    expect(second.clientOptions).toEqual(first.clientOptions);
    await second.close();
  });

  it('says which port is taken', async () => {
    const phonePort = Number(new URL(sim.phoneUrl).port);
    await expect(startSimulator({ phonePort })).rejects.toThrow(`port ${phonePort} (EADDRINUSE)`);
  });

  it.each<[string, (sim: any) => unknown]>([
    ['no option "lockafter"', () => startSimulator({ lockafter: 3 } as any)],
    ['lockAfter must be a whole number from 2 to 64', () => startSimulator({ lockAfter: 1 })],
    ['state must be one of', (sim) => sim.addToken({ state: 'ENABLED' })],
    ['already has a token A1', (sim) => [sim.addToken({ id: 'A1' }), sim.addToken({ id: 'A1' })]],
    ['5 to 20 digits', (sim) => sim.addPhone({ number: 'home' })],
    ['letters and digits', (sim) => sim.addPhone({ type: 'service' })],
    ['call sign(challenge)', (sim) => sim.addToken({ kind: 'signer' }).code()],
    ['up to 8 digits', (sim) => sim.addToken({ kind: 'signer' }).sign('123456789')],
    ['Only a signer signs', (sim) => sim.addToken().sign('12345678')],
    ['no such number', (sim) => sim.giveUpNumber(NUMBER)],
    ['takes a reason code', (sim) => sim.fail('timeout')],
    ['operation must be one of: Validate', (sim) => sim.hold({ operation: 'validate' })],
    ['no option "pollChecks"', (sim) => sim.assume({ pollChecks: true })],
    ['number of milliseconds', (sim) => sim.clock.advance('1m')],
  ])('explains a mistake: %s', async (message, mistake) => {
    await expect(async () => mistake(sim)).rejects.toThrow(message);
  });
});
