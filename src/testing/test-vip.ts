import { VipClient } from '../client';
import { assemble, createServices } from '../create-vip';
import { checkLimits } from '../options/check';
import type { VipOptions } from '../options/types';
import { startSimulator, type Simulator } from '../simulator';
import { MemoryChallengeStore, MemoryEnrollmentStore } from '../store/memory';
import { pathOf } from '../support/urls';
import type { Vip } from '../vip';
import { pass, type Mailbox, type TestAgent, type TestResponse } from './pass';

/** `createVip`'s options. A `client` is ignored, so that an app can pass its usual ones and still never reach VIP. */
export type TestVipOptions<User = Express.User> = Partial<VipOptions<User>>;

export interface TestVip<User = Express.User> extends Vip<User> {
  simulator: Simulator;
  /**
   * Takes a supertest agent through its open challenge, a login's or a step-up's, enrolling a token if need be.
   * Gives the last response, and throws if the challenge is not passed.
   */
  pass: (agent: TestAgent) => Promise<TestResponse>;
  /** Empties the simulator and the memory stores. */
  reset: () => void;
  close: () => Promise<void>;
}

/** `createVip` on a simulator of its own and memory stores, for an app's tests. */
export async function createTestVip<User = Express.User>(
  given: TestVipOptions<User> = {},
): Promise<TestVip<User>> {
  checkLimits(given.limits);
  const simulator = await startSimulator({ lockAfter: given.limits?.vipLocksAfter });
  const client = new VipClient(simulator.clientOptions);
  const close = async (): Promise<void> => {
    client.close();
    await simulator.close();
  };

  const memory = { challenges: new MemoryChallengeStore(), enrollments: new MemoryEnrollmentStore() };
  const mailbox: Mailbox = {};
  const { email, challenges = memory.challenges, enrollments = memory.enrollments } = given;
  const options: VipOptions<User> = { ...given, client, challenges, enrollments };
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
      simulator,
      pass: (agent) => pass({ agent, base, services, simulator, mailbox }),
      reset() {
        simulator.reset();
        memory.challenges.empty();
        memory.enrollments.empty();
        services.revocations.clear();
      },
      close,
    };
  } catch (error) {
    await close();
    throw error;
  }
}
