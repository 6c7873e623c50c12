import { expect, it, onTestFinished, vi } from 'vitest';
import type { ChallengeStore, EnrollmentStore } from '../../src/store/stores';
import type { TestServer } from '../support/server-process';
import { change, PATIENTLY } from './contract';

type Stores = { challenges: ChallengeStore; enrollments: EnrollmentStore };

/** `open` gives stores on a new client of that server. */
export function outlivesOutages(name: string, server: () => TestServer, open: () => Stores) {
  async function openWith(user: string) {
    const stores = open();
    await stores.enrollments.replace(user, null, '"enrolled"');
    await stores.challenges.swap(user, [change('misses', null, '3')]);
    return stores;
  }

  function expectEveryCallToFail({ challenges, enrollments }: Stores, user: string) {
    const calls = [
      enrollments.get(user),
      enrollments.replace(user, '"other"', null),
      challenges.read(user, ['misses']),
      challenges.swap(user, [change('misses', '3', '0')]),
      challenges.clear(user),
    ];
    return Promise.all(calls.map((call) => expect(call).rejects.toThrow(new RegExp(`^${name}: `))));
  }

  async function expectRecovery({ challenges, enrollments }: Stores, user: string) {
    expect(await vi.waitFor(() => enrollments.get(user), PATIENTLY)).toBe('"enrolled"');
    expect(await vi.waitFor(() => challenges.read(user, ['misses']), PATIENTLY)).toEqual(['3']);
  }

  it('outlive a crash with their data, even one before their first use', async () => {
    const both = [await openWith('alice'), open()];
    await server().kill();
    await Promise.all(both.map((stores) => expectEveryCallToFail(stores, 'alice')));
    await server().restart();
    for (const stores of both) await expectRecovery(stores, 'alice');
  });

  it('give up on a frozen server, and do not finish the swap when it wakes', async () => {
    const stores = await openWith('bob');
    onTestFinished(() => server().thaw());
    server().freeze();
    await expectEveryCallToFail(stores, 'bob');
    server().thaw();
    await expectRecovery(stores, 'bob');
  });
}
