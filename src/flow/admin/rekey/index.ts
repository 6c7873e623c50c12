import { DAY } from '../../../support/time';
import { AdminError } from '../../core/admin-error';
import type { Services, UserContext } from '../../core/context';
import { emit } from '../../core/events';
import { holdsSecret, Sealer } from '../../core/sealer';
import { Storage } from '../../core/storage';
import { ACCOUNT_PREFIX } from '../../records/account';
import { ENROLLMENT_NOTE_LIFE } from '../../records/expiring-records';
import { COUNT_LIFE } from '../../records/rate-limit-state';
import { Pass, type Findings } from './pass';

export type RekeyStep = 'searching' | 'rewriting' | 'verifying';

export interface RekeyOptions {
  /** Store everything in the clear again. */
  decrypt?: boolean;
  /** Users whom the enrollment store may not name, since they have no factor. It is called once for each pass. */
  moreUsers?: () => AsyncIterable<string>;
  /** Delete the counts and the activity of those users, where no key opens them. */
  deleteUnreadable?: boolean;
  onProgress?: (step: RekeyStep, done: number) => void;
}

/** `outdated` and `unnamed` are the findings of the last pass. */
export interface RekeyReport extends Findings {
  /** The last pass found no outdated record, every record could be read, and the store is not in doubt. */
  isVerified: boolean;
  /** The ids of `encryption.keys`, in their order. */
  keyIds: readonly string[];
  /** Whether the app's own options seal what it writes. */
  appSeals: boolean;
  /** When the last of the challenge store's records that no account leads to has expired. */
  expiry: { ofNotes: Date; ofUnnamedUsers: Date };
}

/** What the command `rekey` asks of the stores. */
export interface Rekeying {
  rekey(options?: RekeyOptions): Promise<RekeyReport>;
}

async function refuseIfSecrets({ storage }: Services, onRecord: () => void): Promise<void> {
  let users = 0;
  for await (const { text } of storage.scan(ACCOUNT_PREFIX)) {
    onRecord();
    if (holdsSecret('', text)) users += 1;
  }
  if (users === 0) return;
  throw new AdminError(
    'malformed_request',
    `Nothing was changed: ${users === 1 ? '1 user has' : `${users} users have`} an authenticator app, whose secret is never stored in the clear. Remove those factors first. "report --csv" lists them, with the type totp.`,
  );
}

async function rekey(desk: Omit<UserContext, 'userId'>, options: RekeyOptions = {}): Promise<RekeyReport> {
  const { decrypt = false, deleteUnreadable = false, moreUsers, onProgress } = options;
  const { encryption } = desk.settings;
  if (!encryption)
    throw new AdminError(
      'malformed_request',
      'This needs the option encryption, with every key that is in use.',
    );
  if (!encryption.seals && !decrypt) {
    throw new AdminError(
      'malformed_request',
      'The option encryption has seal: false, so some processes may be unable to open a sealed record. Take it out first, in every process.',
    );
  }
  const counter = (step: RekeyStep): (() => void) => {
    let done = 0;
    return () => onProgress?.(step, ++done);
  };
  const storage = new Storage(desk.storage.raw, new Sealer({ ...encryption, seals: !decrypt }));
  const services = { ...desk, storage };
  const pass = (step: RekeyStep, checkedKeyId?: string): Promise<Findings> =>
    new Pass(services, counter(step), checkedKeyId).run(moreUsers?.(), deleteUnreadable);

  if (decrypt) await refuseIfSecrets(services, counter('searching'));
  const first = await pass('rewriting');
  // A process that still has the earlier options may have written behind the first pass.
  const last =
    first.outdated.size > 0
      ? await pass('verifying', decrypt ? undefined : encryption.keyring.sealingKeyId)
      : first;
  const rewritten = first.rewritten + (last === first ? 0 : last.rewritten);
  // An empty store may be the wrong one, so it is no ground for dropping a key.
  const isInDoubt = first.accounts === 0 && (decrypt || encryption.keyring.keyIds.length > 1);
  const isVerified = !isInDoubt && last.outdated.size + first.unreadable + last.unreadable === 0;

  if (!isVerified) emit(desk, 'action_refused', { action: 'rekey', error: 'unavailable' });
  else if (rewritten + first.deleted === 0) emit(desk, 'nothing_changed', { action: 'rekey' });
  const longestLife = Math.max(COUNT_LIFE, (desk.activity?.days ?? 0) * DAY);
  return {
    ...last,
    unreadable: Math.max(first.unreadable, last.unreadable),
    problem: first.problem ?? last.problem,
    rewritten,
    deleted: first.deleted,
    isVerified,
    keyIds: encryption.keyring.keyIds,
    appSeals: encryption.seals,
    expiry: {
      ofNotes: new Date(Date.now() + ENROLLMENT_NOTE_LIFE),
      ofUnnamedUsers: new Date(Date.now() + longestLife),
    },
  };
}

export const createRekeying = (desk: Omit<UserContext, 'userId'>): Rekeying => ({
  rekey: (options) => rekey(desk, options),
});
