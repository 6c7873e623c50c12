import { randomBytes } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { type Deadline, withDeadline } from '../../support/time';
import { CALL_MS, withoutValues } from '../database-calls';
import { type Driver, driverFor, type Server } from './drivers';
import { Failover, isFromReplica } from './failover';
import type { RedisClient } from './options';
import { FULL_NAME, Outcome, READ, type Script } from './scripts';

const CONNECT_POLL_MS = 25;
const CONNECT_POLLS = 60;

/** How Redis 6, 7.0 and later versions refuse a command or a key. Inside a script, 7.0 does not say which. */
const ACL_REFUSAL = /NOPERM|user executing the script|ACL failure/;
const ACL_RULES =
  '+eval +evalsha +time +get +mget +set +del +pexpireat +zadd +zrem +zrange +zremrangebyscore +scan +info';

function withAclHint(error: Error): Error {
  if (!ACL_REFUSAL.test(error.message)) return error;
  return new Error(`${error.message} (the ACL user needs the keys under our prefix, and ${ACL_RULES})`);
}

/**
 * Talks to Redis through the app's client: within a deadline, and with errors that are safe to log.
 * A `slotPrefix` is the start of a key up to the end of its hash tag, which the call's other keys share.
 */
export class Connection {
  private readonly driver: Driver;
  private readonly failover: Failover;
  private readonly id = randomBytes(12).toString('base64url');
  private writes = 0;
  /** Redis's clock minus `performance.now()`. A guess at first; each write's reply corrects it. */
  private clockOffset = Date.now() - performance.now();

  constructor(storeName: string, client: RedisClient) {
    this.driver = driverFor(storeName, client);
    this.failover = Failover.of(client);
  }

  read(slotPrefix: string, keys: string[]): Promise<(string | null)[]> {
    return this.call(async (deadline) => {
      const values = (await this.run(READ, [...keys, `${slotPrefix}#`], [], deadline)) as (
        Buffer | string | null
      )[];
      return values.map((value) => value?.toString() ?? null);
    });
  }

  write(script: Script, slotPrefix: string, keys: string[], args: string[]): Promise<boolean> {
    const receipt = `${slotPrefix}#${this.id}${(this.writes++).toString(36)}`;
    return this.call(async (deadline) => {
      const send = async (): Promise<number> => {
        const notAfter = String(Math.floor(deadline.at + this.clockOffset));
        const reply = await this.run(script, [...keys, receipt], [...args, notAfter], deadline);
        const [outcome, now] = (reply as unknown[]).map(Number) as [number, number];
        this.clockOffset = now - performance.now();
        return outcome;
      };
      let outcome = await send();
      // Late by Redis's clock but not by ours: `clockOffset` was wrong, and the reply has corrected it.
      if (outcome === Outcome.late && !deadline.hasPassed) outcome = await send();
      if (outcome === Outcome.late) throw new Error('the write arrived after its deadline and was dropped');
      return outcome === Outcome.won;
    });
  }

  /** What the client puts before each key. No client applies it to a SCAN pattern, and not all disclose it. */
  clientPrefix(key: string): Promise<string> {
    return this.call(async (deadline) => {
      const fullName = String(await this.run(FULL_NAME, [key], [], deadline));
      return fullName.slice(0, -key.length);
    });
  }

  primaries(): Promise<Server[]> {
    return this.call(async () => {
      const servers = await this.driver.primaries();
      if (servers.length === 0) throw new Error('the client knows of no primary');
      return servers.map((server) => this.guarded(server));
    });
  }

  private guarded(server: Server): Server {
    return (...command) => this.call(() => server(...command));
  }

  private async call<T>(work: (deadline: Deadline) => Promise<T>): Promise<T> {
    try {
      return await withDeadline(CALL_MS, async (deadline) => {
        try {
          return await this.whenReady(deadline, work);
        } catch (error) {
          if (!isFromReplica(error) || !this.failover.follow(this.driver)) throw error;
          // A replica has refused the whole command, so even a write is safe to repeat.
          return this.whenReady(deadline, work);
        }
      });
    } catch (error) {
      throw withAclHint(withoutValues('Redis', error));
    }
  }

  private async whenReady<T>(deadline: Deadline, work: (deadline: Deadline) => Promise<T>): Promise<T> {
    if (this.failover.reconnecting) await this.failover.reconnecting;
    if (this.driver.state() !== 'ready') await this.untilReady(deadline);
    return work(deadline);
  }

  /** Calls wait here and not in the client's offline queue, where they would pile up during an outage. */
  private async untilReady(deadline: Deadline): Promise<void> {
    for (let polls = 0; polls < CONNECT_POLLS && !deadline.hasPassed; polls++) {
      const state = this.driver.state();
      if (state === 'ready') return;
      if (state === 'closed') throw new Error('the client is closed; call its connect() first');
      await sleep(CONNECT_POLL_MS);
    }
    throw new Error('the client is not connected; check that the server is up and its address is right');
  }

  private async run(script: Script, keys: string[], args: string[], deadline: Deadline): Promise<unknown> {
    try {
      return await this.driver.evalSha(script.sha, keys, args);
    } catch (error) {
      const isUnknownScript = String(error).includes('NOSCRIPT');
      if (!isUnknownScript || deadline.hasPassed) throw error;
      return this.driver.eval(script.source, keys, args);
    }
  }
}
