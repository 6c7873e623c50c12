import { digest, randomId } from '../../support/secrets';
import { SECOND } from '../../support/time';
import type { UserContext } from '../core/context';
import { userKey } from '../records/account';
import { RecordGroup, type RecordType } from '../records/expiring-records';

/** One WebAuthn ceremony that has begun. Its random `challenge` is good for one response, right or wrong. */
export interface StoredCeremony {
  challenge: string;
  /** A digest of the login, enrollment or confirmation that it serves. */
  purpose: string;
  expiresAt: number;
  /** For a registration: the random id by which the new passkey knows its user. */
  userHandle?: string;
}

interface Records {
  ceremonies: { open: StoredCeremony[] };
}

/** Enough for each tab to have its own ceremony. The oldest is dropped first. */
const MAX_OPEN = 10;

const recordFor = (secret: string): RecordType<Records['ceremonies']> => ({
  key: `ceremonies:${digest(secret)}`,
  revive(stored) {
    const { open = [] } = (stored ?? {}) as Partial<Records['ceremonies']>;
    return { ...stored, open: open.filter(({ expiresAt }) => expiresAt > Date.now()) };
  },
  expiresAt: ({ open }) => Math.max(0, ...open.map(({ expiresAt }) => expiresAt)),
});

/**
 * The open ceremonies of one parked login or one session, whose id is `secret`. With one list for each user,
 * somebody who has only the password could fill it, and so evict the owner's ceremony.
 */
export class Ceremonies {
  private readonly group: RecordGroup<Records>;
  private readonly purpose: string;

  constructor(
    private readonly context: UserContext,
    secret: string,
    ...purpose: string[]
  ) {
    this.group = new RecordGroup(context.storage, userKey(context.userId), { ceremonies: recordFor(secret) });
    this.purpose = digest(...purpose);
  }

  /** Begins a ceremony. Two tabs that each add a user's first passkey get the same `userHandle`. */
  open({ challenge = randomId(32), userHandle }: Partial<StoredCeremony> = {}): Promise<StoredCeremony> {
    const { purpose } = this;
    const expiresAt = Date.now() + this.context.settings.limits.challengeSeconds * SECOND;
    return this.group.change(({ ceremonies }) => {
      const earlier = ceremonies.open.find((each) => each.purpose === purpose);
      const ceremony = { challenge, purpose, expiresAt, userHandle: earlier?.userHandle ?? userHandle };
      ceremonies.open = [...ceremonies.open, ceremony].slice(-MAX_OPEN);
      return ceremony;
    });
  }

  /** Uses a WebAuthn challenge up. Of any number of requests, only one gets its ceremony. */
  async take(challenge: string): Promise<StoredCeremony | undefined> {
    await this.group.load();
    const taken = await this.group.change(({ ceremonies }) => {
      const found = ceremonies.open.find((each) => each.challenge === challenge);
      ceremonies.open = ceremonies.open.filter((each) => each !== found);
      return found;
    });
    return taken?.purpose === this.purpose ? taken : undefined;
  }
}
