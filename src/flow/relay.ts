import { setTimeout as sleep } from 'node:timers/promises';
import { digest, seal, unseal } from '../support/secrets';
import { SECOND } from '../support/time';
import type { Services } from './core/context';
import { expiringRecord, RecordGroup } from './records/record-group';

const LIFE = 15 * SECOND;
const POLL = 50;

interface Parcel {
  expiresAt: number;
  /** Unset until the reply is made. */
  answer?: { at: number; sealed: string };
}

/** Carries one request's reply to its repeat in another process. Only an identical request knows `secret`. */
export class Relay {
  private readonly group: RecordGroup<{ parcel: Parcel | undefined }>;

  constructor(
    { storage }: Services,
    private readonly secret: string,
  ) {
    this.group = new RecordGroup(storage, `relay:${digest(secret)}`, {
      parcel: expiringRecord<Parcel>('parcel'),
    });
  }

  /** Says that a reply is being made, and hands it over once it is. */
  async send(reply: Promise<{ at: number; value: unknown } | undefined>): Promise<void> {
    await this.put(undefined);
    const made = await reply;
    if (made) await this.put({ at: made.at, sealed: seal(this.secret, made.value) });
  }

  /**
   * Gives the reply, unless it was sent before this request arrived at `since`.
   * With no `since` the reply is known to be on its way.
   */
  async receive(since?: number): Promise<unknown> {
    for (let waited = 0; waited < LIFE; waited += POLL) {
      const { parcel } = (await this.group.load()).current();
      if (!parcel && since !== undefined) return undefined;
      if (parcel?.answer) {
        const isInTime = since === undefined || since < parcel.answer.at;
        return isInTime ? unseal(this.secret, parcel.answer.sealed) : undefined;
      }
      await sleep(POLL);
    }
    return undefined;
  }

  private put(answer: Parcel['answer']): Promise<void> {
    return this.group.change((draft) => {
      draft.parcel = { expiresAt: Date.now() + LIFE, answer };
    });
  }
}
