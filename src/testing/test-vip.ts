import { VipClient } from '../client';
import { assemble, createServices } from '../create-vip';
import { checkLimits } from '../options/check';
import type { VipOptions } from '../options/types';
import { startSimulator, type Simulator } from '../simulator';
import { MemoryChallengeStore, MemoryEnrollmentStore } from '../store/memory';
import { DAY } from '../support/time';
import { pathOf } from '../support/urls';
import type { Vip } from '../vip';
import { pass, type Mailbox, type TestAgent, type TestResponse } from './pass';

/** `createVip`'s options. A `client` is ignored, so that an app can pass its usual ones and still never reach VIP. */
export type TestVipOptions<User = Express.User> = Partial<VipOptions<User>>;

export interface TestVip<User = Express.User> extends Vip<User> {
  simulator: Simulator;
  /**
   * Takes a supertest agent through its open challenge, a login's or a step-up's, enrolling a VIP token if need be.
   * Gives the last response, and throws if the challenge is not passed.
   */
  pass: (agent: TestAgent) => Promise<TestResponse>;
  /** Empties the simulator and the memory stores. */
  reset: () => void;
  close: () => Promise<void>;
}

interface Service {
  simulator: Simulator;
  client: VipClient;
}

/** `createVip` on a simulator of its own and memory stores, for an app's tests. */
export async function createTestVip<User = Express.User>(
  given: TestVipOptions<User> = {},
): Promise<TestVip<User>> {
  const vip = createTestVipSync(given);
  await vip.ready;
  return vip;
}

/** The simulator, and a client that can be handed out before the simulator has started. */
function startService(lockAfter: number | undefined): {
  client: VipClient;
  ready: Promise<void>;
  current: () => Service;
} {
  let service: Service | undefined;
  const ready = startSimulator({ lockAfter }).then((simulator) => {
    service = { simulator, client: new VipClient(simulator.clientOptions) };
  });
  function current(): Service {
    if (service) return service;
    throw new Error('The simulator is still starting. Await vip.ready first.');
  }
  const client = new Proxy(VipClient.prototype, {
    get(_prototype, name: keyof VipClient) {
      if (name === 'certificateExpiresAt') return service?.client[name] ?? new Date(Date.now() + 365 * DAY);
      if (!(name in VipClient.prototype)) return undefined;
      return async (...args: [never]) => {
        await ready;
        return current().client[name](...args);
      };
    },
  });
  return { client, ready, current };
}

/**
 * A synchronous `createTestVip`, for an app that is built as its module loads. Await `ready` before using `simulator`
 * or `reset`.
 */
export function createTestVipSync<User = Express.User>(
  given: TestVipOptions<User> = {},
): TestVip<User> & { ready: Promise<void> } {
  checkLimits(given.limits);
  const { client, ready, current } = startService(given.limits?.vipLocksAfter);
  const close = async (): Promise<void> => {
    await ready;
    current().client.close();
    await current().simulator.close();
  };

  const memory = { challenges: new MemoryChallengeStore(), enrollments: new MemoryEnrollmentStore() };
  const mailbox: Mailbox = {};
  const { email, store = memory } = given;
  const options: VipOptions<User> = { ...given, client, store };
  if (typeof email?.send === 'function') {
    options.email = {
      send(mail) {
        mailbox.code = mail.code;
        return email.send(mail);
      },
    };
  }

  try {
    const services = createServices(options);
    const base = pathOf(options.routerUrl ?? '/vip');
    return {
      ...assemble(options, services),
      ready,
      get simulator() {
        return current().simulator;
      },
      pass: (agent) =>
        ready.then(() => pass({ agent, base, services, simulator: current().simulator, mailbox })),
      reset() {
        current().simulator.reset();
        memory.challenges.empty();
        memory.enrollments.empty();
        services.revocations.clear();
      },
      close,
    };
  } catch (error) {
    void close();
    throw error;
  }
}
