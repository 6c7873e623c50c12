import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { MemoryEnrollmentStore, type EnrollmentStore, type VipEvent } from '../../src';
import { userKey } from '../../src/flow/records/account';
import { useApps } from '../support/set-up';

const start = useApps();

const ACCOUNT = JSON.stringify({
  v: 1,
  userId: 'ann',
  generation: 0,
  factors: [],
  recoveryHashes: [],
  devices: [],
});

/** A store as an app writes one, with only the required methods. */
function ownStore(changes: Partial<EnrollmentStore> = {}): EnrollmentStore {
  const memory = new MemoryEnrollmentStore();
  return {
    get: (key) => memory.get(key),
    replace: (...args) => memory.replace(...args),
    scan: (prefix) => memory.scan(prefix),
    ...changes,
  };
}

const warningsIn = (events: VipEvent[]) => events.filter(({ type }) => type === 'store_warning');

describe('an enrollment store with no account', () => {
  it('is warned of at start-up and in health, until the first user enrolls', async () => {
    const { vip, events, giveToken } = await start({ enrollments: ownStore() });
    const warning = expect.stringMatching(/no account at all.*right database/);
    await vi.waitFor(() => expect(warningsIn(events)).toMatchObject([{ message: warning }]));
    expect(await vip.health()).toMatchObject({ ok: true, enrollments: { warnings: [warning] } });
    expect(warningsIn(events)).toHaveLength(1);

    await giveToken('ann');
    expect(await vip.health()).toMatchObject({ ok: true, enrollments: { warnings: [] } });
  });

  it('is not warned of if it is the memory store', async () => {
    const { vip, events } = await start();
    expect((await vip.health()).enrollments.warnings).toEqual([]);
    expect(warningsIn(events)).toEqual([]);
  });
});

describe('health', () => {
  it.each([
    ['damaged', '{"v":1', /damaged/],
    ['without its factors', '{"v":1}', /damaged/],
    ['of a newer format', '{"v":2}', /format 2.*Upgrade/],
  ])('fails while an account is %s', async (_name, text, error) => {
    const enrollments = ownStore();
    const { vip, giveToken } = await start({ enrollments });
    await giveToken('ann');
    await enrollments.replace(userKey('bob'), null, text);
    expect(await vip.health()).toMatchObject({
      ok: false,
      enrollments: { error: expect.stringMatching(error) },
    });

    await enrollments.replace(userKey('bob'), text, null);
    expect((await vip.health()).ok).toBe(true);
  });

  it.each<[string, Partial<EnrollmentStore>]>([
    [
      'get',
      { get: (key) => (key === 'health' ? Promise.resolve(null) : Promise.reject(new Error('denied'))) },
    ],
    [
      'scan',
      {
        scan: () => ({ [Symbol.asyncIterator]: () => ({ next: () => Promise.reject(new Error('denied')) }) }),
      },
    ],
  ])('fails if %s has no right to read accounts', async (_name, changes) => {
    const enrollments = ownStore(changes);
    await enrollments.replace(userKey('ann'), null, ACCOUNT);
    const { vip } = await start({ enrollments });
    expect(await vip.health()).toMatchObject({
      ok: false,
      enrollments: { error: expect.stringContaining('denied') },
    });
  });

  it('reads 100 of ten million accounts, and does not repeat a scan that was slow', async () => {
    let read = 0;
    const enrollments = ownStore({
      async *scan() {
        await new Promise((resolve) => setTimeout(resolve, 300));
        while (read++ < 10_000_000) yield ACCOUNT;
      },
    });
    const { vip } = await start({ enrollments });
    await Promise.all([vip.health(), vip.health()]);
    expect(await vip.health()).toMatchObject({ ok: true, enrollments: { warnings: [] } });
    expect(read).toBe(100);
  });

  it('does not wait for a scan that takes long, and says that it cannot tell', async () => {
    let finish = () => {};
    const finished = new Promise<void>((resolve) => (finish = resolve));
    onTestFinished(finish);
    const enrollments = ownStore({
      async *scan() {
        await finished;
        yield ACCOUNT;
      },
    });
    const { vip } = await start({ enrollments });
    expect(await vip.health()).toMatchObject({
      ok: true,
      enrollments: { warnings: [expect.stringContaining('too slow to tell')] },
    });
  });
});
