import { afterEach, beforeEach, describe, expect, it, vi } from 'vitest';
import { CallQueue } from '../../src/soap/call-queue';
import { answer } from '../support/observe';
import { useApps } from '../support/set-up';
import { parked } from '../support/steps';

const start = useApps();

describe('the queue of calls to VIP, on a fake clock', () => {
  beforeEach(() => void vi.useFakeTimers({ toFake: ['setTimeout', 'performance'] }));
  afterEach(() => void vi.useRealTimers());

  /** Sends validations with a timeout of 10 s, and counts how each ends. */
  function offer(maxSockets: number, perSecond: number, seconds: number, vipMs: (serial: number) => number) {
    const queue = new CallQueue({ maxSockets, maxQueued: 2000 });
    const ends = { answered: 0, late: 0, refused: 0 };
    for (let serial = 0; serial < perSecond * seconds; serial++) {
      const call = {
        isValidation: true,
        deadline: performance.now() + 10_000,
        refuse: () => ends.refused++,
        start() {
          const left = call.deadline - performance.now();
          ends[vipMs(serial) <= left ? 'answered' : 'late']++;
          setTimeout(() => queue.remove(call, true), Math.min(vipMs(serial), left));
        },
      };
      queue.add(call);
      vi.advanceTimersByTime(1000 / perSecond);
    }
    vi.runAllTimers();
    return ends;
  }

  it.each([
    ['always takes 6 s', () => 6000],
    ['takes 4 to 8 s', (serial: number) => 4000 + ((serial * 7919) % 4001)],
  ])('keeps nine tenths of its capacity at twice that, when VIP %s', (_name, vipMs) => {
    const { answered, late, refused } = offer(60, 20, 120, vipMs);

    expect(answered).toBeGreaterThanOrEqual(0.9 * 1200);
    expect(late).toBeLessThan(20);
    expect(answered + late + refused).toBe(2400);
  });

  it('gives a freed connection to a send, though checks are waiting too', () => {
    const queue = new CallQueue({ maxSockets: 2, maxQueued: 10 });
    const calls = [true, true, true, false].map((isValidation) => ({
      isValidation,
      deadline: Infinity,
      start: vi.fn(),
      refuse() {},
    }));
    for (const call of calls) queue.add(call);

    queue.remove(calls[0], true);

    expect(calls.map(({ start }) => start.mock.calls.length)).toEqual([1, 1, 0, 1]);
  });
});

it('by default, 100 slow checks all reach VIP at once', async () => {
  const client = start.client({ timeout: 60_000 });
  const { sim } = await start();
  const hold = sim.hold();

  const calls = Array.from({ length: 100 }, () => sim.addToken({ state: 'enabled' })).map((token) =>
    client.validate({ credential: token.id, code: token.code() }),
  );
  await vi.waitFor(() => expect(sim.calls).toHaveLength(100), 50_000);
  hold.release();

  expect(await Promise.all(calls)).toHaveLength(100);
});

it('a login gets through while slow calls of another kind fill the queue', async () => {
  const client = start.client({ maxSockets: 4, maxQueued: 2, timeout: 60_000 });
  const app = await start({ client });
  const token = await app.giveToken('alice');
  const hold = app.sim.hold({ operation: 'GetServerTime' });
  const slow = Promise.allSettled(Array.from({ length: 10 }, () => client.getServerTime()));
  await hold.arrived;

  expect(answer(await (await parked(app)).verify(token.code()))).toBe('200');

  hold.release();
  const refused = (await slow).flatMap((result) => (result.status === 'rejected' ? [result.reason] : []));
  expect(refused).toMatchObject(Array(5).fill({ code: 'overloaded', outcome: 'not_sent' }));
});
